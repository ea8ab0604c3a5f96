"""Rooms drawn at random, for trying a method on environments that nobody chose."""

from dataclasses import replace

import numpy as np
import scipy  # its slow signal package then loads only when a room is made

from robustlib.corpus.collection import Corpus
from robustlib.environments.environment import Environment
from robustlib.environments.recordings import RATE
from robustlib.errors import RobustlibError

_FILTER_SECONDS = 0.032
_NOISE_SECONDS = 30


def plain_room(band: tuple[float, float], pole: float, snr: float, *, seed: int = 0) -> Environment:
    """A second-order Butterworth band-pass, and white noise through 1 / (1 - pole z^-1).

    Parameters
    ----------
    band : pair of float
        The edges of the pass band, in Hz.
    pole : float
        0 leaves the noise white, and towards 1 it becomes a rumble.
    snr : float
        In dB.
    seed : int
        Of the noise.

    Examples
    --------
    >>> plain_room((250, 5000), 0.9, 15).name
    '250-5000 Hz, pole 0.90, 15 dB'
    """
    low, high = band
    if not 0 < low < high < RATE / 2:
        raise RobustlibError(f"band={band} must rise, and lie between 0 and {RATE // 2} Hz")
    _require_seed(seed)
    if not -1 < pole < 1:
        raise RobustlibError(f"pole={pole} must lie between -1 and 1")
    click = scipy.signal.unit_impulse(round(_FILTER_SECONDS * RATE))
    white = np.random.default_rng(seed).standard_normal(_NOISE_SECONDS * RATE)
    room = Environment(
        name=f"{low:.0f}-{high:.0f} Hz, pole {pole:.2f}, {snr:.0f} dB",
        impulse_response=scipy.signal.lfilter(*scipy.signal.butter(2, band, "band", fs=RATE), click),
        noise=scipy.signal.lfilter([1], [1, -pole], white),
        snr=snr,
        rate=RATE,
    )
    return room._known_as(plain_room, float(low), float(high), float(pole), room.snr, seed)


def random_room(seed: int, speech: Corpus) -> Environment:
    """A `plain_room` with random settings, and perhaps a tilt, an echo and a fixed level of noise.

    The band starts at 100-500 Hz and ends at 3.4-7 kHz, the pole is from 0 to 0.95 and the SNR from 10 to
    25 dB. A third of the rooms tilt the speech, by 1 - a z^-1 with a within 0.7 of zero. A third echo for
    0.1-0.5 s, 3-12 dB below the direct sound. In half, the noise has one level whoever speaks. The name says
    what was drawn.

    Parameters
    ----------
    seed : int
        The same seed gives the same room.
    speech : Corpus
        Clean speech, to whose mean power a fixed level refers: see `Environment.at_fixed_level`.
    """
    _require_seed(seed)
    rng = np.random.default_rng([seed, 1])  # a stream apart from the noise's
    low, high, pole, snr = rng.uniform([100, 3400, 0, 10], [500, 7000, 0.95, 25])
    tilted, echoing, fixed = rng.random(3) < [1 / 3, 1 / 3, 1 / 2]
    tilt, decay, direct = rng.uniform([-0.7, 0.1, 3], [0.7, 0.5, 12])

    plain = plain_room((low, high), pole, snr, seed=seed)
    name, response = f"room {seed}: {plain.name}", np.asarray(plain.impulse_response)
    if tilted:
        name, response = f"{name}, tilt {tilt:+.1f}", np.convolve(response, [1, -tilt])
    if echoing:
        name, response = f"{name}, echo {decay:.1f} s", np.convolve(response, _echo(decay, direct, rng))
    room = replace(plain, name=name + ", fixed level" * bool(fixed), impulse_response=response)
    room = room._known_as(random_room, int(seed))
    return room.at_fixed_level(speech) if fixed else room


def _require_seed(seed: int) -> None:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise RobustlibError(f"seed={seed!r} must be a whole number, at least 0")


def _echo(seconds: float, direct: float, rng: np.random.Generator) -> np.ndarray:
    """A direct sound, then reflections `direct` dB weaker in all, which fade by 60 dB in `seconds`."""
    n = round(seconds * RATE)
    reflections = rng.standard_normal(n) * 1000.0 ** (-np.arange(n) / n)
    return np.r_[1.0, reflections / np.linalg.norm(reflections) * 10 ** (-direct / 20)]
