"""Spreadsheets and other tables of transcripts."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

from robustlib.corpus.forms.records import find_columns, read_records
from robustlib.corpus.forms.transcript import Transcript
from robustlib.corpus.names import id_key

Rows = dict[int, list[str]]  # the cells of each row that is not blank, by the line on which it starts

_DELIMITERS = "\t,;|"
_ROWS_ABOVE_HEADINGS = 10


def find_delimiter(path: Path, lines: list[str], content: list[str], *, by_tabs: bool) -> str | None:
    """What separates the columns, or None if the file is not a table.

    `by_tabs` lets tabs alone make a table of a file that has neither headings nor a table's extension.
    """
    for delimiter in _DELIMITERS:
        if _headings(_rows(lines[:_ROWS_ABOVE_HEADINGS], delimiter)):
            return delimiter
    if content and all(re.match(r"[^\s|]+ ?\|", line) for line in content):
        return "|"
    if path.suffix.lower() not in (".csv", ".tsv"):
        return "\t" if by_tabs and _has_three_columns(content) else None
    # A sentence has commas of its own, so count only the first separator in each line.
    firsts = [found[0] for line in content if (found := re.search(f"[{_DELIMITERS}]", line))]
    return max(_DELIMITERS, key=firsts.count) if 2 * len(firsts) > len(content) else None


def read_table(path: Path, lines: list[str], delimiter: str, *, heard: bool) -> Iterator[Transcript | str]:
    """A transcript or a complaint for each row."""
    rows = _rows(lines, delimiter)
    top, columns = _headings(rows, heard) or (0, _unheaded_columns(path, list(rows.values()), delimiter))
    if not columns:
        yield f"{path}:{min(rows)}: cannot tell which column is which: head them id and text in the first row"
        return
    width = _width(rows[top]) if top else max(columns.values()) + 1
    records = []
    for number, cells in rows.items():
        if number <= top or cells == rows.get(top):
            continue
        # Cells beyond the last heading come from commas in a sentence that was typed without quotes.
        text, extra = columns["words"], max(0, _width(cells) - width)
        cells = [*cells[:text], " ".join(cells[text : text + extra + 1]), *cells[text + extra + 1 :]]
        row = {role: cells[column] if column < len(cells) else "" for role, column in columns.items()}
        records.append((f"{path}:{number}", row | {"words": row["words"] or row.get("printed", "")}))
    yield from read_records(records)


def _has_three_columns(content: list[str]) -> bool:
    """Whether tabs do more than follow the id, or stand for all the spaces."""
    rows = [re.split(r"\s*\t\s*", line) for line in content]
    long = [row for row in rows if len(row) > 2]
    has_sentence = any(" " in cell for row in long for cell in row[1:])
    return 2 * len(long) > len(rows) and (has_sentence or {len(row) for row in rows} == {3})


def _rows(lines: list[str], delimiter: str) -> Rows:
    rows, first = {}, 0
    while first < len(lines):
        cells, used = _row(lines, first, delimiter)
        if any(cell.strip() for cell in cells) and not re.match(r'"?(sep=|# )', lines[first]):
            rows[first + 1] = [cell.strip() for cell in cells]
        first += used
    return rows


def _row(lines: list[str], first: int, delimiter: str) -> tuple[list[str], int]:
    """The cells that start on a line, and how many lines they take.

    A quotation mark that belongs to the sentence must not swallow the rows below, even if one closes it.
    """
    remaining = (lines[i] + "\n" for i in range(first, len(lines)))
    reader = csv.reader(remaining, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error:
        cells = []
    edge = re.compile(r"[,;](?! )" if delimiter in ",;" else re.escape(delimiter))
    edges = [len(edge.findall(line)) for line in lines[first : first + reader.line_num]]
    if not cells or 0 < len(cells) - 1 <= min(edges[0], max(edges[1:], default=0)):
        return [cell.strip(' "') for cell in lines[first].split(delimiter)], 1
    return cells, reader.line_num


def _headings(rows: Rows, heard: bool = False) -> tuple[int, dict[str, int]] | None:
    """The line of the headings, and the column of each role."""
    for number in list(rows)[:_ROWS_ABOVE_HEADINGS]:
        if columns := find_columns(rows[number], heard=heard):
            return number, columns
    return None


def _unheaded_columns(path: Path, rows: list[list[str]], delimiter: str) -> dict[str, int] | None:
    """Two plain columns, or the three of a corpus for speech synthesis. Anything else needs headings."""
    if rows and id_key(rows[0][0]) in ("id", "file", "filename", "path"):
        return None
    widths = [_width(row) for row in rows]
    if max(widths, default=0) <= 2:
        return {"id": 0, "words": 1}
    says_it_twice = any(width == 3 and row[1] == row[2] for row, width in zip(rows, widths, strict=True))
    is_named_so = delimiter == "|" or path.name.lower().endswith(".trans.tsv")
    if max(widths) == 3 and (is_named_so or (says_it_twice and path.name.lower() == "metadata.csv")):
        # LJSpeech has id|as printed|as spoken. Others have id|talker|words, and a talker says many things.
        pairs = {(row[1], row[2]) for row in rows if len(row) > 2 and row[2]}
        seconds = {second for second, _ in pairs}
        is_talker = len(seconds) < len(pairs) and not any(" " in second for second in seconds)
        return {"id": 0, "speaker" if is_talker else "printed": 1, "words": 2}
    has_commas = delimiter in ",;" and min(map(len, rows)) <= 2
    return {"id": 0, "words": 1} if has_commas else None


def _width(cells: list[str]) -> int:
    return max(i + 1 for i, cell in enumerate(cells) if cell)
