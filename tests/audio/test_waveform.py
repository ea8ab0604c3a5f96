import numpy as np
import pytest
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st

from robustlib import RobustlibError
from robustlib.audio.waveform import as_waveform, resample, sounding_part

NOISE = np.random.default_rng(0).normal(scale=0.05, size=4000).astype(np.float32)
X = np.array([0.5, -0.25, 0.0, -1.0, 0.125])


@pytest.mark.parametrize(
    "samples",
    [
        X,
        X.astype(np.float16),
        (X * 2**15).astype(np.int16),
        (X * 2**15).astype(">i2"),
        (X * 2**15).astype(int).tolist(),
        (X * 2**31).astype(np.int32),
        (X * 128 + 128).astype(np.uint8),
        X[:, None],
        X[None, :],
        np.c_[X, X],
        np.array([X, X]),
        np.c_[0 * X + 0.9, X],
        np.array([X, -X]),
    ],
)
def test_every_type_and_layout_gives_the_same_waveform(samples):
    waveform = as_waveform(samples)
    assert waveform.dtype == np.float32
    assert waveform.tolist() == X.tolist()


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ("a.wav", "real numbers"),
        (X + 1j, "real numbers"),
        (1.0, "shape"),
        (np.ones((2, 2, 9)), "shape"),
        (np.ones((100, 100)), "shape"),
        ([0, np.nan], "NaN"),
        ([0, -np.inf], "infinite"),
        ([1e30], "scale it"),
    ],
)
def test_what_is_not_audio_is_refused(samples, message):
    with pytest.raises(RobustlibError, match=message):
        as_waveform(samples)


@settings(derandomize=True, deadline=None)
@given(
    before=st.just(0) | st.integers(160, 3000),
    after=st.just(0) | st.integers(160, 3000),
    level=st.sampled_from([0.0, 0.3, -1.0]),
    gain=st.sampled_from([1.0, 1e-4]),
)
def test_digital_silence_is_found_to_the_sample(before, after, level, gain):
    padded = np.r_[np.full(before, level), gain * NOISE, np.full(after, level)].astype(np.float32)
    assert sounding_part(padded, 16000) == (before, before + len(NOISE))


def test_dithered_silence_is_cut_unless_the_pauses_are_as_quiet():
    dither = np.random.default_rng(1).integers(-1, 2, size=1000) / 32768
    assert sounding_part(np.r_[dither, NOISE, dither], 16000) == (1000, 5000)
    assert sounding_part(np.r_[dither, NOISE, dither, NOISE, dither], 16000) == (0, 11000)


def test_silence_on_an_offset_is_cut_although_resampling_gave_it_a_click():
    samples = soxr.resample(np.r_[np.zeros(4000), NOISE, np.zeros(4000)] + 0.1, 16000, 48000)
    assert sounding_part(np.round(samples * 32768) / 32768, 48000) == pytest.approx((12000, 24000), abs=480)


def test_a_few_zeros_are_signal_and_only_zeros_are_nothing():
    assert sounding_part(np.r_[np.zeros(20), NOISE], 16000) == (0, 4020)
    first, last = sounding_part(np.zeros(1000), 16000)
    assert first == last


def test_resampling_keeps_a_tone_and_drops_its_offset():
    def tone(rate):
        return np.sin(2 * np.pi * 440 * np.arange(rate) / rate)

    assert np.allclose(resample(tone(44100) + 3, 44100, 16000)[50:-50], tone(16000)[50:-50], atol=1e-3)
