"""The ways in which corpora are laid out. To read another, add a module here and put it in `LAYOUTS`."""

from collections.abc import Iterable
from typing import Protocol

from robustlib.corpus.layouts import (
    arctic,
    common_voice,
    kaldi,
    librispeech,
    ljspeech,
    manifests,
    plain,
    speech_commands,
    sphinx,
)
from robustlib.corpus.layouts.listing import Entry, Listing


class Layout(Protocol):
    """What each module has."""

    NAME: str

    def claims(self, listing: Listing) -> bool:
        """Whether a folder is laid out in this way."""

    def read(self, listing: Listing) -> Iterable[Entry]:
        """Its transcribed utterances. What is wrong or is passed over is noted in the listing."""


# The first that claims a folder reads it, and the last claims any.
LAYOUTS: list[Layout] = [
    kaldi,
    sphinx,
    common_voice,
    librispeech,
    arctic,
    ljspeech,
    manifests,
    speech_commands,
    plain,
]
