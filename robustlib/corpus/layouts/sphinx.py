"""SphinxTrain's layout, which AN4 has: pairs of ``NAME_PART.fileids`` and ``NAME_PART.transcription``."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from robustlib.corpus.forms.lines import read_trn
from robustlib.corpus.layouts.listing import Entry, Listing
from robustlib.corpus.names import path_key

NAME = "Sphinx"


def claims(listing: Listing) -> bool:
    return bool(_pairs(listing))


def read(listing: Listing) -> Iterator[Entry]:
    for fileids, transcription in _pairs(listing):
        # Two talkers' files may have one stem, so the same id may come twice: the order tells them apart.
        waiting: dict[str, list[str]] = {}
        for name in reversed(listing.lines(fileids).values()):
            waiting.setdefault(path_key(name)[-1], []).append(name)
        for transcript in read_trn(listing.lines(transcription), listing.names):
            if isinstance(transcript, str):
                listing.problems.append(transcript)
                continue
            names = waiting.get(path_key(transcript.name)[-1])
            audio = listing.find(names.pop() if names else transcript.name, fileids, transcript.where)
            entry = listing.entry(transcript, audio, transcription)
            # The name of the task comes first, and may be anything.
            last = re.search(r"_(train|dev|test)$", transcription.stem.lower())
            yield replace(entry, part=last[1]) if last else entry


def _pairs(listing: Listing) -> list[tuple[Path, Path]]:
    pairs = ((path, path.with_suffix(".transcription")) for path in listing.named(r".*\.fileids"))
    return [pair for pair in pairs if pair[1].exists()]
