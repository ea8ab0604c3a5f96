import os
import shutil

import numpy as np
import pytest
import soundfile

from robustlib import Corpus, Lexicon, RobustlibError, StereoCorpus, Utterance

NOISE = np.random.default_rng(0).normal(scale=0.1, size=8000).astype(np.float32)


def test_a_file_is_trimmed_and_remembers_by_how_much(tmp_path):
    soundfile.write(
        tmp_path / "take 1.wav", np.r_[np.zeros(4000), NOISE, np.zeros(999)] + 0.25, 8000, "FLOAT"
    )
    utterance = Utterance.from_file(tmp_path / "take 1.wav", words="Go!")
    assert (utterance.id, utterance.words, utterance.start, utterance.seconds) == ("take 1", ("GO",), 0.5, 1)
    assert np.allclose(utterance.samples, NOISE + 0.25)
    assert Utterance.from_file(tmp_path / "take 1.wav", trim=False).source.n_samples == 12999


def test_an_excerpt_of_an_excerpt():
    excerpt = Utterance.from_array(NOISE, 8000).excerpt(2000, 6000).excerpt(2000, 99999)
    assert excerpt.start == 0.5
    assert np.array_equal(excerpt.samples, NOISE[4000:6000])


def test_changing_the_array_afterwards_does_not_change_the_utterance():
    samples = NOISE.copy()
    utterance = Utterance.from_array(samples, 8000)
    samples[:] = 0
    assert np.array_equal(utterance.samples, NOISE)


def test_a_file_is_known_by_its_content(tmp_path):
    path = tmp_path / "a.wav"
    soundfile.write(path, np.c_[NOISE, NOISE / 2], 8000)
    utterance = Utterance.from_file(path)
    assert Utterance.from_file(shutil.copy(path, tmp_path / "b.wav")).audio_key == utterance.audio_key
    assert Utterance.from_file(path, channel=1).audio_key != utterance.audio_key
    os.utime(path, (1, 1))
    assert len(utterance.samples) == 8000
    soundfile.write(path, -NOISE, 8000)
    os.utime(path, (2, 2))
    with pytest.raises(RobustlibError, match="has changed since it was opened"):
        _ = utterance.samples


@pytest.mark.parametrize("rate", [0, 16, 44.1, 16000.5, float("nan")])
def test_an_impossible_rate_is_refused(rate):
    with pytest.raises(RobustlibError, match="sampling rate"):
        Utterance.from_array(NOISE, rate)


def test_a_corpus_by_position_slice_and_id():
    corpus = Corpus(
        Utterance.from_array(NOISE, 8000, id=name, speaker=name[0]) for name in ["b1", "a1", "a2"]
    )
    assert corpus["a1"] is corpus[1] is corpus[1:][0]
    assert "a2" in corpus and corpus[0] in corpus and "c1" not in corpus
    assert (corpus.speakers, (corpus + corpus).seconds) == (("a", "b"), 6)


def test_stereo_pairs_must_agree_in_number_name_and_length():
    a, b = (Utterance.from_array(NOISE, 8000, id=name) for name in "ab")
    for noisy, message in [
        ([], "needs pairs"),
        ([b], "a is paired with b"),
        ([a.excerpt(0, 99)], "of a differ"),
    ]:
        with pytest.raises(RobustlibError, match=message):
            StereoCorpus(Corpus([a]), Corpus(noisy))


def test_a_lexicon_merges_spellings_and_refuses_a_word_without_phones():
    lexicon = Lexicon({"a": "AH", "A": ["AH", ("EY",)], "B": "B IY"})
    assert lexicon["A"] == (("AH",), ("EY",))
    assert lexicon.subset(["B", "C"]).phones == ("SIL", "B", "IY")
    with pytest.raises(RobustlibError, match="no phones for NO"):
        Lexicon({"NO": ""})
