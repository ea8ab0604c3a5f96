"""The stages of training, from a flat start to tied triphones (chapter 3)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from robustlib.recognizer.baum_welch import Counts, Smoothing, count
from robustlib.recognizer.continuous import ContinuousModel
from robustlib.recognizer.feature_store import FeatureStore
from robustlib.recognizer.graph import StateGraph, transcript_graph
from robustlib.recognizer.methods import AcousticModel
from robustlib.recognizer.semicontinuous import SemiContinuousModel
from robustlib.recognizer.statistics import Moments
from robustlib.recognizer.tying import tie_states
from robustlib.recognizer.word_models import WordModels

SMOOTHING = Smoothing(variances=20, weights=10)
MIN_SENONE_FRAMES = 100
MIN_GAUSSIAN_FRAMES = 40
CODEBOOK_FRAMES = 50_000  # enough for 256 codewords; more would only cost time
FLAT_START_FRAMES = 80_000  # likewise for a hundred or so Gaussians
FLAT_START_LONGEST = 6_000  # frames: with nothing to prune by, a longer trellis takes too much memory
ROUNDS = dict(flat=8, tied=2, sc=4, split=3, last=2)
SIL = 4


class Trainer:
    """A model in the making. Each stage replaces `word_models` and `model` and adds to `history`."""

    def __init__(
        self, features: FeatureStore, transcripts: Sequence[Sequence[str]], word_models: WordModels
    ) -> None:
        self.features, self.transcripts, self.word_models = features, transcripts, word_models
        self.history: list[tuple[str, float]] = []
        # The flat start: every senone is the Gaussian of all speech, so every alignment is as good as any.
        sample, ones = features.sample(CODEBOOK_FRAMES), np.ones((word_models.n_senones, 1))
        self.model: AcousticModel = ContinuousModel.single(
            ones * sample.mean(axis=0), ones * (sample.var(axis=0) + 1e-6)
        )
        self._graphs: dict[int, StateGraph] = {}

    def train_monophones(self) -> None:
        """Learn one Gaussian for each state of each phone, from transcripts alone."""
        short = [i for i, x in enumerate(self.features) if len(x) <= FLAT_START_LONGEST]
        some = short[:: max(sum(len(self.features[i]) for i in short) // FLAT_START_FRAMES, 1)]
        self.reestimate("monophones", ROUNDS["flat"], some)
        self.reestimate("monophones, all data", 1)

    def tie_triphones(self, n_senones: int) -> None:
        """Give every triphone a copy of its phone's Gaussians, see what each one hears, and cluster them."""
        untied, ancestors = self.word_models.untied()
        self._set_senones(untied, self.model.means[ancestors], self.model.variances[ancestors])
        moments = self._count().moments
        tied, mapping = tie_states(untied, moments, n_senones=n_senones, min_frames=MIN_SENONE_FRAMES)
        pooled = Moments(tied.n_senones, moments.sums.shape[1])
        for name in ("counts", "sums", "squares"):
            np.add.at(getattr(pooled, name), mapping, getattr(moments, name))
        phone_states = tied.base_states  # these are also the monophones' senones, which come first
        fallback = self.model.means[phone_states], self.model.variances[phone_states]
        self._set_senones(tied, *pooled.estimate(*fallback, variance_smoothing=SMOOTHING.variances))
        self._visits = self.reestimate("tied triphones", ROUNDS["tied"]).visits

    def share_codebooks(self, streams: list[slice], n_codewords: int, n_top: int) -> None:
        """Replace the single Gaussians by mixtures over one codebook per stream."""
        aligner, sample = self.model, self.features.sample(CODEBOOK_FRAMES)
        self.model = SemiContinuousModel.flat(
            sample, streams, aligner.n_senones, n_codewords=n_codewords, n_top=n_top
        )
        self.word_models, self.model = self._count(aligner=aligner).maximize(SMOOTHING)
        self.reestimate("semi-continuous", ROUNDS["sc"])

    def grow_mixtures(self, n_components: int, seed: int) -> None:
        """Double the Gaussians of each senone until it has `n_components` or its data run out."""
        # Pauses are a third of the frames and hold all sorts of sounds, so they get more.
        most = np.where(self.word_models.base_phones == 0, SIL * n_components, n_components)
        sizes = np.clip(self._visits // MIN_GAUSSIAN_FRAMES, 1, most).astype(int)
        for doubling in range(1, int(np.ceil(np.log2(n_components))) + 1):
            assert isinstance(self.model, ContinuousModel)
            while (
                doubling == 1
                and (np.bincount(self.model.owners) < np.minimum(sizes, most // n_components)).any()
            ):
                self.model = self.model.split(
                    np.minimum(sizes, most // n_components), seed=seed + len(self.model.owners)
                )
            self.model = self.model.split(sizes, seed=seed + doubling)
            self.reestimate(f"up to {min(2**doubling, n_components)} Gaussians", ROUNDS["split"])
        if n_components > 1:
            self.reestimate(self.history[-1][0], ROUNDS["last"])

    def reestimate(self, stage: str, n_rounds: int, some: Sequence[int] | None = None) -> Counts:
        """Run rounds of Baum-Welch, on all utterances or on `some`, and return the last round's counts."""
        for _ in range(n_rounds):
            counts = self._count(some)
            self.history.append((stage, counts.log_likelihood))
            self.word_models, self.model = counts.maximize(SMOOTHING)
        return counts

    def _count(self, some: Sequence[int] | None = None, aligner: AcousticModel | None = None) -> Counts:
        indices = range(len(self.features)) if some is None else some
        examples = ((self.features[i], self._graph(i)) for i in indices)
        return count(self.word_models, self.model, examples, aligner=aligner)

    def _graph(self, index: int) -> StateGraph:
        if index not in self._graphs:
            self._graphs[index] = transcript_graph(self.transcripts[index], self.word_models)
        return self._graphs[index]

    def _set_senones(self, word_models: WordModels, means: np.ndarray, variances: np.ndarray) -> None:
        self.word_models, self.model = word_models, ContinuousModel.single(means, variances)
        self._graphs.clear()
