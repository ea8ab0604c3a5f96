"""Histogram equalisation for model adaptation (Suh and Kim 2010, section 3; chapter 9)."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from robustlib.compensation.caution import check_prior, part_way, trust
from robustlib.compensation.heq.histograms import ReferenceHistogram, order_statistics
from robustlib.compensation.priors import senone_priors
from robustlib.compensation.requirements import require_counts, require_switch
from robustlib.corpus.collection import Corpus
from robustlib.errors import RobustlibError
from robustlib.frontend.cepstra import DB_PER_NAT, FrontEnd
from robustlib.recognizer.continuous import ContinuousModel
from robustlib.recognizer.methods import AcousticModel, Context
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable

LEAST_SCALE = 0.01  # a constant feature would otherwise leave its Gaussians no width
_ALL = slice(None)


def frame_energy(cepstra: np.ndarray, front_end: FrontEnd) -> np.ndarray:
    """Each frame's energy, summed over its smoothed spectrum without the pre-emphasis; shape (frames,)."""
    delay = np.exp(-2j * np.pi * front_end.band_centers / front_end.rate)
    emphasis = np.abs(1 - front_end.preemphasis * delay) ** 2
    return np.exp(cepstra @ front_end.inverse_dct.T) @ (1 / emphasis)


def leading_snr(
    cepstra: np.ndarray, front_end: FrontEnd, *, silence: float = 0.1, heard: slice = _ALL
) -> float:
    """The mean energy of the frames `heard` over that of the first `silence` seconds, in dB.

    This is the SNR of Suh and Kim (2010, section 4.1). Its numerator includes the noise, so it levels off
    at 0 dB. It is far too low if the speech starts at once. `cepstra` are straight from the front end.
    """
    noise = frame_energy(cepstra[: max(round(silence / front_end.step), 1)], front_end)
    return float(DB_PER_NAT * np.log(frame_energy(cepstra[heard], front_end).mean() / noise.mean()))


def variance_scale(features: np.ndarray, clean_variances: np.ndarray, beta: float) -> np.ndarray:
    """What every Gaussian's variances are multiplied by (Suh and Kim 2010, Eq. 12), shape (dimensions,).

    Parameters
    ----------
    features : ndarray, shape (frames, dimensions)
        Of one utterance.
    clean_variances : ndarray, shape (dimensions,)
        Of all the training frames together.
    beta : float
        From 0, which changes nothing, to 1, which shrinks the Gaussians as much as the utterance has shrunk.
    """
    shrinkage = features.var(axis=0) / np.maximum(clean_variances, 1e-12)
    return np.maximum(1 - beta + beta * shrinkage, LEAST_SCALE)


def require_clean_model(method: object, recognizer: Recognizer) -> None:
    """Raise `RobustlibError` if one of the recogniser's methods adapts the model before `method` can."""
    if earlier := [type(each).__name__ for each in recognizer.methods if hasattr(each, "adapt")]:
        raise RobustlibError(
            f"{type(method).__name__} starts from the clean model, which {earlier[0]} changes: list it first"
        )


def model_reference(recognizer: Recognizer, *, n_bins: int = 64) -> ReferenceHistogram:
    """The histogram of a recogniser's training speech, recovered from its Gaussians.

    They were fitted to that speech, so their mixture describes it once each senone is weighted by its
    number of frames.
    """
    return _model_reference(recognizer.model, senone_priors(recognizer).tobytes(), n_bins)


@functools.lru_cache(maxsize=8)
def _model_reference(model: AcousticModel, senone_shares: bytes, n_bins: int) -> ReferenceHistogram:
    shares, weights = np.frombuffer(senone_shares), np.empty(model.means.shape)
    if isinstance(model, ContinuousModel):
        weights[:] = (model.weights * shares[model.owners])[:, None]
    else:
        for columns, stream_weights in zip(model.streams, model.weights, strict=True):
            weights[:, columns] = (stream_weights @ shares)[:, None]
    return ReferenceHistogram.of_mixture(model.means, model.variances, weights, n_bins=n_bins)


@functools.lru_cache(maxsize=8)
def _prepared(model: AcousticModel, reference: ReferenceHistogram) -> tuple[np.ndarray, np.ndarray]:
    """F_x of every mean, which no utterance changes, and the variances, in the precision of the scores."""
    return reference.cdf(model.means).astype(np.float32), model.variances.astype(np.float32)


@dataclass(frozen=True, eq=False, kw_only=True)
class HEQMA(Storable):
    """Move every Gaussian to where its rank lies in the utterance, and narrow it as the noise requires.

    It needs nothing but the utterance, and works with either kind of model. Like `HEQFC` it assumes that
    the utterance is a fair sample of speech, so it gains little on single words, and that the noise is
    steady. The variances need a pause before the first word.

    Attributes
    ----------
    variances : bool
        Whether to adapt the variances (Eq. 12) as well as the means (Eq. 8-11).
    slope, intercept : float
        The weight of Eq. 12 is ``slope * snr + intercept``, kept between 0 and 1. These are the paper's.
    silence : float
        Seconds at the start of the utterance that are taken to hold noise alone.
    quietest : bool
        Ours: take the quietest frames for that noise, wherever they are.
    n_bins : int
        Of the reference histogram.
    prior_frames : float
        Ours: holds the method back on short recordings. See `robustlib.compensation.caution`.
    reference : ReferenceHistogram, optional
        Set by `fit`. Without it the histogram is recovered from the model, by `model_reference`.
    front_end : FrontEnd, optional
        Set by `fit`.

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon, kind="continuous")
    >>> noisy = rl.environment(noise="pink", snr=10).record(data.test[::6])
    >>> recognizer.using(HEQMA()).evaluate(noisy).errors < recognizer.evaluate(noisy).errors
    True
    """

    variances: bool = True
    slope: float = -0.028
    intercept: float = 0.9
    silence: float = 0.1
    quietest: bool = False
    n_bins: int = 64
    prior_frames: float = 0.0
    reference: ReferenceHistogram | None = field(default=None, repr=False)
    front_end: FrontEnd | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_counts(n_bins=self.n_bins)
        check_prior(self.prior_frames)
        require_switch(variances=self.variances)
        for name in ("slope", "intercept", "silence"):
            value = getattr(self, name)
            if not (isinstance(value, Real) and math.isfinite(value)):
                raise RobustlibError(f"{name}={value!r} must be a finite number")
        if self.silence <= 0:
            raise RobustlibError(f"silence={self.silence} must be a positive number of seconds")

    def fit(self, clean: Corpus, recognizer: Recognizer) -> HEQMA:
        """Count the reference histogram from the training speech, as the paper does. This is optional."""
        reference = ReferenceHistogram.of_speech(clean, recognizer, n_bins=self.n_bins)
        return replace(self, reference=reference, front_end=recognizer.front_end)

    def check(self, recognizer: Recognizer) -> None:
        """Raise `RobustlibError` if another method has already moved the model away from the reference."""
        require_clean_model(self, recognizer)

    def beta(self, snr: float) -> float:
        """The weight of Eq. 12 at an SNR in dB."""
        return min(max(self.slope * snr + self.intercept, 0.0), 1.0)

    def adapt(
        self, model: Any, features: np.ndarray, context: Context, *, heard: slice = _ALL
    ) -> AcousticModel:
        """The model for one utterance's `features` (frames, dimensions), or for the stretch `heard`."""
        features = features[heard]
        reference = self.reference or model_reference(context.recognizer, n_bins=self.n_bins)
        shares, variances = _prepared(model, reference)
        if self.variances:
            raw = context.raw[np.argsort(context.raw[:, 0])] if self.quietest else context.raw
            snr = leading_snr(raw, context.recognizer.front_end, silence=self.silence, heard=heard)
            scale = variance_scale(features, reference.variances, self.beta(snr))
            variances = variances * scale.astype(np.float32)
        moved = replace(model, means=order_statistics(features, shares), variances=variances)
        return part_way(model, moved, trust(context, self.prior_frames))
