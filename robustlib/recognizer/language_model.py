"""Which word may follow which (chapter 3)."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from robustlib.errors import RobustlibError
from robustlib.storage import Storable


@dataclass(frozen=True, eq=False)
class Bigram(Storable):
    """The probability of each word given the one before it.

    Attributes
    ----------
    words : tuple of str
    log_probs : ndarray, shape (words + 1, words + 1)
        Natural logs; row = previous word, column = next word. The last row is the start of the sentence
        and the last column its end.
    """

    words: tuple[str, ...] = field(repr=False)
    log_probs: np.ndarray = field(repr=False)

    def __post_init__(self) -> None:
        if self.log_probs.shape != (len(self.words) + 1,) * 2:
            raise RobustlibError(
                f"a bigram of {len(self.words)} words needs one more row and column than that, "
                f"not shape {self.log_probs.shape}"
            )
