"""The stages of training, from a flat start to tied triphones (chapter 3).

The constants were chosen by cross-validation over AN4's training talkers.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from robustlib.recognizer.baum_welch import Counts, Smoothing
from robustlib.recognizer.continuous import ContinuousModel
from robustlib.recognizer.feature_store import FeatureStore
from robustlib.recognizer.graph import StateGraph, transcript_graph
from robustlib.recognizer.methods import AcousticModel
from robustlib.recognizer.semicontinuous import SemiContinuousModel
from robustlib.recognizer.statistics import Occupancy
from robustlib.recognizer.trellis import forward_backward
from robustlib.recognizer.tying import tie_states
from robustlib.recognizer.word_models import WordModels

SMOOTHING = Smoothing(variances=20, weights=5)
MIN_SENONE_FRAMES = 100
MIN_BETWEEN_WORD_FRAMES = 50
MIN_GAUSSIAN_FRAMES = 25
PAUSE_FACTOR = 4  # pauses are a third of the frames and hold all sorts of sounds: they get more Gaussians
SAMPLE_FRAMES = 50_000  # enough for a flat start or for 256 codewords; more would only cost time
FLAT_START_LONGEST = 6_000  # frames: with nothing to prune by, a longer trellis takes too much memory
CODEWORD_FRAMES = 60  # enough to place a codeword
BEAM = 150.0  # nats
LEAST_OCCUPANCY = 0.01  # smaller claims on a frame are many, and not worth counting


class Trainer:
    """A model in the making. Each stage replaces `word_models` and `model` and adds to `history`.

    Forward-backward is the dearest step, and its result changes little from round to round. So the trainer
    keeps the latest alignment, and some rounds only share the frames anew among each senone's Gaussians.

    Parameters
    ----------
    features : FeatureStore
        The copies of the first utterance, then those of the second, and so on. An utterance's copies
        imitate different talkers and have the same frames. To save time a round takes one copy of each
        utterance, the next in turn. Only the last round takes them all.
    transcripts : list of tuple of str
        For each utterance.
    word_models : WordModels
        Monophones.
    """

    def __init__(
        self, features: FeatureStore, transcripts: Sequence[tuple[str, ...]], word_models: WordModels
    ) -> None:
        self.features, self.transcripts, self.word_models = features, transcripts, word_models
        self.history: list[tuple[str, float]] = []
        self._n_copies = len(features) // len(transcripts)
        self._everything = range(len(transcripts))
        self._turns = np.arange(len(transcripts))  # whose turn it is, among each utterance's copies
        self._graphs: dict[tuple[str, ...], StateGraph] = {}
        lengths = features.lengths[:: self._n_copies]
        short = [i for i, length in enumerate(lengths) if length <= max(FLAT_START_LONGEST, min(lengths))]
        self._sample = short[:: max(sum(lengths[i] for i in short) // SAMPLE_FRAMES, 1)]
        self._turns[self._sample] = np.arange(len(self._sample))
        self._alignments: FeatureStore
        self.model: AcousticModel
        self.senone_frames: np.ndarray

    def train_monophones(self, c0_column: int) -> None:
        """Learn one Gaussian for each state of each phone, from transcripts alone.

        At the flat start every phone is the same Gaussian, that of all the louder frames. Only silence
        differs: it starts from the quietest quarter, or the edges of words would learn to be pauses.
        """
        sample = [self._copy(i) for i in self._sample]
        quiet = np.concatenate([x[:, c0_column] <= np.percentile(x[:, c0_column], 25) for x in sample])
        frames = np.vstack(sample, dtype=np.float64)
        groups = (frames[quiet], frames[~quiet] if not quiet.all() else frames)
        is_speech = np.minimum(self.word_models.base_phones, 1)
        means = np.array([group.mean(axis=0) for group in groups])
        variances = np.array([group.var(axis=0) + 1e-6 for group in groups])
        self.model = ContinuousModel.single(means[is_speech], variances[is_speech])
        for _ in range(8):
            self._reestimate("monophones", self._sample)

    def tie_triphones(self, n_senones: int, *, between_words: bool) -> None:
        """Give every triphone a copy of its phone's Gaussians, see what each one hears, and cluster them."""
        means, variances = self.model.means, self.model.variances
        untied, ancestors = self.word_models.untied(self.transcripts if between_words else ())
        self._set_senones(untied, means[ancestors], variances[ancestors])
        moments = self._align(self._everything).moments
        least = MIN_BETWEEN_WORD_FRAMES if between_words else MIN_SENONE_FRAMES
        tied, mapping = tie_states(untied, moments, n_senones=n_senones, min_frames=least)
        pooled = moments.merged(mapping, tied.n_senones)
        monophones = means[tied.base_states], variances[tied.base_states]
        self._set_senones(tied, *pooled.estimate(*monophones, variance_smoothing=SMOOTHING.variances))
        self._turns += 1
        self._reestimate("tied triphones", self._everything)

    def train_whole_words(self) -> None:
        """What takes the place of `tie_triphones` for whole words: a round on all the speech."""
        self._reestimate("whole words", self._everything)

    def share_codebooks(
        self, kind: type[SemiContinuousModel], streams: list[slice], n_codewords: int, n_top: int, seed: int
    ) -> None:
        """Replace the single Gaussians by mixtures over one codebook per stream."""
        available = sum(self.features.lengths[i * self._n_copies] for i in self._sample)
        step = max(available // (CODEWORD_FRAMES * n_codewords), 1)
        sample = (self._codebook_frames(i, step) for i in self._sample)
        frames, senones = map(np.concatenate, zip(*sample, strict=True))
        # Codewords should tell senones apart, not talkers: LBG sees each frame drawn towards its senone.
        guide = 0.8 * self.model.means[senones] + 0.2 * frames
        self.model = kind.flat(
            frames, streams, self.model.n_senones, n_codewords=n_codewords, n_top=n_top, guide=guide
        )
        self._shuffle(seed)
        self._next_rounds("semi-continuous" if kind is SemiContinuousModel else "discrete", 4)

    def grow_mixtures(self, n_components: int, seed: int) -> None:
        """Double the Gaussians of each senone until it has `n_components` or its data run out."""
        factor = np.where(self.word_models.base_phones == 0, PAUSE_FACTOR, 1)
        affordable = np.maximum(self.senone_frames // MIN_GAUSSIAN_FRAMES, 1).astype(int)
        self._shuffle(seed)
        size = 1
        while size < n_components:
            size = min(2 * size, n_components)
            sizes = np.minimum(size * factor, affordable)
            assert isinstance(self.model, ContinuousModel)
            while len(self.model.weights) < sizes.sum():
                self.model = self.model.split(sizes)
            self._next_rounds(f"up to {size} Gaussians", 3 if size == n_components else 2)

    def realign(self) -> None:
        """A round on every copy, and then a new alignment."""
        self.finish()
        self._next_rounds(self.history[-1][0], 1)

    def finish(self) -> None:
        """The last round, on every copy of every utterance."""
        self._refine(range(self._n_copies))

    def _shuffle(self, seed: int) -> None:
        """Training's one random choice: with which copy of each utterance the mixtures begin."""
        self._turns = np.random.default_rng(seed).integers(self._n_copies, size=len(self._turns))

    def _next_rounds(self, stage: str, n_rounds: int) -> None:
        """Rounds on the next copies in turn, of which only the last aligns them anew."""
        for _ in range(n_rounds - 1):
            self._refine([0])
            self._turns += 1
        self._reestimate(stage, self._everything)
        self._turns += 1

    def _reestimate(self, stage: str, utterances: Iterable[int]) -> None:
        """A whole round of Baum-Welch."""
        counts = self._align(utterances)
        self.history.append((stage, counts.log_likelihood))
        self._maximize(counts)

    def _refine(self, copies: Sequence[int]) -> None:
        """A round that keeps the alignment.

        Neighbouring frames are much alike, and so are copies: if there are several, each lends only its
        even or only its odd frames, which count double.
        """
        counts, step = Counts(self.word_models, self.model), min(self._n_copies, 2)

        def examples() -> Iterator[tuple[np.ndarray, Occupancy]]:
            for i in self._everything:
                firsts = [(self._turns[i] + ahead) % step for ahead in copies]
                kept = {first: self._occupancy(i, first, step) for first in set(firsts)}
                for ahead, first in zip(copies, firsts, strict=True):
                    yield self._copy(i, ahead)[first::step], kept[first]

        counts.add_all(examples())
        self._maximize(counts)

    def _align(self, utterances: Iterable[int]) -> Counts:
        """The E step. It keeps each utterance's occupancy as a table with a column for each entry."""
        counts, stay = Counts(self.word_models, self.model), self.word_models.stay
        self._alignments = FeatureStore([])

        def examples() -> Iterator[tuple[np.ndarray, Occupancy]]:
            for i in utterances:
                features, graph = self._copy(i), self._graph(self.transcripts[i])
                scores = self.model.score(features, graph.distinct_senones)
                found = forward_backward(graph, stay, scores, beam=BEAM, least=LEAST_OCCUPANCY)
                self._alignments.append(np.array([found.frames, found.senones, found.weights, found.stays]))
                yield features, found

        counts.add_all(examples())
        return counts

    def _maximize(self, counts: Counts) -> None:
        self.word_models, self.model = counts.maximize(SMOOTHING)
        self.senone_frames = counts.visits

    def _occupancy(self, utterance: int, first: int = 0, step: int = 1) -> Occupancy:
        """The kept alignment of ``frames[first::step]``, weighted to stand for all the frames."""
        table = self._alignments[utterance]
        kept = table.compress(table[0].astype(np.int32) % step == first, axis=1)
        (frames, senones), (weights, stays) = kept[:2].astype(int), step * kept[2:].astype(float)
        return Occupancy(frames // step, senones, weights, stays, np.nan)

    def _codebook_frames(self, utterance: int, step: int) -> tuple[np.ndarray, np.ndarray]:
        """Frames (frames, dimensions) and their senones. Pauses are thinned, or would fill the codebook."""
        found = self._occupancy(utterance, 0, step)
        is_speech = self.word_models.base_phones[found.senones] > 0
        keep = (found.weights > 0.5 * step) & (is_speech | (found.frames % 8 == 0))
        return self._copy(utterance)[step * found.frames[keep]], found.senones[keep]

    def _copy(self, utterance: int, ahead: int = 0) -> np.ndarray:
        return self.features[utterance * self._n_copies + (self._turns[utterance] + ahead) % self._n_copies]

    def _graph(self, words: tuple[str, ...]) -> StateGraph:
        if words not in self._graphs:
            self._graphs[words] = transcript_graph(words, self.word_models)
        return self._graphs[words]

    def _set_senones(self, word_models: WordModels, means: np.ndarray, variances: np.ndarray) -> None:
        self.word_models, self.model = word_models, ContinuousModel.single(means, variances)
        self._graphs.clear()
