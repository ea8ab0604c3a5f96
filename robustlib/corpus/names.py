"""Name recordings after their files, and find the one that a list means."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

AUDIO_SUFFIXES = (
    *(".wav", ".wave", ".flac", ".sph", ".nist", ".aif", ".aiff", ".aifc"),
    *(".ogg", ".oga", ".opus", ".mp3", ".au", ".caf", ".w64"),
)
# Formats that people convert from, and then keep beside the copy.
ORIGINAL_SUFFIXES = (
    *(".m4a", ".mp4", ".aac", ".wma", ".webm", ".weba", ".mka", ".amr", ".3gp", ".3gpp"),
    *(".raw", ".pcm"),
)


def id_key(name: str) -> str:
    """What ids are matched by, so that letter case and the encoding of accents do not matter."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_audio(name: str) -> bool:
    """Whether a name has the extension of an audio file."""
    return name.lower().endswith(AUDIO_SUFFIXES + ORIGINAL_SUFFIXES)


def steps(name: str) -> tuple[str, ...]:
    """The folders and the stem of a path as any system writes it. The stem may be empty."""
    *folders, last = re.split(r"[/\\]", name.strip())
    stem = os.path.splitext(last)[0] if is_audio(last) else last
    return (*(folder for folder in folders if folder not in ("", ".")), stem)


def path_key(name: str) -> tuple[str, ...]:
    """The `id_key` of each of the `steps`."""
    return tuple(map(id_key, steps(name)))


def distinct_ids(paths: Sequence[tuple[str, ...]]) -> list[str]:
    """Each path's stem. Stems that several paths share keep the folders that not all the paths are in.

    Examples
    --------
    >>> distinct_ids([steps(name) for name in ("all/yes/a.wav", "all/no/a.wav", "all/no/b.wav")])
    ['yes/a', 'no/a', 'b']
    """
    uses = Counter(id_key(path[-1]) for path in set(paths))
    shared = len(os.path.commonprefix([path[:-1] for path in paths]))
    return ["/".join(path[shared:]) if uses[id_key(path[-1])] > 1 else path[-1] for path in paths]


def file_ids(paths: Sequence[str | os.PathLike[str]]) -> list[str]:
    """`distinct_ids` for files on this machine."""
    places = (Path(os.path.abspath(path)) for path in paths)
    return distinct_ids([(*place.parts[1:-1], place.stem) for place in places])


class Names:
    """Paths or ids, to be found by their ends: a list may give fewer folders, or those of another machine."""

    def __init__(self, names: Iterable[str]) -> None:
        self._ending: dict[tuple[str, ...], list[int]] = {}
        self._whole: dict[tuple[str, ...], list[int]] = {}
        for i, key in enumerate(map(path_key, names)):
            if not key[-1]:
                continue
            self._whole.setdefault(key, []).append(i)
            for first in range(len(key)):
                self._ending.setdefault(key[first:], []).append(i)

    def __contains__(self, stem: object) -> bool:
        return (stem,) in self._ending

    def exactly(self, name: str) -> list[int]:
        """The positions of the names that have the same folders and stem."""
        return self._whole.get(path_key(name), [])

    def ending_in(self, name: str) -> list[int]:
        """The positions of the names that end in all of this one."""
        return self._ending.get(path_key(name), [])

    def closest(self, name: str) -> list[int]:
        """The positions of the names that share the longest ending with this one."""
        key = path_key(name)
        endings = (key[first:] for first in range(len(key)))
        return next((self._ending[ending] for ending in endings if ending in self._ending), [])
