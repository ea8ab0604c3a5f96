"""Align a hypothesis with its reference, word by word, as NIST's sclite does (chapter 3)."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Literal, NamedTuple

# sclite's costs. A substitution is dearer than either gap but cheaper than both together.
SUBSTITUTION_COST = 4
GAP_COST = 3


class Step(NamedTuple):
    """One column of an alignment. The word that a deletion or an insertion lacks is None."""

    kind: Literal["correct", "substitution", "deletion", "insertion"]
    reference: str | None
    hypothesis: str | None


def align_words(reference: Sequence[str], hypothesis: Sequence[str]) -> tuple[Step, ...]:
    """The cheapest way to edit `reference` into `hypothesis`. Letter case is ignored.

    A plain string is split at its spaces. Costs and the choice between equally cheap alignments are those
    of NIST's sclite, so the count of errors can exceed the Levenshtein distance, in which all edits cost
    the same.

    Examples
    --------
    >>> [step.kind for step in align_words("ONE TWO THREE".split(), "ONE TOO".split())]
    ['correct', 'deletion', 'substitution']
    """
    said, heard = (words.split() if isinstance(words, str) else words for words in (reference, hypothesis))
    return _align(tuple(said), tuple(heard))


@functools.lru_cache(maxsize=1 << 15)  # most systems of an experiment say the same for most utterances
def _align(reference: tuple[str, ...], hypothesis: tuple[str, ...]) -> tuple[Step, ...]:
    said, heard = [word.upper() for word in reference], [word.upper() for word in hypothesis]
    cost = _costs(said, heard)
    steps = []
    i, j = len(said), len(heard)
    while i or j:
        same = i > 0 and j > 0 and said[i - 1] == heard[j - 1]
        if i and j and cost[i][j] == cost[i - 1][j - 1] + (0 if same else SUBSTITUTION_COST):
            i, j = i - 1, j - 1
            steps.append(Step("correct" if same else "substitution", reference[i], hypothesis[j]))
        elif j and cost[i][j] == cost[i][j - 1] + GAP_COST:
            j -= 1
            steps.append(Step("insertion", None, hypothesis[j]))
        else:
            i -= 1
            steps.append(Step("deletion", reference[i], None))
    return tuple(reversed(steps))


def _costs(said: list[str], heard: list[str]) -> list[list[int]]:
    """``cost[i][j]`` is the cheapest edit of the first i words said into the first j words heard."""
    cost = [[GAP_COST * j for j in range(len(heard) + 1)]]
    for word in said:
        above = cost[-1]
        row = [above[0] + GAP_COST]
        for j, other in enumerate(heard):
            paired = above[j] + (0 if word == other else SUBSTITUTION_COST)
            row.append(min(paired, above[j + 1] + GAP_COST, row[j] + GAP_COST))
        cost.append(row)
    return cost


def format_alignment(steps: Sequence[Step]) -> str:
    """Two lines of text with the words in columns: errors in capitals, and stars for a missing word.

    Examples
    --------
    >>> print(format_alignment(align_words("ONE TWO THREE".split(), "ONE TOO".split())))
    said:  one TWO THREE
    heard: one *** TOO
    """
    said, heard = ["said: "], ["heard:"]
    for step in steps:
        width = max(len(step.reference or ""), len(step.hypothesis or ""))
        case = str.lower if step.kind == "correct" else str.upper
        said.append(case(step.reference or "*" * width).ljust(width))
        heard.append(case(step.hypothesis or "*" * width).ljust(width))
    return " ".join(said).rstrip() + "\n" + " ".join(heard).rstrip()
