"""The recogniser as a whole, and the places where methods act."""

from dataclasses import replace

import numpy as np
import pytest

import robustlib as rl
from robustlib.recognizer.word_models import WordModels


@pytest.fixture(params=["small_semicontinuous", "small_continuous"])
def recognizer(request):
    return request.getfixturevalue(request.param)


def test_recognition_and_alignment_agree_on_where_the_words_are(recognizer, small):
    right = [(u, h) for u in small.train[:12] if (h := recognizer.recognize(u)).words == u.words]
    assert len(right) >= 6
    for utterance, hypothesis in right:
        aligned = recognizer.align(utterance)
        np.testing.assert_allclose(aligned.times, hypothesis.times, atol=0.05)
        assert len(aligned.phones) == len(recognizer.cepstra(utterance))
        assert aligned.phones[0] == 0
        assert recognizer.occupancy(utterance).log_likelihood >= aligned.score


def test_the_beam_loses_nothing_that_a_full_search_finds(recognizer, small):
    full = replace(recognizer, beam=np.inf)
    assert [recognizer.recognize(u).words for u in small.dev] == [full.recognize(u).words for u in small.dev]


def test_a_long_recording_gives_its_sentences_in_order(recognizer, small):
    parts = small.train.where(lambda u: u.speaker == small.train[0].speaker)
    whole = rl.Utterance.from_array(np.tile(np.concatenate([u.samples for u in parts]), 4), parts[0].rate)
    whole = replace(whole, words=4 * tuple(word for u in parts for word in u.words))
    assert whole.seconds > 20  # many blocks of frames
    assert recognizer.evaluate(rl.Corpus([whole])).error_rate < 15
    starts = [start for start, _ in recognizer.align(whole).times]
    assert starts == sorted(starts)


@pytest.mark.parametrize("n_samples", [0, 100, 410, 700])
def test_a_moment_of_sound_has_no_words(recognizer, n_samples):
    blip = rl.Utterance.from_array(np.random.default_rng(0).normal(size=n_samples) / 99, 16000, id="blip")
    assert recognizer.recognize(blip).words == ()
    with pytest.raises(rl.RobustlibError, match="cannot align blip"):
        recognizer.align(blip, words=recognizer.lexicon.words[:3])


def test_a_saved_recognizer_gives_the_same_hypothesis(recognizer, small, tmp_path):
    recognizer.using(rl.RASTA()).save(tmp_path / "model.npz")
    loaded = rl.load(tmp_path / "model.npz")
    assert loaded.recognize(small.dev[0]) == recognizer.using(rl.RASTA()).recognize(small.dev[0])


def test_a_new_word_needs_no_training(recognizer, small):
    utterance = next(u for u in small.train if recognizer.recognize(u).words == u.words and len(u.words) > 2)
    spellings = {f"NEW{word}": recognizer.lexicon[word] for word in utterance.words}
    models = replace(recognizer.word_models, lexicon=rl.Lexicon(spellings))
    heard = replace(recognizer, word_models=models).recognize(utterance)
    assert heard.words == tuple(f"NEW{word}" for word in utterance.words)
    with pytest.raises(rl.RobustlibError, match="not trained: QQ"):
        WordModels(rl.Lexicon({"X": "QQ"}), models.phones, models.table, models.stay)


class Shift:
    def __init__(self, amount):
        self.amount = amount

    def transform(self, features, context):
        features += self.amount  # in place, as a student may well write it
        return features


class ShiftModel(Shift):
    transform = property()

    def adapt(self, model, features, context):
        return replace(model, means=model.means + self.amount)


class ShiftInSearch(Shift):
    transform = property()

    def score(self, features, model, context):
        return model.score(features + self.amount)


def test_one_shift_gives_the_same_scores_at_every_place(recognizer, small):
    utterance = small.dev[0]
    wanted = recognizer.model.score(recognizer.features(utterance) + 0.3)
    for method in (Shift(0.3), ShiftModel(-0.3), ShiftInSearch(0.3)):
        assert np.median(np.abs(recognizer.using(method).scores(utterance) - wanted)) < 1e-3
    assert np.median(np.abs(recognizer.scores(utterance) - wanted)) > 0.1


def test_cepstral_methods_act_in_order_and_see_only_those_before_them(small_semicontinuous, small):
    class Affine:
        def __init__(self, scale, offset):
            self.scale, self.offset = scale, offset

        def compensate(self, cepstra, context):
            self.context = context
            cepstra *= self.scale
            return cepstra + self.offset

    first, second, utterance = Affine(2, 0), Affine(1, 5), small.dev[0]
    plain = small_semicontinuous.cepstra(utterance)
    np.testing.assert_allclose(
        small_semicontinuous.using(first).using(second).cepstra(utterance), 2 * plain + 5
    )
    assert (first.context.recognizer.methods, second.context.recognizer.methods) == ((), (first,))
    np.testing.assert_array_equal(second.context.normalized, plain)


def test_an_incremental_method_is_carried_through_a_corpus(small_semicontinuous, small):
    seen = []

    class Counter(Shift):
        def transform(self, features, context):
            seen.append(self.amount)
            return features

        def learn(self, hypothesis, context):
            return Counter(self.amount + 1)

    counting = small_semicontinuous.using(Counter(0))
    for _ in range(2):
        counting.evaluate(small.dev[:3])
    assert seen == [0, 1, 2, 0, 1, 2]


def test_mistakes_in_a_method_are_named(small_semicontinuous, small):
    class Forgetful:
        def compensate(self, cepstra, context):
            pass

    class Narrow(Shift):
        front_end = rl.FrontEnd().telephone()

    for methods, message in [
        ((Forgetful(),), "Forgetful must return an array"),
        ((Shift(np.nan),), f"Shift gave NaN .* {small.dev[0].id}"),
        ((rl.CMN,), "is a class"),
        (("cmn",), "not a method"),
        ((Narrow(0),), "another front end .*high=3700"),
        ((ShiftInSearch(0), ShiftInSearch(1)), "both score"),
    ]:
        with pytest.raises(rl.RobustlibError, match=message):
            small_semicontinuous.using(*methods).recognize(small.dev[0])
    with pytest.raises(rl.RobustlibError, match="Utterance.from_file"):
        small_semicontinuous.recognize("speech.wav")
