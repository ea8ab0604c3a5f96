"""Read lists of transcripts: Kaldi ``text``, Sphinx and NIST trn, and spreadsheets."""

import csv
import os
import re
import unicodedata
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from robustlib.corpus.text import raise_problems, read_lines
from robustlib.corpus.words import split_words

AUDIO_SUFFIXES = (
    *(".wav", ".wave", ".flac", ".sph", ".nist", ".aif", ".aiff", ".aifc"),
    *(".ogg", ".oga", ".opus", ".mp3", ".au", ".caf", ".w64"),
)
UNREADABLE_SUFFIXES = (".m4a", ".mp4", ".aac", ".wma", ".webm", ".amr", ".3gp", ".raw", ".pcm")

# The headings that each column may have, with the most telling first.
_HEADINGS = {
    "id": "file filename path filepath wavfilename audiofilepath audiofile audiopath audio wav id uttid "
    "utteranceid fileid recordingid utt utterance recording clip key name",
    "words": "text transcript transcription sentence words prompt reference hypothesis label utterance",
    "speaker": "speaker speakerid talker spk spkid clientid",
}
_DELIMITERS = "\t,;|"
_TRN = re.compile(r"\(((?:[^()]|\([^()]*\))+)\)$")  # an id may hold brackets: "Recording (2)"
_SPHINX_SCORE = re.compile(r" -\d+$")
_ROWS_ABOVE_HEADINGS = 10


@dataclass(frozen=True)
class Transcript:
    """What a file says about one utterance. `where` is the file and line, for messages."""

    id: str
    words: tuple[str, ...]
    where: str
    speaker: str = ""


def read_transcripts(path: str | os.PathLike[str]) -> dict[str, tuple[str, ...]]:
    """The words of each utterance, by id, in the file's order.

    The form is told from the content: lines of ``id WORDS``, lines of ``WORDS (id)``, or a table. Letter
    case and punctuation are dropped, and an utterance may have no words.

    Raises
    ------
    RobustlibError
        Listing every malformed line and repeated id.
    """
    transcripts, problems = parse_transcripts(path)
    raise_problems(problems)
    return {transcript.id: transcript.words for transcript in transcripts}


def parse_transcripts(
    path: str | os.PathLike[str], known: Container[str] = ()
) -> tuple[list[Transcript], list[str]]:
    """A file's transcripts, and a message for each line that is not one.

    `known` holds the `id_key` of each id that is expected. It shows where an id with spaces in it ends.
    """
    lines = read_lines(path)
    transcripts: dict[str, Transcript] = {}
    problems = []
    for entry in _entries(Path(path), lines, known):
        if isinstance(entry, str):
            problems.append(entry)
        elif (first := transcripts.setdefault(id_key(entry.id), entry)) is not entry:
            problems.append(f"{entry.where}: duplicate id {entry.id}, first given at {first.where}")
    if not transcripts and not problems:
        problems.append(f"{path} holds no transcripts")
    return list(transcripts.values()), problems


def id_key(name: str) -> str:
    """What ids are matched by, so that letter case and the encoding of accents do not matter."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _entries(path: Path, lines: list[str], known: Container[str]) -> Iterator[Transcript | str]:
    content = {
        f"{path}:{number}": line.strip()
        for number, line in enumerate(lines, 1)
        if line.strip() and not line.lstrip().startswith((";;", "# "))
    }
    delimiter = _delimiter(path, lines, list(content.values()))
    if delimiter:
        yield from _table(path, lines, delimiter)
    elif _is_trn(path, content.values(), known):
        yield from (_trn_line(line, where) for where, line in content.items())
    else:
        yield from (_kaldi_line(line, where, known) for where, line in content.items())


def _stem(name: str) -> str:
    """An id without the folder and the extension that a list of files would give it."""
    name = re.split(r"[/\\]", name.strip())[-1]
    stem, suffix = os.path.splitext(name)
    return stem if suffix.lower() in AUDIO_SUFFIXES + UNREADABLE_SUFFIXES else name


def _is_trn(path: Path, lines: Iterable[str], known: Container[str]) -> bool:
    if path.suffix.lower() in (".trn", ".transcription"):
        return any(_TRN.search(line) for line in lines)
    votes = [bool(_TRN.search(line)) and not _known_prefix(line.split(), known) for line in lines]
    return 2 * sum(votes) > len(votes)


def _trn_line(line: str, where: str) -> Transcript | str:
    found = _TRN.search(line)
    if not found or not _stem(found[1]):
        return f"{where}: expected WORDS (id), but the line does not end with an id in brackets"
    return Transcript(_stem(_SPHINX_SCORE.sub("", found[1])), split_words(line[: found.start()]), where)


def _kaldi_line(line: str, where: str, known: Container[str]) -> Transcript:
    fields = line.split()
    n = _known_prefix(fields, known) or 1
    return Transcript(_kaldi_id(fields[:n]), split_words(" ".join(fields[n:])), where)


def _known_prefix(fields: list[str], known: Container[str]) -> int:
    """The number of leading fields that spell a known id, or 0."""
    lengths = range(min(len(fields), 12), 0, -1)
    return next((n for n in lengths if id_key(_kaldi_id(fields[:n])) in known), 0)


def _kaldi_id(fields: list[str]) -> str:
    name = " ".join(fields)
    return _stem(name.rstrip(":,").strip('"')) or name


def _delimiter(path: Path, lines: list[str], content: list[str]) -> str | None:
    """What separates the columns, or None if the file is not a table."""
    for delimiter in _DELIMITERS:
        if _headings(_rows(lines[:_ROWS_ABOVE_HEADINGS], delimiter)):
            return delimiter
    if path.suffix.lower() not in (".csv", ".tsv"):
        return None
    # A sentence has commas of its own, so count only the first separator in each line.
    firsts = [found[0] for line in content if (found := re.search(f"[{_DELIMITERS}]", line))]
    return max(_DELIMITERS, key=firsts.count) if 2 * len(firsts) > len(content) else None


def _rows(lines: list[str], delimiter: str) -> dict[int, list[str]]:
    """The cells of each row that is not blank, by the number of the line on which it starts."""
    rows, first = {}, 0
    while first < len(lines):
        reader = csv.reader(
            (lines[i] + "\n" for i in range(first, len(lines))),
            delimiter=delimiter,
            skipinitialspace=True,
            strict=True,
        )
        try:
            cells, used = next(reader), reader.line_num
        except csv.Error:  # a quotation mark that does not enclose a cell must not swallow the rows below
            cells, used = [cell.strip(' "') for cell in lines[first].split(delimiter)], 1
        if any(cell.strip() for cell in cells) and not re.match(r'"?(sep=|# )', lines[first]):
            rows[first + 1] = [cell.strip() for cell in cells]
        first += used
    return rows


def _headings(rows: dict[int, list[str]]) -> tuple[int, dict[str, int]] | None:
    """The line of the headings, and the column of each role."""
    for number in list(rows)[:_ROWS_ABOVE_HEADINGS]:
        names = [re.sub(r"[\W_]", "", id_key(cell)) for cell in rows[number]]
        columns: dict[str, int] = {}
        for role in ("words", "id", "speaker"):
            found = (names.index(name) for name in _HEADINGS[role].split() if name in names)
            if (column := next((c for c in found if c not in columns.values()), None)) is not None:
                columns[role] = column
        if "id" in columns and "words" in columns:
            return number, columns
    return None


def _table(path: Path, lines: list[str], delimiter: str) -> Iterator[Transcript | str]:
    rows = _rows(lines, delimiter)
    top, columns = _headings(rows) or (0, {"id": 0, "words": 1})
    width = _width(rows[top]) if top else 2
    if not top and rows and _needs_headings(list(rows.values())):
        yield f"{path}:{min(rows)}: cannot tell which column is which: head them id and text in the first row"
        return
    for number, cells in rows.items():
        if number <= top or cells == rows.get(top):
            continue
        # Cells beyond the last heading come from commas in a sentence that was typed without quotes.
        text, extra = columns["words"], max(0, _width(cells) - width)
        cells = [*cells[:text], " ".join(cells[text : text + extra + 1]), *cells[text + extra + 1 :]]
        row = {role: cells[column] if column < len(cells) else "" for role, column in columns.items()}
        where = f"{path}:{number}"
        if name := _stem(row["id"]):
            yield Transcript(name, split_words(row["words"]), where, row.get("speaker", ""))
        else:
            yield f"{where}: the row has no id"


def _needs_headings(rows: list[list[str]]) -> bool:
    """Whether a table without known headings is anything but two plain columns."""
    return min(map(_width, rows)) > 2 or id_key(rows[0][0]) in ("id", "file", "filename", "path")


def _width(cells: list[str]) -> int:
    return max(i + 1 for i, cell in enumerate(cells) if cell)
