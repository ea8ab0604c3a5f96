"""Speak with the eSpeak NG synthesiser.

It runs in a process of its own. Its state is global, so only a fresh process repeats itself exactly, and it
ends the process when it cannot find its data.
"""

import ctypes
import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from robustlib.errors import RobustlibError

RATE = 22050

# From eSpeak NG's speak_lib.h.
_SYNCHRONOUS, _UTF8_WITH_PHONEMES = 2, 0x101
_SPEED, _VOLUME, _PITCH, _WORD_GAP = 1, 2, 3, 7


class Line(NamedTuple):
    """What to say and how: `pitch` is from 0 to 100, and `gap` is in tens of milliseconds between words."""

    text: str
    voice: str
    words_per_minute: int
    pitch: int
    gap: int


def speak(lines: Sequence[Line]) -> Iterator[np.ndarray]:
    """Each line's waveform: float32 at `RATE`, full scale at 1."""
    package_root = str(Path(__file__).parents[2])
    program = f"import sys; sys.path.insert(0, {package_root!r}); import {__name__} as e; e._serve()"
    # Started beside its data, because eSpeak NG cuts long paths short.
    folder = Path(_loader().get_data_path()).parent
    child = subprocess.run(
        [sys.executable, "-P", "-c", program],
        input=json.dumps(lines).encode(),
        capture_output=True,
        cwd=folder,
    )
    if child.returncode:
        reason = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise RobustlibError(f"the speech synthesiser failed ({reason}): reinstall espeakng-loader")
    position = 0
    for _ in lines:
        n_bytes = int.from_bytes(child.stdout[position : position + 4], "little")
        yield np.frombuffer(child.stdout, np.int16, n_bytes // 2, position + 4) / np.float32(32768)
        position += 4 + n_bytes


def _loader() -> ModuleType:
    try:
        import espeakng_loader
    except ImportError:
        raise RobustlibError(
            "synthetic speech needs eSpeak NG, which is under the GPL and so comes only with robustlib's "
            "book extra: install that, or just python -m pip install espeakng-loader"
        ) from None
    return espeakng_loader


def _serve() -> None:
    """Read lines as JSON from standard input; write each waveform's size in bytes, then the waveform."""
    library = ctypes.CDLL(_loader().get_library_path())
    if library.espeak_Initialize(_SYNCHRONOUS, 0, b".", 0) != RATE:
        sys.exit("it did not start")
    if hasattr(library, "espeak_ng_SetRandSeed"):  # it would otherwise be seeded by the clock
        library.espeak_ng_SetRandSeed(ctypes.c_long(1))
    sound = bytearray()

    @ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)
    def collect(samples: int | None, count: int, events: Any) -> int:
        if samples:
            sound.extend(ctypes.string_at(samples, 2 * count))
        return 0

    library.espeak_SetSynthCallback(collect)
    for line in map(Line._make, json.load(sys.stdin)):
        sound.clear()
        _say(library, line)
        sys.stdout.buffer.write(len(sound).to_bytes(4, "little") + sound)


def _say(library: ctypes.CDLL, line: Line) -> None:
    if library.espeak_SetVoiceByName(line.voice.encode()):
        sys.exit(f"it has no voice {line.voice}")
    settings = {_SPEED: line.words_per_minute, _VOLUME: 50, _PITCH: line.pitch, _WORD_GAP: line.gap}
    for setting, value in settings.items():
        library.espeak_SetParameter(setting, value, 0)
    text = line.text.encode()
    library.espeak_Synth(text, ctypes.c_size_t(len(text) + 1), 0, 1, 0, _UTF8_WITH_PHONEMES, None, None)
