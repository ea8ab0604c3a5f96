import numpy as np
import pytest

import robustlib as rl
from robustlib.audio.delay import estimate_delay, phase_agreement


@pytest.mark.parametrize("delay", [-2345, 0, 1, 20000])
@pytest.mark.parametrize("polarity", [1, -1])
def test_a_planted_delay_is_found_through_noise_and_an_echo(small, delay, polarity):
    x = small.train[0].samples
    y = polarity * np.convolve(x, np.r_[1, np.zeros(70), 0.6])
    y = np.r_[np.zeros(delay), y] if delay >= 0 else y[-delay:]
    y = y + 0.2 + np.random.default_rng(0).normal(scale=x.std() / 2, size=len(y))
    assert estimate_delay(x, y, 16000) == delay


def test_phases_agree_for_one_sound_and_by_chance_for_two(small):
    speech = small.train[0]
    degraded = rl.environment(noise="pink", snr=15, channel="telephone").record(speech)
    assert phase_agreement(speech.samples, degraded.samples, 16000) > 0.5
    x, y = np.random.default_rng(0).normal(size=(2, 64000))
    assert phase_agreement(x, y, 16000) == pytest.approx(0.05, abs=0.04)


def test_nothing_to_compare():
    assert estimate_delay(np.zeros(0), np.ones(10), 16000) == 0
    assert phase_agreement(np.ones(10), np.ones(10), 16000) == 0
    assert phase_agreement(np.zeros(8000), np.zeros(8000), 16000) == 0
