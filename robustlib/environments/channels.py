"""The catalogue's linear filters: measured microphones and rooms, and designed telephones."""

import functools
import zlib

import numpy as np

from robustlib.audio.filters import Curve, design_filter, response
from robustlib.downloads import Unavailable, warn_of_stand_in
from robustlib.environments.recordings import RATE, read_recording
from robustlib.errors import RobustlibError

_DESIGNED: dict[str, Curve] = {
    "telephone": {150: -60, 280: 0, 3420: 0, 3700: -60},
    "cordless": {100: -50, 250: -8, 1000: -2, 2500: 3, 3200: 0, 3800: -60},
    "speakerphone": {150: -50, 350: -4, 900: 3, 1600: -3, 2600: 2, 3400: -3, 3900: -60},
    "lapel": {100: 0, 400: 1, 700: 6, 1200: 0, 3000: -8, 7000: -15},
    "intercom": {150: -35, 500: -4, 1800: 5, 3000: -2, 4500: -6, 5500: -40},
}

# Each measured microphone's file, and the gain in dB of its stand-in at these frequencies.
_HZ = (150, 300, 600, 1200, 2400, 4000, 6000)
_MICROPHONES = {
    "astatic_77": ("mic_Astatic77", (-23, -12, -8, -5, -4, -3, 0)),
    "doremi": ("mic_Doremi", (-10, -8, -7, -1, -1, 0, -3)),
    "ev_re20": ("mic_EV_RE20_Flat", (-9, -9, -9, -6, -3, 0, -1)),
    "oktava_ml19": ("mic_Oktava_ML19", (-8, -10, -8, -5, -4, -1, 0)),
    "rca_pb90": ("mic_RCA_PB90", (-5, -5, -6, -3, -4, 0, -3)),
    "reslo_sr1": ("mic_Reslo_SR1", (-8, -6, -8, -5, -5, -1, 0)),
    "shure_510c": ("mic_Shure510C", (-10, -7, -3, 0, -1, -3, -25)),
    "sony_c37": ("mic_Sony_C37Fet", (-8, -7, -5, -2, -4, 0, -1)),
    "stc_4035": ("mic_STC4035", (-17, -11, -8, -5, -3, 0, -4)),
}

# Each measured room's file, and the seconds that its stand-in takes to die away by 60 dB.
_ROOMS = {
    "small_room": ("room_ak_001", 0.08),
    "medium_room": ("room_ak_007", 0.25),
    "echoing_room": ("room_ak_016", 0.4),
    "seminar_room": ("room_seminar_clap", 0.6),
}

CHANNELS = (*_MICROPHONES, *_ROOMS, *_DESIGNED)


def load_channel(name: str, *, synthetic: bool = False) -> tuple[np.ndarray, bool]:
    """The impulse response of one of `CHANNELS`, or of several in a row: "small_room+doremi".

    Returns
    -------
    impulse_response : ndarray, shape (taps,)
        At 16 kHz, with a mean power gain of one over 300-3400 Hz.
    synthetic : bool
        Whether a stand-in was used, on request or, with a warning, for want of a network.
    """
    impulse_response, stand_ins = load_chain(name, synthetic)
    return impulse_response, any(stand_ins)


def load_chain(name: str, synthetic: bool) -> tuple[np.ndarray, tuple[bool, ...]]:
    """Like `load_channel`, but says of each filter in the row whether it is a stand-in."""
    responses, stand_ins = zip(*(_load_one(part, synthetic) for part in name.split("+")), strict=True)
    chain = functools.reduce(np.convolve, responses)
    gain = np.mean(10 ** (response(chain, np.arange(300, 3400), rate=RATE) / 10))
    return (chain / np.sqrt(gain)).astype(np.float32), stand_ins


def _load_one(name: str, synthetic: bool) -> tuple[np.ndarray, bool]:
    if name in _DESIGNED:
        return design_filter(_DESIGNED[name], rate=RATE), False
    if name not in CHANNELS:
        raise RobustlibError(f"there is no channel {name!r}: choose from {', '.join(CHANNELS)}")
    if not synthetic:
        file = _ROOMS[name][0] if name in _ROOMS else _MICROPHONES[name][0]
        try:
            return _without_tail(read_recording(f"impulse_responses/{file}.wav")), False
        except Unavailable as reason:
            warn_of_stand_in(reason, f"a generated stand-in for the channel {name!r}")
    if name in _ROOMS:
        return _generated_room(_ROOMS[name][1], seed=zlib.crc32(name.encode())), True
    return design_filter(dict(zip(_HZ, _MICROPHONES[name][1], strict=True)), rate=RATE), True


def _without_tail(impulse_response: np.ndarray) -> np.ndarray:
    """Drop the last millionth of the energy, which is the measurement's own noise."""
    energy = np.cumsum(impulse_response.astype(float) ** 2)
    return impulse_response[: np.searchsorted(energy, (1 - 1e-6) * energy[-1]) + 1]


def _generated_room(decay_seconds: float, *, seed: int) -> np.ndarray:
    """A direct sound, then reflections that are as strong in all as it is."""
    n = round(decay_seconds * RATE)
    reflections = np.random.default_rng(seed).normal(size=n) * 1000.0 ** (-np.arange(n) / n)
    return np.r_[1.0, reflections / np.linalg.norm(reflections)]
