"""Choose among NIST's alternations, such as ``{ TO / TOO / @ }``, as sclite does."""

from typing import NamedTuple

import numpy as np

from robustlib.corpus.forms.transcript import Wording, first_choice
from robustlib.evaluation.alignment import GAP_COST, SUBSTITUTION_COST, Step, align_words

# Passing over "no word" costs a little, so that of two equally good choices the one with words is taken.
# Single precision is sclite's, and its rounding decides some ties.
_NO_WORD_COST = np.float32(0.001)

Cell = tuple[int, int]


class _Arc(NamedTuple):
    word: str | None
    before: list[int]  # the arcs that may come just before it


def align_wordings(said: Wording, heard: Wording) -> tuple[Step, ...]:
    """`align_words` along the cheapest ways through a reference and a hypothesis.

    Examples
    --------
    >>> [step.kind for step in align_wordings(("GO", (("TO",), ("TOO",), ()), "START"), ("GO", "START"))]
    ['correct', 'correct']
    """
    if all(isinstance(item, str) for item in (*said, *heard)):
        return align_words(first_choice(said), first_choice(heard))
    rows, columns = [_Arc(None, [])], [_Arc(None, [])]
    row_ends, column_ends = _add_arcs(said, rows, [0]), _add_arcs(heard, columns, [0])
    cost, back = _align(rows, columns)
    i, j = min(((i, j) for i in row_ends for j in column_ends), key=cost.__getitem__)
    steps = []
    while i or j:
        a, b = back[i, j]
        word, other = rows[i].word if a != i else None, columns[j].word if b != j else None
        if word and other:
            steps.append(Step("correct" if word == other else "substitution", word, other))
        elif word or other:
            steps.append(Step("deletion" if word else "insertion", word, other))
        i, j = a, b
    return tuple(reversed(steps))


def _add_arcs(wording: Wording, arcs: list[_Arc], ends: list[int]) -> list[int]:
    """Append a wording that follows the arcs `ends`, and return the arcs with which it can end."""
    for item in wording or (None,):
        if isinstance(item, tuple):
            ends = [end for choice in item for end in _add_arcs(choice, arcs, ends)]
        else:
            arcs.append(_Arc(item, ends))
            ends = [len(arcs) - 1]
    return ends


def _align(rows: list[_Arc], columns: list[_Arc]) -> tuple[np.ndarray, dict[Cell, Cell]]:
    """The cheapest edit that ends with each pair of arcs, and the pair that it came from."""
    cost, back = np.zeros((len(rows), len(columns)), dtype=np.float32), {}
    for i, j in list(np.ndindex(cost.shape))[1:]:
        row, column = rows[i], columns[j]
        paired = SUBSTITUTION_COST * (row.word != column.word) if row.word or column.word else 1
        moves = [
            ([(a, b) for a in row.before for b in column.before], paired),
            ([(i, b) for b in column.before], GAP_COST if column.word else _NO_WORD_COST),
            ([(a, j) for a in row.before], GAP_COST if row.word else _NO_WORD_COST),
        ]
        best = [(min(cells, key=cost.__getitem__), step) for cells, step in moves if cells]
        back[i, j], step = min(best, key=lambda move: cost[move[0]] + move[1])
        cost[i, j] = cost[back[i, j]] + step
    return cost, back
