"""The degradation model on waveforms: y = x * h + n (Liu 1994, Figure 4-1; chapter 1)."""

import numpy as np
import scipy.fft

# SNR is measured where the front end listens. Much of a recorded noise's power is rumble below this band.
SNR_BAND = (100.0, 7000.0)


def band_power(samples: np.ndarray, rate: int) -> float:
    """The mean square of the part of a waveform that lies within `SNR_BAND`, by Parseval's theorem."""
    if not len(samples):
        return 0.0
    n_fft = scipy.fft.next_fast_len(len(samples), real=True)
    inside = scipy.fft.rfft(samples - samples.mean(), n_fft)[_band_bins(n_fft, rate)]
    return 2 * float(np.vdot(inside, inside).real) / (n_fft * len(samples))


def in_band(loop: np.ndarray, rate: int) -> np.ndarray:
    """The part of a repeating waveform that lies within `SNR_BAND`."""
    spectrum, bins = scipy.fft.rfft(loop), _band_bins(len(loop), rate)
    spectrum[: bins.start] = spectrum[bins.stop :] = 0
    return scipy.fft.irfft(spectrum, len(loop))


def _band_bins(n_fft: int, rate: int) -> slice:
    return slice(*(int(np.ceil(hz * n_fft / rate)) for hz in SNR_BAND))


def arrival(impulse_response: np.ndarray) -> int:
    """The sample at which the direct sound arrives: the first peak that is at least half the largest."""
    size = np.abs(impulse_response)
    is_peak = (size >= size.max() / 2) & (size >= np.append(size[1:], 0))
    return int(is_peak.argmax())


def convolve(samples: np.ndarray, impulse_response: np.ndarray) -> np.ndarray:
    """x * h, moved earlier by the filter's delay and cut to the length of x, so that frames pair up."""
    # Overlap-add: many short transforms at once are several times faster than one long one.
    tail = len(impulse_response) - 1
    n_fft = max(4096, 1 << (3 * tail).bit_length())
    hop = n_fft - tail
    blocks = np.pad(samples, (0, -len(samples) % hop + hop)).reshape(-1, hop)
    spectra = scipy.fft.rfft(blocks, n_fft)
    spectra *= scipy.fft.rfft(impulse_response, n_fft)
    blocks = scipy.fft.irfft(spectra, n_fft)
    blocks[1:, :tail] += blocks[:-1, hop:]
    return blocks[:, :hop].ravel()[arrival(impulse_response) :][: len(samples)]


def noise_gain(speech_power: float, noise_power: float, snr: float) -> float:
    """The factor on the noise's amplitude that puts it `snr` dB below the speech (0 for silent noise)."""
    return (speech_power / noise_power) ** 0.5 * 10 ** (-snr / 20) if noise_power > 0 else 0.0


def add_noise(speech: np.ndarray, noise: np.ndarray, *, snr: float, rate: int) -> np.ndarray:
    """Speech plus noise of the same length, at `snr` dB within `SNR_BAND`.

    The speech's power is its mean over the whole waveform, so long pauses make the noise weaker.
    """
    return speech + noise_gain(band_power(speech, rate), band_power(noise, rate), snr) * noise


def make_loop(noise: np.ndarray, *, overlap: int) -> np.ndarray:
    """Fade the last `overlap` samples into the first, so that the noise can repeat without a click."""
    overlap = min(overlap, len(noise) // 2)
    angle = np.linspace(0, np.pi / 2, overlap, dtype=noise.dtype)
    body, tail = np.split(noise, [len(noise) - overlap])
    return np.concatenate([np.sin(angle) * body[:overlap] + np.cos(angle) * tail, body[overlap:]])


def stretch_of(loop: np.ndarray, *, start: int, n_samples: int) -> np.ndarray:
    """`n_samples` of a loop from `start` on, going round as often as it takes."""
    first = loop[start : start + n_samples]
    if len(first) == n_samples:
        return first
    return np.concatenate([first, np.resize(loop[:n_samples], n_samples - len(first))])
