"""Read audio files, and say what is wrong with those that cannot be read."""

import os
import re
from pathlib import Path

import numpy as np
import soundfile

from robustlib.audio.waveform import as_waveform, check_size
from robustlib.errors import RobustlibError

_UNKNOWN_LENGTH = 2**63 - 1  # libsndfile's frame count for a stream whose end it cannot find
# A recorder that writes to a pipe cannot know the size, and puts one of about 2 or 4 GB in the header.
_PLACEHOLDER_SIZE = 0x7F000000
_SHORT_CHUNK = re.compile(r"^\s*(?:data|SSND|riff|Riff size|Data Size)\s*: (\d+) \(should be (\d+)\)", re.M)
_SPHERE_COUNT = re.compile(rb"sample_count -i (\d+)")
_HEADER_BYTES = 1024


def read_audio(path: str | os.PathLike[str], *, channel: int | None = None) -> tuple[np.ndarray, int]:
    """Read WAV, FLAC, NIST SPHERE, AIFF, Ogg, MP3 or anything else that libsndfile decodes.

    Parameters
    ----------
    path : path
        The format is told from the content, not from the extension.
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
    header = _read_header(path)
    try:
        file = soundfile.SoundFile(os.fspath(path) if os.name == "nt" else os.fsencode(path))
    except (soundfile.SoundFileError, TypeError):  # TypeError is soundfile's answer to a name ending in .raw
        raise RobustlibError(_why_unreadable(Path(path), header)) from None
    with file:
        _check_header(file, header, path)
        dtype = "int16" if file.subtype == "PCM_16" else "float32"  # NumPy converts faster than libsndfile
        try:
            frames = file.read(file.frames, dtype=dtype, always_2d=True)
        except soundfile.SoundFileError:
            raise _truncated(path, "it cannot be decoded to its end") from None
        # The length of an MP3 is only an estimate unless a Xing or Info tag gives it.
        exact = file.format != "MP3" or b"Xing" in header or b"Info" in header
        if not len(frames) or (exact and len(frames) < file.frames):
            raise _truncated(path, f"it holds {len(frames)} of its {file.frames} samples")
        return as_waveform(frames, str(path), channel=channel), file.samplerate


def _read_header(path: str | os.PathLike[str]) -> bytes:
    if os.path.exists(path) and not os.path.isfile(path):
        raise RobustlibError(f"{path} is a folder or a pipe, not an audio file")
    try:
        with open(path, "rb") as file:
            header = file.read(_HEADER_BYTES)
    except OSError as error:
        raise RobustlibError(f"cannot open {path}: {error.strerror}") from None
    if not header:
        raise RobustlibError(f"{path} is empty (0 bytes): record or copy it again")
    return header


def _check_header(file: soundfile.SoundFile, header: bytes, path: object) -> None:
    """Refuse what the header shows to be too long or cut short. libsndfile itself reads whatever is there."""
    log = file.extra_info
    if file.frames == _UNKNOWN_LENGTH or "lacks an end-of-stream" in log:
        raise _truncated(path, "its end is not marked")
    check_size(file.frames, file.samplerate, str(path))
    chunk = _SHORT_CHUNK.search(log)
    if chunk and int(chunk[2]) + 1 < int(chunk[1]) < _PLACEHOLDER_SIZE:
        raise _truncated(path, f"it holds {chunk[2]} of the {chunk[1]} bytes that its header promises")
    count = _SPHERE_COUNT.search(header) if file.format == "NIST" else None
    if count and file.frames < int(count[1]):
        raise _truncated(path, f"it holds {file.frames} of its {int(count[1])} samples")
    if file.frames == 0:
        raise RobustlibError(f"{path} is empty (a header and no samples): record or copy it again")


def _truncated(path: object, evidence: str) -> RobustlibError:
    return RobustlibError(
        f"{path} is truncated or damaged: {evidence}. Copy it again, or save what is left as a new WAV file"
    )


def _why_unreadable(path: Path, header: bytes) -> str:
    wav = path.with_name(
        f"{path.stem}-converted.wav" if path.suffix.lower() == ".wav" else f"{path.stem}.wav"
    )
    if header.startswith(b"NIST") and b"shorten" in header:
        return f'{path} is compressed with shorten. Convert it: sph2pipe -f wav "{path}" "{wav}"'
    if path.suffix.lower() in (".raw", ".pcm"):
        return (
            f"{path} has no header to give its rate and encoding. Convert it, for example: "
            f'sox -t raw -r 16000 -e signed -b 16 -c 1 "{path}" "{wav}"'
        )
    if header[4:8] == b"ftyp":
        cause = "is an MPEG-4 (m4a) file, which cannot be read"
    elif header.startswith((b"RIFF", b"fLaC", b"FORM", b"OggS", b"NIST")):
        cause = "is truncated or damaged, or uses an encoding that cannot be read"
    else:
        cause = "is not in a format that can be read (WAV, FLAC, SPHERE, AIFF, Ogg, MP3)"
    return f'{path} {cause}. Convert it to WAV, for example: ffmpeg -i "{path}" "{wav}"'
