"""Load a folder of recordings and transcripts as a corpus (chapter 12)."""

import os
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from robustlib.corpus.collection import Corpus, Dataset
from robustlib.corpus.lexicon import Lexicon
from robustlib.corpus.lexicon_file import cmu_lexicon, parse_lexicon, split_compounds
from robustlib.corpus.text import raise_problems, read_lines
from robustlib.corpus.transcripts import (
    AUDIO_SUFFIXES,
    UNREADABLE_SUFFIXES,
    Transcript,
    id_key,
    parse_transcripts,
)
from robustlib.corpus.utterance import Utterance
from robustlib.corpus.words import split_words
from robustlib.errors import RobustlibError, RobustlibWarning

PathLike = str | os.PathLike[str]

_PARTS = ("train", "dev", "test")
_LIST_SUFFIXES = (".txt", ".trn", ".transcription", ".csv", ".tsv")
_LIST_NAME = re.compile(r"(text|transcripts?|transcriptions?)(\.\w+)?")
_LEXICON_NAME = re.compile(r"lexicon(\.txt)?|.*\.dict?")
_NOTES_NAME = re.compile(r"(readme|licen[cs]e|notes|copying)\.txt")
_LARGE_LEXICON = 1000  # words; a larger one is a general dictionary and not the vocabulary of a task


def load_folder(
    folder: PathLike, *, lexicon: Lexicon | PathLike | None = None, extra_words: Iterable[str] = ()
) -> Dataset:
    """Load transcribed recordings for training, with the pronunciations of their words.

    Audio files are found at any depth and named by their stems. Transcripts come from a file ``text`` with
    lines of ``id WORDS``, from trn, CSV or TSV files, or from a ``.txt`` beside each recording.

    Parameters
    ----------
    folder : path
        Recordings under its subfolders ``dev`` and ``test`` go to those parts, and the rest to ``train``.
    lexicon : Lexicon or path, optional
        By default the folder's own ``lexicon.txt`` or ``.dic`` file, and failing that CMUdict. Of CMUdict,
        or any lexicon of over 1,000 words, only the transcripts' words and `extra_words` are kept.
    extra_words : iterable of str
        Words to recognise although no transcript has them, such as those of a language model.

    Raises
    ------
    RobustlibError
        Listing every unknown word, missing or unreadable recording and duplicate id, with file and line.
    """
    found = _Folder.scan(folder)
    found.require_transcripts()
    chosen = found.lexicon(lexicon, extra_words)
    raise_problems(found.problems)
    parts = {part: [u for key, u in found.utterances.items() if found.part(key) == part] for part in _PARTS}
    train, dev, test = (Corpus(parts[part]) for part in _PARTS)
    return Dataset(found.root.resolve().name, train, dev, test, chosen)


def read_folder(folder: PathLike, *, transcribed: bool = False, lexicon: Lexicon | None = None) -> Corpus:
    """All the recordings in a folder, with whatever transcripts it has, in the order of their paths.

    Parameters
    ----------
    folder : path
        Laid out as for `load_folder`.
    transcribed : bool
        Whether transcripts are needed. Recordings that have none are then left out, with a warning.
    lexicon : Lexicon, optional
        If given, every word must be in it.
    """
    found = _Folder.scan(folder)
    if transcribed:
        found.require_transcripts()
    if lexicon is not None:
        found.check_words(lexicon, "the recogniser's lexicon")
    raise_problems(found.problems)
    return Corpus(found.utterances.values())


def audio_files(folder: PathLike) -> list[Path]:
    """The recordings under a folder, sorted. One that has been converted is listed in its new form only."""
    files = _visible_files(folder)
    converted = {path.with_suffix("") for path in files if path.suffix.lower() in AUDIO_SUFFIXES}
    audio = [
        path
        for path in files
        if path.suffix.lower() in AUDIO_SUFFIXES
        or (path.suffix.lower() in UNREADABLE_SUFFIXES and path.with_suffix("") not in converted)
    ]
    if not audio:
        raise RobustlibError(f"{folder} holds no audio files (WAV, FLAC, SPHERE, AIFF, Ogg or MP3)")
    return audio


def _visible_files(folder: PathLike) -> list[Path]:
    root = Path(os.path.expanduser(folder))
    if not root.is_dir():
        raise RobustlibError(f"{folder} is not a folder" if root.exists() else f"there is no folder {folder}")
    files, seen = [], set()
    for parent, folders, names in os.walk(root, followlinks=True):
        real = os.path.realpath(parent)
        if real in seen:  # a link has led back to where the walk has been
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        files += [Path(parent, name) for name in names if not name.startswith((".", "~$"))]
    return sorted(files)


@dataclass
class _Folder:
    """What a folder holds, each by `id_key`, and all that is wrong with it so far."""

    root: Path
    files: list[Path]
    paths: dict[str, Path] = field(default_factory=dict)
    transcripts: dict[str, Transcript] = field(default_factory=dict)
    utterances: dict[str, Utterance] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)  # why each other text file was not taken for transcripts

    @classmethod
    def scan(cls, folder: PathLike) -> "_Folder":
        found = cls(Path(os.path.expanduser(folder)), _visible_files(folder))
        for path in audio_files(folder):
            if (first := found.paths.setdefault(id_key(path.stem), path)) != path:
                found.problems.append(f"{path}: duplicate id {path.stem}, which is also the name of {first}")
        found._read_transcripts()
        found._open_audio()
        return found

    def part(self, key: str) -> str:
        top = self.paths[key].relative_to(self.root).parts[0].lower()
        return top if top in _PARTS else "train"

    def require_transcripts(self) -> None:
        if not self.transcripts:
            self.problems.append(
                f"{self.root} holds no transcripts: add a file named text with a line 'id WORDS' for each "
                "recording, where id is the recording's name without its extension"
            )
            self.problems += self.ignored
        elif bare := [self.paths[key].name for key in self.utterances if key not in self.transcripts]:
            message = f"left out of {self.root} for want of a transcript: {', '.join(bare)}"
            warnings.warn(message, RobustlibWarning, stacklevel=1)
        self.utterances = {key: u for key, u in self.utterances.items() if key in self.transcripts}

    def lexicon(self, given: Lexicon | PathLike | None, extra_words: Iterable[str]) -> Lexicon:
        """The lexicon to train with. Words that it lacks are added to the problems."""
        said = {word for transcript in self.transcripts.values() for word in transcript.words}
        extra = {word.upper() for word in extra_words}
        if given is None:
            given = next((path for path in self.files if _LEXICON_NAME.fullmatch(path.name.lower())), None)
        if given is None:
            lexicon, name = _from_cmudict(said, extra), "CMUdict: correct it, or give a lexicon"
        elif isinstance(given, Lexicon):
            lexicon, name = given, "the lexicon"
        else:
            (lexicon, problems), name = parse_lexicon(given), str(given)
            self.problems += problems
        self.check_words(lexicon, name)
        if given is None or len(lexicon) > _LARGE_LEXICON:
            return lexicon.subset(extra.union(*(utterance.words for utterance in self.utterances.values())))
        return lexicon

    def check_words(self, lexicon: Lexicon, name: str) -> None:
        for key, transcript in self.transcripts.items():
            words = split_compounds(transcript.words, lexicon)
            for word in dict.fromkeys(word for word in words if word not in lexicon):
                self.problems.append(f"{transcript.where}: unknown word {word}, not in {name}")
            if key in self.utterances:
                self.utterances[key] = replace(self.utterances[key], words=words)

    def _read_transcripts(self) -> None:
        texts = [path for path in self.files if _may_hold_transcripts(path)]
        beside = [p for p in texts if p.suffix.lower() in (".txt", ".lab") and id_key(p.stem) in self.paths]
        for path in beside:
            self._read_one(path)
        others = sorted(set(texts) - set(beside))
        unused = [path for path in others if not self._read_list(path)]
        kinds = {(path.parent, path.suffix) for path in beside}
        for path in unused:
            if (path.parent, path.suffix) in kinds:  # like those beside a recording, but its own is missing
                self._read_one(path)

    def _read_one(self, path: Path) -> None:
        try:
            lines = read_lines(path)
        except RobustlibError as error:
            self.problems.append(str(error))
            return
        first = next((number for number, line in enumerate(lines, 1) if line.strip()), 1)
        text = " ".join(lines).strip().removesuffix(f"({path.stem})")
        text = re.sub(r"^0 \d{4,} ", "", text)  # TIMIT begins with the range of samples
        self._add(Transcript(path.stem, split_words(text), f"{path}:{first}"))

    def _read_list(self, path: Path) -> bool:
        """Read a list of transcripts, unless neither its name nor its ids say that it is one."""
        named = _LIST_NAME.fullmatch(path.name.lower())
        try:
            transcripts, problems = parse_transcripts(path, self.paths)
        except RobustlibError as error:
            transcripts, problems = [], [str(error)]
        ours = any(id_key(transcript.id) in self.paths for transcript in transcripts)
        if not (named or ours):
            self.ignored += problems[:1] or [f"{path}: none of its ids is the name of a recording"]
            return False
        self.problems += problems
        for transcript in transcripts:
            self._add(transcript)
        return True

    def _add(self, transcript: Transcript) -> None:
        key = id_key(transcript.id)
        first = self.transcripts.setdefault(key, transcript)
        if first.words != transcript.words:
            self.problems.append(
                f"{transcript.where}: duplicate id {transcript.id}, given with other words at {first.where}"
            )
        elif first is transcript and key not in self.paths:
            self.problems.append(f"{transcript.where}: missing audio: no recording is named {transcript.id}")

    def _open_audio(self) -> None:
        for key, path in self.paths.items():
            transcript = self.transcripts.get(key, Transcript(path.stem, (), ""))
            subfolder = path.parent.name if path.parent != self.root else ""
            speaker = transcript.speaker or ("" if subfolder.lower() in _PARTS else subfolder)
            try:
                self.utterances[key] = Utterance.from_file(path, words=transcript.words, speaker=speaker)
            except RobustlibError as error:
                self.problems.append(str(error))


def _may_hold_transcripts(path: Path) -> bool:
    name = path.name.lower()
    if _LEXICON_NAME.fullmatch(name):
        return False
    return name == "text" or (name.endswith((*_LIST_SUFFIXES, ".lab")) and not _NOTES_NAME.fullmatch(name))


def _from_cmudict(said: set[str], extra: set[str]) -> Lexicon:
    """CMUdict lists TWENTY-ONE, but a hyphen should not add a word whose parts are words already."""
    pieces = {piece for word in said for piece in word.split("-")}
    found = cmu_lexicon(said | pieces | extra)
    whole = {word for word in said if not all(piece in found for piece in word.split("-"))}
    return found.subset(whole | pieces | extra)
