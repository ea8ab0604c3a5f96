"""Bring any array of samples to the one form that the library uses: one channel of float32."""

import numpy as np
import soxr
from numpy.typing import ArrayLike

from robustlib.errors import RobustlibError

MAX_SECONDS = 3600
MIN_RATE, MAX_RATE = 1000, 768000
_MAX_CHANNELS = 64
_MAX_SAMPLE = 2.0**32  # the powers of larger samples could overflow single precision
_SHORTEST_SILENCE = 0.01  # seconds; real signals repeat a value for a few samples at most
_DITHER = 2.5 / 32768  # peak-to-peak: dither moves 16-bit silence one step up or down
_BAND_HZ, _BINS_PER_BAND = 250, 8
_ROUNDING_NOISE = 0.5 / 32768**2  # twice the power that rounding to 16 bits with dither adds
_CLIFF = 100  # a fall in power of 20 dB


def check_size(n_samples: int, rate: float, name: str, *, so_far: bool = False) -> None:
    """Refuse a rate that no recorder uses, and a recording longer than `MAX_SECONDS`.

    `so_far` says that more samples may follow those counted.
    """
    if not (MIN_RATE <= rate <= MAX_RATE and rate == int(rate)):
        raise RobustlibError(
            f"{name} has a sampling rate of {rate}: expected a whole number of samples per second, "
            f"from {MIN_RATE} to {MAX_RATE}"
        )
    if n_samples > MAX_SECONDS * rate:
        minutes = f"over {MAX_SECONDS // 60}" if so_far else f"{n_samples / rate / 60:.1f}"
        raise RobustlibError(
            f"{name} lasts {minutes} minutes, and the limit is {MAX_SECONDS // 60}: "
            "cut it into shorter recordings"
        )


def as_waveform(samples: ArrayLike, name: str = "the waveform", *, channel: int | None = None) -> np.ndarray:
    """One channel of finite float32 samples with full scale at 1, shape (samples,).

    Parameters
    ----------
    samples : array_like, shape (samples,), (samples, channels) or (channels, samples)
        Integers are scaled by the range of their type; floats are taken as they are.
    name : str
        What to call the audio in an error message.
    channel : int, optional
        The channel to keep, counting from 0. By default the strongest: an average would halve the level
        when one channel is dead, and would filter the speech when the microphones are apart.
    """
    array = np.asarray(samples)
    if array.dtype.kind not in "iuf":
        raise RobustlibError(f"{name} must hold real numbers, not {array.dtype}")
    if array.ndim not in (1, 2) or (array.ndim == 2 and min(array.shape) > _MAX_CHANNELS):
        raise RobustlibError(f"{name} has shape {array.shape}: expected (samples,) or (samples, channels)")
    if array.size == 0:
        return np.zeros(0, dtype=np.float32)
    channels = np.atleast_2d(array)
    if channels.shape[0] > channels.shape[1]:
        channels = channels.T
    return np.ascontiguousarray(_one_channel(_to_float(channels, name), channel, name), dtype=np.float32)


def resample(samples: np.ndarray, rate: int, new_rate: int) -> np.ndarray:
    """A waveform at another rate. Its offset is removed first, or each end would gain a click."""
    if rate == new_rate or not len(samples):
        return samples
    return soxr.resample(samples - samples.mean(), rate, new_rate)


def bandwidth(samples: np.ndarray, rate: int) -> float:
    """The highest frequency that a recording holds, in Hz.

    It is half the rate, unless the spectrum falls off a cliff between 3 and 6 kHz and holds only rounding
    noise from there to 7 kHz, as that of telephone audio does after upsampling.
    """
    size = rate // _BAND_HZ * _BINS_PER_BAND
    if rate < 14000 or len(samples) < 8 * size:
        return rate / 2
    frames = samples[: len(samples) // size * size].reshape(-1, size)
    window = np.blackman(size)
    spectra = np.fft.rfft(frames[:: 1 + len(frames) // 200] * window)
    power = (np.abs(spectra) ** 2).mean(axis=0) / (window @ window)
    bands = power[: 7000 // _BAND_HZ * _BINS_PER_BAND].reshape(-1, _BINS_PER_BAND).mean(axis=1)[1:]
    rounding = _ROUNDING_NOISE * (not np.any(frames[len(frames) // 2] * 32768 % 1))  # if it is 16-bit audio
    filled = np.flatnonzero(bands > max(rounding, 1e-6 * bands.max()))
    if len(filled) < 2500 // _BAND_HZ or not 3000 <= (highest := _BAND_HZ * (filled[-1] + 2)) <= 6000:
        return rate / 2
    below, above = bands[filled[-1] - 4 : filled[-1] + 1], bands[filled[-1] + 3 :]
    return float(highest) if below.max() > _CLIFF * above.mean() else rate / 2


def sounding_part(samples: np.ndarray, rate: int) -> tuple[int, int]:
    """The first sample, and one past the last, that lie between the digital silences at the ends.

    Digital silence is one repeated value, which need not be zero. No microphone produces it, and its log
    spectrum is so far below a real pause's that it would spoil an utterance's cepstral mean. Dithered
    silence counts too, unless the pauses within the recording are just as quiet.
    """
    block = round(_SHORTEST_SILENCE * rate)
    if len(samples) < block:
        return 0, len(samples)
    first, last = _between_flat_ends(samples, block, _DITHER)
    if last - first == len(samples):
        return first, last
    blocks = samples[first : last - (last - first) % block].reshape(-1, block)
    has_real_pauses = len(blocks) and np.ptp(blocks, axis=1).min() > 2 * _DITHER
    ends = samples[block : first // 2], samples[(last + len(samples) + 1) // 2 : -block]
    is_dithered = any(len(end) and np.ptp(end) > 0 for end in ends)
    if has_real_pauses and is_dithered and np.ptp(samples) > 100 * _DITHER:
        return first, last
    return _between_flat_ends(samples, block, 0.0)


def without_dropouts(noise: np.ndarray, rate: int) -> np.ndarray:
    """A noise without its stretches of 0.1 s or more that are silent: flat, or 60 dB below the whole."""
    block, shortest = max(round(_SHORTEST_SILENCE * rate), 2), 10
    blocks = np.pad(noise, (0, -len(noise) % block), mode="edge").reshape(-1, block)
    silent = blocks.std(axis=1, dtype=np.float64) <= 1e-3 * noise.std()
    edges = np.flatnonzero(np.diff(np.r_[False, silent, False])).reshape(-1, 2)
    keep = np.ones(len(noise), dtype=bool)
    for first, last in edges[np.diff(edges)[:, 0] >= shortest]:
        keep[first * block : last * block] = False
    return noise[keep] if keep.any() else noise


def _between_flat_ends(samples: np.ndarray, block: int, tolerance: float) -> tuple[int, int]:
    first = _silence(samples, block, tolerance)
    return first, len(samples) - _silence(samples[first:][::-1], block, tolerance)


def _silence(samples: np.ndarray, block: int, tolerance: float) -> int:
    """The length of the leading silence. It may follow a click, which a resampler makes of an offset."""
    if run := _flat_run(samples, block, tolerance):
        return run
    run = _flat_run(samples[block:], 5 * block, tolerance)
    return block + run if run else 0


def _flat_run(samples: np.ndarray, shortest: int, tolerance: float) -> int:
    """How many leading samples stay within `tolerance` of each other; 0 if fewer than `shortest`."""
    if len(samples) < shortest or np.ptp(samples[:shortest]) > tolerance:
        return 0
    moved = np.maximum.accumulate(samples) - np.minimum.accumulate(samples) > tolerance
    return int(moved.argmax()) if moved.any() else len(samples)


def _to_float(array: np.ndarray, name: str) -> np.ndarray:
    low, high = float(array.min()), float(array.max())
    if not -np.inf < low <= high < np.inf:
        count = np.count_nonzero(~np.isfinite(array))
        raise RobustlibError(f"{name} holds {count} NaN or infinite samples: make it again from its source")
    peak = max(-low, high)
    if peak > _MAX_SAMPLE:
        raise RobustlibError(f"{name} has samples as large as {peak:.3g}: scale it to lie between -1 and 1")
    if array.dtype.kind == "f":
        return array
    # Wide integers often hold 16-bit values: a list of Python ints, or the result of arithmetic on int16.
    bits = 8 * array.itemsize if array.itemsize <= 2 else 16 if peak <= 2**15 else 32
    scaled = np.multiply(array, 2.0 ** (1 - bits), dtype=np.float32)
    return scaled - 1 if array.dtype.kind == "u" else scaled


def _one_channel(channels: np.ndarray, channel: int | None, name: str) -> np.ndarray:
    if channel is None:
        return channels[0] if len(channels) == 1 else max(channels, key=lambda x: x.var(dtype=np.float64))
    if not 0 <= channel < len(channels):
        raise RobustlibError(f"{name} has no channel {channel}: it has {len(channels)}, counted from 0")
    return channels[channel]
