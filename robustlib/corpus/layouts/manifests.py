"""Lists that give each recording's path: NeMo's and SpeechBrain's JSON, and Hugging Face's ``metadata``."""

from collections.abc import Iterator
from pathlib import Path

from robustlib.corpus.layouts.listing import Entry, Listing
from robustlib.corpus.names import is_audio

NAME = "manifests (NeMo, Hugging Face, SpeechBrain)"


def claims(listing: Listing) -> bool:
    return any(path.suffix != ".csv" or path.name == "metadata.csv" for path in _manifests(listing))


def read(listing: Listing) -> Iterator[Entry]:
    for path in _manifests(listing):
        yield from listing.entries(path, follow_paths=True)


def _manifests(listing: Listing) -> list[Path]:
    paths = listing.named(r".*\.(jsonl?(\.gz)?|csv)")
    return [path for path in paths if any(is_audio(t.name) for t in listing.parse(path).transcripts)]
