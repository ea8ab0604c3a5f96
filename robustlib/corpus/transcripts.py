"""Read a list of transcripts, in whichever of `robustlib.corpus.forms` it is."""

import os
from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from robustlib.corpus.forms import lines as line_forms
from robustlib.corpus.forms import nist, records, tables
from robustlib.corpus.forms.transcript import Transcript as Transcript
from robustlib.corpus.names import distinct_ids, path_key, steps
from robustlib.corpus.text import raise_problems, read_lines


class TranscriptList(NamedTuple):
    """A file's form, its transcripts, and a message for each line that is not one."""

    form: str
    transcripts: list[Transcript]
    problems: list[str]


def read_transcripts(path: str | os.PathLike[str]) -> dict[str, tuple[str, ...]]:
    """The words of each utterance, by id, in the file's order.

    The form is told from the content: lines of ``id WORDS``, lines of ``WORDS (id)``, a table, a JSON
    manifest, stm or ctm. Letter case and punctuation are dropped, and an utterance may have no words.

    Raises
    ------
    RobustlibError
        Listing every malformed line and repeated id.
    """
    _, transcripts, problems = parse_list(Path(path), read_lines(path))
    raise_problems(problems)
    return {transcript.id: transcript.words for transcript in transcripts}


def parse_list(
    path: Path, lines: list[str], known: Container[str] = (), *, heard: bool = False
) -> TranscriptList:
    """What the lines of a file say. `heard` prefers a column of a recogniser's words.

    `known` holds the `id_key` of each id that is expected. It shows where an id with spaces in it ends.
    """
    form, entries = _entries(path, lines, known, heard)
    transcripts: dict[object, Transcript] = {}
    problems = []
    for entry in entries:
        if isinstance(entry, str):
            problems.append(entry)
            continue
        first = transcripts.setdefault((path_key(entry.name), entry.span, entry.channel), entry)
        if first is not entry:
            problems.append(f"{entry.where}: duplicate id {entry.id}, first given at {first.where}")
    if not transcripts and not problems and form != "ctm":  # a ctm file has no line where nothing was heard
        problems.append(f"{path} holds no transcripts")
    return TranscriptList(form, _with_distinct_ids(list(transcripts.values())), problems)


def _entries(
    path: Path, lines: list[str], known: Container[str], heard: bool
) -> tuple[str, Iterator[Transcript | str]]:
    content = {
        f"{path}:{number}": line.strip()
        for number, line in enumerate(lines, 1)
        if line.strip() and not line.lstrip().startswith((";;", "# "))
    }
    if records.is_json(path, lines):
        return "json", records.read_json(path, lines, heard=heard)
    if form := nist.time_marked_form(path, content):
        return form, nist.read_time_marked(content, form)
    if line_forms.is_festival(content):
        return "festival", line_forms.read_festival(content)
    is_trn = line_forms.is_trn(path, content.values(), known)
    if delimiter := tables.find_delimiter(path, lines, list(content.values()), by_tabs=not is_trn):
        return "table", tables.read_table(path, lines, delimiter, heard=heard)
    if is_trn:
        return "trn", line_forms.read_trn(content, known)
    return "kaldi", line_forms.read_kaldi(content, known)


def _with_distinct_ids(transcripts: list[Transcript]) -> list[Transcript]:
    """Equal stems keep their folders, and the parts of one recording gain their channel or their start."""
    ids = distinct_ids([steps(transcript.name) for transcript in transcripts])
    uses = Counter(ids)

    def named(transcript: Transcript, id: str) -> Transcript:
        if uses[id] > 1 and transcript.span:
            id = transcript.alias or f"{id}-{transcript.span[0]:g}"
        elif uses[id] > 1:
            id = f"{id}-{transcript.channel}"
        return transcript if id in (transcript.id, "") else replace(transcript, id=id)

    return list(map(named, transcripts, ids))
