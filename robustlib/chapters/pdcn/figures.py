"""The figures of chapter 6."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from robustlib.compensation.pdcn.pdcn import PDCN, stream_mask
from robustlib.display import style
from robustlib.display.plots import describe, frequency_ticks, panels
from robustlib.frontend.cepstra import FrontEnd
from robustlib.frontend.differences import difference

if TYPE_CHECKING:
    from robustlib.corpus.utterance import Utterance
    from robustlib.recognizer.recognizer import Recognizer

_MOST_DOTS = 250
_COLORS = (style.BLUE, style.ORANGE, style.GREEN, style.PURPLE)
_DASHES = ("-", "--", "-.", ":")
_GROUPS = {
    "Front vowels": ("IY", "IH", "EH", "AE"),
    "Back vowels": ("AA", "AO", "OW", "UW"),
    "Voiced fricatives": ("V", "Z"),
    "Voiced stops": ("B", "D", "G"),
}
_AXIS = "$c_{}$ (nats)"


def phone_clouds(
    clean: np.ndarray, noisy: np.ndarray, labels: np.ndarray, phones: Sequence[str]
) -> np.ndarray:
    """Some phones' frames in the plane of c1 and c2 on both channels, and the corrections as arrows."""
    _, axes = panels(1, 2, height=3.4, sharex=True, sharey=True)
    for phone, color, marker in zip(phones, _COLORS, "os^D", strict=False):
        x, y = clean[labels == phone, :2], noisy[labels == phone, :2]
        for ax, frames in zip(axes, (x, y), strict=True):
            dots = frames[:: 1 + len(frames) // _MOST_DOTS]
            ax.plot(*dots.T, marker, color=color, alpha=0.35, markersize=3, mew=0, label=phone)
            ax.plot(*x.mean(axis=0), marker, color=color, markersize=8, mec=style.INK, zorder=3)
        arrow = {"arrowstyle": "-|>", "color": style.INK, "lw": 1.5, "shrinkA": 0, "shrinkB": 4}
        axes[1].annotate("", x.mean(axis=0), y.mean(axis=0), arrowprops=arrow)
    axes[0].set(title="Clean", xlabel=_AXIS.format(1), ylabel=_AXIS.format(2))
    axes[1].set(title="Degraded, with each phone's correction", xlabel=_AXIS.format(1))
    for handle in axes[0].legend(markerscale=2, handletextpad=0).legend_handles:
        handle.set_alpha(1)
    alt = "Clean frames form a cloud for each phone. Degraded, the clouds crowd together."
    return describe(
        axes, f"{alt} An arrow leads from each back to its clean mean, and they point different ways."
    )


def two_suppositions(log_b: Callable[[int, float], float], frame: float, v: Sequence[float]) -> np.ndarray:
    """Two senones' densities in one dimension, read at a frame and at its shifted copies."""
    _, axes = panels(1, 2, height=2.6, sharex=True, sharey=True)
    grid = np.linspace(-5.5, 5.5, 150)
    for ax, title, shifts in zip(
        axes, ("One frame for all", "A copy for each phone"), ((0, 0), v), strict=True
    ):
        for s, (shift, color) in enumerate(zip(shifts, _COLORS, strict=False)):
            curve, seen = np.exp([log_b(s, place) for place in grid]), frame + shift
            ax.plot(grid, curve, _DASHES[s], color=color)
            ax.text(grid[curve.argmax()], 1.05 * curve.max(), f"phone {s}", color=color, ha="center")
            ax.plot([seen, seen], [0, np.exp(log_b(s, seen))], "o:", color=color, markevery=[1], markersize=7)
            if shift:
                arrow = {"arrowstyle": "-|>", "color": color, "lw": 1.5, "shrinkA": 0, "shrinkB": 0}
                ax.annotate("", (seen, 0.02), (frame, 0.02), arrowprops=arrow)
        ax.plot(frame, 0, "^", color=style.INK, markersize=8, clip_on=False, zorder=4)
        ax.set(title=title, xlabel="value of the frame", ylabel="density", ylim=(0, 0.35))
        ax.label_outer()
    return describe(
        axes, "At the frame, phone 0's density is the higher. At the shifted copies, phone 1's is."
    )


def lattice(
    system: Recognizer, utterance: Utterance, words: Sequence[str], truth: np.ndarray, *, title: str = ""
) -> Axes:
    """Each phone's best score in each frame, the path through `words`, and the true phones (frames,)."""
    scores, owners, step = system.scores(utterance), system.word_models.base_phones, system.front_end.step
    best = np.array([scores[:, owners == p].max(axis=1) for p in range(len(system.phones))])
    figure, ax = panels(height=4.4)
    extent = (0, len(scores) * step, len(best) - 0.5, -0.5)
    image = ax.imshow(best - best.max(axis=0), cmap="Greys", vmin=-12, vmax=3, aspect="auto", extent=extent)
    image.set_interpolation("nearest")
    seconds, path = step * (np.arange(len(scores)) + 0.5), system.align(utterance, words=words).phones
    right = path == truth
    ax.plot(
        seconds[~right], truth[~right], "|", color=style.SKY, markersize=6, mew=2, label="said, but missed"
    )
    ax.plot(seconds[right], path[right], "s", color=style.GREEN, markersize=2.5, label="chosen rightly")
    ax.plot(seconds[~right], path[~right], "x", color=style.RED, markersize=3.5, label="chosen wrongly")
    for p, name in enumerate(system.phones):  # plain text draws much faster than ticks
        ax.text(-0.005, p, name, transform=ax.get_yaxis_transform(), ha="right", va="center", size=7)
    ax.set(xlabel="time (s)", yticks=[], title=title, xlim=extent[:2], ylim=extent[2:])
    figure.legend(loc="outside lower center", ncols=3, markerscale=1.8)
    return describe(ax, f"Each phone's score in each frame, and the best path through them. {title}")


def _spectrum(ax: Axes, method: PDCN, phone: str, **look: Any) -> Line2D:
    """The correction of the cepstral stream, for a method with one environment."""
    assert method.corrections is not None and method.front_end is not None
    front_end: FrontEnd = method.front_end
    correction = method.corrections[0, method.phones.index(phone)] * stream_mask(front_end, ["cepstra"])
    (line,) = ax.plot(front_end.to_decibels(correction[front_end.static_columns]), **look)
    ax.axhline(0, color=style.GREY, linewidth=0.7)
    ax.set_xticks(*frequency_ticks(front_end))
    ax.set(xlabel="frequency (kHz)", ylabel="correction (dB)")
    ax.label_outer()
    return line


def corrections_by_group(method: PDCN) -> np.ndarray:
    """One environment's corrections as spectra, in four groups of phones, after Liu 1994, Figure 6-3."""
    _, axes = panels(2, 2, height=4.4, sharex=True, sharey=True)
    for ax, (title, group) in zip(axes.flat, _GROUPS.items(), strict=True):
        for phone, color, dashes in zip(group, _COLORS, _DASHES, strict=False):
            if phone in method.phones:
                _spectrum(ax, method, phone, color=color, linestyle=dashes, label=phone)
        ax.set_title(title)
        ax.legend(ncols=4, columnspacing=0.9, handlelength=2.6, handletextpad=0.4, loc="upper center")
        ax.margins(y=0.2)
    return describe(axes, "Corrections against frequency. The vowels of a group have much the same curve.")


def before_and_after(methods: Mapping[str, PDCN], phones: Sequence[str] = (*_GROUPS, "SIL")) -> np.ndarray:
    """A panel for each method, with these phones' or groups' corrections; Liu 1994, Figures 6-5 and 6-6."""
    figure, axes = panels(1, len(methods), height=2.7, sharey=True, squeeze=False)
    keys = {}
    for ax, (title, method) in zip(axes[0], methods.items(), strict=True):
        for label, color, dashes in zip(phones, cycle(_COLORS), cycle(_DASHES)):
            look: dict[str, Any] = {"color": color, "linestyle": dashes, "linewidth": 1.1}
            if label == "SIL":
                look = {"color": style.INK, "linewidth": 2}
            for phone in _GROUPS.get(label, [label]):
                if phone in method.phones:
                    keys[label] = _spectrum(ax, method, phone, **look)
        ax.set_title(title)
    figure.legend(keys.values(), keys, loc="outside right center")
    return describe(axes[0], "Corrections against frequency. After a first stage, most lie closer to zero.")


def level_changes(versions: Mapping[str, np.ndarray], front_end: FrontEnd) -> Axes:
    """The delta of c0, in dB, in clean, degraded and compensated cepstra, around the clean steepest rise."""
    _, ax = panels(height=2.8)
    changes = {label: front_end.frame_level(difference(cepstra, 2)) for label, cepstra in versions.items()}
    peak, reach = int(next(iter(changes.values())).argmax()), round(0.7 / front_end.step)
    shown = slice(max(0, peak - reach), peak + reach)
    looks = zip(("clean", "degraded", "compensated"), ("-", "-", "--"), strict=True)
    for (label, change), (role, dashes) in zip(changes.items(), looks, strict=True):
        curve = front_end.step * np.arange(len(change))[shown], change[shown]
        if role == "clean":
            ax.fill_between(*curve, color=style.color(role), alpha=0.3, linewidth=0, label=label)
        else:
            ax.plot(*curve, dashes, color=style.color(role), linewidth=1.5, label=label)
    ax.set(xlabel="time (s)", ylabel=f"change of level in {4000 * front_end.step:g} ms (dB)")
    ax.figure.legend(loc="outside upper right", ncols=3)
    return describe(
        ax, "The degraded trace has the clean one's rises and falls, but smaller. SDCN enlarges them."
    )


def two_phones(versions: Mapping[str, np.ndarray], labels: np.ndarray, pair: Sequence[str]) -> np.ndarray:
    """Histograms of two phones' frames, along the line that joins their means in the first version."""
    first = next(iter(versions.values()))
    start, end = (first[labels == phone].mean(axis=0) for phone in pair)
    direction = (end - start) / np.linalg.norm(end - start)
    edges = np.linspace(-1, 1, 45) * 2.5 * np.linalg.norm(end - start)
    _, axes = panels(1, len(versions), height=2.4, sharey=True)
    for ax, (title, frames) in zip(axes, versions.items(), strict=True):
        for phone, color, hatch in zip(pair, _COLORS, ("", "////"), strict=False):
            places = (frames[labels == phone] - (start + end) / 2) @ direction
            shares = np.full(len(places), 100 / len(places))
            look = {"color": color, "alpha": 0.55, "hatch": hatch, "histtype": "stepfilled"}
            ax.hist(places, edges, weights=shares, label=phone, **look)
        ax.set(title=title, xlabel=f"from {pair[0]} towards {pair[1]} (nats)")
        ax.set_ylabel("share of the frames (%)")
        ax.label_outer()
    axes[0].legend()
    return describe(
        axes, "Two phones form two humps when clean, one when degraded, and two again when corrected."
    )
