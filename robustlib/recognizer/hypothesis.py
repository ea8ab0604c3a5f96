"""What the search returns: the words that were recognised, or a known transcript laid against time."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from robustlib.storage import Storable


@dataclass(frozen=True)
class Hypothesis(Storable):
    """The words that the recogniser heard.

    Attributes
    ----------
    words : tuple of str
    times : tuple of (float, float)
        Each word's start and end, in seconds from the start of the recording.
    score : float
        Log probability of the best path in nats, language scores and penalties included.
    """

    words: tuple[str, ...]
    times: tuple[tuple[float, float], ...]
    score: float

    @property
    def text(self) -> str:
        """The words as one string."""
        return " ".join(self.words)


@dataclass(frozen=True, eq=False)
class ForcedAlignment(Storable):
    """The best path through the model of a known transcript.

    Attributes
    ----------
    words, times, score
        As in `Hypothesis`, but with no language scores.
    senones : ndarray of int, shape (frames,)
    phones : ndarray of int, shape (frames,)
        Indices into ``recognizer.phones``; 0 is silence.
    """

    words: tuple[str, ...]
    times: tuple[tuple[float, float], ...]
    score: float
    senones: np.ndarray = field(repr=False)
    phones: np.ndarray = field(repr=False)
