"""Find out what a folder holds, whatever its layout, and open its recordings."""

import math
import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from robustlib.audio.waveform import sounding_part
from robustlib.corpus.layouts import LAYOUTS
from robustlib.corpus.layouts.conventions import part_of, talker_of
from robustlib.corpus.layouts.listing import UNUSED, Entry, Listing
from robustlib.corpus.names import file_ids, id_key
from robustlib.corpus.utterance import KeptSource, Utterance
from robustlib.errors import RobustlibError

# An utterance in several lists goes to the last of these parts that has it, so test speech is never learnt.
_PRECEDENCE = (UNUSED, "", "train", "dev", "test")
_OVERSHOOT = 0.5  # seconds by which a segment may pass the end of its recording, as Kaldi allows


@dataclass
class Survey:
    """A folder's layout and its utterances, each with an id of its own, in the order of their files."""

    layout: str
    listing: Listing
    entries: list[Entry]

    @classmethod
    def of(cls, folder: str | os.PathLike[str]) -> "Survey":
        """Read the lists. What is wrong with them is noted in `listing`."""
        listing = Listing(folder)
        layout = next(layout for layout in LAYOUTS if layout.claims(listing))
        entries = _merged(layout.read(listing), listing)
        if not listing.audio and not any(entry.path for entry in entries) and layout is LAYOUTS[-1]:
            raise no_audio(folder)
        listed = {entry.path for entry in entries}
        for path in listing.audio:
            if path not in listed:
                folders = listing.folders(path)
                entries.append(Entry(path, None, "", talker_of(folders, path.stem), part_of(folders)))
        entries.sort(key=lambda entry: (entry.path or Path(), entry.span or (0, 0)))
        return cls(layout.NAME, listing, _named(entries, listing))

    def open(self, entries: Iterable[Entry]) -> list[tuple[Entry, Utterance]]:
        """Those of the entries whose audio can be read. The others are noted as problems."""
        opened = []
        recordings: dict[object, Utterance | None] = {}
        for entry in entries:
            if entry.path is None:
                continue
            try:
                if entry.span is None:
                    utterance = Utterance.from_file(entry.path, channel=entry.channel)
                else:
                    if (key := (entry.path, entry.channel)) not in recordings:
                        recordings[key] = None  # a faulty recording is reported once, not for each segment
                        whole = Utterance.from_file(entry.path, channel=entry.channel, trim=False)
                        recordings[key] = replace(whole, source=KeptSource(whole.source))
                    if (recording := recordings[key]) is None:
                        continue
                    utterance = _segment(recording, *entry.span, entry.where)
            except RobustlibError as error:
                self.listing.problems.append(str(error))
            else:
                labelled = replace(utterance, id=entry.id, words=entry.words or (), speaker=entry.speaker)
                opened.append((entry, labelled))
        return opened


def no_audio(folder: object) -> RobustlibError:
    """The error for a folder without recordings."""
    return RobustlibError(f"{folder} holds no audio files (WAV, FLAC, SPHERE, AIFF, Ogg, MP3, m4a or WebM)")


def _merged(entries: Iterable[Entry], listing: Listing) -> list[Entry]:
    """One entry for each stretch of audio, however many lists have it."""
    merged: dict[object, Entry] = {}
    for n, entry in enumerate(entries):
        key = (entry.path, entry.span, entry.channel) if entry.path else n
        first = merged.setdefault(key, entry)
        if None not in (first.words, entry.words) and first.words != entry.words and entry.part != UNUSED:
            name = entry.id or (entry.path or Path()).stem
            listing.problems.append(
                f"{entry.where}: duplicate id {name}, given with other words at {first.where}"
            )
        part = max(first.part, entry.part, key=_PRECEDENCE.index)
        kept = entry if first.words is None else first
        merged[key] = replace(kept, part=part, speaker=first.speaker or entry.speaker)
    return list(merged.values())


def _named(entries: list[Entry], listing: Listing) -> list[Entry]:
    """Ids that would be shared are told apart by the folders of their files, or else of their lists."""
    files = sorted({entry.path for entry in entries if entry.path and not entry.id})
    ids: dict[Path | None, str] = dict(zip(files, file_ids(files), strict=True))
    first: dict[str, Path] = {}
    for path in files:
        if first.setdefault(id_key(ids[path]), path) != path:
            other = first[id_key(ids[path])]
            listing.problems.append(f"{path}: duplicate id {path.stem}, which is also the name of {other}")
    uses = Counter(entry.id for entry in entries if entry.id)

    def name(entry: Entry) -> str:
        if uses[entry.id] > 1:
            return f"{Path(entry.where).parent.name}/{entry.id}"
        return entry.id or ids.get(entry.path, "")

    return [replace(entry, id=name(entry)) for entry in entries]


def _segment(recording: Utterance, start: float, end: float, where: str) -> Utterance:
    last = min(end, recording.seconds)
    if not (0 <= start < last and (end <= recording.seconds + _OVERSHOOT or end == math.inf)):
        raise RobustlibError(
            f"{where}: its segment, from {start:g} to {end:g} s, is not within the "
            f"{recording.seconds:.2f} s of {recording.id}"
        )
    cut = recording.excerpt(round(start * recording.rate), round(last * recording.rate))
    return cut.excerpt(*sounding_part(cut.samples, cut.rate))
