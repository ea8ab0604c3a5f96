"""HEQ-MA for a live recogniser, in a sliding window (Suh and Kim 2010, section 5.3; chapter 9)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from robustlib.compensation.heq.heq_ma import HEQMA
from robustlib.corpus.collection import Corpus
from robustlib.errors import RobustlibError
from robustlib.frontend.cepstra import FrontEnd
from robustlib.frontend.normalization import check_window, window_reach
from robustlib.recognizer.methods import Context
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable


@dataclass(frozen=True, eq=False)
class SlidingHEQMA(Storable):
    """Score each few frames with a model that has been adapted to the window around them.

    An utterance no longer has one model, so this acts in the search, and not on the model as `HEQMA` does.
    At the ends the window stops, and stays full. The noise is still that of the utterance's opening.

    Attributes
    ----------
    method : HEQMA
    window : float, optional
        In seconds. None is the whole utterance.
    hop : int
        Frames that share a model. They wait for half a window and half a hop.
    """

    method: HEQMA = HEQMA()
    window: float | None = 0.6
    hop: int = 10

    def __post_init__(self) -> None:
        check_window(self.window)
        if not isinstance(self.hop, int | np.integer) or self.hop < 1:
            raise RobustlibError(f"hop={self.hop!r} must be a whole number of frames, at least 1")
        if not isinstance(self.method, HEQMA) or self.method.quietest:
            raise RobustlibError("method must be an HEQMA that takes its noise from the opening silence")

    @property
    def front_end(self) -> FrontEnd | None:
        """The one that `method` was fitted with."""
        return self.method.front_end

    def fit(self, clean: Corpus, recognizer: Recognizer) -> SlidingHEQMA:
        """Fit `method`. This is optional."""
        return replace(self, method=self.method.fit(clean, recognizer))

    def check(self, recognizer: Recognizer) -> None:
        """Raise `RobustlibError` if `method` cannot adapt this recogniser."""
        self.method.check(recognizer)

    def score(self, features: np.ndarray, model: Any, context: Context) -> np.ndarray:
        """Log densities of shape (frames, senones), for `features` of shape (frames, dimensions)."""
        reach = window_reach(self.window, context.recognizer.front_end.step) or len(features)
        width, scores, adapted_at = 2 * reach + 1, [], None
        for first in range(0, len(features), self.hop):
            start = max(min(first + self.hop // 2 - reach, len(features) - width), 0)
            if start != adapted_at:
                adapted = self.method.adapt(model, features, context, heard=slice(start, start + width))
                adapted_at = start
            scores.append(adapted.score(features[first : first + self.hop]))
        return np.vstack(scores)
