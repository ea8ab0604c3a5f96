"""The figures of chapter 11."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from robustlib.display import style
from robustlib.display.plots import describe, frequency_ticks, panels
from robustlib.frontend.cepstra import FrontEnd


def corrections(x: np.ndarray, y: np.ndarray, means: np.ndarray, v: np.ndarray) -> Axes:
    """Clean and degraded frames of two cepstra, with an arrow `v` from each of the degraded `means`."""
    ax = panels(height=3.0)[1]
    for frames, name in ((x, "clean"), (y, "degraded")):
        ax.plot(*frames.T, ".", color=style.color(name), markersize=3, alpha=0.5, label=name)
    for start, step in zip(means, v, strict=True):
        ax.annotate("", start + step, start, arrowprops={"arrowstyle": "-|>", "color": style.INK, "lw": 1.6})
    for name, (c0, c1) in zip(("pause", "hiss", "vowel"), x.reshape(3, -1, 2).mean(axis=1), strict=True):
        ax.text(c0, c1 - 2.2, name, ha="center", va="top")
    ax.set(xlabel="level, $c_0$ (nats)", ylabel="tilt, $c_1$ (nats)", ylim=(-7.5, 8.5))
    ax.legend(loc="upper left", ncols=2, markerscale=3)
    return describe(ax, "Three clean clouds and three degraded ones, joined by arrows that all differ.")


def tangents(means: Sequence[float], deviation: float) -> np.ndarray:
    """Gaussians of clean speech sent through y = log(e^x + 1), and through its tangent at each mean."""
    _, (left, right) = panels(1, 2, height=3.0, sharey=True, width_ratios=[3, 2])
    x, y = np.linspace(-7, 9, 200), np.linspace(-1, 9, 800)
    left.plot(x, np.logaddexp(x, 0), color=style.INK, linewidth=1.3)
    for mean, color in zip(means, (style.BLUE, style.ORANGE, style.GREEN), strict=False):
        value, slope = np.logaddexp(mean, 0), 1 / (1 + np.exp(-mean))
        near = mean + deviation * np.array([-2, 2])
        left.plot(near, value + slope * (near - mean), "--", color=color)
        left.plot(mean, value, "o", color=color)
        left.fill_between(
            x, -1, np.exp(-(((x - mean) / deviation) ** 2) / 2) * 0.7 - 1, color=color, alpha=0.5
        )
        # The density of y is that of x, divided by the slope of the curve there.
        above = y[y > 0]
        source = np.log(np.expm1(above))
        exact = np.exp(-(((source - mean) / deviation) ** 2) / 2) * (1 + np.exp(-source))
        linear = np.exp(-(((y - value) / (slope * deviation)) ** 2) / 2) / slope
        top = max(exact.max(), linear.max())
        right.fill_betweenx(above, exact / top, color=color, alpha=0.4, linewidth=0)
        right.plot(np.where(linear > 0.01 * top, linear / top, np.nan), y, "--", color=color, linewidth=1.3)
    left.set(xlim=(-7, 9), ylim=(-1, 9), title="The curve and three tangents")
    left.set(xlabel="filtered speech less noise, x + q − n (nats)", ylabel="y − n (nats)")
    right.set(xlim=(0, 1.05), xlabel="density of y (scaled to its peak)", title="Exact, and from the tangent")
    alt = (
        "A curve, flat below the noise and rising above it, with three tangents; and the Gaussians after it."
    )
    return describe(np.array([left, right]), alt)


def noise_and_channel(
    found: Mapping[str, np.ndarray], truth: Mapping[str, np.ndarray], speech: np.ndarray, front_end: FrontEnd
) -> np.ndarray:
    """Estimated and true spectra, from cepstra under the keys "noise" and "channel".

    The noise is measured from the level of `speech`, the mean cepstra of the clean utterance.
    """
    _, axes = panels(1, 2, height=2.5)
    zeros = {"noise": front_end.to_decibels(speech).mean(), "channel": 0}
    for ax, (name, zero) in zip(axes, zeros.items(), strict=True):
        ax.plot(front_end.to_decibels(found[name]) - zero, color=style.color(name), label="estimated")
        ax.plot(front_end.to_decibels(truth[name]) - zero, "--", color=style.INK, linewidth=1.2, label="true")
        ax.set_xticks(*frequency_ticks(front_end))
        ax.set(title=name, xlabel="frequency (kHz)", ylim=(-45, 30))
        ax.legend(loc="lower left", ncols=2)
    axes[0].set_ylabel("level (dB)")
    return axes


def by_needs(table: pd.DataFrame) -> Axes:
    """Each system's error and interval, grouped by what it needs, from `experiments.summary`."""
    ax = panels(height=1.0 + 0.22 * (len(table) + table.needs.nunique()))[1]
    row, ticks, labels = 0, [], []
    for needs, group in table.groupby("needs", sort=False):
        ax.axhline(row - 0.55, color=style.GREY, linewidth=0.6)
        ax.annotate(f"needs {needs}", (1, row), xycoords=ax.get_yaxis_transform(), ha="right", va="center",
                    weight="bold")  # fmt: skip
        for _, each in group.sort_values("error", ascending=False).iterrows():
            row += 1
            ax.plot([each.low, each.high], [row, row], color=style.color(each.system), linewidth=2)
            _mark(ax, each.error, row, each)
            ax.annotate(
                f"{each.error:.1f}", (each.high, row), (4, 0), textcoords="offset points", va="center"
            )
            ticks.append(row)
            labels.append(each.system)
        row += 1
    ax.set_yticks(ticks, labels)
    ax.tick_params(axis="y", length=0)
    ax.set(xlim=(0, 1.1 * table.high.max()), ylim=(row - 0.3, -0.6), xlabel=_error_label(table))
    ax.grid(axis="x")
    _legend(ax)
    return describe(ax, "Each method's error rate with its interval, in five groups by what it needs.")


def against_cost(table: pd.DataFrame) -> np.ndarray:
    """Error against the time to decode, for the systems that need nothing and for the others."""
    _, axes = panels(1, 2, height=3.8, sharex=True, sharey=True)
    blind = table.needs == "nothing"
    top = 1.08 * table.error.max()
    for ax, part, title in zip(
        axes, (table[blind], table[~blind]), ("needs nothing", "needs data"), strict=True
    ):
        height, column = -np.inf, 1.35 * table.cost.max()
        for _, each in part.sort_values("error").iterrows():
            height = max(each.error, height + 0.034 * top)  # the names stand in a column, clear of each other
            ax.plot(
                [each.cost, column],
                [each.error, height],
                color=style.color(each.system),
                linewidth=0.5,
                alpha=0.6,
            )
            ax.text(column, height, f" {each.system}", va="center", fontsize=8.5)
            _mark(ax, each.cost, each.error, each)
        ax.set(xscale="log", title=title, xlim=(0.7, 4 * column))
        ax.set_xlabel("decoding time (semi-continuous CMN = 1)")
        ticks = [tick for tick in (1, 2, 4, 8, 16, 32) if tick < column]
        ax.set_xticks(ticks, map(str, ticks))
        ax.minorticks_off()
    axes[0].set(ylim=(0.7 * table.error.min(), top), ylabel=_error_label(table))
    _legend(axes[0])
    return describe(axes, "Error against decoding time, for methods that need nothing and for the others.")


def _error_label(table: pd.DataFrame) -> str:
    return f"word error rate (%), {table.run.iloc[0]}"


def _mark(ax: Axes, x: float, y: float, each: pd.Series) -> None:
    marker = "o" if each.model == "continuous" else "^"
    ax.plot(x, y, marker, color=style.color(each.system), markersize=7, markeredgecolor=style.INK, mew=0.5)


def _legend(ax: Axes) -> None:
    shapes = {"continuous model": "o", "semi-continuous model": "^"}
    handles = [
        Line2D([], [], linestyle="", marker=m, color=style.GREY, label=name) for name, m in shapes.items()
    ]
    ax.figure.legend(handles=handles, loc="outside upper right", ncols=2)
