"""Find how much later one recording of a sound starts than another (chapter 12)."""

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

_BAND = (150, 3400)  # Hz: what any microphone or telephone line passes
_FADE = 0.02  # seconds
_FRAME = 0.064  # seconds
_LONGEST = 120  # seconds of each recording that are compared


def cross_correlation(x: np.ndarray, y: np.ndarray, rate: int) -> tuple[np.ndarray, np.ndarray]:
    """Cross-correlation with the phase transform: every frequency gets the same vote.

    A plain cross-correlation of speech ripples at the pitch period, and the two microphones' responses
    smear it. Keeping only the phase of the cross-spectrum leaves one sharp peak at the delay.

    Parameters
    ----------
    x, y : ndarray, shape (samples,)
        Two recordings at the same rate. Their lengths may differ.
    rate : int

    Returns
    -------
    lags : ndarray of int
        Every delay of `y`, in samples, at which the two overlap.
    correlation : ndarray
        Its value at each lag.
    """
    n = scipy.fft.next_fast_len(len(x) + len(y), real=True)
    cross = scipy.fft.rfft(_faded(y, rate), n) * np.conj(scipy.fft.rfft(_faded(x, rate), n))
    lags = np.arange(1 - len(x), len(y))
    correlation = scipy.fft.irfft(_unit(cross) * _in_band(n, rate), n)[lags]
    return lags, correlation


def estimate_delay(x: np.ndarray, y: np.ndarray, rate: int) -> int:
    """How many samples later the sound comes in `y` than in `x`; negative if it comes earlier.

    It fails for a steady tone, which matches itself at many delays, and beyond two minutes of delay. Any
    two recordings give some answer: `phase_agreement` tells whether it means anything.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=8000)
    >>> estimate_delay(x, np.r_[np.zeros(123), -0.5 * x], 16000)
    123
    """
    if not len(x) or not len(y):
        return 0
    lags, correlation = cross_correlation(x[: _LONGEST * rate], y[: _LONGEST * rate], rate)
    return int(lags[np.abs(correlation).argmax()])  # one device may invert the signal


def phase_agreement(x: np.ndarray, y: np.ndarray, rate: int) -> float:
    """The share of frequencies at which two aligned recordings keep a steady difference of phase.

    A microphone or a room shifts each frequency's phase by a fixed angle, so two recordings of one sound
    agree wherever it is louder than the noise. Unrelated ones, even of one talker saying the same words,
    give about 0.05. The height of the correlation peak is no such test: one vowel at the same pitch makes
    a tall peak.
    """
    size, n = round(_FRAME * rate), min(len(x), len(y), _LONGEST * rate)
    if n < size:
        return 0.0
    frames = (sliding_window_view(samples[:n], size)[:: size // 2] for samples in (x, y))
    spectra_x, spectra_y = (scipy.fft.rfft(frame * np.hanning(size)) for frame in frames)
    turns = _unit(spectra_y * np.conj(spectra_x))[:, _in_band(size, rate)]
    rayleigh = np.abs(turns.sum(axis=0)) ** 2 / len(turns)  # random phases exceed 3 one time in twenty
    return float(np.mean(rayleigh > 3))


def _unit(spectrum: np.ndarray) -> np.ndarray:
    return spectrum / (np.abs(spectrum) + 1e-30)


def _in_band(n_fft: int, rate: int) -> np.ndarray:
    hz = scipy.fft.rfftfreq(n_fft, 1 / rate)
    return (_BAND[0] < hz) & (hz < _BAND[1])


def _faded(samples: np.ndarray, rate: int) -> np.ndarray:
    """Without a fade, the abrupt ends of any two recordings would match each other."""
    position = np.arange(len(samples))
    ramp = np.minimum(np.minimum(position + 1, len(samples) - position) / (_FADE * rate), 1)
    return (samples - samples.mean()) * np.sin(np.pi / 2 * ramp) ** 2
