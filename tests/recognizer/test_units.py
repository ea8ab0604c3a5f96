"""Between-word triphones against enumeration of every sentence, and whole-word models."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import robustlib as rl
from robustlib.recognizer import plain, search, trellis
from robustlib.recognizer.graph import transcript_graph
from robustlib.recognizer.language_model import Bigram
from robustlib.recognizer.network import build_network
from robustlib.recognizer.statistics import Moments, Responsibilities
from robustlib.recognizer.tying import tie_states
from robustlib.recognizer.vocabulary import Phrases
from robustlib.recognizer.word_models import WordModels

LEXICON = rl.Lexicon({"A": "P", "B": ["Q P", "P R Q"], "C": "R Q"})
PAUSE = (None, ("SIL",))
PHRASES = (("A", "B"), ("A", "C", "A"), ("B",))
N_FRAMES = 5
seeded = settings(max_examples=12, deadline=None, derandomize=True)
seeds = st.integers(0, 10_000)


def random_case(seed):
    """Phones of one state, each with three senones that are dealt out among its contexts; and scores."""
    rng = np.random.default_rng(seed)
    table = rng.integers(3, size=(8, 4, 8, 1)) + 3 * np.arange(4)[:, None, None]
    table[:, 0] = 0
    models = WordModels(LEXICON, LEXICON.phones, table, rng.uniform(0.2, 0.8, 12))
    return models, rng.normal(scale=6, size=(N_FRAMES, 12)).astype(np.float32)


def every_path(models, scores, transition_weight=1):
    """The acoustic score, the units and the frames at which they begin, of each way to say anything."""
    units = [(word, way) for word in LEXICON.words for way in LEXICON[word]] + [PAUSE]
    for said in (said for n in range(1, N_FRAMES + 1) for said in itertools.product(units, repeat=n)):
        owners = [n for n, (_, way) in enumerate(said) for _ in way]
        if len(owners) > N_FRAMES:
            continue
        phones = [models.phones.index(phone) for _, way in said for phone in way]

        def neighbour(i, j, phones=phones, owners=owners):
            if not 0 <= j < len(phones) or phones[j] == 0:
                return 0
            return phones[j] if owners[i] == owners[j] else phones[j] + len(models.phones)

        senones = [models.table[neighbour(i, i - 1), p, neighbour(i, i + 1), 0] for i, p in enumerate(phones)]
        for cuts in itertools.combinations(range(1, N_FRAMES), len(senones) - 1):
            edges, stay = np.array([0, *cuts, N_FRAMES]), models.stay[senones]
            score = scores[range(N_FRAMES), np.repeat(senones, np.diff(edges))].sum(dtype=float)
            score += transition_weight * ((np.diff(edges) - 1) * np.log(stay) + np.log(1 - stay)).sum()
            yield score, said, edges[np.searchsorted(owners, range(len(said) + 1))]


def language_score(words, model):
    if model is None:
        return -len(words) * np.log(3)
    if isinstance(model, Bigram):
        numbers = [LEXICON.words.index(word) for word in words]
        return model.log_probs[[-1, *numbers], [*numbers, -1]].sum()
    for n in range(N_FRAMES + 1 if model.repeat else 2):
        if n <= len(words) and words in {sum(each, ()) for each in itertools.product(PHRASES, repeat=n)}:
            return -n * np.log(100)
    return -np.inf


@pytest.mark.parametrize("grammar", ["loop", "bigram", "one_of", "any_of"])
@settings(seeded, max_examples=4)
@given(seeds)
def test_the_search_between_words_finds_the_best_of_all_sentences(grammar, seed):
    models, scores = random_case(seed)
    bigram = Bigram(LEXICON.words, np.log(np.random.default_rng(seed).dirichlet(np.ones(4), size=4)))
    model = {"loop": None, "bigram": bigram}.get(grammar, Phrases(PHRASES, grammar == "any_of"))
    sentences = {}
    for score, said, edges in every_path(models, scores, 3):
        spans = [(word, a, b) for (word, _), a, b in zip(said, edges, edges[1:], strict=False) if word]
        words = tuple(word for word, _, _ in spans)
        sentences[words] = max(sentences.get(words, (-np.inf,)), (score, spans))
    best, spans = max(
        (s + 0.5 * language_score(w, model) - 0.7 * len(w), at) for w, (s, at) in sentences.items()
    )

    network = build_network(models, model, 0.5, 0.7, 3)
    found, score = search.beam_search(network, [scores[:2], scores[2:]], N_FRAMES, beam=np.inf)
    assert [(LEXICON.words[word], a, b) for word, a, b in found] == spans
    assert score == pytest.approx(best, abs=1e-4)
    twin = plain.viterbi(plain.hmm_of_network(network), scores[:, network.senones].astype(float))
    assert twin[1] == pytest.approx(best, abs=1e-4)


@seeded
@given(seeds, st.sampled_from(["A", "AA", "AB", "BA", "CAA", "ABA", "BC"]))
def test_a_transcripts_graph_holds_each_way_to_say_it_once(seed, text):
    models, scores = random_case(seed)
    total = -np.inf
    for score, said, _ in every_path(models, scores):
        if "".join(word or "" for word, _ in said) == text:  # each pause, its absence and B's ways: a half
            total = np.logaddexp(total, score + (len(said) + 1 + text.count("B")) * np.log(0.5))
    graph = transcript_graph(list(text), models)
    found = trellis.forward_backward(graph, models.stay, scores[:, graph.distinct_senones])
    assert found.log_likelihood == pytest.approx(total, abs=1e-4)


def test_contexts_that_sound_alike_cost_the_search_nothing():
    within = WordModels.monophones(LEXICON, 2)
    between = replace(within, table=np.tile(within.table, (2, 1, 2, 1)))
    sizes = [len(build_network(models, None, 1.0, 0.0).senones) for models in (within, between)]
    assert sizes == [18, 18]


@seeded
@given(seeds)
def test_copying_only_the_outer_states_gives_the_same_words_from_fewer_states(seed):
    rng, inside = np.random.default_rng(seed), [0, 1, 2, 3, 0, 0, 0, 0]
    table = rng.integers(3, size=(8, 4, 8, 3)) + 3 * np.arange(12).reshape(4, 1, 3)
    table[:, 0] = table[0, 0, 0]
    table[..., 1:], table[..., :-1] = table[inside][..., 1:], table[:, :, inside][..., :-1]
    table[..., 1] = table[inside][:, :, inside][..., 1]
    by_state, by_phone = (WordModels(LEXICON, LEXICON.phones, table, np.full(36, 0.5)) for _ in range(2))
    vars(by_phone)["_parts"] = [slice(None)]
    small, large = (build_network(models, None, 1.0, 0.0) for models in (by_state, by_phone))
    scores = rng.normal(scale=6, size=(60, 36))
    (words, score), wanted = (search.beam_search(each, [scores], 60, beam=np.inf) for each in (small, large))
    assert len(small.senones) < len(large.senones)
    assert (words, score) == (wanted[0], pytest.approx(wanted[1]))


def test_clearing_the_table_of_words_loses_none(monkeypatch):
    models, _ = random_case(0)
    scores = np.random.default_rng(0).normal(scale=6, size=(300, 12))
    network = build_network(models, None, 1.0, 0.0)
    whole, _ = search.beam_search(network, [scores], 300, beam=30)
    monkeypatch.setattr(search, "_STRETCH", 7)
    assert len(whole) > 50
    assert search.beam_search(network, [scores], 300, beam=30)[0] == whole


def test_however_narrow_the_beam_the_best_token_survives():
    network = build_network(random_case(0)[0], None, 1.0, 0.0, 3.0)
    scores = np.random.default_rng(0).normal(scale=6, size=(300, 12))
    assert np.isfinite(search.beam_search(network, [scores], 300, beam=0.01)[1])


def test_every_triphone_that_a_transcript_can_use_is_untied():
    transcripts = [("A", "B", "A", "A", "C"), ("B", "B"), ("C",)]
    monophones = WordModels.monophones(LEXICON, 2)
    untied, ancestors = monophones.untied(transcripts)
    used = np.unique(np.concatenate([transcript_graph(words, untied).senones for words in transcripts]))
    assert used.tolist() == [0, 1, *range(monophones.n_senones, untied.n_senones)]
    np.testing.assert_array_equal(ancestors[used], untied.base_states[used])


def test_the_trees_find_what_the_next_word_does_to_a_phone():
    lexicon = rl.Lexicon({"AH": "AA", "ME": "M IY", "KNEE": "N IY", "SEE": "S IY", "ING": "NG IY"})
    untied, _ = WordModels.monophones(lexicon, 1).untied([("AH", word) for word in ("ME", "KNEE", "SEE")])
    rng, moments = np.random.default_rng(0), Moments(untied.n_senones, 1)
    for phone, mean in (("M", 5), ("N", 5), ("S", 0), ("SIL", 0)):
        senones = np.full(200, untied.spell(("AA",), 0, untied.across(phone))[0])
        shares = Responsibilities(slice(0, 1), np.arange(200), senones, senones, np.ones(200))
        moments.add(rng.normal(mean, size=(200, 1)), [shares])
    tied, _ = tie_states(untied, moments, n_senones=len(untied.phones) + 1, min_frames=50)
    before = {p: tied.spell(("AA",), 0, tied.across(p))[0] for p in ("M", "N", "NG", "S", "SIL")}
    assert before["M"] == before["N"] == before["NG"] != before["S"] == before["SIL"]


def test_only_the_state_that_touches_another_word_depends_on_it():
    lexicon = rl.Lexicon({"AH": "AA", "ME": "M IY", "SEE": "S IY"})
    untied, _ = WordModels.monophones(lexicon, 3).untied([("AH", "ME"), ("AH", "SEE")])
    rng, moments = np.random.default_rng(0), Moments(untied.n_senones, 1)
    for phone, mean in (("M", 5), ("S", 0)):  # as if one odd talker had said all the "AH ME"s
        senones = untied.spell(("AA",), 0, untied.across(phone)).repeat(200)
        shares = Responsibilities(slice(0, 1), np.arange(600), senones, senones, np.ones(600))
        moments.add(rng.normal(mean, size=(600, 1)), [shares])
    tied, _ = tie_states(untied, moments, n_senones=100, min_frames=50)
    before_m, before_s = (tied.spell(("AA",), 0, tied.across(phone)) for phone in "MS")
    assert (before_m != before_s).tolist() == [False, False, True]


def test_between_word_triphones_are_trained_and_used_in_alignment(small):
    settings = {"kind": "continuous", "n_components": 1, "speeds": [1.0]}
    recognizer = rl.train(small.train, small.lexicon, units="between-word", **settings)
    assert recognizer.evaluate(small.train[::8]).error_rate < 15
    alone = np.concatenate([chain for ways in recognizer.word_models.chains.values() for chain in ways])
    used = np.concatenate([recognizer.align(utterance).senones for utterance in small.train[::8]])
    assert set(used) - set(alone) - set(recognizer.word_models.silence)


@pytest.fixture(scope="module")
def digits(synthetic):
    names = {"ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE"}
    return [part.where(lambda u: names.issuperset(u.words)) for part in (synthetic.train, synthetic.test)]


@pytest.mark.parametrize("kind", ["continuous", "semicontinuous"])
def test_whole_words_are_learnt_recognised_and_aligned(synthetic, digits, kind):
    training, test = digits
    small = {"n_components": 2, "n_codewords": 64, "speeds": [1.0]}
    recognizer = rl.train(training, synthetic.lexicon, kind=kind, units="words", **small)
    assert recognizer.model.n_senones == 3 + 16 * len({word for u in training for word in u.words})
    assert recognizer.evaluate(test).error_rate < 10
    aligned = recognizer.align(test[0])
    passed = [recognizer.phones[phone].upper() for phone, _ in itertools.groupby(aligned.phones) if phone]
    assert [word for word, _ in itertools.groupby(passed)] == [w for w, _ in itertools.groupby(test[0].words)]
    if kind == "continuous":
        noisy = rl.environment(noise="pink", snr=10).record(test)
        before = recognizer.evaluate(noisy).errors
        for method in (rl.HEQMA().fit(training, recognizer), rl.MLLR()):
            assert recognizer.using(method).evaluate(noisy).errors < before
    assert recognizer.any_of(["one", "two"], lexicon=synthetic.lexicon).lexicon.words == ("ONE", "TWO")
    with pytest.raises(rl.RobustlibError, match="whole-word models were not trained on YES"):
        recognizer.one_of(["one", "yes"])
