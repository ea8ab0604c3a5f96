"""LJSpeech and its imitators: ``metadata.csv`` with rows of ``id|as printed|as spoken``, beside ``wavs``."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from robustlib.corpus.layouts.listing import Entry, Listing
from robustlib.corpus.text import read_bytes

NAME = "LJSpeech"


def claims(listing: Listing) -> bool:
    return bool(_lists(listing))


def read(listing: Listing) -> Iterator[Entry]:
    for path in _lists(listing):
        for entry in listing.entries(path):
            is_original = entry.path and re.fullmatch(r"LJ\d{3}-\d{4}", entry.path.stem)
            yield replace(entry, speaker="LJ") if is_original else entry


def _lists(listing: Listing) -> list[Path]:
    return [p for p in listing.named(r"metadata.*\.csv") if re.match(rb"[^,\n]+\|", read_bytes(p, 1000))]
