"""Baum-Welch codebook adaptation (chapter 7; Liu 1994, section 7.3)."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from robustlib.compensation.blind import stereo_environments
from robustlib.compensation.classifier import EnvironmentClassifier
from robustlib.compensation.codebook.codebooks import (
    VARIANCE_FLOOR,
    CodebookMethod,
    Gaussians,
    keeps_codebooks,
)
from robustlib.compensation.requirements import require_counts
from robustlib.compensation.selection import distinct_names
from robustlib.corpus.collection import Corpus, StereoCorpus
from robustlib.errors import RobustlibError, RobustlibWarning
from robustlib.recognizer.feature_store import FeatureStore
from robustlib.recognizer.graph import transcript_graph
from robustlib.recognizer.recognizer import Recognizer
from robustlib.recognizer.semicontinuous import SemiContinuousModel
from robustlib.recognizer.statistics import Moments
from robustlib.recognizer.training import usable_utterances
from robustlib.recognizer.trellis import forward_backward

Speech = Corpus | StereoCorpus | Mapping[str, Corpus] | Iterable[Corpus] | Iterable[StereoCorpus]


def reestimate(moments: Moments, codebook: Gaussians, *, prior_frames: float = 0.0) -> Gaussians:
    """The M step: each Gaussian's weighted mean and variance (Liu 1994, Eq. 7.8 and 7.9).

    Parameters
    ----------
    moments : Moments
        Sums of 1, y and y squared over the frames, weighted by each Gaussian's posterior probability.
    codebook : (means, variances), each of shape (codewords, dimensions)
        The clean Gaussians. One that has no frames is kept.
    prior_frames : float
        Each Gaussian also counts this many frames drawn from its clean self.
    """
    clean_means, clean_variances = codebook
    prior = prior_frames + 1e-6
    counts = moments.counts + prior
    means = (moments.sums + prior * clean_means) / counts
    squares = (moments.squares + prior * (clean_variances + clean_means**2)) / counts
    return means, np.maximum(squares - means**2, VARIANCE_FLOOR * clean_variances)


@dataclass(frozen=True, eq=False, kw_only=True)
class BWCA(CodebookMethod):
    """Re-estimate the codebooks by Baum-Welch on transcribed speech from the new environment.

    It needs no stereo speech. The senones' weights and the transitions stay as they are. It starts from the
    clean model's opinion of which Gaussian made each frame, so a large mismatch takes many rounds to undo,
    and may lead it to a poor local maximum.

    Attributes
    ----------
    adapt_variances : bool
    n_iterations : int
        Rounds of Baum-Welch.
    prior_frames : float
        Each Gaussian counts its clean self as this many frames.
    n_best, effective_frames
        As for `DCCA`.
    names : tuple of str
        The environments. Set by `fit`, like all that follow.
    means, variances : ndarray, shape (environments, codewords, dimensions)
    log_likelihoods : ndarray, shape (environments, n_iterations)
        Per frame, in nats, at the start of each round. Zero for "clean", which has no rounds.

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon)
    >>> bwca = BWCA().fit(rl.environment(noise="white", snr=15).record(data.train[::15]), recognizer)
    >>> bool(bwca.log_likelihoods[0, -1] > bwca.log_likelihoods[0, 0])
    True
    """

    adapt_variances: bool = False
    prior_frames: float = 2.0
    n_iterations: int = 4
    log_likelihoods: np.ndarray | None = field(default=None, repr=False)

    _TABLES = ("means", "variances", "log_likelihoods")

    def __post_init__(self) -> None:
        super().__post_init__()
        require_counts(n_iterations=self.n_iterations)

    def fit(
        self, speech: Speech, recognizer: Recognizer, *, classifier: EnvironmentClassifier | None = None
    ) -> BWCA:
        """Learn the codebooks of each environment.

        Parameters
        ----------
        speech : Corpus, or ``{name: corpus}``, or list of corpora
            Transcribed speech from one environment, or from several, to be chosen among blindly. Among
            several, one named "clean" keeps the original codebooks and needs no transcripts. Stereo corpora
            are taken as by `DCCA`, but their pairing is not used.
        recognizer : Recognizer
            Semi-continuous. The codebooks describe the speech as its methods leave it.
        classifier : EnvironmentClassifier, optional
            One that knows these environments already, to save fitting another.
        """
        self._require_feature_methods(recognizer)
        original, corpora = self._model_of(recognizer), _by_name(speech)
        models, histories = [], []
        for name, corpus in corpora.items():
            model, history = original, [0.0] * self.n_iterations
            if not keeps_codebooks(name, corpora):
                model, history = self._baum_welch(name, _transcribed(name, corpus, recognizer), recognizer)
            models.append(model)
            histories.append(history)
        return self._fitted(
            corpora,
            recognizer,
            classifier,
            means=np.array([model.means for model in models]),
            variances=np.array([model.variances for model in models]),
            original_means=original.means,
            log_likelihoods=np.array(histories),
        )

    def _baum_welch(
        self, name: str, corpus: Corpus, recognizer: Recognizer
    ) -> tuple[SemiContinuousModel, list[float]]:
        model, word_models = self._model_of(recognizer), recognizer.word_models
        clean = model.means, model.variances
        features = FeatureStore(map(recognizer.features, corpus))
        self._require_frames(name, sum(features.lengths), len(model.means))
        graphs = [transcript_graph(utterance.words, word_models) for utterance in corpus]
        history = []
        for _ in range(self.n_iterations):
            moments, total = Moments(*model.means.shape), 0.0
            for y, graph in zip(features, graphs, strict=True):
                occupancy = forward_backward(graph, word_models.stay, model.score(y, graph.distinct_senones))
                moments.add(y, model.responsibilities(y, occupancy))
                total += occupancy.log_likelihood
            history.append(total / sum(features.lengths))
            means, variances = reestimate(moments, clean, prior_frames=self.prior_frames)
            model = replace(model, means=means, variances=variances if self.adapt_variances else clean[1])
        return model, history


def _by_name(speech: Speech) -> dict[str, Corpus]:
    corpora: list[Any]
    if isinstance(speech, StereoCorpus):
        return {speech.name: _with_words(speech)}
    if isinstance(speech, Mapping):
        names, corpora = list(speech), list(speech.values())
    else:
        corpora = (
            list(speech) if isinstance(speech, Iterable) and not isinstance(speech, Corpus) else [speech]
        )
        if corpora and all(isinstance(corpus, StereoCorpus) for corpus in corpora):
            return {stereo.name: _with_words(stereo) for stereo in stereo_environments(corpora)}
        names = [_environment_of(corpus) for corpus in corpora]
    if not corpora or not all(isinstance(corpus, Corpus) for corpus in corpora):
        raise RobustlibError("BWCA needs a Corpus of transcribed speech, or several as {name: corpus}")
    return dict(zip(distinct_names(map(str, names)), corpora, strict=True))


def _environment_of(corpus: object) -> str:
    """A corpus's name. Files count as "clean" by default, a name that would leave them unadapted."""
    name = corpus[0].environment if isinstance(corpus, Corpus) and corpus else ""
    return "noisy" if name in ("", "clean") else name


def _with_words(stereo: StereoCorpus) -> Corpus:
    """The noisy channel, with the clean one's transcripts where it has none."""
    noisy = (y if y.words else replace(y, words=x.words) for x, y in stereo)
    return Corpus(noisy, synthetic=stereo.noisy.synthetic)


def _transcribed(name: str, corpus: Corpus, recognizer: Recognizer) -> Corpus:
    if not (spoken := corpus.where(lambda utterance: bool(utterance.words))):
        raise RobustlibError(f"{name}: BWCA needs transcripts, and there are none: add them, or use DCCA")
    if missing := [utterance.id for utterance in corpus if not utterance.words]:
        warnings.warn(
            f"{name}: no transcript, and left out: {', '.join(missing)}", RobustlibWarning, stacklevel=3
        )
    return usable_utterances(spoken, recognizer)
