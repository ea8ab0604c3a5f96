"""Kaldi's data folders: ``wav.scp`` and ``text``, with ``segments`` and ``utt2spk`` if they are there."""

import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from robustlib.corpus.layouts.conventions import part_of
from robustlib.corpus.layouts.listing import Entry, Listing
from robustlib.corpus.words import split_words
from robustlib.errors import RobustlibWarning

NAME = "Kaldi data folders"

# The commands with which recipes unpack a file and change nothing, so that reading the file does as well.
_UNPACKS = re.compile(
    r"(?:\S*/)?(?:flac(?: -[cds]+| --\w+)+|sph2pipe(?: -f \w+| -p| -c (?P<channel>[12]))*)"
    r" (?P<file>[^\s|]+) ?\|"
)
_DERIVED = re.compile(r"split\d+(utt)?|local|exp|dump")


def claims(listing: Listing) -> bool:
    return bool(listing.named(r"wav\.scp"))


def read(listing: Listing) -> Iterator[Entry]:
    scripts = listing.named(r"wav\.scp")
    own = [path for path in scripts if not any(map(_DERIVED.fullmatch, listing.folders(path)))] or scripts
    listing.skipped += [f"{path.parent}: a recipe's working copy" for path in scripts if path not in own]
    for script in own:
        yield from _data_folder(listing, script)


def _data_folder(listing: Listing, script: Path) -> Iterator[Entry]:
    recordings = {id: _recording(listing, script, *row) for id, row in _table(listing, script).items()}
    segments, texts, talkers = (_table(listing, script.with_name(n)) for n in ("segments", "text", "utt2spk"))
    speakers = {id: speaker for id, (_, speaker) in talkers.items()} or {
        id: speaker
        for speaker, (_, ids) in _table(listing, script.with_name("spk2utt")).items()
        for id in ids.split()
    }
    entries = {id: _segment(listing, recordings, *row) for id, row in segments.items()} or recordings
    for id, (where, text) in texts.items():
        if id not in entries:
            listing.problems.append(
                f"{where}: missing audio: {id} is not in {'segments' if segments else 'wav.scp'}"
            )
        entries[id] = replace(entries.get(id, Entry(None, None)), words=split_words(text), where=where)
    for id, entry in entries.items():
        speaker = speakers.get(id, id)  # a talker who is not known has the utterance's id
        yield replace(
            entry, id=id, speaker="" if speaker == id else speaker, part=part_of(listing.folders(script))
        )


def _table(listing: Listing, path: Path) -> dict[str, tuple[str, str]]:
    """By the first field of each line, its place in the file and the rest of it."""
    rows: dict[str, tuple[str, str]] = {}
    for where, line in listing.lines(path).items() if path.exists() else ():
        id, *rest = line.split(maxsplit=1)
        if id in rows:
            listing.problems.append(f"{where}: duplicate id {id}, first given at {rows[id][0]}")
        rows.setdefault(id, (where, "".join(rest)))
    return rows


def _recording(listing: Listing, script: Path, where: str, name: str) -> Entry:
    channel = None
    if unpacks := _UNPACKS.fullmatch(" ".join(name.split())):
        message = f"{script}: its pipes are not run, but the FLAC or SPHERE files that they unpack are read"
        warnings.warn(message, RobustlibWarning, stacklevel=1)
        name, channel = unpacks["file"], int(unpacks["channel"]) - 1 if unpacks["channel"] else None
    elif name.endswith("|") or re.search(r"\.ark:\d+$", name):
        kind = (
            "a shell pipe, which is never run" if name.endswith("|") else "in an archive, which is not read"
        )
        listing.problems.append(f"{where}: {name!r} is {kind}: save the audio as a file, and give its path")
        return Entry(None, None)
    name = name.strip("\"'")
    return Entry(listing.stated(name, script) or listing.find(name, script, where), None, channel=channel)


def _segment(listing: Listing, recordings: dict[str, Entry], where: str, line: str) -> Entry:
    try:
        name, start, end, *channel = line.split()
        span = float(start), math.inf if float(end) == -1 else float(end)
        recording = recordings[name]
        return replace(recording, span=span, channel=int(channel[0]) if channel else recording.channel)
    except ValueError:
        listing.problems.append(f"{where}: expected id, recording, and the start and end in seconds")
    except KeyError:
        listing.problems.append(f"{where}: missing audio: {name} is not in wav.scp")
    return Entry(None, None)
