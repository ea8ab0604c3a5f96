"""``robustlib cache``: show what the cache holds, or clear it."""

import math
from argparse import Namespace
from pathlib import Path

from robustlib import cache_files, downloads
from robustlib.cache import cache_folder
from robustlib.cli.console import say
from robustlib.errors import RobustlibError


def run(options: Namespace) -> None:
    """Clear what is asked for, and print what is left."""
    folder, limit = cache_folder(), cache_files.size_limit()
    if options.clear in ("results", "all"):
        cache_files.trim(folder, 0)
        if left := cache_files.results(folder):
            raise RobustlibError(f"{len(left)} results are in use or may not be deleted: {left[0].path}")
    if options.clear in ("downloads", "all"):
        for path in downloads.remove_downloads():
            say(f"Kept {path}, which has been changed, is a link, or is under ROBUSTLIB_DATA")
    results = [entry.size for entry in cache_files.results(folder)]
    copies = [_bytes_in(path) for path in downloads.downloaded()]
    allowed = "no limit" if limit == math.inf else f"the limit is {_size(limit)}"
    print(f"Folder     {folder}")
    print(f"Results    {len(results)}, {_size(sum(results))}; {allowed}")
    print(f"Downloads  {len(copies)} of {len(downloads.resources())}, {_size(sum(copies))}")


def _bytes_in(path: Path) -> int:
    return sum(file.stat().st_size for file in (path, *path.rglob("*")) if file.is_file())


def _size(n_bytes: float) -> str:
    return f"{n_bytes / 1e9:.1f} GB" if n_bytes >= 1e9 else f"{n_bytes / 1e6:.1f} MB"
