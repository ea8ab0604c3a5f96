"""Re-estimate a trained recogniser on new speech (chapters 7 and 10)."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from robustlib.cache import cached
from robustlib.corpus.collection import Corpus, StereoCorpus
from robustlib.recognizer.baum_welch import EVERYTHING, Counts, count
from robustlib.recognizer.feature_store import FeatureStore
from robustlib.recognizer.graph import transcript_graph
from robustlib.recognizer.recognizer import Recognizer
from robustlib.recognizer.trainer import SMOOTHING
from robustlib.recognizer.training import usable_utterances


@cached
def retrain(
    recognizer: Recognizer, corpus: Corpus, *, n_rounds: int = 4, update: Collection[str] = EVERYTHING
) -> Recognizer:
    """Multi-pass retraining: more rounds of Baum-Welch, on new speech, keeping the tying.

    Parameters
    ----------
    recognizer : Recognizer
        The features are those that it computes, with any feature methods that it uses.
    corpus : Corpus
        Speech with transcripts.
    n_rounds : int
    update : tuple of {"means", "variances", "weights", "transitions"}
    """
    corpus = usable_utterances(corpus, recognizer)
    features = FeatureStore(recognizer.features(utterance) for utterance in corpus)
    word_models, model, history = recognizer.word_models, recognizer.model, list(recognizer.history)
    graphs = [transcript_graph(utterance.words, word_models) for utterance in corpus]
    for _ in range(n_rounds):
        counts = count(word_models, model, zip(features, graphs, strict=True))
        history.append(("retraining", counts.log_likelihood))
        word_models, model = counts.maximize(SMOOTHING, update)
    return replace(recognizer, word_models=word_models, model=model, history=tuple(history))


@cached
def single_pass_retrain(recognizer: Recognizer, stereo: StereoCorpus) -> Recognizer:
    """Share the frames among the Gaussians by the clean channel, and average the noisy one.

    This is the matched model that compensation aims at (Gales and Young, section 4): each Gaussian keeps
    its meaning, its weight and its transitions, and takes the mean and variance that the noise gives it.
    To give it as much data as training had, record ``robustlib.corpus.speed.at_speeds(corpus)``.
    """
    usable = set(usable_utterances(stereo.clean, recognizer))
    counts = Counts(recognizer.word_models, recognizer.model)
    for clean, noisy in stereo:
        if clean in usable:
            counts.add(recognizer.features(clean), recognizer.occupancy(clean), recognizer.features(noisy))
    return replace(recognizer, model=counts.maximize(SMOOTHING, ("means", "variances"))[1])
