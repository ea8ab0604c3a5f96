"""``robustlib score``: count word errors."""

from argparse import Namespace

from robustlib.evaluation.alignment import format_alignment
from robustlib.evaluation.scoring import score_files


def run(options: Namespace) -> None:
    """Print the error rate and its counts."""
    evaluation = score_files(options.reference, options.hypothesis)
    if options.alignments:
        for name, steps in zip(evaluation.ids, evaluation.alignments, strict=True):
            if any(step.kind != "correct" for step in steps):
                print(f"{name}\n{format_alignment(steps)}\n")
    rate = evaluation.error_rate
    print("word error rate:", f"{rate:.1f}%" if evaluation.words else "undefined")
    for count in ("errors", "words", "correct", "substitutions", "deletions", "insertions"):
        print(f"{count}: {getattr(evaluation, count)}")
    print(f"utterances: {len(evaluation.ids)}")
