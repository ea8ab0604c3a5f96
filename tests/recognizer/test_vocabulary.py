"""Entries of a user's lexicon that are not ordinary words."""

from dataclasses import replace

import pytest

import robustlib as rl


def test_pauses_and_words_that_cannot_be_learnt_are_never_heard(small):
    extra = {"<UNK>": "SPN", "<PAUSE>": "SIL", "LOCH": "L AA X"}
    speech = small.train[::4].map(lambda u: replace(u, words=("<PAUSE>", *u.words)))
    lexicon = small.lexicon.subset(word for u in speech for word in u.words)
    with pytest.warns(rl.RobustlibWarning, match="phones X: LOCH$"):
        recognizer = rl.train(
            speech, rl.Lexicon(lexicon.pronunciations | extra), kind="continuous", n_components=1, speeds=[1]
        )
    assert recognizer.lexicon.words == lexicon.words
    assert recognizer.evaluate(speech[:1]).references == (speech[0].words[1:],)
    assert recognizer.align(speech[0]).words == speech[0].words[1:]


def test_a_string_is_a_sentence_and_not_letters(small, small_continuous):
    utterance = small.dev[0]
    assert small_continuous.align(utterance, words=utterance.text.lower()).words == utterance.words
