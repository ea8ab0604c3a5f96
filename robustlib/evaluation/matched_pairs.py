"""Gillick and Cox's matched-pairs test, as cited in Liu 1994, section 3.3, and as NIST applies it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from robustlib.errors import RobustlibError
from robustlib.evaluation.alignment import Step
from robustlib.evaluation.results import Evaluation

BOUNDARY_WORDS = 2


class MatchedPairs(NamedTuple):
    """The outcome of a matched-pairs test.

    Attributes
    ----------
    segments : int
        The number of stretches of speech in which either system erred.
    mean : float
        The first system's errors less the second's, per segment. It is negative if the first is better.
    z : float
        The mean over its standard error.
    p : float
        The probability of a difference this large, either way, between systems that are equally good.
    """

    segments: int
    mean: float
    z: float
    p: float


def matched_pairs(first: Evaluation, second: Evaluation) -> MatchedPairs:
    """Test whether two systems' error rates on the same utterances differ by more than chance.

    Errors next to each other are not independent, so utterances are cut wherever both systems got two
    words in a row right, and the segments between are compared. The normal approximation needs about 50
    segments. Degraded copies of one utterance count as independent, which overstates the evidence in
    pooled results: `robustlib.evaluation.bootstrap.paired_bootstrap` does not.

    Examples
    --------
    >>> ids, said = list("abcd"), ["ONE TWO"] * 4
    >>> old = Evaluation(ids, said, ["ONE", "ONE", "", "TWO"])
    >>> new = Evaluation(ids, said, ["ONE TWO", "ONE", "ONE TWO", "ONE TWO"])
    >>> round(matched_pairs(old, new).z, 2)
    2.45
    """
    if (first.ids, first.references) != (second.ids, second.references):
        raise RobustlibError("the matched-pairs test needs two evaluations of the same utterances, in order")
    pairs = zip(first.alignments, second.alignments, strict=True)
    differences = np.array([difference for pair in pairs for difference in _segment_differences(*pair)])
    n = len(differences)
    mean = float(differences.mean()) if n else 0.0
    spread = float(differences.std(ddof=1)) if n > 1 else 0.0
    # If every segment shows the same difference, the spread about zero stands in, as in a sign test.
    z = mean * math.sqrt(n) / (spread or abs(mean)) if mean else 0.0
    return MatchedPairs(n, mean, z, math.erfc(abs(z) / math.sqrt(2)))


def _segment_differences(first: Sequence[Step], second: Sequence[Step]) -> Iterator[int]:
    """The first system's errors less the second's, in each segment of one utterance."""
    difference, is_open, good_words = 0, False, 0
    for slot, (one, other) in enumerate(zip(_errors_by_slot(first), _errors_by_slot(second), strict=True)):
        if one or other:
            difference, is_open, good_words = difference + one - other, True, 0
        elif slot % 2:
            good_words += 1
            if is_open and good_words == BOUNDARY_WORDS:
                yield difference
                difference, is_open = 0, False
    if is_open:
        yield difference


def _errors_by_slot(steps: Sequence[Step]) -> list[int]:
    """Errors in the gap before the first word said, in that word, in the next gap, and so on."""
    slots = [0]
    for step in steps:
        if step.kind == "insertion":
            slots[-1] += 1
        else:
            slots += [int(step.kind != "correct"), 0]
    return slots
