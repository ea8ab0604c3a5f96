"""NIST's time-marked forms: ctm, with a line for each word, and stm, with a line for each segment."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from robustlib.corpus.forms.lines import Lines
from robustlib.corpus.forms.transcript import Timed, Transcript, Wording, parse_wording
from robustlib.corpus.names import id_key

_TIME = r"(-?\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+)"
_CTM = re.compile(rf"(\S+)\s+(\S+)\s+(?:{_TIME}\s+{_TIME}|\*\s+\*)\s+(\S+)(?:\s+(?:[-+.\d]\S*|NA)(?:\s.*)?)?")
_STM = re.compile(rf"(\S+)\s+(\S+)\s+\S+\s+{_TIME}\s+{_TIME}(?:\s+<[^\s>]*>(?!\S))?((?:\s.*)?)")
_IGNORED = re.compile(r"IGNORE_?TIME_?SEGMENT_?IN_?SCORING", re.IGNORECASE)
_NO_WORD = ("<EPS>", "<BLANK>")  # what Kaldi's and NeMo's aligners put between words


def time_marked_form(path: Path, lines: Lines) -> str | None:
    """Which of "ctm" and "stm" the lines are, if either. Whole numbers alone could be spoken digits."""
    for suffix in reversed(path.suffixes[-2:]):
        if suffix.lower() in (".ctm", ".stm"):
            return suffix.lower()[1:]
    for form, pattern in (("ctm", _CTM), ("stm", _STM)):
        found = [match for line in lines.values() if (match := pattern.fullmatch(line))]
        fractions = [match for match in found if "." in (match[3] or "") + (match[4] or "")]
        durations = form == "stm" or any("." in (match[3] or "") or match[3] == "0" for match in found)
        if 2 * len(found) > len(lines) and fractions and durations:
            return form
    return None


def read_time_marked(lines: Lines, form: str) -> Iterator[Transcript | str]:
    """One transcript for each channel of each recording, and a complaint for each faulty line."""
    channels: dict[tuple[str, str], list[tuple[str, re.Match[str]]]] = {}
    for where, line in lines.items():
        if found := (_CTM if form == "ctm" else _STM).fullmatch(line):
            channels.setdefault((id_key(found[1]), id_key(found[2])), []).append((where, found))
        else:
            expected = "start duration WORD" if form == "ctm" else "talker start end WORDS"
            yield f"{where}: expected the {form} form: id channel {expected}"
    for (_, channel), rows in channels.items():
        try:
            timed = sorted(_words(rows) if form == "ctm" else _segments(rows), key=lambda item: item.start)
        except ValueError as error:
            yield str(error)
            continue
        wording = tuple(item for part in timed for item in part.wording or ())
        where, first = rows[0]
        yield replace(Transcript.of(first[1], wording, where), channel=channel, timed=tuple(timed))


def _segments(rows: list[tuple[str, re.Match[str]]]) -> Iterator[Timed]:
    for where, row in rows:
        try:
            wording = None if _IGNORED.search(row[5]) else parse_wording(row[5], nist=True)
        except ValueError as error:
            raise ValueError(f"{where}: {error}") from None
        yield Timed(float(row[3]), float(row[4]), wording)


def _words(rows: list[tuple[str, re.Match[str]]]) -> Iterator[Timed]:
    """An alternation, whose marks have no times, takes those of its latest word."""
    choices: list[Wording] = []
    start = end = 0.0
    for where, row in rows:
        word = row[5].upper()
        if row[3] and not (any(choices) and 2 * float(row[3]) + float(row[4]) < start + end):
            start, end = float(row[3]), float(row[3]) + float(row[4])
        wording = () if word in _NO_WORD or word.startswith("<ALT") else parse_wording(word, nist=True)
        if word in ("<ALT_BEGIN>", "<ALT>", "<ALT_END>") and bool(choices) == (word == "<ALT_BEGIN>"):
            raise ValueError(f"{where}: {word} is out of place")
        if word in ("<ALT_BEGIN>", "<ALT>"):
            choices.append(())
        elif word == "<ALT_END>":
            yield Timed(start, end, (tuple(choices),))
            choices = []
        elif choices:
            choices[-1] += wording
        else:
            yield Timed(start, end, wording)
    if choices:
        raise ValueError(f"{rows[-1][0]}: an alternation lacks its <ALT_END>")
