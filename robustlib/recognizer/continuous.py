"""Continuous output densities: every senone has its own mixture of Gaussians (chapters 3 and 8)."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from robustlib.compiled import vector_kernel
from robustlib.recognizer import gaussians
from robustlib.recognizer.codebook import split_directions
from robustlib.recognizer.statistics import Occupancy, Responsibilities
from robustlib.storage import Storable

_MIN_WEIGHT = 1e-8
_PADDING = 16  # a dot product is quickest if it fills whole vector registers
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
        return gaussians.density_coefficients(self.means, self.variances, self.weights)

    @cached_property
    def _padded(self) -> np.ndarray:
        return np.pad(self._coefficients, [(0, 0), (0, -self._coefficients.shape[1] % _PADDING)])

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
        return gaussians.log_mixtures(features, self._coefficients, self._bounds, senones)

    def responsibilities(self, features: np.ndarray, occupancy: Occupancy) -> list[Responsibilities]:
        """Share each senone's claim on each frame among its Gaussians."""
        room = np.diff(self._bounds)[occupancy.senones].sum()
        found = (*np.empty((3, room), np.int64), np.empty(room))
        entries = occupancy.frames, occupancy.senones, occupancy.weights
        n = _share(gaussians.powers(features, multiple=_PADDING), self._padded, self._bounds, *entries, found)
        return [Responsibilities(self.streams[0], *(column[:n] for column in found))]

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

    def split(self, sizes: np.ndarray, *, seed: int | None = None) -> ContinuousModel:
        """Split each senone's heaviest Gaussians, once each, towards `sizes` (senones,) Gaussians.

        The halves move apart in a direction that depends only on how many Gaussians the senone has, so a
        change in one senone leaves the others as they were. With a `seed` the directions are random.
        """
        copies = np.ones(len(self.owners), dtype=int)
        for first, end, size in zip(self._bounds[:-1], self._bounds[1:], sizes, strict=True):
            heaviest = first + np.argsort(-self.weights[first:end], kind="stable")
            copies[heaviest[: max(size - (end - first), 0)]] = 2
        parent = np.repeat(np.arange(len(copies)), copies)
        side = np.concatenate([[0] if n == 1 else [-1, 1] for n in copies])
        direction = split_directions(np.diff(self._bounds)[self.owners], self.means.shape[1])
        if seed is not None:
            direction = np.random.default_rng(seed).choice([-1, 1], size=self.means.shape)
        nudge = _SPLIT_DISTANCE * direction * np.sqrt(self.variances)
        means = self.means[parent] + side[:, None] * nudge[parent]
        weights = (self.weights / copies)[parent]
        return ContinuousModel(means, self.variances[parent], weights, self.owners[parent])


@vector_kernel
def _share(
    powers: np.ndarray,
    coefficients: np.ndarray,
    bounds: np.ndarray,
    frames: np.ndarray,
    senones: np.ndarray,
    claims: np.ndarray,
    found: tuple[np.ndarray, ...],
) -> int:
    """List the frame, senone, Gaussian and weight of each share that matters, and say how many there are."""
    found_frames, found_senones, members, shares = found
    end = 0
    for entry in range(len(frames)):
        t, senone = frames[entry], senones[entry]
        start, first, size = end, bounds[senone], bounds[senone + 1] - bounds[senone]
        peak, mass = np.float32(-1e38), 0.0
        for n in range(size):
            density = np.float32(0)
            for d in range(powers.shape[1]):
                density += coefficients[first + n, d] * powers[t, d]
            shares[start + n], peak = density, max(peak, density)
        for n in range(size):
            below = shares[start + n] - peak
            members[end], shares[end] = first + n, below
            end += below > -12  # or the next one takes its place
        for i in range(start, end):
            shares[i] = np.exp(np.float32(shares[i]))
            mass += shares[i]
        for i in range(start, end):
            found_frames[i], found_senones[i], shares[i] = t, senone, shares[i] * (claims[entry] / mass)
    return end
