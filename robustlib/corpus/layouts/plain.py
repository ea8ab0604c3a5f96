"""Any other folder: recordings at any depth, with lists of transcripts or a text file for each."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from robustlib.corpus.layouts.conventions import part_of
from robustlib.corpus.layouts.listing import Entry, Listing
from robustlib.corpus.names import id_key, path_key
from robustlib.corpus.transcripts import Transcript
from robustlib.corpus.words import split_words

NAME = "recordings with lists or text files"
LEXICON_NAME = r"lexicon(p?\.txt)?|.*\.dict?"

_LIST_NAME = r"(text|transcripts?|transcriptions?)(\.\w+)?"
_NOT_TRANSCRIPTS = rf"{LEXICON_NAME}|(readme|licen[cs]e|notes|copying)\.txt"
_TEXT_FILE = r"(text|transcripts?|transcriptions?|.*\.(txt|lab|trn|trans|transcription|csv|tsv))(\.gz)?"


def claims(listing: Listing) -> bool:
    return True


def read(listing: Listing) -> Iterator[Entry]:
    entries, listed = list(_entries(listing)), listed_parts(listing)
    entries = [
        replace(entry, part=listed[entry.path]) if entry.path in listed else entry for entry in entries
    ]
    parts = {entry.part for entry in entries}
    for entry in entries:
        top = "".join(listing.folders(entry.path)[:1] if entry.path else ())
        if top.lower() == "val" and not parts & {"train", "test"}:  # a person, unless there are other parts
            entry = replace(entry, part="", speaker=entry.speaker or top)
        # People call their only folder "mic test", or their list "test.csv", and still mean to train on it.
        yield entry if len(parts) > 1 or top.lower() == entry.part else replace(entry, part="")


def has_transcripts(listing: Listing) -> bool:
    """Whether any file gives the words of a recording."""
    return any(_is_beside(listing, path) or _is_list(listing, path) for path in _texts(listing))


def listed_parts(listing: Listing) -> dict[Path | None, str]:
    """The parts given by files such as ``testing_list.txt``, which name recordings and nothing else."""
    parts: dict[Path | None, str] = {}
    for path in _texts(listing):
        if (part := part_of([path.name])) and not _is_beside(listing, path) and _is_roll(listing, path):
            for transcript in listing.parse(path).transcripts:
                # Such a list outlives the deletion of some words' folders, whose files have the same stems.
                for i in listing.names.ending_in(transcript.name):
                    if part != "train" or listing.audio[i] not in parts:
                        parts[listing.audio[i]] = part
    return parts


def _entries(listing: Listing) -> Iterator[Entry]:
    texts = _texts(listing)
    beside = {path for path in texts if _is_beside(listing, path)}
    kinds = {(path.parent, path.suffix) for path in beside}
    for path in listing.named(r".*\.jsonl?"):  # had one been a manifest, the folder would not be here
        listing.skipped += listing.parse(path).problems[:1]
    for path in texts:
        if path not in beside and _is_list(listing, path):
            yield from listing.entries(path)
        elif path in beside or ((path.parent, path.suffix) in kinds and not _is_roll(listing, path)):
            # Like those beside a recording, even if its own is missing.
            yield from _one_transcript(listing, path)
        elif not (_is_roll(listing, path) and part_of([path.name])):
            listing.skipped += listing.parse(path).problems[:1] or [f"{path}: {_why_not(listing, path)}"]


def _texts(listing: Listing) -> list[Path]:
    return [p for p in listing.named(_TEXT_FILE) if not re.fullmatch(_NOT_TRANSCRIPTS, p.name, re.IGNORECASE)]


def _is_beside(listing: Listing, path: Path) -> bool:
    return path.suffix.lower() in (".txt", ".lab") and id_key(path.stem) in listing.names


def _is_list(listing: Listing, path: Path) -> bool:
    """Whether its name says that it is a list of transcripts, or else its ids and words do."""
    if re.fullmatch(_LIST_NAME, path.name, re.IGNORECASE):
        return True
    return _names_recordings(listing, path) and not _is_roll(listing, path) and not _is_figures(listing, path)


def _names_recordings(listing: Listing, path: Path) -> bool:
    return any(path_key(t.name)[-1] in listing.names for t in listing.parse(path).transcripts)


def _is_roll(listing: Listing, path: Path) -> bool:
    form, transcripts, _ = listing.parse(path)
    return form == "kaldi" and _names_recordings(listing, path) and not any(t.words for t in transcripts)


def _is_figures(listing: Listing, path: Path) -> bool:
    """Whether it is a table of durations, say, or of talkers: its name tells, or a heading above numbers."""
    _, transcripts, _ = listing.parse(path)
    rows = [t for t in transcripts if path_key(t.name)[-1] in listing.names]
    is_headed = path_key(transcripts[0].name)[-1] not in listing.names
    numbers = all(word.isdigit() for t in rows for word in t.words)
    return bool(re.search(r"duration|utt2|speakers?\b", path.name.lower())) or (is_headed and numbers)


def _why_not(listing: Listing, path: Path) -> str:
    named = _names_recordings(listing, path)
    return "it gives no words" if named else "none of its ids is the name of a recording"


def _one_transcript(listing: Listing, path: Path) -> Iterator[Entry]:
    lines = listing.lines(path)
    text = " ".join(lines.values()).removesuffix(f"({path.stem})")
    text = re.sub(r"^0 \d{4,} ", "", text)  # TIMIT begins with the range of samples
    transcript = Transcript(path.stem, split_words(text), next(iter(lines), f"{path}:1"))
    # VCTK keeps txt/TALKER beside wav/TALKER, so the folders count when stems are shared.
    name = "/".join([*listing.folders(path), path.stem])
    own = listing.names.exactly(str(path.absolute().with_suffix("")))
    audio = listing.audio[own[0]] if own else listing.find(name, path, transcript.where)
    yield listing.entry(transcript, audio, path)
