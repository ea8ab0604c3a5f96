"""Read audio files, and say what is wrong with those that cannot be read."""

import contextlib
import io
import os
import re
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile

from robustlib.audio import streams
from robustlib.audio.waveform import as_waveform, check_size, resample
from robustlib.errors import RobustlibError

AudioFile = str | os.PathLike[str] | BinaryIO | bytes

_UNKNOWN_LENGTH = 2**63 - 1  # libsndfile's frame count for a stream whose end it cannot find
# A recorder that writes to a pipe cannot know the size, and puts one of about 2 or 4 GB in the header.
_PLACEHOLDER_SIZE = 0x7F000000
_SHORT_CHUNK = re.compile(r"^\s*(?:data|SSND|riff|Riff size|Data Size)\s*: (\d+) \(should be (\d+)\)", re.M)
_SPHERE_COUNT = re.compile(rb"sample_count -i (\d+)")
_HEADER_BYTES = 1024


def read_audio(path: AudioFile, *, channel: int | None = None) -> tuple[np.ndarray, int]:
    """Read WAV, FLAC, NIST SPHERE, AIFF, Ogg, MP3, m4a, WebM and most other formats.

    Parameters
    ----------
    path : path, binary file object or bytes
        The format is told from the content, not from the extension. Files that were joined end to end are
        all read, at the highest of their rates.
    channel : int, optional
        The channel to keep, counting from 0; by default the strongest.

    Returns
    -------
    samples : ndarray of float32, shape (samples,)
        Full scale is 1.
    rate : int
        Samples per second.

    Raises
    ------
    RobustlibError
        If the file is missing, empty, truncated, in another format, too long, or holds NaN.
    """
    name = file_name(path) or "the audio in memory"
    data = _read_path(path) if isinstance(path, str | os.PathLike) else _read_object(path)
    if not data:
        raise RobustlibError(f"{name} is empty (0 bytes): record or copy it again")
    pieces = [piece for part in streams.joined_files(data) for piece in _decode(part, name)]
    if not pieces:
        raise RobustlibError(f"{name} is empty (a header and no samples): record or copy it again")
    rate = max(rate for _, rate in pieces)
    waveforms = [resample(as_waveform(x, name, channel=channel), own, rate) for x, own in pieces]
    check_size(sum(map(len, waveforms)), rate, name)
    return waveforms[0] if len(waveforms) == 1 else np.concatenate(waveforms), rate


def file_name(file: AudioFile) -> str:
    """The path, or the name that a file object or an upload carries; "" if there is none."""
    if isinstance(file, str | os.PathLike):
        return os.fspath(file)
    names = (getattr(file, attribute, None) for attribute in ("filename", "name"))
    return next((name for name in names if isinstance(name, str)), "")


def _read_path(path: str | os.PathLike[str]) -> bytes:
    if os.path.exists(path) and not os.path.isfile(path):
        raise RobustlibError(f"{path} is a folder or a pipe, not an audio file")
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise RobustlibError(f"cannot open {path}: {error.strerror}") from None


def _read_object(file: BinaryIO | bytes) -> bytes:
    if isinstance(file, bytes | bytearray | memoryview):
        return bytes(file)
    try:
        if hasattr(file, "seekable") and file.seekable():
            file.seek(0)  # an upload that has just been written or inspected is not at its start
        return bytes(memoryview(file.read()))
    except (AttributeError, TypeError, ValueError, OSError):
        raise RobustlibError(
            f"cannot read audio from this {type(file).__name__}: give a path, bytes, or a file that is "
            "open in the mode 'rb'. For samples, use Utterance.from_array"
        ) from None


def _decode(data: bytes, name: str) -> list[tuple[np.ndarray, int]]:
    """The stretches of one file, each of shape (samples, channels) with its rate."""
    if streams.ends_within_a_page(data):
        raise _truncated(name, "it ends within a page")
    data, is_empty = streams.with_true_size(data), False
    if file := _open_with_libsndfile(data):
        # libsndfile gives up on Ogg pages whose times are irregular, as those of many recorders are.
        with file, contextlib.suppress(*([RobustlibError] if file.format == "OGG" else [])):
            if not (is_empty := file.frames == 0):
                return [(_read_whole(file, data[:_HEADER_BYTES], name), file.samplerate)]
    from robustlib.audio import compressed  # PyAV is slow to import, and WAV and FLAC do without it

    try:
        pieces = compressed.decode(data, name)
    except compressed.Undecodable as error:
        if error.args:
            raise _truncated(name, error) from None
        pieces = []
    if not pieces and not is_empty:
        raise RobustlibError(_why_unreadable(name, data[:_HEADER_BYTES]))
    return pieces


def _open_with_libsndfile(data: bytes) -> soundfile.SoundFile | None:
    """None where it cannot be trusted: it guesses the length of an MP3, and needs a stream's end marked."""
    if streams.is_mpeg(data):
        return None
    try:
        file = soundfile.SoundFile(_Content(data))
    except soundfile.SoundFileError:
        return None
    unmarked = file.frames == _UNKNOWN_LENGTH or "lacks an end-of-stream" in file.extra_info
    if unmarked or file.subtype.startswith("MPEG"):
        file.close()
        return None
    return file


class _Content(io.BytesIO):
    """A damaged header can send libsndfile before the start, and an exception cannot pass through C."""

    def seek(self, offset: int, whence: int = 0) -> int:
        try:
            return super().seek(offset, whence)
        except (ValueError, OverflowError):
            return self.tell()


def _read_whole(file: soundfile.SoundFile, header: bytes, name: str) -> np.ndarray:
    """Refuse what the header shows to be too long or cut short. libsndfile itself reads whatever is there."""
    check_size(file.frames, file.samplerate, name)
    chunk = _SHORT_CHUNK.search(file.extra_info)
    if chunk and int(chunk[2]) + 1 < int(chunk[1]) < _PLACEHOLDER_SIZE:
        raise _truncated(name, f"it holds {chunk[2]} of the {chunk[1]} bytes that its header promises")
    dtype = "int16" if file.subtype == "PCM_16" else "float32"  # NumPy converts faster than libsndfile
    try:
        frames = file.read(file.frames, dtype=dtype, always_2d=True)
    except soundfile.SoundFileError:
        raise _truncated(name, "it cannot be decoded to its end") from None
    count = _SPHERE_COUNT.search(header) if file.format == "NIST" else None
    if len(frames) < (promised := int(count[1]) if count else file.frames):
        raise _truncated(name, f"it holds {len(frames)} of its {promised} samples")
    return frames


def _truncated(name: str, evidence: object) -> RobustlibError:
    return RobustlibError(
        f"{name} is truncated or damaged: {evidence}. Copy it again, or save what is left as a new WAV file"
    )


def _why_unreadable(name: str, header: bytes) -> str:
    path = Path(name)
    wav = path.parent / f"{path.stem}{'-converted' if path.suffix.lower() == '.wav' else ''}.wav"
    if header.startswith(b"NIST") and b"shorten" in header:
        return f'{name} is compressed with shorten. Convert it: sph2pipe -f wav "{name}" "{wav}"'
    if path.suffix.lower() in (".raw", ".pcm"):
        return (
            f"{name} has no header to give its rate and encoding. Convert it, for example: "
            f'sox -t raw -r 16000 -e signed -b 16 -c 1 "{name}" "{wav}"'
        )
    if header.startswith(b"version https://git-lfs"):
        return f"{name} is a Git LFS pointer, not the recording: run git lfs pull"
    if header[4:8] == b"ftyp":
        cause = "is an MPEG-4 (m4a) file that is truncated or damaged, or has no sound"
    elif header.startswith((b"RIFF", b"fLaC", b"FORM", b"caff", b"OggS", b"NIST", b"ID3", b"\x1aE\xdf\xa3")):
        cause = "is truncated or damaged, or uses an encoding that cannot be read"
    else:
        cause = "is not in a format that can be read (WAV, FLAC, SPHERE, AIFF, Ogg, MP3, m4a, WebM)"
    return f'{name} {cause}. If it plays, convert it to WAV, for example: ffmpeg -i "{name}" "{wav}"'
