"""The Gaussian environment classifier (chapter 5; Liu 1994, sections 5.3.3.2 and 6.3.1)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from robustlib.compensation.requirements import require_counts
from robustlib.compensation.selection import environment_weights, posteriors, remaining
from robustlib.corpus.collection import Corpus
from robustlib.errors import RobustlibError
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer import gaussians
from robustlib.recognizer.codebook import lbg, quantize
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable

_MOST_FRAMES = 20_000  # neighbouring frames are much alike, so a long corpus is thinned to about this
_FRAMES_PER_COMPONENT = 3


def fit_mixture(
    frames: np.ndarray, n_components: int, *, n_iterations: int = 5
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Fit a mixture of diagonal Gaussians to frames (frames, dimensions) by EM, starting from LBG's cells.

    Returns
    -------
    priors : ndarray, shape (n_components,)
    means, variances : ndarray, shape (n_components, dimensions)
    """
    center, spread = frames.mean(axis=0), frames.var(axis=0) + 1e-3
    powers = np.hstack([frames, frames**2])
    gamma = np.eye(n_components)[quantize(frames, lbg(frames, n_components))]
    for rounds_left in range(n_iterations, -1, -1):
        # Each Gaussian also gets one frame's worth of the whole data, so that none collapses or is empty.
        counts = gamma.sum(axis=0)[:, None] + 1
        sums, squares = np.hsplit(gamma.T @ powers, 2)
        means = (sums + center) / counts
        variances = (squares + center**2 + spread) / counts - means**2
        priors = counts[:, 0] / counts.sum()
        if rounds_left:
            joint = gaussians.log_densities(frames, gaussians.density_coefficients(means, variances, priors))
            gamma = posteriors(joint.T).astype(np.float64)
    return priors, means, variances


@dataclass(frozen=True, eq=False, kw_only=True)
class EnvironmentClassifier(Storable):
    """One Gaussian mixture for each environment, over uncompensated static cepstra (Liu 1994, Eq. 6.4).

    It sees cepstra after the recogniser's own normalisation and before any other method, which a method
    finds in ``context.normalized``. It needs neither stereo speech nor transcripts. It has no answer
    "none of these": an unfamiliar environment is given to the nearest, with confidence.

    Attributes
    ----------
    n_components : int
        Gaussians in each mixture.
    names : tuple of str
        The environments. Set by `fit`, like all that follow.
    priors : ndarray, shape (environments, n_components)
    means, variances : ndarray, shape (environments, n_components, n_cepstra)
    front_end : FrontEnd

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon)
    >>> hiss, speech = rl.environment(noise="white", snr=10), data.train[::30]
    >>> classifier = EnvironmentClassifier().fit({"quiet": speech, "hiss": hiss.record(speech)}, recognizer)
    >>> classifier.select(recognizer.cepstra(hiss.record(data.test[0])))
    'hiss'
    """

    n_components: int = 16
    names: tuple[str, ...] = ()
    priors: np.ndarray | None = field(default=None, repr=False)
    means: np.ndarray | None = field(default=None, repr=False)
    variances: np.ndarray | None = field(default=None, repr=False)
    front_end: FrontEnd | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_counts(n_components=self.n_components)

    def fit(self, corpora: Mapping[str, Corpus], recognizer: Recognizer) -> EnvironmentClassifier:
        """Model some speech from each environment, given as ``{name: corpus}``."""
        if not isinstance(corpora, Mapping) or not corpora:
            raise RobustlibError("the classifier needs speech from each environment, as {name: corpus}")
        mixtures = []
        for name, corpus in corpora.items():
            cepstra = [recognizer.context(utterance).normalized for utterance in corpus]
            if (n_frames := sum(map(len, cepstra))) < _FRAMES_PER_COMPONENT * self.n_components:
                raise RobustlibError(
                    f"{name}: {n_frames} frames are too few for the environment classifier's "
                    f"n_components={self.n_components}: give more speech, or ask for fewer"
                )
            mixtures.append(
                fit_mixture(np.concatenate(cepstra)[:: 1 + n_frames // _MOST_FRAMES], self.n_components)
            )
        priors, means, variances = map(np.stack, zip(*mixtures, strict=True))
        return replace(
            self,
            names=tuple(corpora),
            priors=priors,
            means=means,
            variances=variances,
            front_end=recognizer.front_end,
        )

    def without(self, names: Iterable[str]) -> EnvironmentClassifier:
        """This classifier, had it never met these environments."""
        priors, means, variances = self._mixtures()
        kept = remaining(self.names, names)
        left = tuple(self.names[e] for e in kept)
        return replace(self, names=left, priors=priors[kept], means=means[kept], variances=variances[kept])

    def log_likelihoods(self, cepstra: np.ndarray) -> np.ndarray:
        """Log density of each frame (frames, n_cepstra) in each environment, shape (frames, environments)."""
        bounds = np.arange(0, len(self._all_coefficients) + 1, len(self._all_coefficients) // len(self.names))
        return gaussians.log_mixtures(cepstra, self._all_coefficients, bounds)

    def weights(
        self, cepstra: np.ndarray, *, n_best: int = 1, effective_frames: float | None = None
    ) -> np.ndarray:
        """Each environment's weight for one utterance (Liu 1994, Eq. 6.5): see `environment_weights`."""
        return environment_weights(
            self.log_likelihoods(cepstra), n_best=n_best, effective_frames=effective_frames
        )

    def select(self, cepstra: np.ndarray) -> str:
        """The name of the likeliest environment for one utterance."""
        return self.names[self.weights(cepstra).argmax()]

    def _mixtures(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        if self.priors is None or self.means is None or self.variances is None:
            raise RobustlibError(
                "this classifier has not been fitted: use the result of fit(corpora, recognizer)"
            )
        return self.priors, self.means, self.variances

    @cached_property
    def _all_coefficients(self) -> np.ndarray:
        priors, means, variances = map(np.concatenate, self._mixtures())
        return gaussians.density_coefficients(means, variances, priors)
