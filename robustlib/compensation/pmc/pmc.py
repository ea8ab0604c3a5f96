"""Parallel model combination: Gales and Young (chapter 10)."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Literal, get_args

import numpy as np

from robustlib.compensation.pmc import estimators
from robustlib.compensation.pmc.statistics import ExtendedGaussians, noise_model, speech_model
from robustlib.corpus.collection import Corpus
from robustlib.corpus.utterance import Utterance
from robustlib.errors import RobustlibError
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer.continuous import ContinuousModel
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable

Covariance = Literal["extended", "diagonal", "standard-diagonal"]
Estimator = Literal["data-driven", "log-add", "log-normal", "integration"]
Noise = Utterance | Corpus

# A pure hum hardly varies, and a Gaussian as narrow as that would reject every real frame.
_VARIANCE_FLOOR = 1e-3  # as a share of the clean variance
_TRAIN = "train(..., kind='continuous', normalize='none'), or `train --kind continuous --normalize none`"


@dataclass(frozen=True, eq=False, kw_only=True)
class PMC(Storable):
    """Predict each Gaussian of noisy speech from the clean one and a model of the noise.

    It needs a second or so of the noise, and no noisy speech. The recogniser must be continuous, with no
    normalisation and with simple differences. It fails when the noise is not steady, when its level is not
    that of the sample, and when the microphone has changed.

    Attributes
    ----------
    covariance : {"extended", "diagonal", "standard-diagonal"}, optional
        What is known of the speech beyond the model: statistics at t - w and correlations, the statistics
        alone, or nothing. By default "extended" if `fit` is given clean speech, else "standard-diagonal".
    estimator : {"data-driven", "log-add", "log-normal", "integration"}
        See `robustlib.compensation.pmc.estimators`. Log-add moves only means, and log-normal only statics.
    gain : float
        The power of the speech that will be met over that of the training speech: g in Eq. 1.
    leading_silence : float, optional
        Take the noise from the first so many seconds of each recording, which may go on to hold speech.
    n_samples, seed : int
        The draws of data-driven PMC, for each Gaussian.
    model : ContinuousModel
        The compensated model. Set by `fit`, like `front_end` and `clean_digest`.
    clean_digest : str
        Identifies the model that was compensated.

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon, kind="continuous", normalize="none")
    >>> room = rl.environment(noise="pink", snr=15).at_fixed_level(data.train[::30])
    >>> pmc = PMC().fit(room.record_noise(2), recognizer)
    >>> noisy = room.record(data.test[::6])
    >>> recognizer.using(pmc).evaluate(noisy).errors < recognizer.evaluate(noisy).errors
    True
    """

    covariance: Covariance | None = None
    estimator: Estimator = "data-driven"
    gain: float = 1.0
    leading_silence: float | None = None
    n_samples: int = estimators.N_SAMPLES
    seed: int = 0
    model: ContinuousModel | None = field(default=None, repr=False)
    front_end: FrontEnd | None = field(default=None, repr=False)
    clean_digest: str = field(default="", repr=False)

    def __post_init__(self) -> None:
        if self.covariance not in (None, *get_args(Covariance)):
            raise RobustlibError(f"covariance={self.covariance!r} must be one of {get_args(Covariance)}")
        if self.estimator not in get_args(Estimator):
            raise RobustlibError(f"estimator={self.estimator!r} must be one of {get_args(Estimator)}")
        if not (isinstance(self.gain, Real) and 1e-12 <= self.gain <= 1e12):
            raise RobustlibError(f"gain={self.gain!r} must be a ratio of powers (not dB) from 1e-12 to 1e12")
        seconds = self.leading_silence
        if seconds is not None and not (isinstance(seconds, Real) and 0 < seconds < np.inf):
            raise RobustlibError(f"leading_silence={seconds!r} must be a positive number of seconds")
        for name, least in (("n_samples", 2), ("seed", 0)):
            if not isinstance(value := getattr(self, name), Integral) or int(value) < least:
                raise RobustlibError(f"{name}={value!r} must be a whole number, at least {least}")

    def fit(self, data: Noise | tuple[Noise, Corpus], recognizer: Recognizer) -> PMC:
        """Compensate a recogniser's model.

        Parameters
        ----------
        data : noise, or (noise, clean)
            The noise is an `Utterance` or a `Corpus`, recorded as the speech will be. The clean speech is a
            `Corpus`, ideally the one that the recogniser was trained on. It is read once for all noises.
        """
        model = _suitable_model(recognizer)
        noise, clean = data if isinstance(data, tuple) and len(data) == 2 else (data, None)
        if not isinstance(noise, Noise) or not isinstance(clean, Corpus | None):
            raise RobustlibError(
                "PMC is fitted to a recording of noise (an Utterance or a Corpus), or to the pair (noise, "
                "Corpus of clean speech): open a file with Utterance.from_file(path)"
            )
        covariance = self.covariance or ("standard-diagonal" if clean is None else "extended")
        noise_gaussian = noise_model(noise, recognizer.front_end, leading_silence=self.leading_silence)
        if covariance == "standard-diagonal":
            speech = ExtendedGaussians.standard(model)
        elif clean is None:
            raise RobustlibError(
                f"covariance={covariance!r} needs clean speech: use fit((noise, clean), recognizer) or "
                "--clean DIR, or else covariance='standard-diagonal'"
            )
        else:
            speech = speech_model(recognizer, clean)
        if covariance != "extended":
            speech, noise_gaussian = speech.diagonal(), noise_gaussian.diagonal()
        means, variances = self._combine(speech, noise_gaussian, recognizer.front_end)
        noisy = replace(
            model, means=means, variances=np.maximum(variances, _VARIANCE_FLOOR * model.variances)
        )
        return replace(
            self,
            covariance=covariance,
            model=noisy,
            front_end=recognizer.front_end,
            clean_digest=_digest(model),
        )

    def check(self, recognizer: Recognizer) -> None:
        """Raise `RobustlibError` unless this was fitted to that recogniser's model."""
        model = _suitable_model(recognizer)
        self._compensated()
        if _digest(model) != self.clean_digest:
            raise RobustlibError("this PMC holds the Gaussians of another model: fit it again for this one")

    def adapt(self, model: object, features: np.ndarray, context: object = None) -> ContinuousModel:
        """The compensated model, which is the same for every utterance."""
        return self._compensated()

    def _compensated(self) -> ContinuousModel:
        if self.model is None:
            raise RobustlibError("this PMC has not been fitted: use the result of fit(noise, recognizer)")
        return self.model

    def _combine(
        self, speech: ExtendedGaussians, noise: ExtendedGaussians, front_end: FrontEnd
    ) -> estimators.Estimate:
        models = speech.amplified(self.gain, front_end), noise, front_end
        match self.estimator:
            case "log-add":
                return estimators.log_add(*models)
            case "log-normal":
                return estimators.log_normal(*models)
            case "integration":
                return estimators.integrate(*models)
        return estimators.data_driven(*models, n_samples=self.n_samples, seed=self.seed)


def _suitable_model(recognizer: Recognizer) -> ContinuousModel:
    """The recogniser's model, if the mismatch functions describe its features."""
    if not isinstance(recognizer.model, ContinuousModel) or recognizer.front_end.layout != "vector":
        raise RobustlibError(
            "PMC needs Gaussians that each describe the level, the spectrum and their differences together: "
            f"a continuous model with the 'vector' layout. Use {_TRAIN}"
        )
    if recognizer.normalization:
        raise RobustlibError(
            f"PMC cannot work with a model trained with {type(recognizer.normalization[0]).__name__}, which "
            f"hides how loud the speech is beside the noise. Use {_TRAIN}"
        )
    if recognizer.front_end.delta != "difference":
        raise RobustlibError(
            "PMC's mismatch functions hold for simple differences, not for regression slopes: train with "
            "FrontEnd(layout='vector', delta='difference')"
        )
    if recognizer.methods:
        raise RobustlibError(
            f"PMC predicts untouched noisy speech from the clean model, so it cannot follow "
            f"{type(recognizer.methods[0]).__name__}: list PMC first"
        )
    return recognizer.model


def _digest(model: ContinuousModel) -> str:
    return hashlib.sha256(np.array([model.means, model.variances], dtype="<f8").tobytes()).hexdigest()[:32]
