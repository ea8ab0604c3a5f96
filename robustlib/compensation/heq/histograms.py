"""The two distribution functions that histogram equalisation joins (Suh and Kim 2010; chapter 9).

The training speech is plentiful, and is described by a cumulative histogram. One utterance is not, and is
described by the ranks of its frames. Each dimension has its own of both.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import scipy.special

from robustlib.compiled import vector_kernel
from robustlib.corpus.collection import Corpus
from robustlib.errors import RobustlibError
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable

_REACH = 3  # standard deviations that a mixture's histogram extends beyond its outermost Gaussians


@dataclass(frozen=True, eq=False)
class ReferenceHistogram(Storable):
    """The distribution function F_x of each clean feature: a cumulative histogram, straight within a bin.

    Attributes
    ----------
    edges : ndarray, shape (bins + 1, dimensions)
    shares : ndarray, shape (bins + 1, dimensions)
        The share of the frames below each edge, rising from 0 to 1.
    variances : ndarray, shape (dimensions,)
        Of all the frames together.

    Examples
    --------
    >>> ReferenceHistogram.of_frames(np.arange(101.0)[:, None]).cdf(np.array([[25.0]])).round(2)
    array([[0.25]])
    """

    edges: np.ndarray = field(repr=False)
    shares: np.ndarray = field(repr=False)
    variances: np.ndarray = field(repr=False)

    @classmethod
    def of_frames(cls, frames: np.ndarray, *, n_bins: int = 64) -> ReferenceHistogram:
        """Count frames of shape (frames, dimensions) into bins of equal width."""
        counts, edges = zip(*(np.histogram(column, n_bins) for column in frames.T), strict=True)
        below = np.pad(np.cumsum(counts, axis=1), [(0, 0), (1, 0)])
        return cls(np.stack(edges, axis=1), below.T / len(frames), frames.var(axis=0))

    @classmethod
    def of_speech(
        cls, corpus: Corpus, analyzer: Recognizer | FrontEnd, *, n_bins: int = 64
    ) -> ReferenceHistogram:
        """Count the feature vectors that a recogniser, or a bare front end, computes from a corpus."""
        if not isinstance(corpus, Corpus):
            raise RobustlibError(
                f"the reference is counted from a Corpus of clean speech, not from a {type(corpus).__name__}"
            )
        if isinstance(analyzer, FrontEnd):
            parts = [analyzer.features(analyzer.cepstra(utterance)) for utterance in corpus]
        else:
            parts = [analyzer.features(utterance) for utterance in corpus]
        if (n_frames := sum(map(len, parts))) < n_bins:
            raise RobustlibError(f"{n_frames} frames cannot fill n_bins={n_bins} bins: give more speech")
        return cls.of_frames(np.concatenate(parts), n_bins=n_bins)

    @classmethod
    def of_mixture(
        cls, means: np.ndarray, variances: np.ndarray, weights: np.ndarray, *, n_bins: int = 64
    ) -> ReferenceHistogram:
        """The histogram that endless frames from a mixture of diagonal Gaussians would give.

        Each array has shape (gaussians, dimensions), and each column of `weights` sums to one.
        """
        spread = np.sqrt(variances)
        low, high = (means - _REACH * spread).min(axis=0), (means + _REACH * spread).max(axis=0)
        edges = np.linspace(low, high, n_bins + 1)
        shares = np.array([(weights * scipy.special.ndtr((e - means) / spread)).sum(axis=0) for e in edges])
        shares[0], shares[-1] = 0, 1
        center = (weights * means).sum(axis=0)
        return cls(edges, shares, (weights * (variances + (means - center) ** 2)).sum(axis=0))

    def cdf(self, values: np.ndarray) -> np.ndarray:
        """F_x: the share of the clean frames below each value. Shape (rows, dimensions) in and out."""
        return _interpolate(values, self.edges, self.shares)

    def quantile(self, shares: np.ndarray) -> np.ndarray:
        """The inverse of `cdf`: the clean value that has each share of the frames below it."""
        return _interpolate(shares, self.shares, self.edges)


def _interpolate(points: np.ndarray, known: np.ndarray, values: np.ndarray) -> np.ndarray:
    if points.ndim != 2 or points.shape[1] != known.shape[1]:
        raise RobustlibError(
            f"the reference has {known.shape[1]} columns, but these have shape {points.shape}"
        )
    return np.stack([np.interp(*each) for each in zip(points.T, known.T, values.T, strict=True)], axis=1)


def rank_shares(frames: np.ndarray, *, reach: int | None = None) -> np.ndarray:
    """F_y at each frame, from its rank R among T frames: (R - 1/2) / T (after Suh and Kim 2010, Eq. 5).

    Equal values share the mean of their ranks, so a constant column gives one half.

    Parameters
    ----------
    frames : ndarray, shape (frames, dimensions)
    reach : int, optional
        Rank each frame among the ``2 * reach + 1`` nearest in time, instead of among all of them.

    Examples
    --------
    >>> rank_shares(np.array([[7.0], [1.0], [3.0], [3.0]])).ravel()
    array([0.875, 0.125, 0.5  , 0.5  ])
    """
    frames = np.ascontiguousarray(frames, dtype=np.float64)
    if reach is not None and 2 * reach + 1 < len(frames):
        return _shares_in_window(frames, reach)
    columns = np.ascontiguousarray(frames.T)
    return _shares_in_order(columns, np.argsort(columns, axis=1)).T


@vector_kernel
def _shares_in_order(columns: np.ndarray, order: np.ndarray) -> np.ndarray:
    shares, n_frames = np.empty(columns.shape), columns.shape[1]
    for d in range(len(columns)):
        first = 0  # of the present run of equal values
        for end in range(1, n_frames + 1):
            if end == n_frames or columns[d, order[d, end]] != columns[d, order[d, first]]:
                for place in range(first, end):
                    shares[d, order[d, place]] = (first + end) / (2 * n_frames)
                first = end
    return shares


@vector_kernel
def _shares_in_window(frames: np.ndarray, reach: int) -> np.ndarray:
    below, width = np.zeros(frames.shape), 2 * reach + 1
    for t in range(len(frames)):
        first = min(max(t - reach, 0), len(frames) - width)  # at the ends the window stops, and stays full
        for other in range(first, first + width):
            for d in range(frames.shape[1]):
                below[t, d] += (frames[other, d] < frames[t, d]) + 0.5 * (frames[other, d] == frames[t, d])
    return below / width


def order_statistics(frames: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The inverse of `rank_shares`: the utterance's value that has each share of its frames below it.

    It interpolates between the sorted frames (after Suh and Kim 2010, Eq. 8-11), and goes no further than
    the least and the greatest.

    Parameters
    ----------
    frames : ndarray, shape (frames, dimensions)
    shares : ndarray, shape (rows, dimensions)
        The result has their shape and precision.

    Examples
    --------
    >>> order_statistics(np.array([[7.0], [1.0]]), np.array([[0.25], [0.5], [1.0]])).ravel()
    array([1., 4., 7.])
    """
    if not len(frames) or frames.shape[1:] != shares.shape[1:] or not np.isfinite(shares.sum()):
        raise RobustlibError(
            f"need at least one frame, and finite shares with as many columns: got shapes {frames.shape} and "
            f"{shares.shape}"
        )
    shares = np.ascontiguousarray(shares, dtype=np.result_type(shares, np.float32))
    ordered = np.sort(np.ascontiguousarray(frames.T, dtype=shares.dtype), axis=1)
    return _look_up(ordered, np.diff(ordered, append=ordered[:, -1:]), shares)


@vector_kernel
def _look_up(ordered: np.ndarray, gaps: np.ndarray, shares: np.ndarray) -> np.ndarray:
    values, n_frames = np.empty_like(shares), ordered.shape[1]
    for row in range(len(shares)):
        for d in range(shares.shape[1]):
            place = min(max(shares[row, d] * n_frames - 0.5, 0.0), n_frames - 1.0)
            whole = np.uint32(place)
            values[row, d] = ordered[d, whole] + (place - whole) * gaps[d, whole]
    return values
