"""Lists with a line for each utterance: Kaldi's ``text``, Sphinx's and NIST's trn, and Festival's prompts."""

import re
from collections.abc import Container, Iterable, Iterator
from pathlib import Path

from robustlib.corpus.forms.transcript import Transcript, parse_wording
from robustlib.corpus.names import is_audio, path_key, steps

Lines = dict[str, str]  # each line that is not blank or a comment, by its file and number

_TRN = re.compile(r"\(((?:[^()]|\([^()]*\))+)\)$")  # an id may hold brackets: "Recording (2)"
_SPHINX_SCORE = re.compile(r"(?<=\S)\s+([-+]?\d+(?:\.\d+)?)\s*$")
_FESTIVAL = re.compile(r'\(\s*([^\s"]+)\s+["“](.*)["”]\s*\)')


def is_festival(lines: Lines) -> bool:
    """Whether most lines are ``( id "Words." )``."""
    return 2 * sum(bool(_FESTIVAL.fullmatch(line)) for line in lines.values()) > len(lines)


def read_festival(lines: Lines) -> Iterator[Transcript | str]:
    """A transcript or a complaint for each line."""
    for where, line in lines.items():
        found = _FESTIVAL.fullmatch(line)
        yield _transcript(found[1], found[2], where) if found else f'{where}: expected ( id "WORDS" )'


def is_trn(path: Path, lines: Iterable[str], known: Container[str]) -> bool:
    """Whether the lines are ``WORDS (id)``."""
    if path.suffix.lower() in (".trn", ".transcription"):
        return any(_TRN.search(line) for line in lines)
    votes = [bool(_TRN.search(line)) and not _known_prefix(line.split(), known) for line in lines]
    return 2 * sum(votes) > len(votes)


def read_trn(lines: Lines, known: Container[str]) -> Iterator[Transcript | str]:
    """A transcript or a complaint for each line."""
    ends = {where: _TRN.search(line) for where, line in lines.items()}
    # Sphinx puts a path's score after the id. It is seldom positive, whereas the 2 of "take 2" is.
    scores = [_SPHINX_SCORE.search(end[1]) for end in ends.values() if end]
    scored = any(s and s[1].startswith("-") for s in scores) or all(s and s[1] == "0" for s in scores)
    for where, end in ends.items():
        if not end or not steps(end[1])[-1]:
            yield f"{where}: expected WORDS (id), but the line does not end with an id in brackets"
            continue
        name, bare = end[1].strip(), _SPHINX_SCORE.sub("", end[1])
        if path_key(name)[-1] not in known and (scored or path_key(bare)[-1] in known):
            name = bare
        text = lines[where][: end.start()].strip()
        yield _transcript(name, "" if text == "(null)" else text, where, nist=True)


def read_kaldi(lines: Lines, known: Container[str]) -> Iterator[Transcript | str]:
    """A transcript or a complaint for each line of ``id WORDS``."""
    for where, line in lines.items():
        fields = line.split()
        n = _known_prefix(fields, known) or 1
        yield _transcript(_kaldi_name(fields[:n]), " ".join(fields[n:]), where)


def _transcript(name: str, text: str, where: str, *, nist: bool = False) -> Transcript | str:
    try:
        return Transcript.of(name, parse_wording(text, nist=nist), where)
    except ValueError as error:
        return f"{where}: {error}"


def _known_prefix(fields: list[str], known: Container[str]) -> int:
    """The number of leading fields that spell a known id, or 0."""
    for n in range(min(len(fields), 12) if known else 0, 0, -1):
        name = _kaldi_name(fields[:n])
        # A later slash is the sentence's, and would make a folder of all that comes before it.
        if path_key(name)[-1] in known and (is_audio(name) or "/" not in "".join(fields[1:n])):
            return n
    return 0


def _kaldi_name(fields: list[str]) -> str:
    name = " ".join(fields)
    return name.rstrip(":,").strip('"') or name
