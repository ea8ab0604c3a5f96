"""``robustlib score``: count word errors."""

import warnings
from argparse import Namespace
from pathlib import Path

from robustlib.corpus.folder import read_folder
from robustlib.corpus.text import raise_problems
from robustlib.corpus.transcripts import Transcript, id_key, parse_transcripts
from robustlib.errors import RobustlibWarning
from robustlib.evaluation.alignment import format_alignment
from robustlib.evaluation.results import Evaluation


def run(options: Namespace) -> None:
    """Print the error rate and its counts."""
    evaluation = _evaluate(options.reference, options.hypothesis)
    if options.alignments:
        for name, steps in zip(evaluation.ids, evaluation.alignments, strict=True):
            if any(step.kind != "correct" for step in steps):
                print(f"{name}\n{format_alignment(steps)}\n")
    print(f"word error rate: {evaluation.error_rate:.1f}%")
    for count in ("errors", "words", "correct", "substitutions", "deletions", "insertions"):
        print(f"{count}: {getattr(evaluation, count)}")
    print(f"utterances: {len(evaluation.ids)}")


def _evaluate(reference: Path, hypothesis: Path) -> Evaluation:
    heard, problems = parse_transcripts(hypothesis)
    keys = {id_key(transcript.id) for transcript in heard}
    if reference.is_dir():
        said = [Transcript(u.id, u.words, "") for u in read_folder(reference, transcribed=True)]
    else:
        said, more = parse_transcripts(reference, keys)
        problems += more
    references = {id_key(transcript.id): transcript.words for transcript in said}
    problems += [f"{t.where}: {t.id} is not in {reference}" for t in heard if id_key(t.id) not in references]
    raise_problems(problems)
    if unheard := [transcript.id for transcript in said if id_key(transcript.id) not in keys]:
        message = f"not in {hypothesis}, and so not scored, as in sclite: {', '.join(unheard)}"
        warnings.warn(message, RobustlibWarning, stacklevel=1)
    return Evaluation(
        [t.id for t in heard], [references[id_key(t.id)] for t in heard], [t.words for t in heard]
    )
