"""Turn named fields into transcripts: the rows of a table, and the objects of a JSON manifest."""

import json
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from robustlib.corpus.forms.transcript import Transcript, parse_wording
from robustlib.corpus.names import id_key, steps

Record = dict[str, str]  # by role

_IDS = "id uttid utteranceid segmentid fileid recordingid utt utterance recording clip key name"
# The headings that each role may have, with the most telling first.
_HEADINGS = {
    "words": "normalizedtext textnormalized normalizedtranscription text transcript transcription sentence "
    "words wrd txt prompt reference hypothesis predtext label utterance",
    "id": f"file filename path filepath wavfilename audiofilepath audiofilename audiofile audiopath wavpath "
    f"audio wav {_IDS}",
    "alias": _IDS,
    "speaker": "speaker speakerid speakername talker spk spkid clientid",
    "split": "split subset partition set",
    "offset": "offset",
    "duration": "duration",
    "start": "start starttime begintime",
    "end": "end endtime",
}
_HEARD = "predtext hypothesis hyp prediction "


def find_columns(headings: Sequence[str], *, heard: bool = False) -> dict[str, int] | None:
    """The column of each role; None unless there are ids and words. `heard` prefers a recogniser's words."""
    names = [re.sub(r"[\W_]", "", id_key(heading)) for heading in headings]
    columns: dict[str, int] = {}
    for role, known in _HEADINGS.items():
        choices = (_HEARD + known if heard and role == "words" else known).split()
        found = (names.index(name) for name in choices if name in names)
        if (column := next((c for c in found if c not in columns.values()), None)) is not None:
            columns[role] = column
    return columns if "id" in columns and "words" in columns else None


def read_records(records: list[tuple[str, Record]]) -> Iterator[Transcript | str]:
    """A transcript or a complaint for each record, which comes with its place in the file."""
    uses = Counter(record["id"] for _, record in records)
    for where, record in records:
        try:
            if not steps(record["id"])[-1]:
                raise ValueError("the row has no id")
            transcript = Transcript.of(record["id"], parse_wording(record["words"]), where)
            span = _span(record, shared=uses[record["id"]] > 1)
            speaker, split, alias = (record.get(role, "") for role in ("speaker", "split", "alias"))
            speaker = unicodedata.normalize("NFKC", speaker).removesuffix(".0")  # as pandas writes a number
            yield replace(transcript, span=span, speaker=speaker, split=split, alias=alias)
        except ValueError as error:
            yield f"{where}: {error}"


def _span(record: Record, *, shared: bool) -> tuple[float, float] | None:
    """A row that has a file to itself may give the times at which that file was cut, so they are not used."""
    try:
        if record.get("offset"):
            start = float(record["offset"])
            return start, start + float(record.get("duration") or math.inf)
        if shared and record.get("start") and record.get("end"):
            return float(record["start"]), float(record["end"])
    except ValueError:
        raise ValueError("its times must be numbers of seconds") from None
    return None


def is_json(path: Path, lines: Sequence[str]) -> bool:
    """Whether the file is named so, or begins as an object or a list of objects does."""
    if path.suffix.lower() in (".json", ".jsonl"):
        return True
    beginning = "".join([line.strip() for line in lines if line.strip()][:3])
    return bool(re.match(r'\[?\s*\{\s*"[^"]*"\s*:', beginning))


def read_json(path: Path, lines: Sequence[str], *, heard: bool) -> Iterator[Transcript | str]:
    """An object on each line as NeMo and Hugging Face write, a list of them, or SpeechBrain's by id."""
    records = []
    for where, fields in _objects(path, lines):
        if not isinstance(fields, dict):
            yield f"{where}: expected a JSON object"
            continue
        given = {name: _as_text(value) for name, value in fields.items() if value is not None}
        if columns := find_columns(list(given), heard=heard):
            values = list(given.values())
            records.append((where, {role: values[column] for role, column in columns.items()}))
        else:
            yield f"{where}: expected a file and its words, in fields such as audio_filepath and text"
    yield from read_records(records)


def _objects(path: Path, lines: Sequence[str]) -> Iterator[tuple[str, Any]]:
    whole = _parsed("\n".join(lines))
    if isinstance(whole, dict) and all(isinstance(value, dict) for value in whole.values()):
        whole = [{"id": name, **fields} for name, fields in whole.items()]
    elif isinstance(whole, dict):
        whole = [whole]
    if isinstance(whole, list):
        yield from ((f"{path}, item {n}", fields) for n, fields in enumerate(whole, 1))
    else:
        yield from ((f"{path}:{n}", _parsed(line)) for n, line in enumerate(lines, 1) if line.strip())


def _parsed(text: str) -> Any:
    try:
        return json.loads(text, strict=False)
    except (ValueError, RecursionError):
        return None


def _as_text(value: Any) -> str:
    if isinstance(value, dict):  # Hugging Face's audio column
        return str(value.get("path") or "")
    return " ".join(map(str, value)) if isinstance(value, list) else str(value)
