"""A small mixture of Gaussians that describes clean speech, boiled down from a recogniser (chapter 11)."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from robustlib.compensation.priors import senone_priors
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer.codebook import cell_sums, lbg, quantize
from robustlib.recognizer.continuous import ContinuousModel
from robustlib.recognizer.methods import AcousticModel
from robustlib.recognizer.recognizer import Recognizer

_POINTS = 8000


class Mixture(NamedTuple):
    """Diagonal Gaussians over static cepstra and, in further parts, their differences.

    Attributes
    ----------
    priors : ndarray, shape (gaussians,)
    means, variances : ndarray, shape (gaussians, parts, n_cepstra)
    """

    priors: np.ndarray
    means: np.ndarray
    variances: np.ndarray

    def statics(self) -> Mixture:
        """The mixture over the static cepstra alone."""
        return Mixture(self.priors, self.means[:, :1], self.variances[:, :1])


def merge(mixture: Mixture, size: int) -> Mixture:
    """Pool Gaussians with similar static means into at most `size`, keeping the overall mean and variance.

    Examples
    --------
    >>> means = np.array([0.0, 2, 20]).reshape(3, 1, 1)
    >>> pooled = merge(Mixture(np.array([0.25, 0.25, 0.5]), means, np.ones((3, 1, 1))), 2)
    >>> pooled.means.ravel(), pooled.variances.ravel()
    (array([ 1., 20.]), array([2., 1.]))
    """
    priors, means, variances = mixture
    size = min(size, len(priors), _POINTS)
    # LBG knows nothing of weights, so each mean is repeated in proportion to its own.
    repeated = np.searchsorted(np.cumsum(priors), (np.arange(_POINTS) + 0.5) / _POINTS * priors.sum())
    labels = quantize(means[:, 0], lbg(means[repeated, 0], size))
    totals = np.bincount(labels, priors, size)
    used = totals > 0

    def pooled(values: np.ndarray) -> np.ndarray:
        sums = cell_sums(priors[:, None] * values.reshape(len(priors), -1), labels, size)
        return (sums[used] / totals[used, None]).reshape(-1, *means.shape[1:])

    centers = pooled(means)
    return Mixture(totals[used] / totals.sum(), centers, pooled(variances + means**2) - centers**2)


def clean_mixture(recognizer: Recognizer, size: int) -> Mixture:
    """At most `size` Gaussians that describe the speech on which a recogniser was trained.

    A continuous model with the "vector" layout gives three parts. Any other gives the statics alone.
    """
    return _clean_mixture(recognizer.model, recognizer.front_end, senone_priors(recognizer).tobytes(), size)


@functools.lru_cache(maxsize=8)
def _clean_mixture(model: AcousticModel, front_end: FrontEnd, senone_shares: bytes, size: int) -> Mixture:
    priors = np.frombuffer(senone_shares)
    means, variances = model.means.astype(np.float64), model.variances.astype(np.float64)
    if isinstance(model, ContinuousModel):
        priors = model.weights * priors[model.owners]
    else:  # only a senone says which spectra go with which levels, so each senone becomes one Gaussian
        streams = list(zip(model.streams, model.weights, strict=True))
        squares = np.hstack([weights.T @ (variances + means**2)[:, columns] for columns, weights in streams])
        means = np.hstack([weights.T @ means[:, columns] for columns, weights in streams])
        variances = np.maximum(squares - means**2, 1e-6)
    whole = isinstance(model, ContinuousModel) and front_end.layout == "vector"
    columns = np.arange(means.shape[1]).reshape(3, -1) if whole else front_end.static_columns[None]
    return merge(Mixture(priors, means[:, columns], variances[:, columns]), size)
