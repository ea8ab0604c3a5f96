"""All the claims at once: a chart, and a table that the site's script can filter."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from robustlib.display.output import Html
from robustlib.display.plots import describe, panels
from robustlib.display.results import FULL, VERDICTS, badge, estimate_of, paper_of, spelt_out
from robustlib.experiments.findings import Finding

_PER_LINE = 36
_SHAPES = {"reproduced": "o", "inconclusive": "s", "contradicted": "X"}


def chart(findings: Sequence[Finding]) -> Axes:
    """A mark for every claim, by paper and verdict. Hollow, if our interval misses the paper's figure."""
    groups = _by_paper(findings)
    heights = [math.ceil(len(group) / _PER_LINE) + 1.9 for group in groups.values()]
    figure, ax = panels(height=0.45 + 0.19 * sum(heights))
    tallies = []
    for (paper, group), top in zip(groups.items(), np.cumsum([0, *heights]), strict=False):
        group = sorted(
            group, key=lambda each: (list(VERDICTS).index(each.verdict), each.paper_inside is False)
        )
        tallies.append(f"{paper}: {_tally(group)}.")
        ax.text(-0.4, top, paper, weight="bold", va="center")
        ax.text(_PER_LINE - 0.6, top, _tally(group), ha="right", va="center")
        places = defaultdict(list)
        for number, each in enumerate(group):
            line, across = divmod(number, _PER_LINE)
            places[each.verdict, each.paper_inside is False].append((across, top + 1.1 + line))
        for kind, points in places.items():
            ax.plot(*np.transpose(points), **_mark(*kind))
    ax.set(xlim=(-0.6, _PER_LINE - 0.4), ylim=(sum(heights) - 1.1, -0.7))
    ax.set_axis_off()
    keys = [Line2D([], [], label=verdict, **_mark(verdict, False)) for verdict in VERDICTS]
    keys.append(
        Line2D(
            [], [], label="hollow: the paper's figure is outside our interval", **_mark("reproduced", True)
        )
    )
    figure.legend(handles=keys, loc="outside lower left", ncols=4, handletextpad=0.1, columnspacing=0.9)
    return describe(ax, f"One mark for each claim. {' '.join(tallies)}")


def note(text: str) -> Html:
    """A computed remark as a paragraph, which wraps on a phone as printed text does not."""
    return Html(f"<p>{escape(text)}</p>", text)


def _mark(verdict: str, hollow: bool) -> dict[str, Any]:
    color = VERDICTS[verdict][1]
    face = "white" if hollow else color
    return {"marker": _SHAPES[verdict], "markersize": 8.5, "color": color, "mfc": face, "linestyle": ""}


def claims(findings: Sequence[Finding], small: Sequence[Finding] = ()) -> Html:
    """Every claim, in a folded table for each paper. On the site it can be filtered by paper and verdict.

    If `findings` are the full run's, `small` puts the chapters' own run beside them.
    """
    others = defaultdict(list)
    for each in small:
        others[each.publication, each.source, each.statement].append(each)
    names = ["claim", *([FULL, "small run"] if small else ["verdict"])]
    head = "".join(f'<th style="text-align:left">{name}</th>' for name in names)
    tables, lines = [], []
    for paper, group in _by_paper(findings).items():
        rows = []
        for each in group:
            twins = others[each.publication, each.source, each.statement]
            runs = [each, twins.pop(0) if twins else None] if small else [each]
            rows.append(_row(each, runs, names[1:]))
            lines += [each.statement, *(f"  {run.wording}, {estimate_of(run)}" for run in runs if run)]
        tables.append(
            f'<details class="rl-folded" data-paper="{escape(paper)}"><summary style="display:list-item">'
            f'<b>{escape(paper)}</b>: {_tally(group)}</summary><table class="rl-stacked">'
            f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table></details>"
        )
    return Html(f'<div class="rl-scorecard mathjax_ignore">{"".join(tables)}</div>', "\n".join(lines))


def _row(finding: Finding, runs: Sequence[Finding | None], names: Sequence[str]) -> str:
    notes = "; ".join(filter(None, [finding.source, paper_of(finding) if finding.paper is not None else ""]))
    cells = "".join(
        f'<td data-label="{name}" style="text-align:left">'
        f"{f'{badge(run)}<br>{spelt_out(run)}' if run else '–'}</td>"
        for name, run in zip(names, runs, strict=True)
    )
    return (
        f'<tr data-verdict="{finding.wording}"><th scope="row" style="text-align:left;font-weight:normal">'
        f"{escape(finding.statement)}<br><small>{escape(notes)}</small></th>{cells}</tr>"
    )


def _by_paper(findings: Sequence[Finding]) -> dict[str, list[Finding]]:
    """The findings under their papers' authors, with the book's own last."""
    groups = defaultdict(list)
    for each in sorted(findings, key=lambda each: each.origin == "book"):
        authors = each.publication.rpartition(", ")[0] or each.publication
        groups["Our own hypotheses" if each.origin == "book" else re.sub(",.*", " et al.", authors)].append(
            each
        )
    return groups


def _tally(findings: Sequence[Finding]) -> str:
    ordered = sorted(findings, key=lambda each: list(VERDICTS).index(each.verdict))
    return ", ".join(f"{count} {word}" for word, count in Counter(each.wording for each in ordered).items())
