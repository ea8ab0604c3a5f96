"""Multiple FCDCN and its interpolated form, IMFCDCN (chapter 5; Liu 1994, sections 5.3 and 5.4)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from robustlib.compensation.classifier import EnvironmentClassifier
from robustlib.compensation.fcdcn.fcdcn import FCDCN, correct_by_codeword, distortions, moved_codewords
from robustlib.compensation.requirements import require_choice, require_fitted
from robustlib.compensation.selection import check_weighting, environment_weights, position, prototype_corpora
from robustlib.compiled import vector_kernel
from robustlib.corpus.collection import StereoCorpus
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer.methods import Context
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable

Selector = Literal["distortion", "likelihood", "classifier"]


@dataclass(frozen=True, eq=False, kw_only=True)
class MFCDCN(Storable):
    """Keep an `FCDCN` table for each of several environments, and choose among them for each utterance.

    With `n_best` above one it is IMFCDCN, which blends the best tables (Liu 1994, Eq. 5.17). The first three
    options can be changed after fitting, with `dataclasses.replace`. It fails when no prototype resembles
    the speech, and it assumes that the environment stays the same throughout an utterance.

    Attributes
    ----------
    selector : {"distortion", "likelihood", "classifier"}
        What scores an environment: the VQ distortion left after compensating for it (selection by
        compensation; Eq. 5.5 and 5.16); the same with a variance for each environment and SNR (Eq. 5.15);
        or the Gaussian environment classifier (Eq. 6.5).
    n_best : int
        How many environments are blended. The thesis's IMFCDCN takes three.
    effective_frames : float or None
        Tempers the blend: see `robustlib.compensation.selection.environment_weights`.
    n_codewords, n_bins, n_iterations, prior_frames
        As for `FCDCN`.
    add_clean : bool
        Whether `fit` adds the clean channel as a prototype, if none is named "clean".
    names : tuple of str
        The prototype environments. Set by `fit`, like all that follow.
    prototypes : tuple of FCDCN
        One for each name. They share a codebook.
    classifier : EnvironmentClassifier

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon)
    >>> places = [rl.environment(noise=noise, snr=10) for noise in ("white", "fan")]
    >>> mfcdcn = MFCDCN().fit([place.record_stereo(data.train[::15]) for place in places], recognizer)
    >>> mfcdcn.names
    ('clean', 'white 10 dB', 'fan 10 dB')
    >>> mfcdcn.select(recognizer.cepstra(places[0].record(data.test[0])))
    'white 10 dB'
    """

    selector: Selector = "distortion"
    n_best: int = 1
    effective_frames: float | None = None
    n_codewords: int = FCDCN.n_codewords
    n_bins: int = FCDCN.n_bins
    n_iterations: int = FCDCN.n_iterations
    prior_frames: float = FCDCN.prior_frames
    add_clean: bool = True
    names: tuple[str, ...] = ()
    prototypes: tuple[FCDCN, ...] = field(default=(), repr=False)
    classifier: EnvironmentClassifier = field(default=EnvironmentClassifier(), repr=False)

    def __post_init__(self) -> None:
        require_choice(Selector, selector=self.selector)
        check_weighting(self.n_best, self.effective_frames)
        self._template()  # which checks the other options

    @property
    def front_end(self) -> FrontEnd | None:
        """The front end that it was fitted with."""
        return self.prototypes[0].front_end if self.prototypes else None

    def fit(self, stereos: Iterable[StereoCorpus], recognizer: Recognizer) -> MFCDCN:
        """Learn one prototype from each stereo corpus, under its name. They need not hold the same speech."""
        corpora = prototype_corpora(stereos, add_clean=self.add_clean)
        prototypes = self._template().fit_each(corpora, recognizer)
        classifier = self.classifier.fit({stereo.name: stereo.noisy for stereo in corpora}, recognizer)
        return replace(self, names=classifier.names, prototypes=prototypes, classifier=classifier)

    def without(self, names: Iterable[str]) -> MFCDCN:
        """This method with some prototypes taken out."""
        self.check()
        classifier = self.classifier.without(names)
        return replace(
            self,
            names=classifier.names,
            prototypes=tuple(map(self.prototype, classifier.names)),
            classifier=classifier,
        )

    def prototype(self, name: str) -> FCDCN:
        """One environment's table, as a method of its own."""
        self.check()
        return self.prototypes[position(self.names, name)]

    def check(self, recognizer: object = None) -> None:
        """Raise `RobustlibError` unless this has been fitted."""
        require_fitted(self, self.prototypes, "stereos")

    def distortions(self, cepstra: np.ndarray) -> np.ndarray:
        """The VQ distortion that each table leaves in each frame (Eq. 5.5), shape (frames, environments)."""
        return self._distortions(cepstra, self._bins(cepstra))

    def log_likelihoods(self, cepstra: np.ndarray, context: Context | None = None) -> np.ndarray:
        """The selector's score for each frame of an utterance, in nats, shape (frames, environments).

        `context` matters only if other methods have changed the cepstra: the classifier looks past them.
        """
        return self._log_likelihoods(cepstra, self._bins(cepstra), context)

    def weights(self, cepstra: np.ndarray, context: Context | None = None) -> np.ndarray:
        """Each environment's share in the correction of one utterance, shape (environments,)."""
        return self._weights(cepstra, self._bins(cepstra), context)

    def select(self, cepstra: np.ndarray, context: Context | None = None) -> str:
        """The name of the environment that suits one utterance best (Eq. 5.7)."""
        best = self.weights(cepstra, context).argmax()
        return self.names[best]

    def compensate(self, cepstra: np.ndarray, context: Context | None = None) -> np.ndarray:
        """Correct one utterance's static cepstra, shape (frames, n_cepstra)."""
        bins = self._bins(cepstra)
        weights = self._weights(cepstra, bins, context)
        corrections = sum(weights[e] * self._corrections[e] for e in np.flatnonzero(weights))  # Eq. 5.17
        return correct_by_codeword(cepstra, bins, self._codewords, np.asarray(corrections))

    def _template(self) -> FCDCN:
        return FCDCN(
            n_codewords=self.n_codewords,
            n_bins=self.n_bins,
            n_iterations=self.n_iterations,
            prior_frames=self.prior_frames,
        )

    def _bins(self, cepstra: np.ndarray) -> np.ndarray:
        self.check()
        return self.prototypes[0].bins(cepstra)

    def _weights(self, cepstra: np.ndarray, bins: np.ndarray, context: Context | None) -> np.ndarray:
        scores = self._log_likelihoods(cepstra, bins, context)
        return environment_weights(scores, n_best=self.n_best, effective_frames=self.effective_frames)

    def _log_likelihoods(self, cepstra: np.ndarray, bins: np.ndarray, context: Context | None) -> np.ndarray:
        if self.selector == "classifier":
            return self.classifier.log_likelihoods(cepstra if context is None else context.normalized)
        variances = (
            self._variances[bins] if self.selector == "likelihood" else self.prototypes[0].codebook_variance
        )
        normalizer = cepstra.shape[1] * np.log(2 * np.pi * variances)
        return -0.5 * (self._distortions(cepstra, bins) / variances + normalizer)

    def _distortions(self, cepstra: np.ndarray, bins: np.ndarray) -> np.ndarray:
        every = distortions(cepstra, bins, self._centers)
        return _least(every.reshape(len(cepstra), len(self._codewords), len(self.names)))

    @cached_property
    def _codewords(self) -> np.ndarray:
        return np.asarray(self.prototypes[0].codewords)

    @cached_property
    def _corrections(self) -> np.ndarray:
        """Shape (environments, codewords, n_bins, n_cepstra)."""
        return np.array([prototype.corrections for prototype in self.prototypes])

    @cached_property
    def _centers(self) -> np.ndarray:
        """All the moved codewords as one codebook, shape (n_bins, n_cepstra, codewords * environments)."""
        moved = np.stack([moved_codewords(self._codewords, table) for table in self._corrections], axis=-1)
        return moved.reshape(*moved.shape[:2], -1)

    @cached_property
    def _variances(self) -> np.ndarray:
        """Shape (n_bins, environments)."""
        return np.array([prototype.variances for prototype in self.prototypes]).T


@vector_kernel
def _least(values: np.ndarray) -> np.ndarray:
    """``values.min(axis=1)``, at which NumPy is slow when the last of the three axes is short."""
    least = values[:, 0].copy()
    for t in range(values.shape[0]):
        for k in range(1, values.shape[1]):
            for e in range(values.shape[2]):
                least[t, e] = min(least[t, e], values[t, k, e])
    return least
