"""Common Voice: a folder ``clips``, beside lists such as ``train.tsv`` and ``validated.tsv``."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from robustlib.corpus.layouts.listing import UNUSED, Entry, Listing
from robustlib.corpus.text import read_bytes

NAME = "Common Voice"

_TRAINING_LISTS = ("train", "validated", "other")  # the first that has any rows is used


def claims(listing: Listing) -> bool:
    return bool(_lists(listing))


def read(listing: Listing) -> Iterator[Entry]:
    lists = _lists(listing)
    for folder in dict.fromkeys(path.parent for path in lists):
        yield from _language(listing, {p.stem.lower(): p for p in lists if p.parent == folder})


def _language(listing: Listing, lists: dict[str, Path]) -> Iterator[Entry]:
    lists = {
        name: path
        for name, path in lists.items()
        if listing.parse(path).transcripts or _is_faulty(listing, path)
    }
    training = next((name for name in _TRAINING_LISTS if name in lists), None)
    held_out = [entry for name in ("dev", "test") if name in lists for entry in listing.entries(lists[name])]
    yield from held_out
    talkers = {entry.speaker for entry in held_out} - {""}
    for entry in listing.entries(lists[training]) if training else ():
        is_fair = training == "train" or entry.speaker not in talkers
        yield replace(entry, part="train" if is_fair else UNUSED)
    # The lists of the whole release name clips that a part of it lacks, which is no fault.
    for path in (lists[name] for name in _TRAINING_LISTS if name in lists and name != training):
        for transcript in listing.parse(path).transcripts:
            if listing.names.closest(transcript.name):
                audio = listing.find(transcript.name, path, transcript.where)
                yield replace(listing.entry(transcript, audio, path), part=UNUSED)


def _is_faulty(listing: Listing, path: Path) -> bool:
    """A small language has lists that are only a row of headings."""
    return listing.parse(path).form != "table"


def _lists(listing: Listing) -> list[Path]:
    paths = listing.named(r"(train|dev|test|validated|other)\.tsv")
    return [path for path in paths if b"client_id" in read_bytes(path, 1000).replace(b"\0", b"")]
