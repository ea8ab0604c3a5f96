"""The chapters that have experiments. Each is a module here that lists them in ``EXPERIMENTS``."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from robustlib.errors import RobustlibError

if TYPE_CHECKING:
    from robustlib.experiments.experiment import Experiment
    from robustlib.experiments.shared import Setup

CHAPTERS = (
    "degradation",
    "front_end",
    "recognizer",
    "bsdcn",
    "mfcdcn",
    "pdcn",
    "codebook",
    "pof",
    "heq",
    "pmc",
    "comparison",
)


def chapter_names(names: Iterable[str]) -> list[str]:
    """Check some chapters' names, spell out "all", and drop repeats."""
    chosen = [chapter for name in names for chapter in (CHAPTERS if name == "all" else [name])]
    if unknown := [name for name in chosen if name not in CHAPTERS]:
        raise RobustlibError(f"there is no chapter {unknown[0]!r}: choose from {', '.join(CHAPTERS)}, or all")
    return list(dict.fromkeys(chosen))


def experiments_of(chapter: str) -> Sequence[Callable[[Setup], Experiment]]:
    """The functions that make a chapter's experiments."""
    if chapter not in CHAPTERS:
        raise RobustlibError(f"there is no chapter {chapter!r}: choose from {', '.join(CHAPTERS)}")
    return importlib.import_module(f"robustlib.experiments.{chapter}").EXPERIMENTS
