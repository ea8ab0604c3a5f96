"""One recording and what was said in it."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from robustlib.audio.files import AudioFile, file_name, read_audio
from robustlib.audio.waveform import as_waveform, bandwidth, check_size, sounding_part
from robustlib.cache import fingerprint
from robustlib.corpus.words import split_words
from robustlib.errors import RobustlibError


class Source(Protocol):
    """Where a waveform comes from. It is read on demand, so a large corpus takes little memory."""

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

    @cached_property
    def bandwidth(self) -> float:
        return bandwidth(self.samples, self.rate)

    def read(self) -> np.ndarray:
        return self.samples


@dataclass(frozen=True)
class FileSource:
    """A waveform in a file, known to the cache by its content and not by its path."""

    path: Path
    rate: int
    n_samples: int
    channel: int | None
    digest: str
    modified: int
    bandwidth: float | None = None

    @property
    def cache_key(self) -> str:
        return f"{self.digest} {self.channel}"

    def read(self) -> np.ndarray:
        samples, _ = read_audio(self.path, channel=self.channel)
        # Results for the new audio would otherwise be cached under the old audio's name.
        if self.path.stat().st_mtime_ns != self.modified and _digest(self.path) != self.digest:
            raise RobustlibError(f"{self.path} has changed since it was opened: open it again")
        return samples


@dataclass(frozen=True, eq=False)
class WrappedSource:
    """Another waveform, unchanged. A subclass adds a mark or a way of reading."""

    whole: Source

    @property
    def rate(self) -> int:
        return self.whole.rate

    @property
    def n_samples(self) -> int:
        return self.whole.n_samples

    @property
    def bandwidth(self) -> float:
        return source_bandwidth(self.whole)

    def read(self) -> np.ndarray:
        return self.whole.read()


@dataclass(frozen=True, eq=False)
class KeptSource(WrappedSource):
    """A long recording that is cut into many utterances, and should not be decoded again for each."""

    def read(self) -> np.ndarray:
        return _read_and_keep(self)


@lru_cache(maxsize=2)
def _read_and_keep(source: KeptSource) -> np.ndarray:
    samples = source.whole.read()
    samples.flags.writeable = False
    return samples


@dataclass(frozen=True, eq=False)
class ExcerptSource:
    """A stretch of another waveform."""

    whole: Source
    first: int
    n_samples: int

    @property
    def rate(self) -> int:
        return self.whole.rate

    @property
    def bandwidth(self) -> float:
        return source_bandwidth(self.whole)

    def read(self) -> np.ndarray:
        return self.whole.read()[self.first : self.first + self.n_samples]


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

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(scale=0.1, size=16000)
    >>> utterance = Utterance.from_array(np.r_[np.zeros(8000), noise], 16000, words="Yes, stop.")
    >>> utterance.words, utterance.start, utterance.seconds
    (('YES', 'STOP'), 0.5, 1.0)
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
        samples: ArrayLike,
        rate: int,
        *,
        id: str = "array",
        words: str | Iterable[str] = (),
        speaker: str = "",
        channel: int | None = None,
        trim: bool = True,
    ) -> Utterance:
        """Make an utterance from a copy of a waveform.

        Parameters
        ----------
        samples : array_like, shape (samples,), (samples, channels) or (channels, samples)
            Integers, or floats with full scale at 1.
        rate : int
            Samples per second.
        id, speaker : str
        words : str or iterable of str
            The transcript. Letter case and punctuation do not matter.
        channel : int, optional
            The channel to keep, counting from 0; by default the strongest.
        trim : bool
            Whether to cut digital silence from the ends. Audio that holds nothing else becomes empty.
        """
        name = f"the waveform {id!r}"
        waveform = as_waveform(samples, name, channel=channel).copy()
        check_size(len(waveform), rate, name)
        waveform.flags.writeable = False
        utterance = cls(id, ArraySource(waveform, int(rate)), _as_words(words), speaker)
        return utterance.excerpt(*sounding_part(waveform, rate)) if trim else utterance

    @classmethod
    def from_file(
        cls,
        path: AudioFile,
        *,
        id: str | None = None,
        words: str | Iterable[str] = (),
        speaker: str = "",
        channel: int | None = None,
        trim: bool = True,
    ) -> Utterance:
        """Open an audio file. It is checked now, and read again whenever its samples are needed.

        A binary file object, or a file's bytes, is read once and kept in memory. The id defaults to the
        file's stem. The other options are those of `from_array`.

        Raises
        ------
        RobustlibError
            If the file is missing, empty, truncated, in an unknown format, too long, or holds NaN.
        """
        if not isinstance(path, str | os.PathLike):
            id = id or Path(file_name(path)).stem or "audio"
            samples, rate = read_audio(path, channel=channel)
            return cls.from_array(samples, rate, id=id, words=words, speaker=speaker, trim=trim)
        path = Path(os.path.expanduser(path))
        waveform, rate = read_audio(path, channel=channel)
        modified, highest = path.stat().st_mtime_ns, bandwidth(waveform, rate)
        source = FileSource(path.absolute(), rate, len(waveform), channel, _digest(path), modified, highest)
        utterance = cls(id or path.stem, source, _as_words(words), speaker)
        return utterance.excerpt(*sounding_part(waveform, rate)) if trim else utterance

    def excerpt(self, first: int, last: int) -> Utterance:
        """The samples from `first` up to `last`, counted as in a slice, with the same labels."""
        kept = range(self.source.n_samples)[first:last]
        if len(kept) == self.source.n_samples:
            return self
        source = ExcerptSource(self.source, kept.start, len(kept))
        return replace(self, source=source, start=self.start + kept.start / self.rate)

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


def source_bandwidth(source: Source) -> float:
    """The highest frequency in Hz. It is measured in a user's own audio, which may have been upsampled."""
    measured = getattr(source, "bandwidth", None)
    return source.rate / 2 if measured is None else measured


def _as_words(words: str | Iterable[str]) -> tuple[str, ...]:
    return split_words(words if isinstance(words, str) else " ".join(words))


def _digest(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
