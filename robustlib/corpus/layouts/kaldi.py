"""Kaldi's data folders: ``wav.scp`` and ``text``, with ``segments`` and ``utt2spk`` if they are there."""

import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from robustlib.corpus.layouts.conventions import part_of
from robustlib.corpus.layouts.listing import UNUSED, Entry, Listing
from robustlib.corpus.words import split_words
from robustlib.errors import RobustlibWarning

NAME = "Kaldi data folders"

# The commands with which recipes unpack a file and change nothing, so that reading the file does as well.
_UNPACKS = re.compile(
    r"(?:\S*/)?(?:flac(?: -[cds]+| --\w+)+|sph2pipe(?: -f \w+| -p| -c (?P<channel>[12]))*)"
    r" (?P<file>[^\s|]+) ?\|"
)
_REMEDY = "save the audio as a file, and give its path"
_DERIVED = re.compile(r"split\d+(utt)?|local|exp|dump")


def claims(listing: Listing) -> bool:
    return bool(listing.named(r"wav\.scp"))


def read(listing: Listing) -> Iterator[Entry]:
    scripts = listing.named(r"wav\.scp")
    own = [path for path in scripts if not any(map(_DERIVED.fullmatch, listing.folders(path)))] or scripts
    listing.skipped += [f"{path.parent}: a recipe's working copy" for path in scripts if path not in own]
    parts = {script: part_of(listing.folders(script)) for script in own}
    for script, part in parts.items():
        # Beside a training folder, one with a name such as rt03 is more likely a test set than not.
        part = part or (UNUSED if "train" in parts.values() else "")
        yield from (replace(entry, part=part) for entry in _data_folder(listing, script))


def _data_folder(listing: Listing, script: Path) -> Iterator[Entry]:
    recordings = {id: _recording(listing, script, id, *row) for id, row in _table(listing, script).items()}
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
        yield replace(entry, id=id, speaker="" if speaker == id else speaker)


def _table(listing: Listing, path: Path) -> dict[str, tuple[str, str]]:
    """By the first field of each line, its place in the file and the rest of it."""
    rows: dict[str, tuple[str, str]] = {}
    for where, line in listing.lines(path).items() if path.exists() else ():
        id, *rest = line.split(maxsplit=1)
        if id in rows:
            listing.problems.append(f"{where}: duplicate id {id}, first given at {rows[id][0]}")
        rows.setdefault(id, (where, "".join(rest)))
    return rows


def _recording(listing: Listing, script: Path, id: str, where: str, name: str) -> Entry:
    channel, has_own_file = None, bool(listing.names.closest(id))
    if name.endswith("|"):
        unpacks = _UNPACKS.fullmatch(" ".join(name.split()))
        if not (unpacks or has_own_file):
            problem = f"{where}: {name!r} is a shell pipe, which is never run: {_REMEDY}"
            listing.problems.append(problem)
            return Entry(None, None)
        instead = "that they unpack" if unpacks else "that have their ids as names"
        message = f"{script}: its pipes are not run, but the files {instead} are read as they are"
        warnings.warn(message, RobustlibWarning, stacklevel=1)
        name = unpacks["file"] if unpacks else id
        channel = int(unpacks["channel"]) - 1 if unpacks and unpacks["channel"] else None
    elif re.search(r"\.ark:\d+$", name) and not has_own_file:
        listing.problems.append(f"{where}: {name} is in an archive, which is not read: {_REMEDY}")
        return Entry(None, None)
    name = name.strip("\"'")
    moved = id if has_own_file and not listing.names.closest(name) else name
    return Entry(listing.stated(name, script) or listing.find(moved, script, where), None, channel=channel)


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
