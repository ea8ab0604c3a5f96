"""Codeword-dependent cepstral normalisation (Acero, as described by Liu 1994, section 2.2.6; chapter 11)."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from robustlib.compensation.caution import check_prior, trust
from robustlib.compensation.classifier import fit_mixture
from robustlib.compensation.requirements import require_counts, require_switch
from robustlib.compensation.vts.clean_mixture import Mixture, clean_mixture
from robustlib.compensation.vts.noise_and_channel import Explanation, check_settings, estimate_environment
from robustlib.corpus.collection import Corpus
from robustlib.errors import RobustlibError
from robustlib.frontend.cepstra import FrontEnd
from robustlib.frontend.normalization import CMN, RASTA, subtract_mean
from robustlib.recognizer.methods import Context
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable

_MOST_FRAMES, _FRAMES_PER_CODEWORD = 30_000, 3


def restore(y: np.ndarray, gamma: np.ndarray, clean_means: np.ndarray, noisy_means: np.ndarray) -> np.ndarray:
    """Add to each frame the way back from each codeword's noisy mean to its clean one, weighted by `gamma`.

    Parameters
    ----------
    y : ndarray, shape (frames, n_cepstra)
    gamma : ndarray, shape (frames, codewords)
    clean_means, noisy_means : ndarray, shape (codewords, n_cepstra)
    """
    return y + gamma @ (clean_means - noisy_means)


@dataclass(frozen=True, eq=False, kw_only=True)
class CDCN(Storable):
    """Find the noise and channel that best turn a codebook of clean speech into the utterance, and undo them.

    It needs nothing but the utterance, and works with either kind of model. Liu gives the method in words,
    so the equations are the book's: the estimation is shared with `VTS`. It fails as VTS does, and at low
    SNRs, where many clean sounds look alike and it must still answer with one.

    Attributes
    ----------
    n_codewords : int
        Gaussians in the codebook.
    n_iterations : int
        Rounds of EM for each utterance.
    exponent : float
        Speech and noise add after their powers are raised to this.
    adapt_variances : bool
        Whether noise narrows the codewords that it buries, as the Taylor series predicts. This refinement
        is later than CDCN, and worth much.
    prior_frames : float
        Ours: holds the method back on short recordings. See `robustlib.compensation.caution`.
    priors : ndarray, shape (n_codewords,), optional
    means, variances : ndarray, shape (n_codewords, n_cepstra), optional
    front_end : FrontEnd, optional
        Set by `fit`. Without them the codebook is boiled down from the recogniser's model.

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon)
    >>> noisy = rl.environment(channel="telephone", noise="pink", snr=15).record(data.test[::6])
    >>> recognizer.using(CDCN()).evaluate(noisy).errors < recognizer.evaluate(noisy).errors
    True
    """

    n_codewords: int = 64
    n_iterations: int = 6
    exponent: float = 1.0
    adapt_variances: bool = True
    prior_frames: float = 0.0
    priors: np.ndarray | None = field(default=None, repr=False)
    means: np.ndarray | None = field(default=None, repr=False)
    variances: np.ndarray | None = field(default=None, repr=False)
    front_end: FrontEnd | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_counts(n_codewords=self.n_codewords)
        check_settings(self.n_iterations, self.exponent)
        check_prior(self.prior_frames)
        require_switch(adapt_variances=self.adapt_variances)

    def fit(self, clean: Corpus, recognizer: Recognizer) -> CDCN:
        """Learn the codebook from clean speech, which needs no transcripts.

        This is optional, unless the model describes something other than cepstra (after CMVN, say) or
        CDCN is to be applied in training too, as ``train(..., normalize=cdcn)``.
        """
        if not isinstance(clean, Corpus):
            raise RobustlibError(f"CDCN is fitted to a Corpus of clean speech, not a {type(clean).__name__}")
        cepstra = [recognizer.cepstra(utterance) for utterance in clean]
        if (n_frames := sum(map(len, cepstra))) < _FRAMES_PER_CODEWORD * self.n_codewords:
            raise RobustlibError(
                f"{n_frames} frames are too few for CDCN's n_codewords={self.n_codewords}: give more clean "
                "speech, or ask for fewer"
            )
        step = 1 + n_frames // max(_MOST_FRAMES, 10 * self.n_codewords)
        priors, means, variances = fit_mixture(np.concatenate(cepstra)[::step], self.n_codewords)
        return replace(self, priors=priors, means=means, variances=variances, front_end=recognizer.front_end)

    def check(self, recognizer: Recognizer) -> None:
        """Raise `RobustlibError` unless there is a codebook of clean cepstra to be had."""
        if any(isinstance(method, RASTA) for method in recognizer.normalization):
            raise RobustlibError(
                "CDCN cannot predict what noise does after RASTA: train with normalize='cmn' or 'none'"
            )
        if self.means is not None:
            return
        if recognizer.model.means.shape[1] < recognizer.front_end.n_cepstra:
            raise RobustlibError(
                "to be applied in training, CDCN needs a codebook: use fit(clean, recognizer)"
            )
        if changed := [method for method in recognizer.normalization if hasattr(method, "transform")]:
            raise RobustlibError(
                f"a model trained with {type(changed[0]).__name__} no longer describes cepstra, so CDCN "
                "needs clean speech: use fit(clean, recognizer), or `fit cdcn --clean DIR`"
            )

    def codebook(self, recognizer: Recognizer) -> Mixture:
        """The Gaussians of clean static cepstra."""
        if self.priors is None or self.means is None or self.variances is None:
            self.check(recognizer)
            return clean_mixture(recognizer, self.n_codewords).statics()
        return Mixture(self.priors, self.means[:, None], self.variances[:, None])

    def estimate(self, cepstra: np.ndarray, recognizer: Recognizer) -> Explanation:
        """The noise and channel of one utterance, from ``recognizer.cepstra(utterance)``."""
        return estimate_environment(
            cepstra[:, None],
            self.codebook(recognizer),
            recognizer.front_end,
            n_iterations=self.n_iterations,
            exponent=self.exponent,
            adapt_variances=self.adapt_variances,
        )

    def compensate(self, cepstra: np.ndarray, context: Context) -> np.ndarray:
        """Estimate one utterance's clean cepstra, shape (frames, n_cepstra)."""
        recognizer = context.recognizer
        clean, found = self.codebook(recognizer), self.estimate(cepstra, recognizer)
        gamma = trust(context, self.prior_frames) * found.posteriors
        restored = restore(cepstra, gamma, clean.means[:, 0], found.degraded.means[:, 0])
        centered = any(isinstance(method, CMN) for method in recognizer.normalization)
        return subtract_mean(restored) if centered else restored
