"""A small neural network that gives a second opinion on the senones (chapter 12)."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from robustlib.storage import Storable

REACH = 3  # frames on each side that the first layer sees
STRIDE = 3  # later layers see the frames this far before and after


@dataclass(frozen=True, eq=False, kw_only=True)
class NeuralScorer(Storable):
    """A time-delay network from static cepstra to each senone's log posterior less its log prior.

    By Bayes' rule that is a log density, but for a constant in each frame, so the search can add it to the
    Gaussians' scores. Compensation methods act on the Gaussians alone: the network has learnt what noisy
    speech is like, and does worse on corrected cepstra, which are like nothing that it heard.

    Attributes
    ----------
    layers : tuple of ndarray, each of shape (inputs + 1, outputs)
        The last row of each is the bias.
    weight : float
        Multiplies the scores.
    """

    layers: tuple[np.ndarray, ...] = field(repr=False)
    weight: float = 1.0

    @property
    def reach(self) -> int:
        """How many frames on each side affect a frame's scores."""
        return REACH + STRIDE * (len(self.layers) - 2)

    def score(self, cepstra: np.ndarray, first: int = 0, end: int | None = None) -> np.ndarray:
        """The scores of ``cepstra[first:end]`` in nats, float32, shape (frames, senones)."""
        end = len(cepstra) if end is None else end
        start = max(first - self.reach, 0)
        x = cepstra[start : end + self.reach].astype(np.float32)
        hidden = np.maximum(_affine(_neighbours(x, REACH, 1), self.layers[0]), 0)
        for layer in self.layers[1:-1]:
            hidden += np.maximum(_affine(_neighbours(_standardized(hidden), STRIDE, STRIDE), layer), 0)
        scores = _affine(_standardized(hidden[first - start : end - start]), self.layers[-1])
        # The last bias has the prior taken off already, and no path gains from a frame's constant.
        return np.float32(self.weight) * (scores - scores.max(axis=1, keepdims=True))


def _affine(x: np.ndarray, layer: np.ndarray) -> np.ndarray:
    return x @ layer[:-1] + layer[-1]


def _neighbours(x: np.ndarray, reach: int, step: int) -> np.ndarray:
    """Frames t - reach, ..., t + reach side by side, with zeros beyond the ends."""
    padded = np.pad(x, ((reach, reach), (0, 0)))
    return np.hstack([padded[lag : lag + len(x)] for lag in range(0, 2 * reach + 1, step)])


def _standardized(x: np.ndarray) -> np.ndarray:
    return (x - x.mean(axis=1, keepdims=True)) / np.sqrt(x.var(axis=1, keepdims=True) + np.float32(1e-5))
