import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import robustlib as rl
from robustlib.recognizer.network import build_network
from robustlib.recognizer.search import beam_search
from robustlib.recognizer.vocabulary import Phrases
from robustlib.recognizer.word_models import WordModels

TOY = WordModels.monophones(rl.Lexicon({"A": "P", "B": ["Q", "P Q"], "C": "R"}), 1)
PHRASES = st.lists(
    st.lists(st.sampled_from("ABC"), min_size=1, max_size=3).map(tuple), min_size=1, max_size=4
)


def best_path_through(words, scores):
    """Try every way of giving the frames to the words and the pauses between them."""

    def through(senones):
        totals = [-np.inf]
        for cuts in itertools.combinations(range(1, len(scores)), len(senones) - 1):
            path = np.repeat(senones, np.diff([0, *cuts, len(scores)]))
            stays = len(scores) - len(senones)
            totals.append(
                scores[range(len(path)), path].sum() + stays * np.log(0.6) + len(senones) * np.log(0.4)
            )
        return max(totals)

    parts = [[[], [0]]]
    for word in words:
        parts += [[list(chain) for chain in TOY.chains[word]], [[], [0]]]
    return max(through(senones) for way in itertools.product(*parts) if (senones := sum(way, [])))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(PHRASES, st.booleans(), st.integers(0, 1000))
def test_the_search_among_phrases_equals_trying_every_sentence(entries, repeat, seed):
    entries = tuple(dict.fromkeys(entries))
    scores = np.random.default_rng(seed).normal(scale=8, size=(4, TOY.n_senones)).astype(np.float32)
    sentences = [said for n in range(5 if repeat else 2) for said in itertools.product(entries, repeat=n)]
    totals = [
        (best_path_through(words, scores) - len(said) * np.log(100) - 0.5 * len(words), words)
        for said in sentences
        if len(words := sum(said, ())) <= len(scores)
    ]
    found, score = beam_search(
        build_network(TOY, Phrases(entries, repeat), 1.0, 0.5), [scores], 4, beam=np.inf
    )
    assert score == pytest.approx(max(totals)[0], abs=1e-3)
    heard = tuple("ABC"[word] for word, _, _ in found)
    assert max(total for total, words in totals if words == heard) == pytest.approx(score, abs=1e-3)


@pytest.mark.parametrize("kind", ["small_continuous", "small_semicontinuous"])
def test_any_model_picks_the_sentence_that_was_said(kind, small, request):
    recognizer = request.getfixturevalue(kind).one_of(u.text for u in small.test)
    assert recognizer.evaluate(small.test).error_rate < 3


def test_pronunciations_come_from_the_lexicon_then_the_model_then_cmudict():
    mine = rl.Lexicon({"yes": "Y AE", "zorp": "Z AO R P"})
    recognizer = rl.shipped_recognizer().any_of(["Yes!", "one", "zorp", "beige", "two-twenty"], lexicon=mine)
    assert recognizer.lexicon["YES"] == (("Y", "AE"),)
    assert recognizer.lexicon["ONE"] == rl.shipped_recognizer().lexicon["ONE"]
    assert recognizer.lexicon["BEIGE"] == (("B", "EY", "ZH"),)
    assert recognizer.lexicon.words == ("BEIGE", "ONE", "TWENTY", "TWO", "YES", "ZORP")


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        (["yes", "sevven", "qwxz"], "(?s)SEVVEN.*QWXZ"),
        (["42"], "42.*write it in words"),
        (["beige"], "BEIGE needs phones .*: ZH"),
        (["", "?"], "no words"),
        ("yes", "a list"),
    ],
)
def test_a_list_that_cannot_be_used_is_refused_with_its_cause(entries, message):
    with pytest.raises(rl.RobustlibError, match=message):
        rl.shipped_recognizer("an4").one_of(entries)


def test_a_narrow_beam_never_leaves_half_a_phrase(small_continuous, small):
    phrases = ["enter one two three four", "stop stop stop stop stop"]
    recognizer = replace(small_continuous, beam=5.0).one_of(phrases)
    assert {h.text.lower() for h in recognizer.recognize_all(small.test[:12])} <= {"", *phrases}


def test_the_choice_of_words_is_saved(small_continuous, small, tmp_path):
    recognizer = small_continuous.one_of(u.text for u in small.test[:3])
    recognizer.save(tmp_path / "mine.npz")
    assert rl.load(tmp_path / "mine.npz").recognize(small.test[1]) == recognizer.recognize(small.test[1])
