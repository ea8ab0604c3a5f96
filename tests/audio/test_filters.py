import numpy as np
import pytest
import scipy.signal

from robustlib.audio.filters import design_filter, resample_filter, response, shaped_noise

CURVE = {500: 0, 2500: -20, 6500: 0}
HZ = np.array([200, 1500, 3500, 5500])
GAINS = [0, -10, -15, -5]


def test_a_designed_filter_follows_its_curve_with_linear_phase():
    h = design_filter(CURVE)
    measured = 20 * np.log10(np.abs(scipy.signal.freqz(h, worN=HZ, fs=16000)[1]))
    np.testing.assert_allclose(measured, GAINS, atol=0.1)
    np.testing.assert_allclose(response(h, HZ, rate=16000), measured, atol=0.01)
    np.testing.assert_allclose(h, h[::-1], atol=1e-7)


@pytest.mark.parametrize("rate", [8000, 44100])
def test_resampling_keeps_the_gain_of_a_filter_that_starts_at_once(rate):
    h, hz = np.array([1, -0.5], dtype=np.float32), HZ[:3]
    expected = response(h, hz, rate=16000)
    np.testing.assert_allclose(response(resample_filter(h, 16000, rate), hz, rate=rate), expected, atol=0.1)


def test_shaped_noise_has_the_spectrum_asked_for():
    hz, power = scipy.signal.welch(shaped_noise(CURVE, seconds=20), fs=16000, nperseg=256)
    measured = 10 * np.log10(np.interp(HZ, hz, power))
    np.testing.assert_allclose(measured - measured[0], GAINS, atol=0.5)
