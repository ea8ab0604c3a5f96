"""Mend, before decoding, what comes of writing audio as a stream: joined files, and sizes never filled in."""

import itertools
import re
import struct

_ID3 = re.compile(rb"ID3[\2-\4]\0[\0\x10\x20\x40\x80\xa0\xc0][\0-\x7f]{4}")
_MPEG_FRAME = re.compile(rb"\xff[\xe0-\xfd]")
# The silent first frame in which an encoder counts the others.
_XING = re.compile(rb"\xff[\xe2-\xfb].{2,4}\0{7,32}(?:Xing|Info)\0\0\0[\1\3\5\7\x0b\x0f](....)", re.DOTALL)
# How a file of each format begins. None is likely to occur by chance in a lifetime of audio.
_BEGINNINGS = [
    re.compile(pattern, re.DOTALL)
    for pattern in (
        rb"RIFF....WAVE",
        rb"FORM....AIF[FC]",
        rb"fLaC[\0\x80]\0\0\x22",
        rb"OggS\x00\x02.{21,24}(?:OpusHead|\x01vorbis|\x7fFLAC|Speex   )",
        rb"\x1a\x45\xdf\xa3.{5,40}(?:webm|matroska)",
        rb"\0\0\0[\x10-\x40]ftyp[ -~]{4}",
    )
]
_SHORTEST_FILE = 128  # bytes; some recorders end a stream with a second, corrected header
_WAV_TRAILER = re.compile(rb"\0?(?:TAG|ID3|APETAGEX)|\0*\Z")
_CHUNK_NAME = re.compile(rb"[\w ]{4}")


def is_mpeg(data: bytes) -> bool:
    """Whether this is a bare run of MP3 or AAC frames, perhaps after a tag."""
    return bool(_ID3.match(data) or _MPEG_FRAME.match(data))


def joined_files(data: bytes) -> list[bytes]:
    """The files that were put end to end to make this one. Most decoders would stop after the first."""
    if is_mpeg(data):
        parts = [part for stretch in _between_tags(data) for part in _split(stretch, _XING)]
        return [part for part in parts if len(part.strip(b"\0")) > _SHORTEST_FILE] or [data]
    beginning = next((pattern for pattern in _BEGINNINGS if pattern.match(data)), None)
    first, *rest = _split(data, beginning) if beginning else [data]
    return [first, *(part for part in rest if len(part) > _SHORTEST_FILE)]


def _split(data: bytes, beginning: re.Pattern[bytes]) -> list[bytes]:
    edges = [0, *(found.start() for found in beginning.finditer(data, 1)), len(data)]
    return [data[start:end] for start, end in itertools.pairwise(edges)]


def _between_tags(data: bytes) -> list[bytes]:
    """An ID3 tag may hold a picture, in which a decoder would find false frames."""
    parts, start = [], 0
    while tag := _ID3.search(data, start):
        parts.append(data[start : tag.start()])
        start = tag.end() + sum(byte << 7 * i for i, byte in enumerate(reversed(tag[0][-4:])))
    return [*parts, data[start:]]


def promised_frames(data: bytes) -> int:
    """How many frames an MP3 file says that it has; 0 if it does not say."""
    header = _XING.match(data)
    return int.from_bytes(header[1]) if header else 0


def with_true_size(data: bytes) -> bytes:
    """A WAV file whose header admits all the samples that follow it. Any other file is unchanged.

    A recorder that cannot go back, or that was killed, leaves the size at zero or at its first buffer's.
    """
    position = 12
    while data.startswith(b"RIFF") and position + 8 <= len(data):
        name, size = struct.unpack_from("<4sI", data, position)
        end = position + 8 + size
        if name == b"data":
            if end >= len(data) or _WAV_TRAILER.match(data, end) or _is_chunk(data, end, size % 2):
                break
            return b"".join([b"RIFF", b"\xff" * 4, data[8 : position + 4], b"\xff" * 4, data[position + 8 :]])
        position = end + size % 2
    return data


def _is_chunk(data: bytes, position: int, padding: int) -> bool:
    """Writers disagree on whether a chunk of odd size is padded."""
    return any(
        _CHUNK_NAME.match(data, at) and int.from_bytes(data[at + 4 : at + 8], "little") < len(data)
        for at in (position, position + padding)
    )


def ends_within_a_page(data: bytes) -> bool:
    """Whether an Ogg file was cut. A recorder that stops without marking the end still writes whole pages."""
    position = 0
    while data.startswith(b"OggS", position):
        table = position + 27
        if table > len(data):
            return True
        n_segments = data[table - 1]
        position = table + n_segments + sum(data[table : table + n_segments])
    return position > len(data)
