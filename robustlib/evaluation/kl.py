"""How far one set of Gaussians lies from another, feature by feature (chapter 10)."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from robustlib.errors import RobustlibError


class Gaussians(Protocol):
    """An acoustic model, or anything else with means and variances of shape (gaussians, dimensions)."""

    @property
    def means(self) -> np.ndarray: ...
    @property
    def variances(self) -> np.ndarray: ...


def gaussian_kl(
    true_mean: np.ndarray, true_variance: np.ndarray, mean: np.ndarray, variance: np.ndarray
) -> np.ndarray:
    """The Kullback-Leibler divergence between one-dimensional Gaussians, element by element, in nats.

    It is the mean log likelihood that is lost when draws from the true Gaussian are scored by the other.

    Examples
    --------
    >>> gaussian_kl(np.zeros(2), np.ones(2), np.array([0.0, 2.0]), np.ones(2))
    array([0., 2.])
    """
    return (np.log(variance / true_variance) + (true_variance + (mean - true_mean) ** 2) / variance - 1) / 2


def average_kl(target: Gaussians, model: Gaussians) -> np.ndarray:
    """The average KL number of Gales and Young (section 4) for each feature, shape (dimensions,), in nats.

    Gaussians are compared by position and count equally. So both models must descend from the same clean
    one with no realignment, as compensated and single-pass retrained models do.
    """
    if target.means.shape != model.means.shape:
        raise RobustlibError(
            f"models of shapes {target.means.shape} and {model.means.shape} cannot be compared Gaussian by "
            "Gaussian: make the target with single_pass_retrain"
        )
    if not ((target.variances > 0).all() and (model.variances > 0).all()):
        raise RobustlibError("the KL divergence needs positive variances")
    return gaussian_kl(target.means, target.variances, model.means, model.variances).mean(axis=0)
