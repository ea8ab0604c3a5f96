"""An experiment as a lesson shows it: one plot, the verdicts, and the table folded beneath."""

from __future__ import annotations

import itertools
import math
import textwrap
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from robustlib.display import figures, style
from robustlib.display.output import Html
from robustlib.display.pictures import Drawing
from robustlib.display.plots import describe, panels
from robustlib.display.text import folded
from robustlib.experiments.experiment import THIS_BOOK

if TYPE_CHECKING:
    import pandas as pd

    from robustlib.experiments.findings import Finding
    from robustlib.experiments.results import Results

HERE, FULL, PAPER = "this page", "full run", "paper"
VERDICTS = {
    "reproduced": ("✓", style.GREEN),
    "inconclusive": ("?", style.GREY),
    "contradicted": ("✗", style.RED),
}
_MARKERS: dict[str, dict[str, Any]] = {
    HERE: {"marker": "o", "linewidth": 1.3},
    FULL: {"marker": "s", "markersize": 5.5, "linewidth": 2.2},
    PAPER: {"marker": "D", "markerfacecolor": "white", "markersize": 4.5},
}
_OPPOSITES = {"better": "worse", "worse": "better", "fewer": "more", "more": "less", "less": "more"}
_BESIDE_FULL = {"markersize": 3.6, "linewidth": 0.8, "alpha": 0.75}  # this page's run is the weaker evidence


def results(
    results: Results, *, caption: str = "", figure: Drawing | None = None, alt: str | None = None
) -> None:
    """Show an experiment: a plot, its verdicts, and its table and departures from the paper, folded.

    Parameters
    ----------
    results : Results
    caption, alt : str
        As for `show.figure`. The caption is by default the experiment's title.
    figure : Matplotlib figure or axes, optional
        Shown in place of the plot of dots and intervals.
    """
    experiment, full = results.experiment, results.full
    tables = [each.table() for each in (results, full) if each is not None]
    drawing = dots(*(table.frame for table in tables)) if figure is None else figure
    figures.figure(drawing, caption=caption or experiment.title, alt=alt)
    parts = [verdicts(results.findings, full.findings if full else ())] if results.findings else []
    titles = ["The numbers"] if full is None else [f"The numbers of {HERE}", f"The numbers of the {FULL}"]
    parts += reversed([*map(folded, tables, titles)])
    if experiment.departures:
        items = "".join(f"<li>{escape(departure)}</li>" for departure in experiment.departures)
        departures = Html(f"<ul>{items}</ul>", "\n".join(experiment.departures))
        ours = experiment.publication == THIS_BOOK
        parts.append(folded(departures, "How it was run" if ours else "How this differs from the paper"))
    html = "".join(part.html for part in parts)
    display(Html(f'<div class="rl-results mathjax_ignore">{html}</div>', "\n\n".join(map(repr, parts))))


def dots(frame: pd.DataFrame, full: pd.DataFrame | None = None) -> np.ndarray:
    """Each cell of a table as a dot with its interval, beside the full run's and the paper's figure.

    The frames are those of ``Results.table()``. Each of the table's columns gets a panel. Returns the axes.
    """
    runs = {HERE: frame} if full is None else {FULL: full, HERE: frame}
    looks = _MARKERS if full is None else _MARKERS | {HERE: _MARKERS[HERE] | _BESIDE_FULL}
    leading = frame if full is None else full
    down, across = "row", "column"
    if (
        frame.groupby(across).quantity.nunique().max() > 1
        or frame[across].nunique() > 3 * frame[down].nunique()
    ):
        down, across = across, down
    rows, columns = list(dict.fromkeys(frame[down])), list(dict.fromkeys(frame[across]))
    sources = [*runs, *[PAPER] * bool(frame.paper.notna().any())]
    offsets = dict(zip(sources, 0.27 * (np.arange(len(sources)) - (len(sources) - 1) / 2), strict=True))
    names = [textwrap.fill(str(row), 28) for row in rows]
    lines = math.ceil(len(columns) / 4)
    wide = math.ceil(len(columns) / lines)
    pitch = max((0.22, 0.3, 0.32)[len(sources) - 1], 0.17 * max(name.count("\n") + 1 for name in names))
    height = 0.5 + 0.25 * (len(sources) > 1) + lines * (0.4 + pitch * len(rows))
    figure, grid = panels(lines, wide, height=height, sharey=True, squeeze=False)
    figure.get_layout_engine().set(wspace=0.06)  # or one panel's last tick runs into the next one's first
    for ax in grid.flat[len(columns) :]:
        ax.remove()
    axes, told = grid.ravel()[: len(columns)], []
    for ax, column in zip(axes, columns, strict=True):
        for source, run in runs.items():
            for cell in run[run[across] == column].to_dict("records"):
                place = rows.index(cell[down])
                color = style.method_color(f"{cell[down]}") or style.method_color(f"{column}") or style.SLATE
                _dot(ax, cell, place + offsets[source], color, looks[source])
                if source == HERE and PAPER in sources and cell["paper"] is not None:
                    ax.plot(cell["paper"], place + offsets[PAPER], color=style.INK, **_MARKERS[PAPER])
        own = leading[leading[across] == column]
        for place in range(0, len(rows), 2):
            ax.axhspan(place - 0.5, place + 0.5, color=style.FAINT, alpha=0.65, linewidth=0, zorder=0)
        ax.set_title(textwrap.fill(str(column), 64 // wide))
        ax.tick_params(axis="y", length=0)
        ax.locator_params(axis="x", nbins=8 if wide == 1 else 4)
        ax.grid(axis="x")
        values = ", ".join(f"{row} {value:.3g}" for row, value in zip(own[down], own.value, strict=True))
        told.append(f"{column}: {values}." if column != "" else f"{values}.")
        if frame.quantity.nunique() > 1:
            ax.set_xlabel(textwrap.fill(" or ".join(dict.fromkeys(own.quantity)), 72 // wide))
    _scale(axes, [frame[frame[across] == column].quantity.iloc[0] for column in columns])
    if frame.quantity.nunique() == 1:
        figure.supxlabel(frame.quantity.iloc[0], fontsize="medium", x=0.58)
    axes[0].set_yticks(range(len(rows)), names)
    axes[0].set_ylim(len(rows) - 0.5, -0.5)
    if len(sources) > 1:
        keys = [Line2D([], [], color=style.INK, linestyle="", **looks[source]) for source in sources]
        figure.legend(keys, sources, loc="outside upper right", ncols=3, handletextpad=0, borderpad=0)
    subject = " and ".join(frame.quantity.unique()) + ("" if full is None else f", in the {FULL}")
    return describe(axes, f"Dots with intervals, of {subject}. {' '.join(told)}")


def _dot(ax: Axes, cell: dict[Any, Any], place: float, color: str, look: dict[str, Any]) -> None:
    color = style.GREY if color == style.color("none") else color  # its own is too pale for a dot
    ends = [cell["low"], cell["value"], cell["high"]]
    ax.plot(ends, [place] * 3, color=color, markevery=[1], **look)


def _scale(axes: np.ndarray, quantities: Sequence[str]) -> None:
    """Panels of one quantity share a scale, which starts at zero unless that would hide the differences."""
    for quantity in set(quantities):
        alike = [ax for ax, each in zip(axes, quantities, strict=True) if each == quantity]
        low, high = min(ax.get_xlim()[0] for ax in alike), max(ax.get_xlim()[1] for ax in alike)
        for ax in alike:
            ax.set_xlim(0 if 0 < low < high / 2 else low, high)


def verdicts(findings: Sequence[Finding], full: Sequence[Finding] = ()) -> Html:
    """Each claim, and under it each run's verdict and estimate. It wraps to fit any screen."""
    items, lines = [], []
    for finding, other in itertools.zip_longest(findings, full):
        runs = {"": finding} if other is None else {f"{FULL}: ": other, f"{HERE}: ": finding}
        lead = other or finding
        paper = paper_of(lead, "our" if other is None else "that")
        first, *rest = (f"{name}{badge(f, bold=f is lead)} {spelt_out(f)}" for name, f in runs.items())
        spans = filter(None, [first, paper, *(f'<span style="opacity:.75">{each}</span>' for each in rest)])
        stripe = VERDICTS[lead.verdict][1]
        items.append(
            f'<div class="rl-claim" style="margin:.5em 0;padding-left:.7em;border-left:3px solid {stripe}">'
            f'{escape(finding.statement)}<div style="font-size:.88em">'
            + " ".join(f'<span style="display:inline-block;margin-right:1em">{span}</span>' for span in spans)
            + "</div></div>"
        )
        lines += [finding.statement, *(f"  {name}{f.wording}, {estimate_of(f)}" for name, f in runs.items())]
    return Html("".join(items), "\n".join(lines))


def badge(finding: Finding, *, bold: bool = True) -> str:
    """A verdict as HTML, with a mark so that it does not rest on colour."""
    mark, color = VERDICTS[finding.verdict]
    look = "white-space:nowrap" + ("" if bold else ";font-weight:400")
    return f'<b style="{look}"><span style="color:{color}">{mark}</span> {finding.wording}</b>'


def estimate_of(finding: Finding) -> str:
    """Our figure, with its interval and unit."""
    return f"{finding.estimate:{finding.number_format}} {finding.unit}"


def spelt_out(finding: Finding) -> str:
    """`estimate_of` as HTML, with a hint if it is clearly negative: "-8 points better" is easily misread."""
    opposite = _OPPOSITES.get(finding.unit.rpartition(" ")[2]) if finding.estimate.high < 0 else None
    return escape(estimate_of(finding)) + (f" (that is, {opposite})" if opposite else "")


def paper_of(finding: Finding, whose: str = "our") -> str:
    """The paper's figure and whether our interval holds it; or that the claim is the book's own."""
    if finding.paper is None:
        return "our own hypothesis" if finding.origin == "book" else ""
    side = "inside" if finding.paper_inside else "outside"
    return f"paper: {finding.paper:z{finding.number_format}}, {side} {whose} interval"
