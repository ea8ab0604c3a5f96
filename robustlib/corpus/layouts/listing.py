"""What every layout's reader is given, and what it gives back."""

import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from robustlib.corpus.layouts.conventions import part_of, talker_of
from robustlib.corpus.names import AUDIO_SUFFIXES, Names, is_audio, path_key
from robustlib.corpus.text import read_lines
from robustlib.corpus.transcripts import Transcript, TranscriptList, parse_list
from robustlib.errors import RobustlibError

UNUSED = "unused"


@dataclass(frozen=True)
class Entry:
    """One utterance, before its audio is opened.

    Attributes
    ----------
    path : Path or None
        None if the recording is missing, which has been noted as a problem.
    words : tuple of str, or None without a transcript
    where : str
        The transcript's file and line, for messages.
    speaker : str
        Empty if not known.
    part : {"train", "dev", "test", "unused", ""}
        Empty if the corpus does not say, which means training.
    id : str
        Empty to name it after its file.
    span : (float, float), optional
        The start and end in seconds, if it is only a part of the recording.
    channel : int, optional
    """

    path: Path | None
    words: tuple[str, ...] | None
    where: str = ""
    speaker: str = ""
    part: str = ""
    id: str = ""
    span: tuple[float, float] | None = None
    channel: int | None = None


class Listing:
    """The files under a folder, and what has so far been found wrong with them or passed over."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.root = Path(os.path.expanduser(folder))
        if not self.root.is_dir():
            exists = self.root.exists()
            raise RobustlibError(f"{folder} is not a folder" if exists else f"there is no folder {folder}")
        files = sorted(_visible_files(self.root))
        converted = {path.with_suffix("") for path in files if path.suffix.lower() in AUDIO_SUFFIXES}
        self.others = [path for path in files if not is_audio(path.name)]
        self.audio = [
            path
            for path in files
            if path.suffix.lower() in AUDIO_SUFFIXES
            or (is_audio(path.name) and path.with_suffix("") not in converted)
        ]
        self.problems: list[str] = []
        self.skipped: list[str] = []
        self._lists: dict[Path, TranscriptList] = {}

    @cached_property
    def names(self) -> Names:
        """The recordings, to look up by name."""
        return Names(map(os.path.abspath, self.audio))

    def named(self, pattern: str) -> list[Path]:
        """The files, other than audio, whose names match a regular expression in any letter case."""
        return [path for path in self.others if re.fullmatch(pattern, path.name, re.IGNORECASE)]

    def folders(self, path: Path) -> tuple[str, ...]:
        """The folders between the root and a file; none if it lies outside."""
        return path.parts[len(self.root.parts) : -1] if path.is_relative_to(self.root) else ()

    def parse(self, path: Path) -> TranscriptList:
        """A file taken for a list of transcripts."""
        if path not in self._lists:
            try:
                self._lists[path] = parse_list(path, read_lines(path), self.names)
            except RobustlibError as error:
                self._lists[path] = TranscriptList("", [], [str(error)])
        return self._lists[path]

    def lines(self, path: Path) -> dict[str, str]:
        """The lines that are not blank, by file and number."""
        try:
            return {f"{path}:{n}": line.strip() for n, line in enumerate(read_lines(path), 1) if line.strip()}
        except RobustlibError as error:
            self.problems.append(str(error))
            return {}

    def entries(self, path: Path, *, follow_paths: bool = False) -> Iterator[Entry]:
        """The utterances of a list. With `follow_paths`, a file that it names is used wherever that is."""
        _, transcripts, problems = self.parse(path)
        self.problems += problems
        stems = Counter(path_key(transcript.name)[-1] for transcript in transcripts)
        for t in transcripts:
            audio = self.stated(t.name, path) if follow_paths else None
            is_exact = is_audio(t.name) or stems[path_key(t.name)[-1]] > 1
            yield self.entry(t, audio or self.find(t.name, path, t.where, exact=is_exact), path)

    def entry(self, transcript: Transcript, audio: Path | None, source: Path) -> Entry:
        """An utterance with the talker and the part that the names of its list and its recording suggest."""
        folders = self.folders(audio) if audio else ()
        speaker = transcript.speaker or (talker_of(folders, audio.stem, transcript.words) if audio else "")
        stem = path_key(source.name.partition(".")[0])
        is_list = not audio or stem != path_key(audio.name.partition(".")[0])
        part = part_of([transcript.split], [source.name] if is_list else [], self.folders(source), folders)
        id = transcript.id if transcript.span else ""
        return Entry(audio, transcript.words, transcript.where, speaker, part, id, transcript.span)

    def stated(self, name: str, source: Path) -> Path | None:
        """The file at a path in a list. Recipes write them relative to the list, or to a folder above it."""
        name = os.path.expanduser(name.replace("\\", "/"))
        bases = (*Path(os.path.abspath(source)).parents, Path.cwd())
        found = next((base / name for base in bases if os.path.isfile(base / name)), None)
        return found and self._by_real_path.get(os.path.realpath(found), found)

    def find(self, name: str, source: Path, where: str, *, exact: bool = True) -> Path | None:
        """The recording that a list means: of several with one stem, that which is nearest to the list.

        `exact` says that a bare name is one in the list's own folder, although subfolders may have it too.
        """
        home = os.path.abspath(source.parent)
        found = self.names.closest(name)
        if len(found) > 1 and (exact or home != os.path.abspath(self.root)):
            found = self.names.exactly(f"{home}/{name}") or found
        if len(found) > 1:
            shared = [len(os.path.commonprefix([self.audio[i].parts, source.parent.parts])) for i in found]
            found = [i for i, n in zip(found, shared, strict=True) if n == max(shared)]
        paths = [self.audio[i] for i in found]
        if not paths:
            self.problems.append(f"{where}: missing audio: no recording is named {name}")
        elif len(paths) > 1 and paths[0].parent != paths[1].parent:
            self.problems.append(
                f"{paths[1]}: duplicate id {name}, which is also the name of {paths[0]}: "
                f"give its folder at {where}"
            )
        return paths[0] if paths else None

    @cached_property
    def _by_real_path(self) -> dict[str, Path]:
        return {os.path.realpath(path): path for path in self.audio}


def _visible_files(root: Path) -> Iterator[Path]:
    seen = set()
    for parent, folders, names in os.walk(root, followlinks=True):
        real = os.path.realpath(parent)
        if real in seen:  # a link has led back to where the walk has been
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        yield from (Path(parent, name) for name in names if not name.startswith((".", "~$")))
