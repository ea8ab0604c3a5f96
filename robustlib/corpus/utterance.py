"""One recording and what was said in it."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Protocol

import numpy as np
import soundfile

from robustlib.cache import fingerprint


class Source(Protocol):
    """Where an utterance's waveform comes from. It is read on demand, so a large corpus takes little memory."""

    @property
    def rate(self) -> int:
        """Samples per second."""

    @property
    def n_samples(self) -> int:
        """The length of the waveform."""

    def read(self) -> np.ndarray:
        """The waveform: float32, shape (n_samples,), full scale at 1."""


@dataclass(frozen=True, eq=False)
class ArraySource:
    """A waveform held in memory."""

    samples: np.ndarray
    rate: int

    @property
    def n_samples(self) -> int:
        return len(self.samples)

    def read(self) -> np.ndarray:
        return self.samples


@dataclass(frozen=True)
class FileSource:
    """A waveform in a file, known to the cache by its content and not by its path."""

    path: Path
    rate: int
    n_samples: int
    cache_key: str

    def read(self) -> np.ndarray:
        return soundfile.read(self.path, dtype="float32")[0]


@dataclass(frozen=True, eq=False)
class Utterance:
    """One recording and what was said in it.

    Attributes
    ----------
    id : str
        Its name. A degraded copy keeps the name of the original.
    words : tuple of str
        The transcript, in upper case.
    speaker : str
        Who spoke, if known.
    environment : str
        The name of the environment that it was recorded in.
    start : float
        Seconds that were cut from the start of the original recording. Word times include them.
    """

    id: str
    source: Source = field(repr=False)
    words: tuple[str, ...] = ()
    speaker: str = ""
    environment: str = "clean"
    start: float = 0.0

    @classmethod
    def from_array(
        cls,
        samples: np.ndarray,
        rate: int,
        *,
        id: str = "array",
        words: Iterable[str] = (),
        speaker: str = "",
    ) -> Utterance:
        """Wrap a waveform that has `rate` samples per second."""
        return cls(id, ArraySource(np.asarray(samples, dtype=np.float32), rate), tuple(words), speaker)

    @classmethod
    def from_file(
        cls,
        path: str | os.PathLike[str],
        *,
        id: str | None = None,
        words: Iterable[str] = (),
        speaker: str = "",
    ) -> Utterance:
        """Open an audio file. The id defaults to the file's stem."""
        path = Path(path).absolute()
        info = soundfile.info(path)
        source = FileSource(path, info.samplerate, info.frames, hashlib.sha256(path.read_bytes()).hexdigest())
        return cls(id or path.stem, source, tuple(words), speaker)

    @property
    def samples(self) -> np.ndarray:
        """The waveform: float32, shape (samples,), full scale at 1."""
        return self.source.read()

    @property
    def rate(self) -> int:
        """Samples per second."""
        return self.source.rate

    @property
    def seconds(self) -> float:
        """The duration."""
        return self.source.n_samples / self.source.rate

    @property
    def text(self) -> str:
        """The transcript as one string."""
        return " ".join(self.words)

    @cached_property
    def audio_key(self) -> str:
        """A digest of the waveform."""
        return fingerprint(self.source)

    @cached_property
    def cache_key(self) -> str:
        """A digest of the waveform and its labels."""
        return fingerprint((self.id, self.audio_key, self.words, self.speaker, self.environment, self.start))
