"""Forward-backward, Viterbi and the beam search against enumeration of every path."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import robustlib as rl
from robustlib.recognizer import plain, trellis
from robustlib.recognizer.graph import shortest_path, transcript_graph
from robustlib.recognizer.language_model import Bigram
from robustlib.recognizer.network import build_network
from robustlib.recognizer.search import beam_search
from robustlib.recognizer.word_models import WordModels

LEXICON = rl.Lexicon({"A": (("AH",), ("EY",)), "BE": (("B", "IY"),), "E": (("IY",),)})
seeded = settings(max_examples=25, deadline=None, derandomize=True)
seeds = st.integers(0, 10_000)


def random_models(rng, n_states):
    models, _ = WordModels.monophones(LEXICON, n_states).untied()
    return WordModels(LEXICON, models.phones, models.table, rng.uniform(0.2, 0.8, models.n_senones))


def every_path(hmm, log_b):
    """Each possible state sequence with its log probability, found by walking the model."""
    paths = [((s,), hmm.log_start[s] + log_b[0, s]) for s in np.flatnonzero(np.isfinite(hmm.log_start))]
    for row in log_b[1:]:
        paths = [
            ((*path, s), score + hmm.log_a[path[-1], s] + row[s])
            for path, score in paths
            for s in np.flatnonzero(np.isfinite(hmm.log_a[path[-1]]))
        ]
    return [(path, score + hmm.log_end[path[-1]]) for path, score in paths if hmm.log_end[path[-1]] > -np.inf]


def small_case(seed):
    rng = np.random.default_rng(seed)
    models = random_models(rng, 2)
    graph = transcript_graph([["A"], ["A", "E"], ["BE"], []][seed % 4], models)
    scores = rng.normal(scale=2, size=(8, models.n_senones))
    return models, graph, scores, plain.hmm_of_graph(graph, models.stay)


@seeded
@given(seeds)
def test_forward_backward_equals_the_sum_over_all_paths(seed):
    models, graph, scores, hmm = small_case(seed)
    paths = every_path(hmm, scores[:, graph.senones])
    total = np.logaddexp.reduce([score for _, score in paths])
    gamma, stays = np.zeros((2, len(scores), models.n_senones))
    for path, score in paths:
        for t, state in enumerate(path):
            gamma[t, graph.senones[state]] += np.exp(score - total)
            stays[t, graph.senones[state]] += np.exp(score - total) * (path[t + 1 : t + 2] == (state,))

    found = trellis.forward_backward(graph, models.stay, scores[:, graph.distinct_senones], least=0.0)
    assert found.log_likelihood == pytest.approx(total)
    for wanted, values in ((gamma, found.weights), (stays, found.stays)):
        dense = np.zeros_like(wanted)
        np.add.at(dense, (found.frames, found.senones), values)
        np.testing.assert_allclose(dense, wanted, atol=1e-7)
    by_state = plain.posteriors(hmm, scores[:, graph.senones])
    np.testing.assert_allclose(by_state @ np.eye(models.n_senones)[graph.senones], gamma, atol=1e-9)


@seeded
@given(seeds)
def test_viterbi_finds_the_best_of_all_paths(seed):
    models, graph, scores, hmm = small_case(seed)
    best, score = max(every_path(hmm, scores[:, graph.senones]), key=lambda pair: pair[1])
    fast = trellis.viterbi(graph, models.stay, scores[:, graph.distinct_senones])
    for path, found in (fast, plain.viterbi(hmm, scores[:, graph.senones])):
        assert tuple(path) == best
        assert found == pytest.approx(score)


@pytest.mark.parametrize("n_states", [1, 2, 3])
@pytest.mark.parametrize("words", [["A", "BE", "A"], ["E"]])
def test_a_transcripts_paths_of_all_lengths_have_probability_one(words, n_states):
    models = random_models(np.random.default_rng(0), n_states)
    graph = transcript_graph(words, models)
    shortest = shortest_path(words, models)
    silent = np.zeros((400, len(graph.distinct_senones)))
    by_length = [
        trellis.forward_backward(graph, models.stay, silent[:n]).log_likelihood for n in range(shortest, 400)
    ]
    assert np.exp(by_length).sum() == pytest.approx(1, abs=1e-5)
    with pytest.raises(rl.RobustlibError, match="does not fit"):
        trellis.forward_backward(graph, models.stay, silent[: shortest - 1])


def test_a_band_that_outgrows_its_room_still_shares_out_every_frame():
    models = random_models(np.random.default_rng(0), 2)
    graph = transcript_graph(models.lexicon.words * 40, models)
    scores = np.random.default_rng(0).normal(scale=0.1, size=(900, len(graph.distinct_senones)))
    band = trellis._run_forward(graph, models.stay, scores, np.inf, best_only=True)[1]
    assert (band.high - band.low).mean() > 256
    found = trellis.forward_backward(graph, models.stay, scores, beam=np.inf, least=1e-9)
    np.testing.assert_allclose(np.bincount(found.frames, found.weights), 1, atol=1e-4)


def test_the_beam_is_widened_when_it_loses_every_complete_path():
    models = random_models(np.random.default_rng(0), 2)
    graph = transcript_graph(["BE", "A"], models)
    scores = np.where(np.isin(graph.distinct_senones, models.silence), 0.0, -500.0) * np.ones((12, 1))
    exact = trellis.viterbi(graph, models.stay, scores, beam=np.inf)[1]
    assert trellis.viterbi(graph, models.stay, scores, beam=1)[1] == pytest.approx(exact)


def best_sentence(models, scores, log_probs, weight, penalty):
    """Try every string of words and pauses, and every way to share the frames among its states."""
    units = [(i, chain) for i, word in enumerate(LEXICON.words) for chain in models.chains[word]]
    units.append((None, models.silence))
    n_frames, best = len(scores), (-np.inf, None)
    for length in range(1, n_frames // 2 + 1):
        for chosen in itertools.product(units, repeat=length):
            senones = np.concatenate([chain for _, chain in chosen])
            words = [word for word, _ in chosen if word is not None]
            language = sum(log_probs[a, b] for a, b in zip([-1, *words], [*words, -1], strict=True))
            for cuts in itertools.combinations(range(1, n_frames), len(senones) - 1):
                edges = np.array([0, *cuts, n_frames])
                durations, stay = np.diff(edges), models.stay[senones]
                score = scores[np.arange(n_frames), np.repeat(senones, durations)].sum()
                score += ((durations - 1) * np.log(stay) + np.log(1 - stay)).sum()
                score += weight * language - penalty * len(words)
                if score > best[0]:
                    bounds = edges[np.cumsum([0, *(len(chain) for _, chain in chosen)])]
                    spans = zip(chosen, bounds, bounds[1:], strict=False)
                    best = (score, [(word, a, b) for (word, _), a, b in spans if word is not None])
    return best


@settings(seeded, max_examples=12)
@given(seeds, st.booleans())
def test_the_search_finds_the_best_of_all_sentences(seed, with_bigram):
    rng = np.random.default_rng(seed)
    models = random_models(rng, 2)
    scores = rng.normal(scale=4, size=(7, models.n_senones)).astype(np.float32)
    loop = np.c_[np.full((4, 3), -np.log(3)), np.zeros(4)]
    log_probs = np.log(rng.dirichlet(np.ones(4), size=4)) if with_bigram else loop
    network = build_network(models, Bigram(LEXICON.words, log_probs) if with_bigram else None, 1.5, 0.7)
    score, words = best_sentence(models, scores.astype(float), log_probs, 1.5, 0.7)

    found, found_score = beam_search(network, [scores[:3], scores[3:]], len(scores), beam=np.inf)
    assert found == words
    assert found_score == pytest.approx(score)
    assert plain.viterbi(plain.hmm_of_network(network), scores[:, network.senones])[1] == pytest.approx(score)


def test_a_bigram_can_forbid_words_and_need_not_list_them_in_order():
    models = random_models(np.random.default_rng(0), 2)
    said = np.repeat(np.r_[models.chains["E"][0], models.silence, models.chains["A"][1]], 3)
    scores = np.where(said[:, None] == np.arange(models.n_senones), 0.0, -9.0)

    def heard(bigram):
        found, _ = beam_search(build_network(models, bigram, 1.0, 0.0), [scores], len(scores), beam=np.inf)
        return [LEXICON.words[word] for word, _, _ in found]

    assert heard(None) == ["E", "A"]
    assert heard(Bigram(("ZOO", "E", "A"), np.full((4, 4), -1.0))) == ["E", "A"]
    assert heard(Bigram(("E",), np.full((2, 2), -1.0))) == ["E"]
    not_after_e = np.array([[-1, -np.inf, -1], [-1, -1, -1], [-1, -np.inf, -1]])
    assert heard(Bigram(("E", "A"), not_after_e)) == ["E"]  # the pause does not hide the previous word
    with pytest.raises(rl.RobustlibError, match="no word in common"):
        heard(Bigram(("ZOO",), np.zeros((2, 2))))
