"""Estimate the noise and the channel from one utterance, by EM (chapter 11). CDCN and VTS both do this."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real

import numpy as np

from robustlib.compensation.vts.clean_mixture import Mixture
from robustlib.compensation.vts.taylor import NoiseAndChannel, degrade_gaussians
from robustlib.errors import RobustlibError
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer import gaussians

_QUIET, _LOUD = 0.2, 0.3  # the shares of the frames from which the noise and the channel are first guessed
_LEAST_NOISE_VARIANCE = 0.05
_DAMPING = 1.0  # holds still whatever the frames say nothing about, such as the channel in a buried band
_HALVINGS = 3


@dataclass(frozen=True, eq=False)
class Explanation:
    """An utterance, explained as clean speech in one environment.

    Attributes
    ----------
    environment : NoiseAndChannel
    degraded : Mixture
        The clean mixture, moved into that environment.
    jacobians : ndarray, shape (gaussians, n_cepstra, n_cepstra)
        Each Gaussian's G.
    posteriors : ndarray, shape (frames, gaussians)
    log_likelihood : float
        In nats per frame.
    """

    environment: NoiseAndChannel
    degraded: Mixture
    jacobians: np.ndarray
    posteriors: np.ndarray
    log_likelihood: float


def first_guess(frames: np.ndarray, clean: Mixture) -> NoiseAndChannel:
    """The quietest frames are noise, and the loudest differ from loud clean speech by the channel alone."""
    ranked = frames[np.argsort(frames[:, 0, 0], kind="stable")]
    quiet, loud = ranked[: 1 + int(_QUIET * len(ranked))], ranked[-1 - int(_LOUD * len(ranked)) :]
    loudest_first = np.argsort(-clean.means[:, 0, 0])
    weights = np.diff(np.minimum(np.cumsum(clean.priors[loudest_first]), _LOUD), prepend=0) / _LOUD
    channel = loud[:, 0].mean(axis=0) - weights @ clean.means[loudest_first, 0]
    return NoiseAndChannel(quiet[:, 0].mean(axis=0), channel, quiet.var(axis=0) + _LEAST_NOISE_VARIANCE)


def explain(
    frames: np.ndarray,
    clean: Mixture,
    environment: NoiseAndChannel,
    front_end: FrontEnd,
    *,
    exponent: float = 1.0,
    adapt_variances: bool = True,
) -> Explanation:
    """The E step: move the mixture into the environment, and share the frames among its Gaussians."""
    single = (clean.means.astype(np.float32), clean.variances.astype(np.float32))
    means, variances, G = degrade_gaussians(*single, environment, front_end, exponent=exponent)
    variances = variances if adapt_variances else single[1]
    # Centring keeps the polynomial form of the densities accurate, however loud the recording.
    center, size = frames.mean(axis=0), len(means)
    centered = (means - center).reshape(size, -1)
    coefficients = gaussians.density_coefficients(centered, variances.reshape(size, -1), clean.priors)
    joint = gaussians.log_densities((frames - center).reshape(len(frames), -1), coefficients)
    peaks = joint.max(axis=0)
    relative = np.exp(np.maximum(joint - peaks, -40))
    totals = relative.sum(axis=0)
    log_likelihood = float(np.mean(peaks + np.log(totals), dtype=np.float64))
    degraded = Mixture(clean.priors, means, variances)
    return Explanation(environment, degraded, G, (relative / totals).T, log_likelihood)


def improve(frames: np.ndarray, explanation: Explanation) -> NoiseAndChannel:
    """The M step: weighted least squares on the linearised means, and a rescaling of the noise's variances.

    Each variance of the noise is multiplied by the ratio of the squared errors seen to those expected,
    pooled over the Gaussians and dimensions that it widens. That ratio is 1 at a maximum of the likelihood.
    """
    _, means, variances = explanation.degraded
    gamma, G, width = explanation.posteriors.astype(np.float64), explanation.jacobians, frames.shape[2]
    counts = gamma.sum(axis=0)[:, None, None]
    flat = frames.reshape(len(frames), -1)
    sums, squares = ((gamma.T @ each).reshape(means.shape) for each in (flat, flat**2))
    errors = sums - counts * means

    F = np.eye(width, dtype=G.dtype) - G
    J = np.concatenate([G, F], axis=2).reshape(-1, 2 * width).astype(np.float64)
    curvature = J.T @ (J * (counts / variances)[:, 0].reshape(-1, 1)) + _DAMPING * np.eye(2 * width)
    step = np.linalg.solve(curvature, J.T @ (errors / variances)[:, 0].ravel())

    squared_errors = np.maximum(squares - means * (sums + errors), 0)
    seen, expected = (
        np.tensordot(each, F**2, axes=([0, 2], [0, 1]))
        for each in (squared_errors / variances**2, counts / variances)
    )
    noise, channel, noise_variances = explanation.environment
    noise_variances = np.maximum(noise_variances * (seen + 1) / (expected + 1), _LEAST_NOISE_VARIANCE)
    return NoiseAndChannel(noise + step[width:], channel + step[:width], noise_variances)


def estimate_environment(
    frames: np.ndarray,
    clean: Mixture,
    front_end: FrontEnd,
    *,
    n_iterations: int = 6,
    exponent: float = 1.0,
    adapt_variances: bool = True,
) -> Explanation:
    """Find the noise and the channel under which an utterance is most likely.

    The M step is approximate, so one that would lower the likelihood is shortened, or else ends the search.
    The maximum is local. With no pause in the utterance, its weakest speech is taken for noise.

    Parameters
    ----------
    frames : ndarray, shape (frames, parts, n_cepstra)
        With the parts that `clean` has. Subtracting a constant from the statics, as CMN does, subtracts
        it from the noise and the channel and changes nothing else.
    clean : Mixture
    n_iterations : int
        With 0 the result is the `first_guess`.
    exponent : float
        See `robustlib.compensation.vts.taylor.linearize`.
    adapt_variances : bool
        Whether the Gaussians change their widths as well as their means.
    """
    if frames.shape[1:] != clean.means.shape[1:] or not len(frames):
        raise RobustlibError(
            f"expected one or more frames of shape {clean.means.shape[1:]}, not an array of {frames.shape}"
        )

    def tried(environment: NoiseAndChannel) -> Explanation:
        return explain(
            frames, clean, environment, front_end, exponent=exponent, adapt_variances=adapt_variances
        )

    best = tried(first_guess(frames, clean))
    for _ in range(n_iterations):
        proposal = improve(frames, best)
        if not adapt_variances:
            proposal = proposal._replace(noise_variances=best.environment.noise_variances)
        for _ in range(_HALVINGS + 1):
            if (trial := tried(proposal)).log_likelihood > best.log_likelihood:
                break
            proposal = NoiseAndChannel(
                *((a + b) / 2 for a, b in zip(proposal, best.environment, strict=True))
            )
        else:
            break
        best = trial
    return best


def check_settings(n_iterations: int, exponent: float) -> None:
    """Raise `RobustlibError`, naming the setting, unless `estimate_environment` can use both."""
    if not isinstance(n_iterations, int | np.integer) or n_iterations < 0:
        raise RobustlibError(f"n_iterations={n_iterations!r} must be a whole number, at least 0")
    if not (isinstance(exponent, Real) and 0.1 <= exponent <= 10):
        raise RobustlibError(f"exponent={exponent!r} must be from 0.1 to 10: 1 adds powers, 0.5 magnitudes")
