"""Score a file of hypotheses against a file or a folder of references, as NIST's sclite does."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from robustlib.corpus.folder import transcribed_entries
from robustlib.corpus.forms.transcript import Wording
from robustlib.corpus.layouts.listing import Entry
from robustlib.corpus.names import Names, path_key
from robustlib.corpus.survey import Survey
from robustlib.corpus.text import raise_problems, read_lines, some_of
from robustlib.corpus.transcripts import Transcript, TranscriptList, parse_list
from robustlib.errors import RobustlibError, RobustlibWarning
from robustlib.evaluation.alternations import align_wordings
from robustlib.evaluation.results import Evaluation


def score_files(reference: Path, hypothesis: Path) -> Evaluation:
    """Pair the utterances by id and count the errors. An stm's segments take a ctm's words by their times.

    Raises
    ------
    RobustlibError
        Listing every malformed line, and every hypothesis that has no reference.
    """
    said, heard = _read(reference, hypothesis)
    problems = said.problems + heard.problems
    partners = _partners(said.transcripts, heard.transcripts, reference, problems)
    raise_problems(problems)
    unheard = [i for i in range(len(said.transcripts)) if i not in partners]
    if unheard:
        # A ctm file cannot show an utterance in which nothing was heard, except by leaving it out.
        outcome = "scored as if nothing was heard" if heard.form == "ctm" else "not scored"
        names = some_of([said.transcripts[i].id for i in unheard])
        warnings.warn(
            f"not in {hypothesis}, and so {outcome}, as in sclite: {names}", RobustlibWarning, stacklevel=1
        )
    if heard.form == "ctm":
        partners |= {i: Transcript(said.transcripts[i].id, (), "") for i in unheard}
    ids, alignments = [], []
    for i, own in partners.items():
        by_time = (said.form, heard.form) == ("stm", "ctm")
        whole = [(own.id, said.transcripts[i].wording, own.wording)]
        for id, *wordings in _by_time(said.transcripts[i], own) if by_time else whole:
            ids.append(id)
            alignments.append(align_wordings(*wordings))
    return Evaluation._of_alignments(ids, alignments)


def _read(reference: Path, hypothesis: Path) -> tuple[TranscriptList, TranscriptList]:
    """Each file's ids show where the other's end, if they have spaces in them."""
    heard_lines = read_lines(hypothesis)
    guess = parse_list(hypothesis, heard_lines, heard=True)
    if reference.is_dir():
        said = _from_folder(reference)
    else:
        said_lines = read_lines(reference)
        said = parse_list(reference, said_lines, _stems(guess) if guess.form != "kaldi" else ())
        if said.form == "kaldi" and (guess.form == "kaldi" or _stems(guess).isdisjoint(_stems(said))):
            _require_ids(reference, said_lines)
    heard = parse_list(hypothesis, heard_lines, _stems(said), heard=True)
    if heard.form == "kaldi" and said.form != "kaldi" and not _stems(heard) <= _stems(said):
        _require_ids(hypothesis, heard_lines)
    return said, heard


def _stems(found: TranscriptList) -> set[str]:
    return {path_key(transcript.name)[-1] for transcript in found.transcripts}


def _from_folder(folder: Path) -> TranscriptList:
    survey = Survey.of(folder)
    transcripts = [
        replace(Transcript.of(entry.id, entry.words or (), entry.where), id=entry.id, alias=_file_id(entry))
        for entry in transcribed_entries(survey)
    ]
    return TranscriptList("folder", transcripts, survey.listing.problems)


def _file_id(entry: Entry) -> str:
    return str(entry.path.absolute()) if entry.path and not entry.span else ""


def _require_ids(path: Path, lines: list[str]) -> None:
    """Refuse bare sentences, whose first words would pass for ids and go unscored."""

    def begins_with_a_word(line: str) -> bool:
        first, *rest = line.split()
        is_label = "\t" in line.strip() or first.endswith(":") or re.search(r"[\d_/\\]|\w\.\w\w", first)
        stands_out = first.islower() and (len(first) == 1 or " ".join(rest).isupper())
        return not (is_label or stands_out)

    votes = [begins_with_a_word(line) for line in lines if line.strip()]
    if path.name != "text" and 2 * sum(votes) > len(votes):
        raise RobustlibError(
            f"{path} seems to hold sentences without ids: end each line with an id in brackets, as in "
            "'YES NO (take1)', or begin it with an id and a tab"
        )


def _partners(
    said: list[Transcript], heard: list[Transcript], reference: Path, problems: list[str]
) -> dict[int, Transcript]:
    """Each hypothesis, by the position of its reference."""

    def plain(name: str) -> str:
        return "_".join(name.split())  # a ctm file cannot have a space in an id

    by_name, by_id, by_alias = (Names(plain(getattr(t, by)) for t in said) for by in ("name", "id", "alias"))
    partners: dict[int, Transcript] = {}
    for own in heard:
        name = plain(own.name)
        found = (
            by_id.exactly(plain(own.id)) * (own.id == own.name or bool(own.span))
            or by_name.exactly(name)
            or by_name.closest(name)
            or by_alias.closest(name)
            or by_name.closest(plain(own.alias))
        )
        if len(found) > 1:
            found = [i for i in found if (said[i].channel, said[i].span) == (own.channel, own.span)] or found
        if not found:
            problems.append(f"{own.where}: {own.id} is not in {reference}")
        elif len(found) > 1:
            names = some_of([said[i].id for i in found])
            problems.append(f"{own.where}: the id {own.name} could be any of these in {reference}: {names}")
        elif (first := partners.setdefault(found[0], own)) is not own:
            problems.append(f"{own.where}: duplicate id {said[found[0]].id}, first given at {first.where}")
    return partners


def _by_time(said: Transcript, heard: Transcript) -> Iterator[tuple[str, Wording, Wording]]:
    """A word goes to the first segment that ends after its middle, and the last segment takes the rest."""
    waiting = list(reversed(heard.timed))
    for n, segment in enumerate(said.timed, 1):
        words: Wording = ()
        # sclite holds a segment's end in single precision, which decides a word that is centred on it.
        end = float(np.float32(segment.end)) if n < len(said.timed) else np.inf
        while waiting and round((waiting[-1].start + waiting[-1].end) / 2, 9) < end:
            words += waiting.pop().wording or ()
        if segment.wording is not None:
            yield (f"{said.id}-{segment.start:g}" if len(said.timed) > 1 else said.id), segment.wording, words
