"""The figures of chapter 1. Spectra are given as log mel power and drawn in decibels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from robustlib.display import style
from robustlib.display.plots import describe, error_bars, frequency_ticks, panels, spectrogram
from robustlib.display.results import FULL, HERE
from robustlib.environments.catalogue import RECIPES, TEST_ENVIRONMENTS, UNSEEN
from robustlib.environments.channels import load_channel
from robustlib.environments.noises import load_noise
from robustlib.experiments.results import Results
from robustlib.frontend.cepstra import DB_PER_NAT, FrontEnd
from robustlib.frontend.degradation_model import channel_log_mel, degrade_log_mel, noise_log_mel

_DASHES = ("-", "--", "-.", ":")


def band_axis(ax: Axes, front_end: FrontEnd) -> Axes:
    """Label the horizontal axis, which counts mel bands, in kHz."""
    ax.set_xticks(*frequency_ticks(front_end))
    ax.set(xlim=(0, front_end.n_bands - 1), xlabel="frequency (kHz)")
    return ax


def block_diagram() -> Axes:
    """Speech passes through a filter, and noise is added."""
    ax = panels(height=1.4)[1]
    blocks = [
        (1.0, 1.0, "clean speech\n$x$", "clean", "round"),
        (4.0, 1.0, "room, microphone, line\n$h$", "channel", "square"),
        (6.6, 1.0, "+", "paper", "circle"),
        (8.8, 1.0, "what is recorded\n$y = x * h + n$", "degraded", "round"),
        (6.6, -0.5, "noise $n$", "noise", "round"),
    ]
    texts = []
    for x, y, label, role, shape in blocks:
        box = {"boxstyle": f"{shape},pad=0.5", "fc": "white", "ec": style.color(role), "lw": 1.8}
        texts.append(ax.text(x, y, label, ha="center", va="center", fontsize=10.5, bbox=box))
    for start, end in [(0, 1), (1, 2), (2, 3), (4, 2)]:
        ends = {"patchA": texts[start].get_bbox_patch(), "patchB": texts[end].get_bbox_patch()}
        arrow = {"arrowstyle": "-|>", "color": style.INK, "lw": 1.3} | ends
        ax.annotate("", blocks[end][:2], blocks[start][:2], arrowprops=arrow)
    ax.set(xlim=(0, 10), ylim=(-1, 1.7))
    ax.set_axis_off()
    return describe(
        ax,
        "Clean speech x passes through a filter h, noise n is added, and the result is y.",
    )


def three_frames(x: np.ndarray, n: np.ndarray, q: np.ndarray, front_end: FrontEnd) -> np.ndarray:
    """The model at work on a loud, a middling and a silent frame of `x`, shape (frames, n_bands)."""
    axes = panels(1, 3, height=2.6, sharey=True)[1]
    by_level = x[np.argsort(x.mean(axis=1))]
    ranks = {"a loud frame": 0.97, "a weaker frame": 0.6, "a pause": 0.1}
    for ax, (title, rank) in zip(axes, ranks.items(), strict=True):
        frame = by_level[int(rank * len(x))]
        _model_curves(ax, frame, n, q)
        band_axis(ax, front_end).set_title(title)
    axes[0].set_ylabel("level (dB)")
    axes[0].figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return describe(
        axes,
        "Spectra of three frames. The degraded one follows the higher of the filtered speech and the noise.",
    )


def _model_curves(ax: Axes, x: np.ndarray, n: np.ndarray, q: np.ndarray) -> None:
    degraded = DB_PER_NAT * degrade_log_mel(x, n, q)
    ax.plot(degraded, color=style.color("degraded"), linewidth=4.5, alpha=0.45, label="degraded")
    ax.plot(DB_PER_NAT * x, color=style.color("clean"), linewidth=1.1, label="clean")
    ax.plot(DB_PER_NAT * (x + q), "--", color=style.WINE, linewidth=1.2, label="filtered")
    ax.plot(DB_PER_NAT * n, ":", color=style.INK, linewidth=1.3, label="noise")


def band_scatter(
    x: np.ndarray, y: np.ndarray, n: np.ndarray, q: np.ndarray, front_end: FrontEnd, *, hz: Sequence[float]
) -> np.ndarray:
    """Degraded against clean level in the bands nearest `hz`: a dot for each frame, and the model's curve."""
    axes = panels(1, len(hz), height=2.7, sharex=True, sharey=True)[1]
    for ax, frequency in zip(axes, hz, strict=True):
        b = np.abs(front_end.band_centers - frequency).argmin()
        line = np.linspace(x[:, b].min(), x[:, b].max())
        marks = {"s": 3, "alpha": 0.2, "linewidths": 0, "color": style.color("degraded")}
        ax.scatter(DB_PER_NAT * x[:, b], DB_PER_NAT * y[:, b], **marks)
        curves = {"model": degrade_log_mel(line, n[b], q[b]), "filter alone": line + q[b]}
        for (label, curve), dashes in zip(curves.items(), _DASHES, strict=False):
            ax.plot(DB_PER_NAT * line, DB_PER_NAT * curve, dashes, color=style.INK, lw=1.2, label=label)
        ax.axhline(DB_PER_NAT * n[b], linestyle=":", color=style.INK, linewidth=1.2, label="noise alone")
        ax.set(title=f"the band at {front_end.band_centers[b] / 1000:.1f} kHz", xlabel="clean level (dB)")
    axes[0].set_ylabel("degraded level (dB)")
    axes[0].legend(loc="upper left")
    return describe(
        axes,
        "Degraded against clean level. The dots follow a hockey stick: flat at the level of the noise for "
        "quiet frames, and rising with slope one for loud frames.",
    )


def explorer_view(y: np.ndarray, x: np.ndarray, n: np.ndarray, q: np.ndarray, front_end: FrontEnd) -> Axes:
    """The spectrogram of degraded cepstra `y`, beside the model for the louder half of the frames of `x`."""
    left, right = panels(1, 2, height=2.8, width_ratios=[3, 2])[1]
    top = DB_PER_NAT * x.max()
    spectrogram(y, front_end, ax=left, title="recorded", limits=(top - 65, top), colorbar=False)
    _model_curves(right, x[x.mean(axis=1) > np.median(x.mean(axis=1))].mean(axis=0), n, q)
    band_axis(right, front_end).set(ylim=(top - 85, top), ylabel="level (dB)", title="a typical loud frame")
    right.legend(ncols=2, loc="lower left", columnspacing=1, borderpad=0)
    return left


def ingredients(channels: Sequence[str], noises: Sequence[str], front_end: FrontEnd) -> np.ndarray:
    """The gains of some of the catalogue's channels, and the shapes of some of its noises."""
    axes = panels(1, 2, height=2.9, gridspec_kw={"wspace": 0.08})[1]
    flat = FrontEnd(preemphasis=0)  # the noises as a microphone hears them
    gains = {name: channel_log_mel(load_channel(name)[0], front_end) for name in channels}
    shapes = {name: noise_log_mel(load_noise(name)[0], flat) for name in noises}
    _curves(axes[0], gains, front_end).set(title="channels", ylabel="gain (dB)", ylim=(-45, 12))
    _curves(axes[1], {name: shape - shape.max() for name, shape in shapes.items()}, front_end)
    axes[1].set(title="noises", ylabel="level below the peak (dB)", ylim=(-55, 2))
    return describe(
        axes,
        "The gains of some channels, and the spectra of some noises, against frequency.",
    )


def _curves(ax: Axes, spectra: Mapping[str, np.ndarray], front_end: FrontEnd) -> Axes:
    for (name, spectrum), dashes in zip(spectra.items(), _DASHES, strict=False):
        ax.plot(DB_PER_NAT * spectrum, dashes, label=name)
    ax.legend(loc="lower left", bbox_to_anchor=(0.08, 0))
    return band_axis(ax, front_end)


def catalogue_bars(results: Results) -> Axes:
    """The error rate in each environment, with its recipe, coloured by the part that it plays in the book."""
    frame: pd.DataFrame = (results.full or results).to_frame("test").set_index("test").sort_values("value")
    intervals = {str(name): (row["low"], row["high"]) for name, row in frame.iterrows()}
    ax = error_bars(frame["value"], intervals=intervals, ax=panels(height=5.0)[1])
    roles = {"test environment": style.RED, "other prototype": style.SKY, "unseen": style.INDIGO}
    tested, other, unseen = roles.values()
    for bar, name in zip(ax.patches, frame.index, strict=True):
        bar.set_facecolor(tested if name in TEST_ENVIRONMENTS else unseen if name in UNSEEN else other)
    ax.set_yticks(range(len(frame)), [_recipe(name) for name in frame.index], fontsize=8.5)
    ax.legend(handles=[Patch(color=color, label=role) for role, color in roles.items()], loc="upper right")
    _name_run(ax, results)
    return describe(
        ax,
        "A bar of word error rate for each environment, sorted. Clean speech has the shortest.",
    )


def causes(results: Results) -> np.ndarray:
    """The errors in each test environment, with a bar for its filter, for its noise and for both."""
    grid = panels(height=2.4, squeeze=False)[1]
    ax, places = grid[0, 0], np.arange(len(TEST_ENVIRONMENTS))
    bars = {
        "filter": ("filter alone", "channel", "//"),
        "noise": ("noise alone", "noise", ".."),
        "both": ("filter and noise", "degraded", ""),
    }
    for n, (cause, (label, role, hatch)) in enumerate(bars.items()):
        frame = (results.full or results).to_frame("test", cause=cause).set_index("test")
        value, low, high = frame.loc[list(TEST_ENVIRONMENTS), ["value", "low", "high"]].to_numpy(float).T
        looks = {"color": style.color(role), "hatch": hatch, "edgecolor": "white", "ecolor": style.INK}
        ax.bar(places + 0.26 * (n - 1), value, 0.26, yerr=[value - low, high - value], label=label, **looks)
    ax.set_xticks(places, TEST_ENVIRONMENTS)
    ax.set(ylabel="word error rate (%)", ylim=(0, None))
    ax.legend(loc="upper center")
    _name_run(ax, results)
    return describe(
        grid[0], "Three bars of word error rate for each test environment: its filter, its noise and both."
    )


def _name_run(ax: Axes, results: Results) -> None:
    """Say which run is drawn. The small ones hear different shares of the speech; the full ones agree."""
    small = f"{HERE}, synthetic speech" if results.synthetic else HERE
    ax.figure.suptitle(small if results.full is None else FULL, x=0.99, ha="right", fontsize="medium")


def _recipe(name: str) -> str:
    channel, noise, snr = RECIPES[name]
    bold = r"$\bf{" + name.replace("_", r"\_") + "}$"
    return f"({channel}; {noise}, {snr:g} dB)  {bold}" if noise else bold
