"""Every chapter's findings, gathered by the publication that made the claim."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from robustlib.chapters.contents import CHAPTERS, corpus_of, coverage_of, experiments_of, find_experiment
from robustlib.chapters.full_run import stored, with_full_run
from robustlib.chapters.report import run_chapter
from robustlib.environments.catalogue import TEST_ENVIRONMENTS, UNSEEN
from robustlib.evaluation.measurement import Measurement
from robustlib.evaluation.tables import Table
from robustlib.experiments.conditions import select
from robustlib.experiments.experiment import GALES_YOUNG, LIU_1994, NEUMEYER_1994, STERN_1994, SUH_2010
from robustlib.experiments.findings import Finding
from robustlib.experiments.results import Results
from robustlib.experiments.runner import run
from robustlib.experiments.shared import Setup

PAPERS = (LIU_1994, STERN_1994, NEUMEYER_1994, SUH_2010, GALES_YOUNG)
VERDICTS = ("reproduced", "inconclusive", "contradicted")


def all_findings(setup: Setup, chapters: Sequence[str] = CHAPTERS) -> dict[str, list[Finding]]:
    """Run the chapters' experiments, or read them from the cache, and return each chapter's findings."""
    return {name: [f for each in _run(name, setup) for f in each.findings] for name in chapters}


def both_runs(setup: Setup) -> tuple[list[Finding], list[Finding]]:
    """Every claim as the stored full run judges it, and those of the notebooks as the small run does."""
    full: list[Finding] = []
    small: list[Finding] = []
    for chapter in CHAPTERS:
        for each in _run(chapter, setup):
            full += (each.full or each).findings
            small += each.findings
        for record in stored(chapter)["experiments"].values():
            full += map(Finding.from_dict, record.get("claims", ()))
    return full, small


def undecided(findings: Sequence[Finding]) -> str:
    """How many of the papers' claims stay open, and of how many we can still say that the size is wrong."""
    papers = [each for each in findings if each.origin == "paper"]
    left = [each for each in papers if each.verdict == "inconclusive"]
    sized = [each.paper_inside for each in left if each.paper is not None]
    return (
        f"Inconclusive: {len(left)} of the papers' {len(papers)} claims.\nThe paper gives a figure for "
        f"{len(sized)} of these, and our interval excludes it in {sized.count(False)}."
    )


def by_fold(setup: Setup, chapter: str, experiment: str, system: str, **labels: Any) -> pd.Series:
    """One result of the stored full run over all the talkers, and then over those of each fold."""
    results = with_full_run(run(find_experiment(chapter, experiment)(setup)), chapter, experiment)
    results = results.full or results
    chosen = select(results.labels, {"system": system, **labels})
    pooled = Measurement.pooled(results.measurements[index] for index in chosen)
    values = {"all talkers": pooled.value}
    for fold in setup.folds():
        if (own := np.isin(pooled.ids, fold.speech.speakers)).any():
            values[f"fold {fold.fold + 1}"] = pooled.totals[own].sum() / pooled.counts[own].sum()
    return pd.Series(values)


def headlines(setup: Setup) -> pd.DataFrame:
    """The word error rates that the README quotes, `by_fold`."""
    six, unseen = {"test": TEST_ENVIRONMENTS}, {"test": UNSEEN}
    rows: dict[str, tuple[str, str, str, dict[str, Any]]] = {
        "clean, semi-continuous": ("codebook", "table_7_1", "CMN", {"test": "clean"}),
        "six environments, CMN": ("codebook", "table_7_1", "CMN", six),
        "six environments, MFCDCN": ("codebook", "table_7_1", "MFCDCN", six),
        "six environments, MFCDCN + DCCA": ("codebook", "table_7_1", "MFCDCN + DCCA", six),
        "clean, continuous": ("comparison", "blind_recipe", "CMN", {"test": "clean"}),
        "four unseen, CMN": ("comparison", "blind_recipe", "CMN", unseen),
        "four unseen, CDCN + VTS": ("comparison", "blind_recipe", "CDCN + VTS", unseen),
    }
    return pd.DataFrame({name: by_fold(setup, *row[:3], **row[3]) for name, row in rows.items()}).T


def _run(chapter: str, setup: Setup) -> Iterable[Results]:
    """`setup` serves the chapters on AN4. A chapter with a corpus of its own loads that."""
    return run_chapter(chapter, setup if corpus_of(chapter) == "an4" else None).values()


def further_tables() -> list[Table]:
    """The tables that only the full run has, with their departures from the paper in their captions."""
    tables = []
    for number, chapter in enumerate(CHAPTERS, 1):
        for record in stored(chapter)["experiments"].values():
            if table := record.get("table"):
                caption = " ".join([table["caption"], *record["departures"]])
                if not caption.startswith("Chapter"):
                    caption = f"Chapter {number}, the paper's {caption}"
                tables.append(Table(caption, table["headings"], table["cells"], pd.DataFrame()))
    return tables


def coverage(publication: str) -> pd.DataFrame:
    """Each table and figure of a publication, with its experiment or the reason that it has none."""
    found: dict[str, list[str]] = {}
    for number, chapter in enumerate(CHAPTERS, 1):
        for (paper, source), entry in coverage_of(chapter).items():
            if paper == publication:
                found.setdefault(source, []).append(_where(entry, chapter, number))
    rows = [(source, " ".join(found[source])) for source in sorted(found, key=_in_order)]
    return pd.DataFrame(rows, columns=["in the paper", "here"])


def _where(entry: Any, chapter: str, number: int) -> str:
    if isinstance(entry, str):
        return entry
    if entry in experiments_of(chapter):
        return f"Chapter {number}: {chapter}/{entry.__name__}."
    return f"Only in the full run: {chapter}/{entry.__name__}."


def _in_order(source: str) -> list[str]:
    return [part.zfill(3) if part.isdigit() else part for part in re.split(r"(\d+)", source)]


def made_by(publication: str, findings: Mapping[str, Iterable[Finding]], *chapters: str) -> list[Finding]:
    """The findings on one publication's claims, from the named chapters or from all."""
    return [f for chapter in chapters or findings for f in findings[chapter] if f.publication == publication]


def tally(findings: Mapping[str, Iterable[Finding]]) -> pd.DataFrame:
    """How many claims got each verdict; a row for each publication, named by its authors."""
    rows = [(_authors(f.publication), f.verdict) for each in findings.values() for f in each]
    frame = pd.DataFrame(rows, columns=["claims by", "verdict"])
    return (
        pd.crosstab(frame["claims by"], frame["verdict"])
        .reindex(columns=VERDICTS, fill_value=0)
        .rename_axis(columns=None)
    )


def _authors(publication: str) -> str:
    return publication.rpartition(", ")[0] or publication
