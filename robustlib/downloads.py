"""Find other people's recordings on this machine, or download them, and check their content.

A resource is looked for under ``ROBUSTLIB_DATA``, then in the cache, and is then downloaded from a pinned
commit. ``ROBUSTLIB_OFFLINE=1`` forbids the download.
"""

from __future__ import annotations

import csv
import functools
import hashlib
import os
import sys
import tarfile
import tempfile
import threading
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

import filelock

from robustlib.cache import cache_folder
from robustlib.errors import RobustlibError

_MANIFESTS = Path(__file__).parent / "manifests"
_AN4_URL = "https://github.com/cmusphinx/an4/archive/b567d132f43304e70a2b2eca6077f22255311812.tar.gz"
_PROBE_SECONDS = 4.0  # how long a server has to answer before the machine counts as offline
_STALL_SECONDS = 30.0  # how long a download may stand still
_GONE = "the server answers with status 404"

_network_failures: list[str] = []  # once the network has failed, this process does not wait for it again


class Unavailable(RobustlibError):
    """The data is not on this machine and no download could be started. A built-in stand-in may be used."""


@dataclass(frozen=True, eq=False)
class Resource:
    """One file, or one folder that is published as a ``.tar.gz`` archive.

    Attributes
    ----------
    name : str
        Its path within the data folder.
    url : str
    checksums : mapping
        The SHA-256 of each file, by its path within the folder. A single file has the one path "".
    """

    name: str
    url: str
    checksums: Mapping[str, str] = field(repr=False)


@functools.cache
def resources() -> dict[str, Resource]:
    """Everything that the book uses: "an4", and files such as "noise/rain.ogg"."""
    lines = (_MANIFESTS / "an4.sha256").read_text(encoding="utf-8").splitlines()
    found = [Resource("an4", _AN4_URL, {path: digest for digest, path in map(str.split, lines)})]
    table = (_MANIFESTS / "recordings.tsv").read_text(encoding="utf-8").splitlines()
    for row in csv.DictReader(table, delimiter="\t"):
        url = f"https://raw.githubusercontent.com/{row['repository']}/{row['commit']}/{quote(row['path'])}"
        found.append(Resource(row["file"], url, {"": row["sha256"]}))
    return {resource.name: resource for resource in found}


def fetch(resource: Resource) -> Path:
    """The path of a checked copy of a resource, which is downloaded first if need be.

    Raises
    ------
    Unavailable
        If there is no copy here and the server cannot be reached.
    RobustlibError
        If a copy fails its checksum, or a download breaks off.
    """
    target = cache_folder() / "data" / resource.name
    given = os.environ.get("ROBUSTLIB_DATA")
    for path in [Path(given).expanduser() / resource.name, target] if given else [target]:
        if path.exists():
            _check_copy(resource, path)
            return path
    _require_network(resource)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(f"{target}.lock"):
            if not target.exists():  # another process may have downloaded it while this one waited
                _install(resource, target)
    except OSError as error:
        raise RobustlibError(
            f"cannot store {resource.name} in {target.parent} ({error.strerror or error}): "
            "set ROBUSTLIB_CACHE to a folder that can be written"
        ) from None
    return target


@functools.cache  # once per process: a failure raises, and so is not remembered
def _check_copy(resource: Resource, path: Path) -> None:
    if fault := _first_fault(resource, path):
        raise RobustlibError(f"{fault}: restore it, or delete {path} to have it downloaded again")


def _first_fault(resource: Resource, root: Path, *, shown_as: Path | None = None) -> str | None:
    for name, expected in resource.checksums.items():
        shown = (shown_as or root) / name
        try:
            content = (root / name).read_bytes()
        except OSError as error:
            return f"{shown} cannot be read ({error.strerror})"
        if hashlib.sha256(content).hexdigest() != expected:
            return f"{shown} fails its SHA-256 checksum"
    return None


def _require_network(resource: Resource) -> None:
    if os.environ.get("ROBUSTLIB_OFFLINE", "") not in ("", "0"):
        raise Unavailable(f"{resource.name} is not on this machine, and ROBUSTLIB_OFFLINE is set")
    if failure := _network_failures[0] if _network_failures else _probe(resource.url):
        if failure != _GONE:  # one file that has been withdrawn says nothing about the others
            _network_failures[:] = [failure]
        raise Unavailable(f"{resource.name} is not on this machine and cannot be downloaded ({failure})")


def _probe(url: str) -> str | None:
    """Why `url` cannot be reached, or None if it can."""
    import requests

    outcome: list[str | None] = ["the server does not answer"]

    def ask() -> None:
        try:
            status = requests.head(url, timeout=_PROBE_SECONDS).status_code
            outcome.append(None if status < 400 else f"the server answers with status {status}")
        except requests.RequestException:
            outcome.append("no connection")

    # A thread, because no timeout of requests covers the look-up of a host's name.
    thread = threading.Thread(target=ask, daemon=True)
    thread.start()
    thread.join(_PROBE_SECONDS)
    return outcome[-1]


def _install(resource: Resource, target: Path) -> None:
    """Download beside `target`, check, and only then move into place."""
    remedy = "try again, or set ROBUSTLIB_OFFLINE=1 to work with the built-in synthetic data"
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".partial-") as scratch:
        try:
            copy = _download(resource, Path(scratch))
            if "" not in resource.checksums:
                copy = _unpack(copy, resource, Path(scratch) / "unpacked")
        except (OSError, EOFError, tarfile.TarError, zlib.error) as error:
            raise RobustlibError(
                f"the download of {resource.url} is incomplete or damaged ({error}): {remedy}"
            ) from None
        if fault := _first_fault(resource, copy, shown_as=Path(resource.name)):
            raise RobustlibError(f"{fault}, as downloaded from {resource.url}: {remedy}")
        os.replace(copy, target)


def _download(resource: Resource, folder: Path) -> Path:
    import pooch

    print(f"Downloading {resource.name} from {resource.url}", file=sys.stderr)
    # pooch is given no checksum: GitHub promises the files in an archive, but not the archive's bytes.
    pooch.HTTPDownloader(timeout=_STALL_SECONDS)(resource.url, str(folder / "download"), None)
    return folder / "download"


def _unpack(archive: Path, resource: Resource, folder: Path) -> Path:
    """Write out the files that the manifest lists, and nothing else, without the archive's top folder."""
    with tarfile.open(archive, "r:gz") as members:
        for member in members:
            name = member.name.partition("/")[2]
            if name in resource.checksums and member.isfile() and (file := members.extractfile(member)):
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(file.read())
    return folder
