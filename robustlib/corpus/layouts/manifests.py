"""Lists that give each recording's path: NeMo's and SpeechBrain's JSON, and Hugging Face's ``metadata``."""

from collections.abc import Iterator
from pathlib import Path

from robustlib.corpus.layouts.listing import Entry, Listing
from robustlib.corpus.names import is_audio

NAME = "manifests (NeMo, Hugging Face, SpeechBrain)"

_NAME = r".*\.(jsonl?(\.gz)?|csv)"


def claims(listing: Listing) -> bool:
    """Any other table may be one of several lists in a plain folder."""
    paths = _manifests(listing)
    return any(path.suffix.lower() != ".csv" or path.name.lower() == "metadata.csv" for path in paths)


def read(listing: Listing) -> Iterator[Entry]:
    manifests = _manifests(listing)
    for path in listing.named(_NAME):
        if path in manifests:
            yield from listing.entries(path, follow_paths=True)
        else:
            listing.skipped += listing.parse(path).problems[:1] or [f"{path}: it names no audio files"]


def _manifests(listing: Listing) -> list[Path]:
    return [
        path
        for path in listing.named(_NAME)
        if any(is_audio(t.name) for t in listing.parse(path).transcripts)
    ]
