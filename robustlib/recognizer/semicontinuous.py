"""Semi-continuous output densities: every senone mixes the same codebook Gaussians (chapter 3)."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from robustlib.compiled import vector_kernel
from robustlib.errors import RobustlibError
from robustlib.recognizer import gaussians
from robustlib.recognizer.codebook import quantize, soft_lbg
from robustlib.recognizer.statistics import Moments, Occupancy, Responsibilities
from robustlib.storage import Storable

_MIN_WEIGHT = 1e-8  # four of these multiplied are still within single precision


@dataclass(frozen=True, eq=False)
class SemiContinuousModel(Storable):
    """One codebook of Gaussians per stream, and for each senone a weight on every codeword.

    A senone's density is the product over streams of a mixture of the `n_top` codewords that fit the frame
    best (Liu 1994, Eq. 6.1). Make an adapted model with `dataclasses.replace`.

    Attributes
    ----------
    means, variances : ndarray, shape (codewords, dimensions)
        The codebooks side by side: ``means[:, model.streams[0]]`` is the first stream's. Row k of one
        stream has nothing to do with row k of another.
    weights : ndarray, shape (streams, codewords, senones)
        Sums to one over the codewords.
    bounds : tuple of int
        The first column of each stream, and then the number of dimensions.
    n_top : int
    """

    means: np.ndarray = field(repr=False)
    variances: np.ndarray = field(repr=False)
    weights: np.ndarray = field(repr=False)
    bounds: tuple[int, ...]
    n_top: int = 4

    def __post_init__(self) -> None:
        if not 1 <= self.n_top <= len(self.means):
            raise RobustlibError(f"n_top={self.n_top} must be from 1 to the {len(self.means)} codewords")

    @classmethod
    def flat(
        cls,
        features: np.ndarray,
        streams: list[slice],
        n_senones: int,
        *,
        n_codewords: int,
        n_top: int,
        guide: np.ndarray | None = None,
    ) -> SemiContinuousModel:
        """Codebooks grown by LBG on `features` (frames, dimensions), and equal weights.

        If a `guide` of the same shape is given, its rows decide which frames fall in the same cell.
        """
        guide = features if guide is None else guide
        moments = Moments(n_codewords, features.shape[1])
        frames = np.arange(len(features))
        means = np.zeros_like(moments.sums)
        for columns in streams:
            scale = np.maximum(features[:, columns].std(axis=0), 1e-6)
            scaled = guide[:, columns] / scale  # or the widest dimension alone would shape the cells
            codewords = soft_lbg(scaled, n_codewords)
            labels = quantize(scaled, codewords)
            means[:, columns] = codewords * scale
            moments.add(features, [Responsibilities(columns, frames, frames, labels, np.ones(len(frames)))])
        means, variances = moments.estimate(means, features.var(axis=0) + 1e-6, variance_smoothing=10)
        weights = np.full((len(streams), n_codewords, n_senones), 1 / n_codewords, dtype=np.float32)
        return cls(means, variances, weights, (*(s.start for s in streams), features.shape[1]), n_top)

    @property
    def n_senones(self) -> int:
        """The number of output distributions."""
        return self.weights.shape[2]

    @property
    def streams(self) -> list[slice]:
        """The columns of the feature vector that each stream takes."""
        return [slice(*pair) for pair in zip(self.bounds, self.bounds[1:], strict=False)]

    @cached_property
    def coefficients(self) -> list[np.ndarray]:
        """Each stream's codebook in the form of `robustlib.recognizer.gaussians.density_coefficients`."""
        return [gaussians.density_coefficients(self.means[:, s], self.variances[:, s]) for s in self.streams]

    def top_codewords(self, features: np.ndarray, stream: int) -> tuple[np.ndarray, np.ndarray]:
        """The best `n_top` codewords of one stream and their log densities, each (frames, n_top).

        `features` is the whole vector, shape (frames, dimensions). The best codeword comes first.
        """
        return gaussians.best_gaussians(
            features[:, self.streams[stream]], self.coefficients[stream], self.n_top
        )

    def score(
        self, features: np.ndarray, senones: np.ndarray | None = None, *, streams: list[int] | None = None
    ) -> np.ndarray:
        """Log density of each frame under each senone, in nats.

        Parameters
        ----------
        features : ndarray, shape (frames, dimensions)
        senones : ndarray of int, optional
            Score only these.
        streams : list of int, optional
            Score only these. The scores of separate streams add up to the whole.

        Returns
        -------
        ndarray of float32, shape (frames, senones)
        """
        product = np.ones((len(features), self.n_senones if senones is None else len(senones)), np.float32)
        peaks = np.zeros((len(features), 1), dtype=np.float32)
        for stream in range(len(self.weights)) if streams is None else streams:
            codewords, densities = self.top_codewords(features, stream)
            weights = self.weights[stream] if senones is None else self.weights[stream].take(senones, axis=1)
            _multiply_by_mixtures(product, weights, codewords, relative(densities))
            peaks += densities[:, :1]  # this restores the scale
        return np.add(np.log(product, out=product), peaks, out=product)

    def responsibilities(self, features: np.ndarray, occupancy: Occupancy) -> list[Responsibilities]:
        """Share each senone's claim on each frame among the top codewords, stream by stream."""
        frames, senones = np.repeat(occupancy.frames, self.n_top), np.repeat(occupancy.senones, self.n_top)
        entries = (occupancy.frames, occupancy.senones, occupancy.weights)
        result = []
        for stream, columns in enumerate(self.streams):
            top, densities = self.top_codewords(features, stream)
            codewords, shares = (
                top.take(occupancy.frames, axis=0),
                np.empty((len(occupancy.frames), self.n_top)),
            )
            _share(*entries, self.weights[stream], codewords, relative(densities), shares)
            result.append(Responsibilities(columns, frames, senones, codewords.ravel(), shares.ravel()))
        return result

    def count_weights(self, counts: np.ndarray, streams: list[Responsibilities]) -> None:
        """Add one utterance to `counts`, which has the shape of `weights`."""
        for table, stream in zip(counts, streams, strict=True):
            _add_at(table, stream.gaussians, stream.senones, stream.weights)

    def with_weights(self, counts: np.ndarray, groups: np.ndarray, smoothing: float) -> SemiContinuousModel:
        """This model with weights estimated from `counts`.

        A senone sees too few frames to weigh every codeword, so it borrows `smoothing` frames' worth from
        the senones that share its number in `groups` (senones,): those of the same state of the same phone.
        """
        pooled = counts @ (groups[:, None] == np.arange(groups.max() + 1))
        pooled += smoothing / counts.shape[1] + 1e-12
        prior = (pooled / pooled.sum(axis=1, keepdims=True))[:, :, groups]
        smoothed = counts + (smoothing + 1e-9) * prior
        weights = np.maximum(smoothed / smoothed.sum(axis=1, keepdims=True), _MIN_WEIGHT)
        return replace(self, weights=np.ascontiguousarray(weights, dtype=np.float32))


@dataclass(frozen=True, eq=False)
class DiscreteModel(SemiContinuousModel):
    """The discrete HMM of the first SPHINX (Liu 1994, section 3.1.2): a frame is one codeword in each stream.

    A senone's weights are then the probabilities of those symbols. How well the codeword fits is forgotten.
    """

    n_top: int = 1

    def __post_init__(self) -> None:
        if self.n_top != 1:
            raise RobustlibError(f"a discrete model keeps one codeword, not n_top={self.n_top}")

    def top_codewords(self, features: np.ndarray, stream: int) -> tuple[np.ndarray, np.ndarray]:
        """Each frame's codeword in one stream, and zeros for its log density; each (frames, 1)."""
        codewords, densities = super().top_codewords(features, stream)
        return codewords, np.zeros_like(densities)


def relative(densities: np.ndarray) -> np.ndarray:
    """Log densities (frames, n_top) as densities relative to the best, which cannot underflow."""
    below = densities - densities[:, 0].repeat(densities.shape[1]).reshape(densities.shape)
    return np.exp(np.maximum(below, -46, out=below), out=below)  # any lower would slow the arithmetic


@vector_kernel
def _multiply_by_mixtures(
    product: np.ndarray, weights: np.ndarray, codewords: np.ndarray, densities: np.ndarray
) -> None:
    """product[t, s] *= sum over n of weights[codewords[t, n], s] * densities[t, n]."""
    (n_frames, n_senones), n_top = product.shape, codewords.shape[1]
    mixture = np.empty(n_senones, np.float32)
    for t in range(n_frames):
        if n_top == 4:  # the usual case, in one sweep
            a, b, c, d = codewords[t, 0], codewords[t, 1], codewords[t, 2], codewords[t, 3]
            da, db, dc, dd = densities[t, 0], densities[t, 1], densities[t, 2], densities[t, 3]
            for s in range(n_senones):
                product[t, s] *= (
                    weights[a, s] * da + weights[b, s] * db + weights[c, s] * dc + weights[d, s] * dd
                )
            continue
        for s in range(n_senones):
            mixture[s] = 0
        for n in range(n_top):
            for s in range(n_senones):
                mixture[s] += weights[codewords[t, n], s] * densities[t, n]
        for s in range(n_senones):
            product[t, s] *= mixture[s]


@vector_kernel
def _add_at(table: np.ndarray, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> None:
    for i in range(len(values)):
        table[np.uint64(rows[i]), np.uint64(columns[i])] += values[i]


@vector_kernel
def _share(
    frames: np.ndarray,
    senones: np.ndarray,
    claims: np.ndarray,
    weights: np.ndarray,
    codewords: np.ndarray,
    densities: np.ndarray,
    shares: np.ndarray,
) -> None:
    """Fill in how each entry's claim is shared among its `codewords`; both have shape (entries, n_top)."""
    for i in range(len(frames)):
        t, senone, total = np.uint64(frames[i]), np.uint64(senones[i]), 0.0
        for n in range(codewords.shape[1]):
            shares[i, n] = np.float64(weights[np.uint64(codewords[i, n]), senone]) * densities[t, n]
            total += shares[i, n]
        for n in range(codewords.shape[1]):
            shares[i, n] *= claims[i] / total
