"""The stages of training, from a flat start to tied triphones (chapter 3).

The constants were chosen by cross-validation over AN4's training talkers.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from robustlib.recognizer.baum_welch import Smoothing, count
from robustlib.recognizer.continuous import ContinuousModel
from robustlib.recognizer.feature_store import FeatureStore
from robustlib.recognizer.graph import StateGraph, transcript_graph
from robustlib.recognizer.methods import AcousticModel
from robustlib.recognizer.semicontinuous import SemiContinuousModel
from robustlib.recognizer.trellis import viterbi
from robustlib.recognizer.tying import tie_states
from robustlib.recognizer.word_models import WordModels

SMOOTHING = Smoothing(variances=20, weights=5)
MIN_SENONE_FRAMES = 100
MIN_GAUSSIAN_FRAMES = 25
PAUSE_FACTOR = 4  # pauses are a third of the frames and hold all sorts of sounds: they get more Gaussians
SAMPLE_FRAMES = 50_000  # enough for a flat start or for 256 codewords; more would only cost time
FLAT_START_LONGEST = 6_000  # frames: with nothing to prune by, a longer trellis takes too much memory

Example = tuple[np.ndarray, StateGraph]


class Trainer:
    """A model in the making. Each stage replaces `word_models` and `model` and adds to `history`.

    Parameters
    ----------
    features : FeatureStore
        Of every copy of every utterance.
    copies : list of list of int
        For each utterance, where its copies (played at different speeds) are in `features`. To save time
        a round takes one copy of each utterance, the next in turn. Only the last round takes them all.
    transcripts : list of tuple of str
        For each utterance.
    word_models : WordModels
        Monophones.
    """

    def __init__(
        self,
        features: FeatureStore,
        copies: Sequence[Sequence[int]],
        transcripts: Sequence[tuple[str, ...]],
        word_models: WordModels,
    ) -> None:
        self.features, self.copies, self.transcripts = features, copies, transcripts
        self.history: list[tuple[str, float]] = []
        self._turns = itertools.count()
        self._graphs: dict[tuple[str, ...], StateGraph] = {}
        lengths = [features.lengths[places[0]] for places in copies]
        short = [i for i, length in enumerate(lengths) if length <= max(FLAT_START_LONGEST, min(lengths))]
        self._sample = short[:: max(sum(lengths[i] for i in short) // SAMPLE_FRAMES, 1)]
        self.word_models = word_models
        self.model: AcousticModel
        self.senone_frames: np.ndarray

    def train_monophones(self, c0_column: int) -> None:
        """Learn one Gaussian for each state of each phone, from transcripts alone.

        At the flat start every phone is the same Gaussian, that of all the louder frames. Only silence
        differs: it starts from the quietest quarter, or the edges of words would learn to be pauses.
        """
        sample = [features for features, _ in self._examples(self._sample, turn=0)]
        quiet = np.concatenate([x[:, c0_column] <= np.percentile(x[:, c0_column], 25) for x in sample])
        frames = np.vstack(sample, dtype=np.float64)
        groups = (frames[quiet], frames[~quiet] if not quiet.all() else frames)
        is_speech = np.minimum(self.word_models.base_phones, 1)
        means = np.array([group.mean(axis=0) for group in groups])
        variances = np.array([group.var(axis=0) + 1e-6 for group in groups])
        self.model = ContinuousModel.single(means[is_speech], variances[is_speech])
        for _ in range(8):
            self._reestimate("monophones", self._examples(self._sample, turn=0))

    def tie_triphones(self, n_senones: int) -> None:
        """Give every triphone a copy of its phone's Gaussians, see what each one hears, and cluster them."""
        means, variances = self.model.means, self.model.variances
        untied, ancestors = self.word_models.untied()
        self._set_senones(untied, means[ancestors], variances[ancestors])
        moments = count(untied, self.model, self._next_turn()).moments
        tied, mapping = tie_states(untied, moments, n_senones=n_senones, min_frames=MIN_SENONE_FRAMES)
        pooled = moments.merged(mapping, tied.n_senones)
        monophones = means[tied.base_states], variances[tied.base_states]
        self._set_senones(tied, *pooled.estimate(*monophones, variance_smoothing=SMOOTHING.variances))
        self._reestimate("tied triphones", self._next_turn())

    def share_codebooks(self, streams: list[slice], n_codewords: int, n_top: int) -> None:
        """Replace the single Gaussians by mixtures over one codebook per stream."""
        aligner = self.model
        frames, senones = self._aligned_sample()
        # Codewords should tell senones apart, not talkers: LBG sees each frame drawn towards its senone's
        # mean. It sees few frames of pauses, which would otherwise take a third of the codebook.
        guide = 0.8 * aligner.means[senones] + 0.2 * frames
        keep = (self.word_models.base_phones[senones] > 0) | (np.arange(len(frames)) % 8 == 0)
        self.model = SemiContinuousModel.flat(
            frames[keep], streams, aligner.n_senones, n_codewords=n_codewords, n_top=n_top, guide=guide[keep]
        )
        first_counts = count(self.word_models, self.model, self._next_turn(), aligner=aligner)
        self.word_models, self.model = first_counts.maximize(SMOOTHING)
        for _ in range(4):
            self._reestimate("semi-continuous", self._next_turn())

    def grow_mixtures(self, n_components: int, seed: int) -> None:
        """Double the Gaussians of each senone until it has `n_components` or its data run out."""
        factor = np.where(self.word_models.base_phones == 0, PAUSE_FACTOR, 1)
        frames = self.senone_frames
        affordable = np.maximum(frames // MIN_GAUSSIAN_FRAMES, 1).astype(int)
        seeds, size = itertools.count(100 * seed), 1
        while size < n_components:
            size = min(2 * size, n_components)
            sizes = np.minimum(size * factor, affordable)
            assert isinstance(self.model, ContinuousModel)
            while len(self.model.weights) < sizes.sum():
                self.model = self.model.split(sizes, seed=next(seeds))
            for _ in range(3 if size == n_components else 2):
                self._reestimate(f"up to {size} Gaussians", self._next_turn())

    def finish(self) -> None:
        """The last round, on every copy of every utterance."""
        pairs = zip(self.copies, self.transcripts, strict=True)
        examples = ((self.features[place], self._graph(words)) for places, words in pairs for place in places)
        self._reestimate("all speeds", examples)

    def _reestimate(self, stage: str, examples: Iterator[Example]) -> None:
        counts = count(self.word_models, self.model, examples)
        self.history.append((stage, counts.log_likelihood))
        self.word_models, self.model = counts.maximize(SMOOTHING)
        self.senone_frames = counts.visits

    def _aligned_sample(self) -> tuple[np.ndarray, np.ndarray]:
        """Frames (frames, dimensions) of the sample of utterances, and the senone of each."""
        frames, senones = [], []
        for features, graph in self._examples(self._sample, turn=1):
            scores = self.model.score(features, graph.distinct_senones)
            frames.append(features)
            senones.append(graph.senones[viterbi(graph, self.word_models.stay, scores)[0]])
        return np.vstack(frames), np.concatenate(senones)

    def _next_turn(self) -> Iterator[Example]:
        return self._examples(range(len(self.copies)), next(self._turns))

    def _examples(self, utterances: Sequence[int], turn: int) -> Iterator[Example]:
        for n, i in enumerate(utterances):
            places = self.copies[i]
            yield self.features[places[(n + turn) % len(places)]], self._graph(self.transcripts[i])

    def _graph(self, words: tuple[str, ...]) -> StateGraph:
        if words not in self._graphs:
            self._graphs[words] = transcript_graph(words, self.word_models)
        return self._graphs[words]

    def _set_senones(self, word_models: WordModels, means: np.ndarray, variances: np.ndarray) -> None:
        self.word_models, self.model = word_models, ContinuousModel.single(means, variances)
        self._graphs.clear()
