"""CMU ARCTIC and other Festvox voices: ``etc/txt.done.data`` beside ``wav``, for one talker."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from robustlib.corpus.layouts.listing import Entry, Listing

NAME = "Festvox voices (CMU ARCTIC)"

_PROMPTS = r"txt\.done\.data"


def claims(listing: Listing) -> bool:
    return bool(listing.named(_PROMPTS))


def read(listing: Listing) -> Iterator[Entry]:
    for path in listing.named(_PROMPTS):
        voice = os.path.abspath(path.parent.parent if path.parent.name == "etc" else path.parent)
        speaker = re.sub(r"^cmu_\w\w_(\w+)_arctic$", r"\1", os.path.basename(voice))
        _, transcripts, problems = listing.parse(path)
        listing.problems += problems
        for transcript in transcripts:
            # Beside wav there may be prompt-wav, a synthesiser's reading, and other voices have the same ids.
            audio: Path | None
            if own := listing.names.exactly(f"{voice}/wav/{transcript.name}"):
                audio = listing.audio[own[0]]
            elif os.path.isdir(f"{voice}/wav"):
                listing.skipped.append(f"{transcript.where}: {transcript.id} has no recording")
                continue
            else:
                audio = listing.find(transcript.name, path, transcript.where)
            yield replace(listing.entry(transcript, audio, path), speaker=speaker)
