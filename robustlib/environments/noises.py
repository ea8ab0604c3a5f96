"""The catalogue's noises: recorded, mixed from talkers, or generated."""

import zlib
from typing import NamedTuple

import numpy as np

from robustlib.audio.filters import Curve, shaped_noise
from robustlib.corpus.collection import Corpus
from robustlib.corpus.loading import load_corpus
from robustlib.downloads import Unavailable, warn_of_stand_in
from robustlib.environments.recordings import RATE, SECONDS, read_recording
from robustlib.errors import RobustlibError

_HZ = (150, 300, 600, 1200, 2400, 4000, 6000)
_BABBLE_VOICES = 8


class _Recorded(NamedTuple):
    """A noise's files, and the recipe for its stand-in."""

    files: tuple[str, ...]
    spectrum: tuple[float, ...]  # dB at the frequencies _HZ
    swing: float  # standard deviation of the level, in dB
    pace: float  # changes of level per second


_RECORDED = {
    "construction": _Recorded(("construction.ogg",), (0, -6, -10, -15, -21, -29, -32), 4, 4),
    "dishes": _Recorded(("dishes.wav",), (-8, -4, 0, -2, -7, -9, -12), 5, 12),
    "exercise_bike": _Recorded(("exercise_bike.wav",), (0, -5, -8, -7, -11, -11, -11), 0.5, 3),
    "helicopter": _Recorded(("helicopter_A.ogg",), (0, -6, -14, -23, -24, -20, -17), 1, 20),
    "helicopter_drifting": _Recorded(
        ("helicopter_A.ogg", "helicopter_B.ogg"), (0, -6, -14, -24, -26, -22, -19), 3, 0.2
    ),
    "rain": _Recorded(("rain.ogg",), (0, -4, -5, -6, -8, -10, -10), 1, 30),
    "restaurant": _Recorded(("restaurant.ogg",), (0, 0, -7, -18, -25, -31, -33), 2.5, 5),
    "street": _Recorded(("street_city.ogg",), (0, -2, -7, -11, -18, -30, -31), 2, 1),
    "train": _Recorded(("train.ogg",), (0, -3, -13, -18, -25, -32, -40), 2.5, 3),
}

_GENERATED: dict[str, Curve] = {
    "white": {0: 0},
    "pink": {hz: -10 * np.log10(hz) for hz in np.geomspace(50, 8000, 50)},
    "fan": {50: 0, 200: 0, 350: -10, 420: 2, 490: -12, 1500: -18, 4000: -26, 8000: -34},
}

NOISES = (*_RECORDED, "babble", *_GENERATED)


def load_noise(name: str, *, synthetic: bool = False) -> tuple[np.ndarray, bool]:
    """One of `NOISES`.

    Returns
    -------
    noise : ndarray, shape (samples,)
        At 16 kHz and an arbitrary level.
    synthetic : bool
        Whether a stand-in was used, on request or, with a warning, for want of a network.
    """
    if name not in NOISES:
        raise RobustlibError(f"there is no noise {name!r}: choose from {', '.join(NOISES)}")
    seed = zlib.crc32(name.encode())
    if name in _GENERATED:
        return shaped_noise(_GENERATED[name], seconds=SECONDS, rate=RATE, seed=seed), False
    if not synthetic:
        try:
            return _real_noise(name), False
        except Unavailable as reason:
            warn_of_stand_in(reason, f"a generated stand-in for the noise {name!r}")
    if name == "babble":
        return mix_babble(load_corpus("synthetic").train), True
    return _stand_in(_RECORDED[name], seed), True


def mix_babble(corpus: Corpus, *, seconds: float = SECONDS, seed: int = 0) -> np.ndarray:
    """Eight equally loud voices talking at once, drawn at random from a corpus that has one sample rate."""
    rng = np.random.default_rng(seed)
    babble = np.zeros(round(seconds * corpus[0].rate), dtype=np.float32)
    for _ in range(_BABBLE_VOICES):
        voice: list[np.ndarray] = []
        while sum(map(len, voice)) < len(babble):
            samples = corpus[int(rng.integers(len(corpus)))].samples
            voice.append((samples - samples.mean()) / samples.std())
        # Every utterance opens with a pause, and the voices must not all pause together.
        babble += np.roll(np.concatenate(voice)[: len(babble)], rng.integers(corpus[0].rate))
    return babble


def _real_noise(name: str) -> np.ndarray:
    if name == "babble":
        return mix_babble(load_corpus("an4", fallback=False).train)
    return np.concatenate([read_recording(f"noise/{file}") for file in _RECORDED[name].files])


def _stand_in(recipe: _Recorded, seed: int) -> np.ndarray:
    noise = shaped_noise(dict(zip(_HZ, recipe.spectrum, strict=True)), seconds=SECONDS, rate=RATE, seed=seed)
    levels = np.random.default_rng(seed).normal(scale=recipe.swing, size=round(SECONDS * recipe.pace))
    gain = np.interp(np.linspace(0, len(levels) - 1, len(noise)), np.arange(len(levels)), 10 ** (levels / 20))
    return noise * gain.astype(np.float32)
