"""Continuous output densities: every senone has its own mixture of Gaussians (chapters 3 and 8)."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from robustlib.compiled import vector_kernel
from robustlib.recognizer import gaussians
from robustlib.recognizer.statistics import Occupancy, Responsibilities
from robustlib.storage import Storable

_MIN_WEIGHT = 1e-8
_SPLIT_DISTANCE = 0.2  # in standard deviations


@dataclass(frozen=True, eq=False)
class ContinuousModel(Storable):
    """A mixture of diagonal Gaussians for each senone. Make an adapted model with `dataclasses.replace`.

    Attributes
    ----------
    means, variances : ndarray, shape (gaussians, dimensions)
    weights : ndarray, shape (gaussians,)
        Sums to one within each senone.
    owners : ndarray of int, shape (gaussians,)
        The senone that each Gaussian belongs to, in rising order. Senones with more data have more.
    """

    means: np.ndarray = field(repr=False)
    variances: np.ndarray = field(repr=False)
    weights: np.ndarray = field(repr=False)
    owners: np.ndarray = field(repr=False)

    @classmethod
    def single(cls, means: np.ndarray, variances: np.ndarray) -> ContinuousModel:
        """One Gaussian per senone, from arrays of shape (senones, dimensions)."""
        return cls(means, variances, np.ones(len(means)), np.arange(len(means)))

    @property
    def n_senones(self) -> int:
        """The number of output distributions."""
        return int(self.owners[-1]) + 1

    @property
    def streams(self) -> list[slice]:
        """The whole feature vector is one stream."""
        return [slice(0, self.means.shape[1])]

    @cached_property
    def _bounds(self) -> np.ndarray:
        return np.searchsorted(self.owners, np.arange(self.n_senones + 1))

    @cached_property
    def _coefficients(self) -> np.ndarray:
        coefficients = gaussians.density_coefficients(self.means, self.variances)
        coefficients[:, -1] += np.log(self.weights)
        return coefficients

    def score(self, features: np.ndarray, senones: np.ndarray | None = None) -> np.ndarray:
        """Log density of each frame under each senone, in nats.

        Parameters
        ----------
        features : ndarray, shape (frames, dimensions)
        senones : ndarray of int, optional
            Score only these.

        Returns
        -------
        ndarray of float32, shape (frames, senones)
        """
        coefficients, bounds = self._coefficients, self._bounds
        if senones is not None:
            sizes = np.diff(bounds)[senones]
            starts, bounds = bounds[senones], np.concatenate([[0], sizes.cumsum()])
            coefficients = coefficients[np.repeat(starts - bounds[:-1], sizes) + np.arange(bounds[-1])]
        scores = np.empty((len(features), len(bounds) - 1), dtype=np.float32)
        for first in range(0, len(features), gaussians.BLOCK):
            block = slice(first, first + gaussians.BLOCK)
            scores[block] = gaussians.log_mixtures(features[block], coefficients, bounds).T
        return scores

    def responsibilities(self, features: np.ndarray, occupancy: Occupancy) -> list[Responsibilities]:
        """Share each senone's claim on each frame among its Gaussians."""
        x = np.ascontiguousarray(features, dtype=np.float32)
        entries, members, shares = _share(
            x, occupancy.frames, occupancy.senones, self._coefficients, self._bounds
        )
        frames, senones = occupancy.frames[entries], occupancy.senones[entries]
        weights = shares * occupancy.weights[entries]
        return [Responsibilities(self.streams[0], frames, senones, members, weights)]

    def count_weights(self, counts: np.ndarray, streams: list[Responsibilities]) -> None:
        """Add one utterance to `counts`, which has the shape of `weights`."""
        counts += np.bincount(streams[0].gaussians, streams[0].weights, len(counts))

    def with_weights(self, counts: np.ndarray, groups: np.ndarray, smoothing: float) -> ContinuousModel:
        """This model with weights estimated from `counts`, after sharing `smoothing` frames out evenly.

        `groups` is not used: senones have no Gaussians in common, so they cannot lend each other weights.
        """
        smoothed = counts + (smoothing + 1e-9) / np.diff(self._bounds)[self.owners]
        weights = smoothed / np.bincount(self.owners, smoothed)[self.owners]
        return replace(self, weights=np.maximum(weights, _MIN_WEIGHT))

    def split(self, sizes: np.ndarray, *, seed: int = 0) -> ContinuousModel:
        """Split each senone's heaviest Gaussians, once each, towards `sizes` (senones,) Gaussians."""
        copies = np.ones(len(self.owners), dtype=int)
        for first, end, size in zip(self._bounds[:-1], self._bounds[1:], sizes, strict=True):
            heaviest = first + np.argsort(-self.weights[first:end], kind="stable")
            copies[heaviest[: max(size - (end - first), 0)]] = 2
        parent = np.repeat(np.arange(len(copies)), copies)
        side = np.concatenate([[0] if n == 1 else [-1, 1] for n in copies])
        direction = np.random.default_rng(seed).choice([-1, 1], size=self.means.shape)
        nudge = _SPLIT_DISTANCE * direction * np.sqrt(self.variances)
        means = self.means[parent] + side[:, None] * nudge[parent]
        weights = (self.weights / copies)[parent]
        return ContinuousModel(means, self.variances[parent], weights, self.owners[parent])


@vector_kernel
def _share(
    x: np.ndarray, frames: np.ndarray, senones: np.ndarray, coefficients: np.ndarray, bounds: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For every (frame, senone) entry and each Gaussian of that senone: entry, Gaussian and posterior."""
    n_dimensions = x.shape[1]
    total = (bounds[1:] - bounds[:-1])[senones].sum()
    entries, members, shares = np.empty(total, np.int64), np.empty(total, np.int64), np.empty(total)
    end = 0
    for entry in range(len(frames)):
        frame, first, peak, mass = x[frames[entry]], end, -1e38, 0.0
        for g in range(bounds[senones[entry]], bounds[senones[entry] + 1]):
            square, linear = coefficients[g], coefficients[g, n_dimensions:]
            density = linear[n_dimensions]
            for d in range(n_dimensions):
                density += (square[d] * frame[d] + linear[d]) * frame[d]
            entries[end], members[end], shares[end] = entry, g, density
            peak = max(peak, density)
            end += 1
        for i in range(first, end):
            shares[i] = np.exp(shares[i] - peak) if shares[i] > peak - 20 else 0.0
            mass += shares[i]
        for i in range(first, end):
            shares[i] /= mass
    return entries, members, shares
