"""The counts and sums that Baum-Welch re-estimation passes from its E step to its M step (chapter 3)."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from robustlib.compiled import vector_kernel

_MIN_VARIANCE = 1e-6
_MIN_COUNT = 1e-3
_NEGLIGIBLE = 1e-5  # most shares of a frame are smaller, and not worth adding up


@dataclass(frozen=True, eq=False)
class Occupancy:
    """How probable each senone is at each frame of an utterance, as a list of the entries that matter.

    Attributes
    ----------
    frames, senones, weights : ndarray, shape (entries,)
        Senone ``senones[i]`` produced frame ``frames[i]`` with probability ``weights[i]``.
    stays : ndarray, shape (entries,)
        The part of each weight in which the state is kept for the next frame too.
    log_likelihood : float
        Of the utterance given its transcript, in nats.
    """

    frames: np.ndarray
    senones: np.ndarray
    weights: np.ndarray
    stays: np.ndarray
    log_likelihood: float


def end_to_end(examples: Sequence[tuple[np.ndarray, Occupancy]]) -> tuple[np.ndarray, Occupancy]:
    """Several utterances' features (frames, dimensions) and occupancies, as those of one."""
    features, parts = zip(*examples, strict=True)
    starts = itertools.accumulate(map(len, features), initial=0)
    columns = [
        (p.frames + start, p.senones, p.weights, p.stays) for p, start in zip(parts, starts, strict=False)
    ]
    frames, senones, weights, stays = map(np.concatenate, zip(*columns, strict=True))
    return np.vstack(features), Occupancy(
        frames, senones, weights, stays, sum(p.log_likelihood for p in parts)
    )


@dataclass(frozen=True, eq=False)
class Responsibilities:
    """An `Occupancy` shared out among the Gaussians of one stream.

    Attributes
    ----------
    columns : slice
        The stream's columns of the feature vector.
    frames, senones, gaussians, weights : ndarray, shape (entries,)
        Gaussian ``gaussians[i]`` of senone ``senones[i]`` produced frame ``frames[i]`` with probability
        ``weights[i]``.
    """

    columns: slice
    frames: np.ndarray
    senones: np.ndarray
    gaussians: np.ndarray
    weights: np.ndarray


class Moments:
    """Running counts, sums and sums of squares, each of shape (gaussians, dimensions).

    The counts have a column per dimension because each stream shares the frames out in its own way.
    """

    def __init__(self, n_gaussians: int, n_dimensions: int) -> None:
        self.counts = np.zeros((n_gaussians, n_dimensions))
        self.sums = np.zeros_like(self.counts)
        self.squares = np.zeros_like(self.counts)

    def add(self, features: np.ndarray, streams: Iterable[Responsibilities]) -> None:
        """Count one utterance, whose `features` have shape (frames, dimensions)."""
        for stream in streams:
            x = np.ascontiguousarray(features[:, stream.columns], dtype=np.float64)
            entries, seen = (stream.frames, stream.gaussians, stream.weights), np.zeros(len(self.counts))
            _add(x, stream.columns.start or 0, *entries, seen, self.sums, self.squares)
            self.counts[seen > 0, stream.columns] += seen[seen > 0, None]

    def merged(self, groups: np.ndarray, n_groups: int) -> Moments:
        """The moments of pooled Gaussians, given the group (gaussians,) that each one joins."""
        result = Moments(n_groups, self.sums.shape[1])
        np.add.at(result.counts, groups, self.counts)
        np.add.at(result.sums, groups, self.sums)
        np.add.at(result.squares, groups, self.squares)
        return result

    def estimate(
        self, means: np.ndarray, variances: np.ndarray, *, variance_smoothing: float = 0.0
    ) -> tuple[np.ndarray, np.ndarray]:
        """The maximum-likelihood means and variances.

        Parameters
        ----------
        means, variances : ndarray, shape (gaussians, dimensions)
            The present values, which a Gaussian keeps if it saw no data.
        variance_smoothing : float
            Each variance is pulled towards the average of them all, as if by this many frames. Without it
            a Gaussian that owns a handful of frames becomes too narrow for a new talker.
        """
        seen = self.counts > _MIN_COUNT
        counts = np.maximum(self.counts, _MIN_COUNT)
        new_means = np.where(seen, self.sums / counts, means)
        scatter = np.where(seen, np.maximum(self.squares - self.sums * new_means, 0), 0)
        average = scatter.sum(axis=0) / counts.sum(axis=0)
        smoothed = (scatter + variance_smoothing * average) / (counts + variance_smoothing)
        floor = np.maximum(0.01 * average, _MIN_VARIANCE)
        return new_means, np.where(seen, np.maximum(smoothed, floor), variances)


@vector_kernel
def _add(
    x: np.ndarray,
    first: int,
    frames: np.ndarray,
    gaussians: np.ndarray,
    weights: np.ndarray,
    counts: np.ndarray,
    sums: np.ndarray,
    squares: np.ndarray,
) -> None:
    offset = np.uint64(first)  # unsigned: no check for negative indices
    for i in range(len(frames)):
        weight, t, g = weights[i], np.uint64(frames[i]), np.uint64(gaussians[i])
        if weight > _NEGLIGIBLE:
            counts[g] += weight
            for d in range(np.uint64(x.shape[1])):
                sums[g, offset + d] += weight * x[t, d]
                squares[g, offset + d] += weight * x[t, d] * x[t, d]
