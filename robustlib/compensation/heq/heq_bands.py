"""HEQ-MA in the mel bands, where noise does keep the order: this book's own variant (chapter 9)."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from robustlib.compensation.caution import check_prior, part_way, trust
from robustlib.compensation.heq.heq_ma import LEAST_SCALE, model_reference, require_clean_model
from robustlib.compensation.heq.histograms import ReferenceHistogram, order_statistics
from robustlib.compensation.priors import senone_priors
from robustlib.compensation.requirements import require_spectra
from robustlib.errors import RobustlibError
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer.continuous import ContinuousModel
from robustlib.recognizer.methods import Context
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable

_QUIET_PERCENT = 20  # of an utterance's frames are taken to hold noise alone


def through_the_bend(
    bands: np.ndarray, below: np.ndarray, above: np.ndarray, spread: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Send two points of each Gaussian, a standard deviation either side of its mean, to their ranks.

    Parameters
    ----------
    bands : ndarray, shape (frames, bands)
        The utterance's log spectra, in nats.
    below, above : ndarray, shape (gaussians, bands)
        The share of the clean frames that lies below each of the two points.
    spread : ndarray, shape (gaussians, bands)
        The standard deviations, in nats.

    Returns
    -------
    means : ndarray, shape (gaussians, bands)
        Halfway between where the two points land.
    slopes : ndarray, shape (gaussians, bands)
        Their distance after, over their distance before. Noise never stretches, so it is at most 1.
    """
    low, high = order_statistics(bands, below), order_statistics(bands, above)
    return (low + high) / 2, np.minimum((high - low) / (2 * spread), 1)


def blend_variances(variances: np.ndarray, slopes: np.ndarray, features: np.ndarray) -> np.ndarray:
    """Give each Gaussian the noise's variances to the extent that the noise has buried it.

    `variances` has shape (gaussians, dimensions), as has the result; `slopes` is from `through_the_bend`.
    The noise is the quietest of the utterance's `features`, shape (frames, dimensions).
    """
    level = features[:, 0]
    noise = features[level <= np.percentile(level, _QUIET_PERCENT)].var(axis=0).astype(variances.dtype)
    kept = np.einsum("kb,kb->k", slopes, slopes)[:, None] / slopes.shape[1]  # the mean square
    return np.maximum(kept * variances + (1 - kept) * noise, LEAST_SCALE * variances)


@dataclass(frozen=True, eq=False, kw_only=True)
class BandHEQMA(Storable):
    """`HEQMA` with a second opinion from the mel bands, and a variance of its own for every Gaussian.

    Noise bends each band's log power by one rising function, but a cepstrum mixes all the bands. So the
    static means are also equalised band by band, and the slope of the bend at a Gaussian says how much of
    its variance survives. This is not in Suh and Kim (2010). It needs no fitting and no opening pause, but
    it does need pauses somewhere, several words, and a continuous model trained with CMN or with no
    normalisation.

    Attributes
    ----------
    band_weight : float
        The weight of the bands' estimate of each static mean, from 0 to 1. The rest goes to `HEQMA`'s.
    prior_frames : float
        Ours: holds the method back on short recordings. See `robustlib.compensation.caution`.

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon, kind="continuous")
    >>> noisy = rl.environment(noise="pink", snr=10).record(data.test[::6])
    >>> recognizer.using(BandHEQMA()).evaluate(noisy).errors < recognizer.evaluate(noisy).errors
    True
    """

    band_weight: float = 0.5
    prior_frames: float = 0.0

    def __post_init__(self) -> None:
        check_prior(self.prior_frames)
        if not (isinstance(self.band_weight, Real) and 0 <= self.band_weight <= 1):
            raise RobustlibError(f"band_weight={self.band_weight!r} must be a number from 0 to 1")

    def check(self, recognizer: Recognizer) -> None:
        """Raise `RobustlibError` unless the recogniser's Gaussians describe clean log spectra."""
        require_spectra(self, recognizer, "HEQMA")
        require_clean_model(self, recognizer)

    def adapt(self, model: Any, features: np.ndarray, context: Context) -> ContinuousModel:
        """The model for one utterance, whose `features` have shape (frames, dimensions)."""
        recognizer = context.recognizer
        front_end, statics = recognizer.front_end, slice(recognizer.front_end.n_cepstra)
        clean = _prepared(model, front_end, model_reference(recognizer), senone_priors(recognizer).tobytes())
        bands = features[:, statics] @ front_end.inverse_dct.T
        band_means, slopes = through_the_bend(bands, clean.below, clean.above, clean.spread)
        means = order_statistics(features, clean.shares)
        second_opinion = band_means @ front_end.dct.T.astype(np.float32)
        means[:, statics] += self.band_weight * (second_opinion - means[:, statics])
        moved = replace(model, means=means, variances=blend_variances(clean.variances, slopes, features))
        return part_way(model, moved, trust(context, self.prior_frames))


class _Clean(NamedTuple):
    """What no utterance changes, in the precision of the scores. Each has a row for every Gaussian."""

    shares: np.ndarray  # F_x of the means, feature by feature
    variances: np.ndarray
    below: np.ndarray  # these three are as in `through_the_bend`
    above: np.ndarray
    spread: np.ndarray


@functools.lru_cache(maxsize=4)
def _prepared(
    model: ContinuousModel, front_end: FrontEnd, reference: ReferenceHistogram, senone_shares: bytes
) -> _Clean:
    to_bands, statics = front_end.inverse_dct.T, slice(front_end.n_cepstra)
    means, variances = model.means[:, statics] @ to_bands, model.variances[:, statics] @ to_bands**2
    weights = model.weights * np.frombuffer(senone_shares)[model.owners]
    bands, spread = ReferenceHistogram.of_mixture(means, variances, weights[:, None]), np.sqrt(variances)
    below, above = bands.cdf(means - spread), bands.cdf(means + spread)
    parts = reference.cdf(model.means), model.variances, below, above, spread
    return _Clean(*(part.astype(np.float32) for part in parts))
