"""Find the cache's results on disk, and delete those that have gone longest unused.

``ROBUSTLIB_CACHE`` may name a folder that holds other things too, so a file counts as ours only if both its
place and its content say so.
"""

import math
import os
import re
import stat
import time
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from robustlib.errors import RobustlibError

_DEFAULT_LIMIT = "5 GB"
_UNITS = {"k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}
_RESULT = re.compile(r"[0-9a-f]{32}\.npz")
_PARTIAL = re.compile(r"\.[0-9a-f]{32}\.npz\.[0-9a-f]{32}\.part")
_ABANDONED_SECONDS = 24 * 3600


class Entry(NamedTuple):
    """A file, the time when it was last used, and its size in bytes."""

    used: float
    size: int
    path: Path


def size_limit() -> float:
    """How many bytes of results may be kept: ``ROBUSTLIB_CACHE_LIMIT``."""
    text = os.environ.get("ROBUSTLIB_CACHE_LIMIT", "").strip() or _DEFAULT_LIMIT
    if text.lower() == "none":
        return math.inf
    if size := re.fullmatch(r"([0-9]*\.?[0-9]+) *([kmgt])b?", text.lower()):
        return float(size[1]) * _UNITS[size[2]]
    raise RobustlibError(f"ROBUSTLIB_CACHE_LIMIT={text} must be a size such as 500MB or 20GB, or none")


def results(cache: Path) -> list[Entry]:
    """The results in a cache, the most recently used first."""
    return sorted((entry for entry in _named(cache, _RESULT) if _is_result(entry.path)), reverse=True)


def trim(cache: Path, limit: float) -> None:
    """Keep the most recently used results that fit in `limit` bytes. What cannot be deleted stays."""
    if sum(entry.size for entry in _named(cache, _RESULT)) > limit:  # much quicker than opening them
        room = limit
        for entry in results(cache):
            if entry.size <= room:
                room -= entry.size
            else:
                _delete(entry.path)
                _delete(entry.path.with_suffix(".lock"))
    for entry in _named(cache, _PARTIAL):  # left by a process that was killed while writing
        if time.time() - entry.used > _ABANDONED_SECONDS:
            _delete(entry.path)


def _named(cache: Path, pattern: re.Pattern[str]) -> Iterator[Entry]:
    for folder, _, names in os.walk(cache / "results"):  # it follows no links
        if Path(folder).parent == cache / "results":
            for path in (Path(folder, name) for name in names if pattern.fullmatch(name)):
                with suppress(OSError):  # another process has just deleted it
                    status = path.lstat()
                    if stat.S_ISREG(status.st_mode):
                        yield Entry(status.st_mtime, status.st_size, path)


def _is_result(path: Path) -> bool:
    """Whether it is in robustlib's format, and uncompressed, unlike a model that a user has saved."""
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.getinfo("header.npy").compress_type != zipfile.ZIP_STORED:
                return False
            with archive.open("header.npy") as header:
                return b'{"format": "robustlib"' in header.read(256)
    except (OSError, EOFError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile):
        return False


def _delete(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
