"""Find how much later one recording of a sound starts than another (chapter 12)."""

import numpy as np
import scipy.fft

_BAND = (150, 3400)  # Hz: what any microphone or telephone line passes
_FADE = 0.02  # seconds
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
        Its value at each lag, in units of its root mean square.
    """
    n = scipy.fft.next_fast_len(len(x) + len(y), real=True)
    cross = scipy.fft.rfft(_faded(y, rate), n) * np.conj(scipy.fft.rfft(_faded(x, rate), n))
    hz = scipy.fft.rfftfreq(n, 1 / rate)
    phase = np.where((_BAND[0] < hz) & (hz < _BAND[1]), cross / (np.abs(cross) + 1e-30), 0)
    lags = np.arange(1 - len(x), len(y))
    correlation = scipy.fft.irfft(phase, n)[lags]
    return lags, correlation / (np.sqrt(np.mean(correlation**2)) + 1e-30)


def estimate_delay(x: np.ndarray, y: np.ndarray, rate: int) -> tuple[int, float]:
    """How many samples later the sound comes in `y` than in `x`, and how clearly.

    It fails for a steady tone, which matches itself at many delays, and beyond two minutes of delay.

    Returns
    -------
    delay : int
        Negative if the sound comes earlier in `y`.
    clarity : float
        The height of the peak of `cross_correlation`. Unrelated recordings give about 5 to 10.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=8000)
    >>> estimate_delay(x, np.r_[np.zeros(123), -0.5 * x], 16000)[0]
    123
    """
    if not len(x) or not len(y):
        return 0, 0.0
    lags, correlation = cross_correlation(x[: _LONGEST * rate], y[: _LONGEST * rate], rate)
    peak = np.abs(correlation).argmax()  # one device may invert the signal
    return int(lags[peak]), float(abs(correlation[peak]))


def _faded(samples: np.ndarray, rate: int) -> np.ndarray:
    """Without a fade, the abrupt ends of any two recordings would match each other."""
    position = np.arange(len(samples))
    ramp = np.minimum(np.minimum(position + 1, len(samples) - position) / (_FADE * rate), 1)
    return (samples - samples.mean()) * np.sin(np.pi / 2 * ramp) ** 2
