"""Histogram equalisation for feature compensation (Suh and Kim 2010, section 2; chapter 9)."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from robustlib.compensation.heq.histograms import ReferenceHistogram, rank_shares
from robustlib.compensation.requirements import require_counts, require_fitted
from robustlib.corpus.collection import Corpus
from robustlib.frontend.cepstra import FrontEnd
from robustlib.frontend.normalization import check_window, window_reach
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable


def equalize(features: np.ndarray, reference: ReferenceHistogram, *, reach: int | None = None) -> np.ndarray:
    """Replace each value by the clean value of the same rank (Suh and Kim 2010, Eq. 6).

    `features` has shape (frames, dimensions), and `reach` is as in `rank_shares`.
    """
    return reference.quantile(rank_shares(features, reach=reach))


@dataclass(frozen=True, eq=False, kw_only=True)
class HEQFC(Storable):
    """Bend each feature of an utterance until its histogram is that of the clean training speech.

    It undoes any distortion that keeps the order of a feature's values. It cannot undo the shuffling that
    noise does to quiet frames, and it distorts an utterance whose sounds are not a fair sample of speech,
    as a short one's never are. It works best when the training speech suffers the same: pass it to
    `robustlib.train` as ``normalize``.

    Attributes
    ----------
    n_bins : int
        Of the reference histogram.
    window : float, optional
        Rank each frame within a sliding window of this many seconds, instead of the whole utterance. A
        frame can then be equalised half a window after it is heard, and a changing noise is followed.
    reference : ReferenceHistogram
        Set by `fit`.
    front_end : FrontEnd
        Set by `fit`.

    Examples
    --------
    >>> import robustlib as rl
    >>> speech, front_end = rl.load_corpus("synthetic").train[::30], rl.FrontEnd(layout="vector")
    >>> heq = HEQFC().fit(speech, front_end)
    >>> x = front_end.features(front_end.cepstra(speech[0]))
    >>> np.allclose(heq.transform(x**3 + 5 * x), heq.transform(x))
    True
    """

    n_bins: int = 64
    window: float | None = None
    reference: ReferenceHistogram | None = field(default=None, repr=False)
    front_end: FrontEnd | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_counts(n_bins=self.n_bins)
        check_window(self.window)
        if self.front_end:
            window_reach(self.window, self.front_end.step)

    def fit(self, clean: Corpus, recognizer: Recognizer | FrontEnd) -> HEQFC:
        """Count the reference histogram from clean speech. No transcript is needed.

        For a recogniser that is yet to be trained, give the `FrontEnd` that it will have.
        """
        reference = ReferenceHistogram.of_speech(clean, recognizer, n_bins=self.n_bins)
        front_end = recognizer if isinstance(recognizer, FrontEnd) else recognizer.front_end
        return replace(self, reference=reference, front_end=front_end)

    def check(self, recognizer: object = None) -> None:
        """Raise `RobustlibError` unless this has been fitted."""
        require_fitted(self, self.reference is not None, "clean")

    def transform(self, features: np.ndarray, context: object = None) -> np.ndarray:
        """Equalise one utterance's feature vectors, shape (frames, dimensions)."""
        self.check()
        assert self.reference is not None and self.front_end is not None
        return equalize(features, self.reference, reach=window_reach(self.window, self.front_end.step))
