from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import robustlib as rl
from robustlib.recognizer.pipeline import Pipeline
from robustlib.recognizer.together import LONGEST, batches, joined


class Spy:
    def __init__(self):
        self.seen = []

    def compensate(self, cepstra, context):
        self.seen.append((context.utterance.speaker, len(cepstra)))
        return cepstra


def test_recordings_share_one_mean_and_keep_their_own_differences(small_continuous, small):
    parts, front_end = small.test[:3], small_continuous.front_end
    raw = [front_end.cepstra(utterance) for utterance in parts]
    expected = np.vstack([front_end.features(each - np.vstack(raw).mean(axis=0)) for each in raw])
    assert Pipeline(small_continuous, joined(parts, front_end)).features == pytest.approx(expected)


def test_a_method_that_reads_the_audio_finds_the_same_frames(small_continuous, small):
    whole = joined(small.test[:3], small_continuous.front_end)
    assert small_continuous.front_end.cepstra(whole.samples).shape == small_continuous.cepstra(whole).shape


def test_talkers_are_kept_apart_and_answers_come_in_order(small_continuous, small):
    speech = [replace(u, speaker="ab"[i % 2]) for i, u in enumerate(small.test[:6])]
    speech.insert(2, rl.Utterance.from_array(np.zeros(800), 16000, speaker="a"))
    spy = Spy()
    heard = list(small_continuous.using(spy).recognize_all(speech, together=True))
    sizes = {
        name: sum(len(small_continuous.cepstra(u)) for u in speech if u.speaker == name) for name in "ab"
    }
    assert spy.seen == list(sizes.items())
    assert heard[2].words == ()
    assert heard[1::3] == list(small_continuous.recognize_all(speech, together=True))[1::3]
    assert all(end <= u.start + u.seconds for u, h in zip(speech, heard, strict=True) for _, end in h.times)


@pytest.mark.parametrize(
    "method", [rl.VTS(), rl.CDCN(), rl.Committee(), rl.HEQMA(), rl.BandHEQMA()], ids=type
)
def test_one_recording_is_the_same_together_or_alone(method, small):
    recognizer, utterance = rl.shipped_recognizer().using(method), small.test[0]
    assert list(recognizer.recognize_all([utterance], together=True)) == [recognizer.recognize(utterance)]


def test_mllr_hears_all_of_a_talker_before_it_answers(small_continuous, small):
    noisy = rl.environment(noise="pink", snr=15).record(small.test[:8]).map(lambda u: replace(u, speaker=""))
    plain, adapted = (
        next(each.recognize_all(noisy, together=True))
        for each in (small_continuous, small_continuous.using(rl.MLLR()))
    )
    assert adapted.score > plain.score + 100


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 70), min_size=1, max_size=12))
def test_batches_keep_every_recording_and_stay_short(durations):
    speech = [rl.Utterance.from_array(np.ones(4000 * n), 4000, trim=False) for n in durations if n]
    speech.append(rl.Utterance.from_array(np.zeros(800), 16000))
    found = list(batches(speech))
    assert sum(found, []) == speech
    assert all(sum(u.seconds for u in batch[1:]) <= LONGEST + 1e-6 for batch in found)
