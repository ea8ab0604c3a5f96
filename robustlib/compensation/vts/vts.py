"""First-order vector Taylor series adaptation, from the utterance alone (chapter 11)."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from robustlib.compensation.caution import check_prior, part_way, trust
from robustlib.compensation.requirements import require_counts, require_spectra, require_switch
from robustlib.compensation.vts.clean_mixture import clean_mixture
from robustlib.compensation.vts.noise_and_channel import Explanation, check_settings, estimate_environment
from robustlib.compensation.vts.taylor import degrade_gaussians
from robustlib.errors import RobustlibError
from robustlib.recognizer.continuous import ContinuousModel
from robustlib.recognizer.methods import Context
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable

_BLOCK = 256  # Gaussians moved at a time, so that their Jacobians stay in the processor's cache


@dataclass(frozen=True, eq=False, kw_only=True)
class VTS(Storable):
    """Estimate each utterance's noise and channel, and move every Gaussian to where they would put it.

    The idea is that of Moreno, Raj and Stern (1996). It needs no fitting and carries nothing from one
    utterance to the next. The model must be continuous. It may have been trained with CMN, since subtracting
    a mean is just one more channel. It fails when the noise changes within the utterance, in echoes longer
    than a frame, and when the utterance has no pause in which to hear the noise.

    Attributes
    ----------
    n_codewords : int
        The environment is estimated with the model's Gaussians pooled into this many.
    n_iterations : int
        Rounds of EM. With 0 the noise is the quietest frames, and the channel comes from the loudest.
    exponent : float
        Speech and noise add after their powers are raised to this. 1 is the physical model. The default
        adds magnitudes, a gentler bend that makes up for expanding a wide Gaussian about one point.
    adapt_variances : bool
        Whether to change the model's variances as well as its means.
    prior_frames : float
        Ours: holds the method back on short recordings. See `robustlib.compensation.caution`.

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon, kind="continuous")
    >>> noisy = rl.environment(channel="telephone", noise="pink", snr=10).record(data.test[::6])
    >>> recognizer.using(VTS()).evaluate(noisy).errors < recognizer.evaluate(noisy).errors
    True
    """

    n_codewords: int = 64
    n_iterations: int = 6
    exponent: float = 0.5
    adapt_variances: bool = True
    prior_frames: float = 0.0

    def __post_init__(self) -> None:
        require_counts(n_codewords=self.n_codewords)
        check_settings(self.n_iterations, self.exponent)
        check_prior(self.prior_frames)
        require_switch(adapt_variances=self.adapt_variances)

    def check(self, recognizer: Recognizer) -> None:
        """Raise `RobustlibError` unless the recogniser's Gaussians describe cepstra and their differences."""
        require_spectra(self, recognizer, "CDCN")
        for method in recognizer.methods:
            if hasattr(method, "adapt") or hasattr(method, "transform"):
                raise RobustlibError(
                    f"VTS needs the clean model and plain differences, so it cannot follow "
                    f"{type(method).__name__}: use one of them, or list VTS before a method that adapts"
                )

    def estimate(self, features: np.ndarray, recognizer: Recognizer) -> Explanation:
        """The noise and channel of one utterance, from ``recognizer.features(utterance)``."""
        self.check(recognizer)
        front_end, clean = recognizer.front_end, clean_mixture(recognizer, self.n_codewords)
        frames = features.reshape(len(features), 3, features.shape[1] // 3)
        return estimate_environment(
            frames, clean, front_end, n_iterations=self.n_iterations, exponent=self.exponent
        )

    def adapt(self, model: Any, features: np.ndarray, context: Context) -> ContinuousModel:
        """The model for one utterance, whose `features` have shape (frames, dimensions)."""
        environment = self.estimate(features, context.recognizer).environment
        front_end = context.recognizer.front_end
        blocks = [
            degrade_gaussians(*block, environment, front_end, exponent=self.exponent)[:2]
            for block in _in_blocks(model)
        ]
        means, variances = (
            np.concatenate(each).reshape(model.means.shape) for each in zip(*blocks, strict=True)
        )
        moved = replace(model, means=means, variances=variances if self.adapt_variances else model.variances)
        return part_way(model, moved, trust(context, self.prior_frames))


@functools.lru_cache(maxsize=4)
def _in_blocks(model: ContinuousModel) -> list[tuple[np.ndarray, np.ndarray]]:
    """Means and variances of shape (gaussians, 3, n_cepstra), in the precision of the scores."""
    means, variances = (
        each.reshape(len(each), 3, -1).astype(np.float32) for each in (model.means, model.variances)
    )
    return [(means[k : k + _BLOCK], variances[k : k + _BLOCK]) for k in range(0, len(means), _BLOCK)]
