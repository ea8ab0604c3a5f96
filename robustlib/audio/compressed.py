"""Decode with FFmpeg's libraries, through PyAV, what libsndfile cannot read or would cut short."""

import io
import itertools
from collections.abc import Iterator
from typing import Any

import av
import numpy as np

from robustlib.audio.streams import promised_frames
from robustlib.audio.waveform import check_size

# FFmpeg also reads playlists, which would let a file name other files or addresses to open.
_FORMATS = "aac,ac3,aiff,amr,asf,avi,caf,flac,flv,matroska,mov,mp3,mpegts,ogg,wav,wv"
_PADDING = 0.3  # seconds by which a codec's delay and padding may put a stated length out
# Before version 19, PyAV must be told to pass over tags that are not UTF-8.
_ANY_TAGS: dict[str, Any] = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}


class Undecodable(Exception):
    """FFmpeg finds no audio that it knows. If it finds damaged audio, the evidence is the argument."""


def decode(data: bytes, name: str) -> list[tuple[np.ndarray, int]]:
    """Each stretch that keeps its rate and channels: float32 (samples, channels), and the rate."""
    try:
        options = {"format_whitelist": _FORMATS}
        with av.open(io.BytesIO(data), "r", options=options, **_ANY_TAGS) as container:
            stream = next((s for s in container.streams.audio if s.codec_context is not None), None)
            if stream is None:
                raise Undecodable
            frames = _frames(container, stream, _stated_seconds(container, stream, data), name)
            return [(_joined(run), rate) for (rate, *_), run in itertools.groupby(frames, _shape)]
    except (av.FFmpegError, OSError, OverflowError):
        raise Undecodable from None


def _frames(container: Any, stream: Any, stated: float, name: str) -> Iterator[Any]:
    seconds = end = 0.0
    failures = 0
    for packet in container.demux(stream):
        try:
            frames = packet.decode()
        except av.InvalidDataError:
            # Neither a tag nor the broken frame with which a captured stream begins is damage.
            failures += seconds > 0 and b"TAG" not in bytes(packet)
            continue
        if failures and frames:
            raise Undecodable(f"it cannot be decoded at {seconds:.1f} s")
        for frame in frames:
            check_size(round(seconds * frame.rate), frame.rate, name, so_far=True)
            seconds += frame.samples / frame.rate
            end = max(seconds, (frame.time or 0) + frame.samples / frame.rate)
            yield frame
    if end < stated - _PADDING:
        raise Undecodable(f"it holds {end:.1f} of its {stated:.1f} seconds")
    if failures > 1 and container.format.name != "mp3":
        raise Undecodable(f"it cannot be decoded after {seconds:.1f} s")


def _stated_seconds(container: Any, stream: Any, data: bytes) -> float:
    """The length that the file itself gives; 0 where FFmpeg could only guess it from the bit rate."""
    kind = container.format.name.partition(",")[0]
    if kind == "mp3" and stream.rate:
        return promised_frames(data) * (1152 if stream.rate >= 32000 else 576) / stream.rate
    if kind in ("mov", "flac"):
        return float((stream.duration or 0) * stream.time_base)
    if kind == "matroska" and len(container.streams) == 1 and stream.duration is None:
        return (container.duration or 0) / av.time_base
    return 0.0


def _shape(frame: Any) -> tuple[int, str, str]:
    return frame.rate, frame.layout.name, frame.format.name


def _joined(frames: Iterator[Any]) -> np.ndarray:
    to_float = av.AudioResampler(format="flt")
    blocks = (block for frame in frames for block in to_float.resample(frame))
    return np.concatenate([block.to_ndarray().reshape(block.samples, -1) for block in blocks])
