"""Filters and noises designed from a few points of their spectrum (chapter 1)."""

from collections.abc import Mapping

import numpy as np
import scipy.fft
import soxr

Curve = Mapping[float, float]  # gain in dB at a few rising frequencies in Hz, joined by straight lines


def design_filter(curve: Curve, *, rate: int = 16000, seconds: float = 0.016) -> np.ndarray:
    """The impulse response of a linear-phase filter that follows `curve`.

    Detail finer than about 2 / `seconds` Hz is smoothed away.

    Examples
    --------
    >>> muffled = design_filter({1000: 0, 4000: -20})
    >>> response(muffled, np.array([500, 2500, 6000]), rate=16000).round().astype(int).tolist()
    [0, -10, -20]
    """
    half = round(seconds * rate / 2)
    centred = np.roll(scipy.fft.irfft(_amplitudes(curve, 16 * half, rate)), half)
    return (centred[: 2 * half + 1] * np.hanning(2 * half + 1)).astype(np.float32)


def response(impulse_response: np.ndarray, hz: np.ndarray, *, rate: int) -> np.ndarray:
    """A filter's gain in dB at the frequencies `hz`."""
    n_fft = max(2 * len(impulse_response), 8192)
    power = np.abs(scipy.fft.rfft(impulse_response, n_fft)) ** 2
    return 10 * np.log10(np.interp(hz, scipy.fft.rfftfreq(n_fft, 1 / rate), power) + 1e-20)


def resample_filter(impulse_response: np.ndarray, rate: int, new_rate: int) -> np.ndarray:
    """The same filter, with the same gain, for audio at another rate."""
    if rate == new_rate:
        return impulse_response
    room_to_ring = np.pad(impulse_response, rate // 100)
    return soxr.resample(room_to_ring, rate, new_rate) * (rate / new_rate)


def shaped_noise(curve: Curve, *, seconds: float, rate: int = 16000, seed: int = 0) -> np.ndarray:
    """Stationary Gaussian noise of unit variance whose spectrum follows `curve`."""
    n = round(seconds * rate)
    white = np.random.default_rng(seed).standard_normal(n, dtype=np.float32)
    noise = scipy.fft.irfft(scipy.fft.rfft(white) * _amplitudes(curve, n, rate).astype(np.float32), n)
    return noise / noise.std()


def _amplitudes(curve: Curve, n_fft: int, rate: int) -> np.ndarray:
    return 10 ** (np.interp(scipy.fft.rfftfreq(n_fft, 1 / rate), list(curve), list(curve.values())) / 20)
