import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robustlib.audio import degrade


def tone(hz, *, amplitude=1.0, rate=16000):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(rate) / rate)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(1, 12000), st.integers(1, 3000), st.integers(0, 100))
def test_convolution_equals_numpys_without_the_delay(n_samples, taps, delay):
    rng = np.random.default_rng(n_samples)
    x, h = rng.normal(size=n_samples), np.r_[np.zeros(delay), 1, rng.uniform(-0.4, 0.4, taps - 1)]
    np.testing.assert_allclose(degrade.convolve(x, h), np.convolve(x, h)[delay:][:n_samples], atol=1e-9)


def test_the_direct_sound_sets_the_delay_even_if_an_echo_is_louder():
    assert degrade.arrival(np.array([0, 0.1, -0.55, -0.7, 0, 0, 1.0])) == 3


@pytest.mark.parametrize("rate", [16000, 44100])
def test_band_power_ignores_offset_rumble_and_whistle(rate):
    outside = 5 + tone(30, amplitude=3, rate=rate) + tone(7800, rate=rate)
    power = degrade.band_power(outside + tone(1000, amplitude=0.2, rate=rate), rate)
    assert power == pytest.approx(0.02, rel=0.02)  # the abrupt ends leak a little of the rumble
    np.testing.assert_allclose(
        degrade.in_band(outside + tone(500, rate=rate), rate), tone(500, rate=rate), atol=1e-6
    )


def test_noise_is_scaled_by_its_in_band_power():
    noise = tone(2000, amplitude=4) + tone(20, amplitude=40)
    mixed = degrade.add_noise(tone(500), noise, snr=20, rate=16000)
    np.testing.assert_allclose(mixed, tone(500) + noise / 40, atol=1e-6)


def test_silent_noise_adds_nothing():
    np.testing.assert_array_equal(degrade.add_noise(tone(500), np.zeros(16000), snr=0, rate=16000), tone(500))


def test_a_loop_has_no_click():
    loop = degrade.make_loop(np.linspace(-1, 1, 2000), overlap=300)
    assert np.abs(np.diff(np.tile(loop, 2))).max() < 0.02


@pytest.mark.parametrize(("start", "n_samples"), [(0, 0), (2, 3), (5, 4), (6, 30)])
def test_a_stretch_goes_round_the_loop(start, n_samples):
    stretch = degrade.stretch_of(np.arange(7), start=start, n_samples=n_samples)
    assert stretch.tolist() == [(start + i) % 7 for i in range(n_samples)]
