"""The figures of chapter 7."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse

from robustlib.compensation.codebook.codebooks import CodebookMethod
from robustlib.display import style
from robustlib.display.plots import describe, panels
from robustlib.experiments.results import Results
from robustlib.recognizer.semicontinuous import SemiContinuousModel

_COLORS = (style.BLUE, style.ORANGE, style.GREEN, style.RED, style.PURPLE)
_PLANE = {"xlabel": "$c_1$ (nats)", "ylabel": "$c_2$ (nats)"}


def _ellipse(ax: Axes, mean: np.ndarray, variance: np.ndarray, color: str, dashes: str = "-") -> None:
    width, height = 2 * np.sqrt(variance[:2])
    ax.add_patch(
        Ellipse((mean[0], mean[1]), width, height, fill=False, ec=color, ls=dashes, lw=1.6, zorder=3)
    )


def far_apart(model: SemiContinuousModel, labels: np.ndarray) -> list[int]:
    """Five much-used codewords of the cepstral stream that lie well apart in the plane of c1 and c2."""
    counts = np.bincount(labels, minlength=len(model.means))
    used = np.flatnonzero(counts >= np.median(counts))
    points = model.means[used, :2]
    chosen = [int(points[:, 0].argmin())]
    while len(chosen) < len(_COLORS):
        chosen.append(int(np.linalg.norm(points[:, None] - points[chosen], axis=2).min(axis=1).argmax()))
    return used[chosen].tolist()


def codewords_among_frames(model: SemiContinuousModel, frames: Mapping[str, np.ndarray]) -> np.ndarray:
    """The cepstral codebook's means over the frames of each channel."""
    _, axes = panels(1, len(frames), height=3.3, sharex=True, sharey=True)
    for ax, (title, each), role in zip(axes, frames.items(), ("clean", "degraded"), strict=True):
        dots = each[:: 1 + len(each) // 4000, :2]
        ax.plot(*dots.T, ".", color=style.color(role), alpha=0.25, markersize=3, mew=0)
        ax.plot(*model.means[:, :2].T, "+", color=style.INK, markersize=4, mew=0.7, label="codewords")
        ax.set(title=title, **_PLANE)
        ax.label_outer()
    axes[1].legend(loc="lower left", handletextpad=0, markerscale=1.6)
    return describe(
        axes, "The codewords cover the clean frames. The degraded ones huddle among a few of them."
    )


def moved_gaussians(
    model: SemiContinuousModel,
    methods: Mapping[str, CodebookMethod],
    noisy: np.ndarray,
    labels: np.ndarray,
) -> np.ndarray:
    """Five Gaussians before (dashed) and after each method, on their frames; after Liu 1994, Figure 7-2.

    `labels` (frames,) are the codewords of the clean partners of the `noisy` frames.
    """
    height = 3.4 if len(methods) > 1 else 3.8
    _, axes = panels(1, len(methods), height=height, sharex=True, sharey=True, squeeze=False)
    chosen = far_apart(model, labels)
    low, high = model.means[:, :2].min(axis=0) - 4, model.means[:, :2].max(axis=0) + 4
    for ax, (title, method) in zip(axes[0], methods.items(), strict=True):
        assert method.means is not None and method.variances is not None
        variances = method.variances[0] if method.adapt_variances else model.variances
        for k, color in zip(chosen, _COLORS, strict=True):
            own = noisy[labels == k, :2]
            ax.plot(*own[:: 1 + len(own) // 120].T, ".", color=color, alpha=0.7, markersize=4.5, mew=0)
            _ellipse(ax, model.means[k], model.variances[k], color, "--")
            _ellipse(ax, method.means[0, k], variances[k], color)
            ax.plot(*np.transpose([model.means[k, :2], method.means[0, k, :2]]), color=style.INK, lw=0.8)
            ax.plot(*method.means[0, k, :2], "o", color=style.INK, markersize=3)
        ax.set(title=title, xlim=(low[0], high[0]), ylim=(low[1], high[1]), **_PLANE)
        ax.label_outer()
    alt = "Five Gaussians at the rim of the codebook, and where these methods move them"
    return describe(axes[0], f"{alt}: {'; '.join(methods)}.")


def by_environment(results: Results, systems: Sequence[str], notes: Mapping[str, str] | None = None) -> Axes:
    """A row for each test environment, with each system's error rate. `notes` join their names."""
    run, name_of_run = (results.full, "in the full run") if results.full else (results, "on this page")
    rates = run.to_frame().pivot_table("value", "test", "system", sort=False)[list(systems)]
    figure, ax = panels(height=3.2)
    rows = np.arange(len(rates))
    for n, (name, marker) in enumerate(zip(systems, "osD^", strict=False)):
        color = style.GREY if name == "CMN" else style.color(name)
        look: dict[str, Any] = {"color": color, "mfc": "white" if "+" in name else color, "label": name}
        ax.plot(rates[name], rows + 0.18 * (n - (len(systems) - 1) / 2), marker, **look)
    for row in rows[1:]:
        ax.axhline(row - 0.5, color=style.GREY, linewidth=0.4)
    ax.set_yticks(rows, [f"{test}\n({notes[test]})" if notes else test for test in rates.index])
    ax.set(xlabel=f"word error rate {name_of_run} (%)", xlim=(0, None), ylim=(len(rows) - 0.5, -0.5))
    ax.grid(axis="x")
    figure.legend(loc="outside upper right", ncols=4, handletextpad=0)
    return describe(ax, f"The error rates of {', '.join(systems)} in each of {', '.join(rates.index)}.")


def borrowed_codebooks(results: Results) -> Axes:
    """`by_environment` for Table 7-3, with the prototype that each environment is most often taken for."""
    notes = {}
    for condition in results.experiment.conditions:
        if condition.labels["system"] == "DCCA2":
            system: Any = condition.system
            votes = sum(system.methods[0].weights(system.context(u)) for u in condition.corpus[::4])
            notes[condition.labels["test"]] = f"taken for {system.methods[0].names[np.argmax(votes)]}"
    return by_environment(results, ["CMN", "MFCDCN", "DCCA2", "MFCDCN + DCCA2"], notes)
