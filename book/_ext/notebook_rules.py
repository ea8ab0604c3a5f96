"""The rules of book/reference/writing.md that a program can check in a stored notebook."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from nbformat import NotebookNode

from notebook_runs import WIDGET, verdicts
from robustlib.display.notebooks import is_solution

COMPARED = "nbval-check-output"
MIN_EXERCISES = 5
_MACHINE_PATH = re.compile(
    r"(?<![\w.~/])/(work|tmp|home|root|Users|var/folders)/|site-packages|[A-Z]:\\Users"
)
_EXERCISE = re.compile(r"\{exercise\}.*\n(?::\w+:.*\n)*?:label: *(\S+)")
_SOLUTION = re.compile(r"\{solution\} +(\S+)\n((?::\w+:.*\n)*)")


def tags(cell: NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])


def is_chapter(path: Path) -> bool:
    """Chapters are numbered from 01. The preface and the appendices need no exercises."""
    return bool(re.match(r"(?!00)\d\d_", path.name))


def problems(notebook: NotebookNode, *, chapter: bool = True) -> list[str]:
    """Every rule that a notebook breaks. A `chapter` must also have an explorer, exercises and so on."""
    found = ["the notebook holds widget state"] if "widgets" in notebook.metadata else []
    for number, cell in enumerate(notebook.cells, 1):
        opening = cell.source.strip().split("\n")[0][:50]
        found += [f"cell {number} ({opening}): {problem}" for problem in _cell_problems(cell)]
    found += _exercise_problems(notebook.cells)
    if chapter:
        found += _chapter_problems(notebook.cells)
    return found


def _cell_problems(cell: NotebookNode) -> Iterator[str]:
    if cell.cell_type != "code":
        return
    if cell.execution_count is None:
        yield "has not been run"
    for output in cell.outputs:
        yield from _output_problems(output)
    if ("worked" in tags(cell) or verdicts(cell)) and COMPARED not in tags(cell):
        yield f"lacks the tag {COMPARED}"
    if "worked" in tags(cell) and not any("image/png" not in out.get("data", {}) for out in cell.outputs):
        yield "is a worked example, but prints nothing to compare"
    if verdicts(cell) and len(cell.outputs) > len(verdicts(cell)):
        yield "calls a checker, so must show nothing else"
    if "starter" in tags(cell) and (not verdicts(cell) or any(verdicts(cell))):
        yield "is a starter, so must end with a call to its checker, which must fail"
    if is_solution(cell) and not all(verdicts(cell)):
        yield "is a solution, but fails its checker"
    if is_solution(cell) and not cell.metadata.get("jupyter", {}).get("source_hidden"):
        yield "is a solution, but is not folded"


def _output_problems(output: NotebookNode) -> Iterator[str]:
    data = output.get("data", {})
    text = output.get("text", "") + data.get("text/plain", "") + data.get("text/html", "")
    if output.output_type == "error":
        yield f"raised {output.ename}"
    if WIDGET in data:
        yield "holds a widget"
    if "<audio" in text or "data:audio" in text or any(kind.startswith("audio/") for kind in data):
        yield "holds audio: use show.players"
    if path := _MACHINE_PATH.search(text):
        yield f"shows a path of this machine ({path[0]})"
    if "synthetic speech" in text and "rl-synthetic" in text:
        yield "was computed from synthetic speech, but stored outputs come from AN4"
    described = output.get("metadata", {}).get("image/png", {}).get("alt")
    if any(kind.startswith("image/") for kind in data) and not described:
        yield "has a figure with no alt text: use show.figure"


def _exercise_problems(cells: list[NotebookNode]) -> Iterator[str]:
    for label, group in _exercises(cells).items():
        solutions = [match for cell in group for match in _SOLUTION.finditer(cell.source)]
        if [match[1] for match in solutions] != [label]:
            yield f"exercise {label} must be followed by its one solution"
        elif "dropdown" not in solutions[0][2]:
            yield f"the solution of {label} lacks ':class: dropdown'"
        if is_solution(group[0]):
            yield f"exercise {label} shares a cell with a solution"
        solved = any(is_solution(cell) and verdicts(cell) for cell in group)
        if solved != any("starter" in tags(cell) for cell in group):
            yield f"exercise {label} needs both a starter and a solution that call the checker, or neither"


def _exercises(cells: list[NotebookNode]) -> dict[str, list[NotebookNode]]:
    """Each exercise's cells by its label: the statement, and whatever precedes the next one."""
    groups: dict[str, list[NotebookNode]] = {}
    current: list[NotebookNode] = []
    for cell in cells:
        for label in _EXERCISE.findall(cell.source) if cell.cell_type == "markdown" else []:
            current = groups[label] = []
        current.append(cell)
    return groups


def _chapter_problems(cells: list[NotebookNode]) -> Iterator[str]:
    shown = [out.get("data", {}).get("text/html", "") for cell in cells for out in cell.get("outputs", [])]
    if not any("rl-notice" in html for html in shown):
        yield "the chapter does not say what speech it used: call show.notice"
    if not any("rl-still" in html for html in shown):
        yield "the chapter has no explorer"
    if not any("worked" in tags(cell) for cell in cells):
        yield "the chapter has no cell tagged 'worked'"
    if not any("starter" in tags(cell) for cell in cells):
        yield "the chapter has no code exercise"
    if len(_exercises(cells)) < MIN_EXERCISES:
        yield f"the chapter has {len(_exercises(cells))} exercises, not {MIN_EXERCISES} or more"
