"""LibriSpeech and LibriTTS: ``SUBSET/TALKER/CHAPTER``, with a list of transcripts in each chapter."""

import re
from collections.abc import Iterator
from dataclasses import replace

from robustlib.corpus.layouts.listing import Entry, Listing
from robustlib.corpus.names import path_key
from robustlib.corpus.transcripts import Transcript
from robustlib.corpus.words import split_words

NAME = "LibriSpeech or LibriTTS"

_LIST = r"\w+[-_]\w+\.trans\.(txt|tsv)"
_SPOKEN = r".*\.normalized\.txt"


def claims(listing: Listing) -> bool:
    return bool(listing.named(_LIST) or listing.named(_SPOKEN))


def read(listing: Listing) -> Iterator[Entry]:
    for entry in _entries(listing):
        named = entry.path and re.match(r"([^-_]+)[-_][^-_]+[-_]", entry.path.stem)
        yield replace(entry, speaker=named[1]) if named else entry


def _entries(listing: Listing) -> Iterator[Entry]:
    # LibriTTS's tables also list sentences that have no audio, so its files for each sentence come first.
    spoken = listing.named(_SPOKEN)
    for path in spoken:
        name, text = path.name[: -len(".normalized.txt")], " ".join(listing.lines(path).values())
        transcript = Transcript(name, split_words(text), f"{path}:1")
        if path_key(name)[-1] in listing.names:
            yield listing.entry(transcript, listing.find(name, path, transcript.where), path)
        else:
            listing.skipped.append(f"{path}: it has no recording")
    done = {path.parent for path in spoken}
    for path in listing.named(_LIST):
        if path.parent not in done:
            yield from listing.entries(path)
