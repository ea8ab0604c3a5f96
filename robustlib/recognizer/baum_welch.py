"""One round of Baum-Welch re-estimation, the same for both kinds of model (chapter 3)."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np

from robustlib.errors import RobustlibError
from robustlib.recognizer.graph import StateGraph
from robustlib.recognizer.methods import AcousticModel
from robustlib.recognizer.statistics import Moments, Occupancy, end_to_end
from robustlib.recognizer.trellis import forward_backward
from robustlib.recognizer.word_models import WordModels

EVERYTHING = ("means", "variances", "weights", "transitions")
_BATCH = 6000  # frames


@dataclass(frozen=True, kw_only=True)
class Smoothing:
    """How many imaginary frames pull each estimate towards a safer, pooled one. Zeros give pure ML."""

    variances: float = 0.0
    weights: float = 0.0


class Counts:
    """The E step: everything that the M step needs to know about a corpus, gathered utterance by utterance.

    Attributes
    ----------
    moments : Moments
    weights : ndarray
        Expected number of frames, in the shape of the model's mixture weights.
    visits, stays : ndarray, shape (senones,)
        Expected number of frames in each senone, and of those that stay in their state.
    """

    def __init__(self, word_models: WordModels, model: AcousticModel) -> None:
        self.word_models, self.model = word_models, model
        self.moments = Moments(*model.means.shape)
        self.weights = np.zeros(model.weights.shape)
        self.visits, self.stays = np.zeros((2, model.n_senones))
        self._log_likelihood, self._n_frames = 0.0, 0

    @property
    def log_likelihood(self) -> float:
        """Per frame, in nats, under the model that did the counting."""
        return self._log_likelihood / max(self._n_frames, 1)

    def add(self, features: np.ndarray, occupancy: Occupancy, observed: np.ndarray | None = None) -> None:
        """Count one utterance.

        `features` (frames, dimensions) decide which Gaussian gets which frame. If `observed` is given, its
        frames are the ones that are summed: that is single-pass retraining.
        """
        streams = self.model.responsibilities(features, occupancy)
        self.moments.add(features if observed is None else observed, streams)
        self.model.count_weights(self.weights, streams)
        self.visits += np.bincount(occupancy.senones, occupancy.weights, len(self.visits))
        self.stays += np.bincount(occupancy.senones, occupancy.stays, len(self.visits))
        self._log_likelihood += occupancy.log_likelihood
        self._n_frames += len(features)

    def add_all(self, examples: Iterable[tuple[np.ndarray, Occupancy]]) -> None:
        """`add` each pair of features and occupancy, many at a time, which is quicker."""
        batch: list[tuple[np.ndarray, Occupancy]] = []
        n_frames = 0
        for example in examples:
            if n_frames > _BATCH:
                self.add(*end_to_end(batch))
                batch, n_frames = [], 0
            batch.append(example)
            n_frames += len(example[0])
        if batch:
            self.add(*end_to_end(batch))

    def maximize(
        self, smoothing: Smoothing, update: Collection[str] = EVERYTHING
    ) -> tuple[WordModels, AcousticModel]:
        """The M step: the parameters named in `update` become those that best explain the counts."""
        if isinstance(update, str) or set(update) - set(EVERYTHING):
            raise RobustlibError(f"update must be a tuple of names from {EVERYTHING}, not {update!r}")
        word_models, model = self.word_models, self.model
        means, variances = self.moments.estimate(
            model.means, model.variances, variance_smoothing=smoothing.variances
        )
        if "variances" in update:  # the spread is about the mean that the model will have
            offset = 0 if "means" in update else means - model.means
            model = replace(model, variances=variances + offset**2)
        if "means" in update:
            model = replace(model, means=means)
        if "weights" in update:
            model = model.with_weights(self.weights, word_models.base_states, smoothing.weights)
        if "transitions" in update:
            stay = np.where(self.visits > 1, self.stays / np.maximum(self.visits, 1), word_models.stay)
            word_models = replace(word_models, stay=np.clip(stay, 0.01, 0.99))
        return word_models, model


def count(
    word_models: WordModels,
    model: AcousticModel,
    examples: Iterable[tuple[np.ndarray, StateGraph]],
    *,
    aligner: AcousticModel | None = None,
) -> Counts:
    """Run forward-backward over (features, transcript graph) pairs and gather the counts.

    A model that knows nothing yet can take its first counts from the senone scores of an `aligner`.
    """
    counts = Counts(word_models, model)
    for features, graph in examples:
        scores = (aligner or model).score(features, graph.distinct_senones)
        counts.add(features, forward_backward(graph, word_models.stay, scores))
    return counts
