"""The figures of chapter 3."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Circle

from robustlib.chapters.recognizer.inside import Question, Race, read_tree
from robustlib.display import style
from robustlib.display.plots import describe, panels, spectrogram
from robustlib.recognizer.codebook import lbg, quantize
from robustlib.recognizer.hypothesis import ForcedAlignment, Hypothesis
from robustlib.recognizer.recognizer import Recognizer

_ARROW: dict[str, Any] = {"arrowstyle": "-|>", "color": style.INK, "shrinkA": 0, "shrinkB": 0}
_HUES = (style.BLUE, style.ORANGE, style.GREEN)  # of a toy's Gaussians


def phone_tracks(cepstra: np.ndarray, recognizer: Recognizer, tracks: Mapping[str, np.ndarray]) -> Any:
    """A spectrogram above strips that show a phone (its index) for each frame."""
    ratios = [3.5] + [1] * len(tracks)
    _, axes = panels(len(ratios), height=1.7 + 0.7 * len(tracks), sharex=True, height_ratios=ratios)
    spectrogram(cepstra, recognizer.front_end, ax=axes[0]).set_xlabel("")
    for ax, (title, phones) in zip(axes[1:], tracks.items(), strict=True):
        edges = np.flatnonzero(np.diff(phones, prepend=-1, append=-1))
        spans = [(a, b) for a, b in itertools.pairwise(edges) if phones[a]]
        names = [recognizer.phones[phones[a]] for a, _ in spans]
        _strip(
            ax, names, recognizer.front_end.step * np.array(spans), len(phones) * recognizer.front_end.step
        )
        ax.set_title(f"{title}: {len(spans)} phones")
    axes[-1].set_xlabel("time (s)")
    return describe(
        axes,
        "A spectrogram above strips of phones.",
    )


def words_in_time(cepstra: np.ndarray, recognizer: Recognizer, found: Hypothesis | ForcedAlignment) -> Any:
    """A spectrogram above a strip of the words that were found in it."""
    _, axes = panels(2, height=2.4, sharex=True, height_ratios=[4, 1])
    spectrogram(cepstra, recognizer.front_end, ax=axes[0]).set_xlabel("")
    _strip(axes[1], found.words, np.array(found.times), len(cepstra) * recognizer.front_end.step)
    axes[1].set_xlabel("time (s)")
    return describe(
        axes,
        "A spectrogram above a strip of the words found in it.",
    )


def _strip(ax: Axes, names: Sequence[str], spans: np.ndarray, seconds: float) -> None:
    for i, (name, (start, end)) in enumerate(zip(names, spans, strict=True)):
        ax.axvspan(start, end, color=style.BLUE, alpha=(0.18, 0.4)[i % 2], linewidth=0)
        if end - start > 0.011 * len(name) * seconds:  # it fits
            ax.text((start + end) / 2, 0.45, name, ha="center", va="center", fontsize=8)
    ax.set(xlim=(0, seconds), ylim=(0, 1), yticks=[])
    ax.grid(False)
    ax.spines["left"].set_visible(False)


def growing_codebook(points: np.ndarray, sizes: Sequence[int] = (2, 8, 32)) -> Any:
    """LBG codebooks of several sizes on points (frames, 2), with the borders of their cells."""
    _, axes = panels(1, len(sizes), height=2.4, sharex=True, sharey=True)
    across, up = (np.linspace(low, high, 300) for low, high in np.percentile(points, [0.1, 99.9], axis=0).T)
    mesh = np.dstack(np.meshgrid(across, up)).reshape(-1, 2)
    for ax, size in zip(axes, sizes, strict=True):
        codewords = lbg(points, size)
        cells = quantize(mesh, codewords).reshape(len(up), len(across))
        border = (cells != np.roll(cells, 1, axis=0)) | (cells != np.roll(cells, 1, axis=1))
        border[0] = border[:, 0] = False
        ax.plot(*points.T, ".", color=style.BLUE, alpha=0.15, markersize=2, markeredgewidth=0)
        ax.plot(*mesh[border.ravel()].T, ".", color=style.GREY, markersize=1, markeredgewidth=0)
        ax.plot(*codewords.T, "o", color=style.INK, markersize=3.5)
        distortion = ((points - codewords[quantize(points, codewords)]) ** 2).sum(axis=1).mean()
        ax.set(title=f"K = {size}, distortion {distortion:.1f}", xlabel="$c_1$ (nats)")
        ax.set(xlim=across[[0, -1]], ylim=up[[0, -1]])
        ax.grid(False)
    axes[0].set_ylabel("$c_2$ (nats)")
    return describe(
        axes,
        "A cloud of frames divided into more and more cells, which are smallest where it is densest.",
    )


def chain(stay: np.ndarray, weights: np.ndarray, means: np.ndarray) -> Any:
    """A left-to-right model drawn above its states' output densities, whose Gaussians have variance 1."""
    figure, axes = panels(2, len(stay), height=3.0, sharey="row", height_ratios=[1, 1.2])
    o = np.linspace(means.min() - 3, means.max() + 3, 200)
    gaussians = _bell(o[:, None] - means)
    for j, (top, bottom) in enumerate(axes.T):
        top.add_patch(Circle((0, 0), 0.42, facecolor=style.BLUE, alpha=0.25))
        top.text(0, 0, f"state {j}", ha="center", va="center", fontsize=9)
        loop = {**_ARROW, "connectionstyle": "arc3,rad=1.5"}
        top.annotate("", (-0.25, 0.35), (0.25, 0.35), arrowprops=loop)
        top.text(0, 0.8, f"stay {stay[j]:g}", ha="center", fontsize=9)
        tip, owner = ((-0.45, 0), axes[0, j + 1]) if j + 1 < len(stay) else ((1.5, 0), top)
        ends = {"xycoords": owner.transData, "textcoords": top.transData, "annotation_clip": False}
        top.annotate("", tip, (0.45, 0), arrowprops=_ARROW, **ends).set_in_layout(False)
        top.text(1.0, 0.1, f"move {1 - stay[j]:g}", ha="center", fontsize=9)
        top.set(xlim=(-1.4, 1.4), ylim=(-0.5, 1.05), aspect="equal")
        top.axis("off")
        bottom.plot(o, gaussians * weights[j], color=style.GREY, linewidth=1, linestyle="--")
        bottom.plot(o, gaussians @ weights[j], color=style.BLUE)
        bottom.set(xlabel="frame $o$", title=f"weights {', '.join(f'{w:g}' for w in weights[j])}")
    axes[1, 0].set_ylabel("density $b_j(o)$")
    return describe(
        figure,
        "States in a row, each with a loop and an arrow to the next, above their densities.",
    )


def _bell(deviations: np.ndarray) -> np.ndarray:
    return np.exp(-0.5 * deviations**2) / np.sqrt(2 * np.pi)


def three_kinds() -> Any:
    """The densities of two made-up sounds in a discrete, a semi-continuous and a continuous model."""
    _, axes = panels(1, 3, height=1.9, sharex=True, sharey=True)
    o, codewords = np.linspace(-1, 11, 400), np.arange(0, 12, 2)
    weights = [[0.1, 0.5, 0.3, 0.06, 0.03, 0.01], [0.01, 0.02, 0.07, 0.25, 0.5, 0.15]]
    own = [(np.array([1.9, 3.6]), np.array([1.2, 1.5])), (np.array([6.4, 8.3]), np.array([1.5, 1.2]))]
    for w, (means, spreads), color in zip(np.array(weights), own, (style.BLUE, style.RED), strict=True):
        axes[0].bar(codewords, w / 2, 2, fill=False, edgecolor=color, linewidth=1.4)
        mixtures = w * _bell(o[:, None] - codewords), 0.5 * _bell((o[:, None] - means) / spreads) / spreads
        for ax, terms in zip(axes[1:], mixtures, strict=True):
            ax.plot(o, terms, "--", color=color, linewidth=0.7)
            ax.plot(o, terms.sum(axis=1), color=color)
    for ax in axes[:2]:
        ax.plot(codewords, 0 * codewords, "o", color=style.INK, markersize=4, clip_on=False, zorder=3)
    for ax, title in zip(axes, ["discrete", "semi-continuous", "continuous"], strict=True):
        ax.set(title=title, xlabel="frame $o$", xticks=[], yticks=[], ylim=(0, 0.3))
        ax.xaxis.labelpad = 7  # clear of the dots
    axes[0].set_ylabel("density")
    return describe(
        axes, "Two densities, as staircases, as sums of shared bumps, and as sums of their own bumps."
    )


def filling(table: np.ndarray, a: np.ndarray, b: np.ndarray, step: int, *, viterbi: bool) -> Axes:
    """A trellis of alpha or delta (frames, states) as far as frame `step`. One more step ends the word."""
    _, ax = panels(height=2.7)
    for t, j in np.argwhere(table[: step + 1] > 0):
        ways = table[t - 1] * a[:, j] * (t > 0)
        for i in np.flatnonzero(ways):
            lost = viterbi and i != ways.argmax()
            color = style.ORANGE if t == step else style.GREY
            if t == step or not lost:
                ax.plot([t - 1, t], [i, j], ":" if lost else "-", color=color, linewidth=1.5)
            if t == step:
                ax.text(t - 0.62, i + 0.38 * (j - i) + 0.06, f"{a[i, j]:g}", ha="right", fontsize=9)
        box = {"boxstyle": "round,pad=0.4", "fc": "white", "ec": style.ORANGE if t == step else style.INK}
        ax.text(t, j, f"{table[t, j]:.3g}", ha="center", va="center", fontsize=9, bbox=box)
        if t == step:
            ax.text(t - 0.1, j - 0.35, f"b = {b[t, j]:.3g}", fontsize=9)
    if viterbi and step == len(table):
        path = [table.shape[1] - 1]
        for row in table[-2::-1]:
            path.insert(0, int((row * a[:, path[0]]).argmax()))
        ax.plot(path, color=style.BLUE, linewidth=4)
    ax.plot(*np.indices(table.shape).reshape(2, -1), ".", color=style.GREY, markersize=4)
    ax.set(xlabel="frame $t$", ylabel="state $j$", xticks=range(len(table)), yticks=range(table.shape[1]))
    ax.set(xlim=(-0.4, len(table) - 0.6), ylim=(-0.45, table.shape[1] - 0.65))
    ax.set_title("Viterbi: keep the better way in" if viterbi else "Forward: add the ways in")
    return describe(
        ax, f"A trellis of frames by states, with its first {min(step + 1, len(table))} columns filled."
    )


def shared_out(frames: np.ndarray, means: np.ndarray, shares: np.ndarray) -> Any:
    """Frames, coloured by their `shares` (frames, states, Gaussians), above the states' posteriors."""
    _, axes = panels(2, height=2.9, sharex=True, height_ratios=[2.2, 1])
    n, o = len(frames), np.linspace(frames.min() - 1.5, frames.max() + 1.5, 100)
    for mean, hue in zip(means, _HUES, strict=True):
        axes[0].axhline(mean, color=hue, linewidth=1, linestyle="--")
        axes[0].fill_betweenx(o, n, n + 0.35 * n * _bell(o - mean), color=hue, alpha=0.45, linewidth=0)
    colors = shares.sum(axis=1) @ np.array([to_rgb(hue) for hue in _HUES])
    axes[0].scatter(range(n), frames, c=colors.clip(0, 1), s=32, zorder=3)
    axes[0].set(ylabel="frame $o$", ylim=o[[0, -1]], title="Frames, and the Gaussians that share them")
    for j, dashes in enumerate(["-", "--", ":"]):
        axes[1].plot(shares[:, j].sum(axis=1), dashes, color=style.INK, linewidth=1.4, label=f"state {j}")
    axes[1].set(xlabel="frame $t$", ylabel="posterior", xlim=(-1, 1.2 * n), ylim=(-0.05, 1.05))
    axes[1].set_xticks(range(0, n, 5))
    axes[1].legend(loc="center right", borderpad=0, handlelength=1.5)
    listed = ", ".join(f"{mean:.1f}" for mean in means)
    return describe(
        axes, f"Frames at three levels, Gaussians at {listed}, and each state's posterior in time."
    )


def levels(recognizer: Recognizer, words: Sequence[str]) -> Any:
    """A sentence, opened up at its middle word, at that word's last phone and at its first state."""
    _, (ax, below) = panels(2, height=3.2, height_ratios=[3, 1])
    phones = recognizer.lexicon[words[len(words) // 2]][0]
    senones = recognizer.word_models.spell(phones)[-recognizer.word_models.n_states :]
    padded = ["edge", *phones, "edge"]
    rows = {
        "sentence": (
            [name for word in words for name in ("(pause)", word)] + ["(pause)"],
            len(words) // 2 * 2 + 1,
        ),
        "word": (
            [f"{p} between {a} and {b}" for a, p, b in zip(padded, phones, padded[2:], strict=False)],
            len(phones) - 1,
        ),
        "triphone": ([f"state {j}\nsenone {s}" for j, s in enumerate(senones)], 0),
    }
    for row, (names, opened) in enumerate(rows.values()):
        width = 1 / len(names)
        for n, name in enumerate(names):
            color = style.ORANGE if n == opened else style.BLUE
            ax.barh(-row, 0.86 * width, 0.5, left=(n + 0.07) * width, color=color, alpha=0.3)
            ax.text((n + 0.5) * width, -row, name, ha="center", va="center", fontsize=9)
            if n:
                ax.annotate("", ((n + 0.07) * width, -row), ((n - 0.07) * width, -row), arrowprops=_ARROW)
        across = [(opened + 0.07) * width, (opened + 0.93) * width, 1 - 0.02, 0.02]
        ax.fill(
            across, -row - np.array([0.25, 0.25, 0.75, 0.75]), color=style.ORANGE, alpha=0.12, linewidth=0
        )
    ax.set_yticks(-np.arange(len(rows)), list(rows))
    ax.set(xlim=(0, 1), ylim=(0.25 - len(rows), 0.3), xticks=[], frame_on=False)
    ax.tick_params(length=0)
    weights = recognizer.model.weights[0, :, senones[0]]
    below.vlines(range(len(weights)), 0, weights, color=style.ORANGE)
    below.set(
        xlabel="Gaussian $k$ of the first stream", ylabel="weight", xlim=(-1, len(weights)), ylim=(0, None)
    )
    return describe(
        ax, "Four rows, each opening one box of the row above: words, phones, states and weights."
    )


def decision_tree(recognizer: Recognizer, phone: str, *, state: int, after: str) -> Axes:
    """The tree of one state of a phone, and the way through it of a word that ends in `after` and `phone`."""
    models, rows = recognizer.word_models, itertools.count()
    _, ax = panels(height=1)
    context = models.phones.index(after), 0

    def draw(node: Question | int, column: int, row: int, taken: bool) -> int:
        """A yes leads to the right, and a no down. Returns the last column used."""
        box = {"boxstyle": "round,pad=0.3", "fc": "white", "ec": style.ORANGE if taken else style.GREY}
        if not isinstance(node, Question):
            users = [word for word, ways in models.chains.items() if any(node in way for way in ways)]
            some = ", ".join(sorted(users, key=len)[:2]) + ", …" * (len(users) > 2)
            label = ax.text(column, row, f"senone {node}", va="center", fontsize=8.5, weight="bold", bbox=box)
            ax.annotate(f"   {some}", (1, 0.5), xycoords=label, va="center", fontsize=8)
            return column
        ax.text(column, row, node.text, va="center", fontsize=8, bbox=box)
        yes = bool(node.answers[context])
        pens: list[dict[str, Any]] = [
            {"color": style.ORANGE, "lw": 2.5} if taken and way else {"color": style.GREY, "lw": 1}
            for way in (yes, not yes)
        ]
        ax.plot([column, column + 1], [row, row], **pens[0])
        ax.text(column + 0.95, row - 0.1, "yes", ha="right", fontsize=7.5)
        widest, lower = draw(node.yes, column + 1, row, taken and yes), next(rows)
        ax.plot([column + 0.1] * 2, [row, lower], **pens[1])
        ax.text(column + 0.13, row + 0.5, "no", va="center", fontsize=7.5)
        return max(widest, draw(node.no, column, lower, taken and not yes))

    columns = draw(read_tree(models, phone, state), 0, next(rows), True)
    n_rows = next(rows)
    ax.set(xlim=(-0.05, columns + 1.1), ylim=(n_rows - 0.6, -0.5))
    ax.set_axis_off()
    ax.figure.set_figheight(0.3 + 0.32 * n_rows)  # type: ignore[union-attr]
    return describe(
        ax, f"A tree of questions about the neighbours of {phone}, with {n_rows} senones as its leaves."
    )


def survivors(race: Race, said: Sequence[str], step: float) -> Axes:
    """How far each word's best state is behind the leader at each frame. Dropped words are left blank."""
    figure, ax = panels(height=2.8)
    behind = race.leaders.max(axis=1, keepdims=True) - race.leaders
    extent = (0, len(behind) * step, len(race.words) - 0.5, -0.5)
    image = ax.imshow(behind.T, aspect="auto", extent=extent, vmin=0, vmax=140, cmap="viridis_r")
    image.set_interpolation("nearest")
    named: dict[int, str] = {}
    for row in sorted({race.words.index(word) for word in (*said, "pause")}):
        near = next((other for other in named if row - other < 5), row)  # or the labels would overlap
        named[near] = ", ".join(filter(None, [named.get(near), race.words[row]]))
    ax.set_yticks(list(named), list(named.values()))
    ax.set(xlabel="time (s)", ylabel="the words, in alphabetical order", ylim=(len(race.words) + 1, -2))
    figure.colorbar(image, ax=ax, label="behind the leader (nats)", pad=0.015, aspect=25)
    return describe(ax, "A row for each word against time, coloured where the search still keeps it.")


def trellis(gamma: np.ndarray, best: Sequence[int], frames: np.ndarray) -> Axes:
    """Every path through a chain, each node labelled by its posterior (frames, states), and the best path."""
    _, ax = panels(height=2.2)
    for t, j in np.argwhere(gamma[:-1] > 0):
        for to in (j, j + 1):
            if to < gamma.shape[1] and gamma[t + 1, to] > 0:
                ax.plot([t, t + 1], [j, to], color=style.GREY, linewidth=1, zorder=1)
    ax.plot(best, color=style.BLUE, linewidth=4, label="best path", zorder=2)
    for (t, j), share in np.ndenumerate(gamma):
        if share > 0:
            ax.scatter(t, j, s=750, facecolor="white", edgecolor=style.INK, zorder=3)
            ax.text(t, j, f"{share:.2f}", ha="center", va="center", fontsize=9)
        else:
            ax.scatter(t, j, s=12, color=style.GREY)
    ax.set_xticks(range(len(frames)), [f"{t}\n$o$ = {o:g}" for t, o in enumerate(frames)])
    ax.set(xlabel="frame $t$", ylabel="state $j$", yticks=range(gamma.shape[1]))
    ax.set(xlim=(-0.4, len(frames) - 0.6), ylim=(-0.45, gamma.shape[1] - 0.55))
    ax.grid(False)
    ax.legend(loc="center right", bbox_to_anchor=(1, 0.33))
    return describe(
        ax,
        "A trellis of frames by states. Each node shows its posterior, and the best path is marked.",
    )


def training_curve(history: Sequence[tuple[str, float]]) -> Axes:
    """The log likelihood at the start of each round of training, stage by stage."""
    _, ax = panels(height=3)
    stages = itertools.groupby(enumerate(history, start=1), key=lambda item: item[1][0])
    for (stage, items), marker in zip(stages, itertools.cycle("osD^v"), strict=False):
        rounds, values = zip(*((n, value) for n, (_, value) in items), strict=True)
        ax.plot(rounds, values, marker=marker, label=stage)
    ax.set(xlabel="round of Baum-Welch", ylabel="log likelihood (nats per frame)")
    ax.set_xticks(range(1, len(history) + 1))
    ax.legend(loc="lower right")
    return describe(
        ax,
        "The log likelihood climbs steeply in the first rounds, levels out, and climbs with each stage.",
    )


def frames_and_codewords(clouds: Mapping[str, np.ndarray], codewords: np.ndarray) -> Any:
    """Clouds of frames (frames, 2) in the plane of c1 and c2, each under the same codewords."""
    _, axes = panels(1, len(clouds), height=2.6, sharex=True, sharey=True)
    for ax, (label, points) in zip(axes, clouds.items(), strict=True):
        ax.plot(*points.T, ".", color=style.color(label), alpha=0.25, markersize=3, markeredgewidth=0)
        ax.plot(*codewords.T, "o", color=style.INK, markersize=2, label="codewords")
        ax.set(title=f"{label} frames", xlabel="$c_1$ (nats)")
    axes[0].set_ylabel("$c_2$ (nats)")
    axes[-1].legend(loc="upper right", frameon=True, handlelength=1)
    return describe(
        axes,
        "The codewords cover the cloud of clean frames. Degraded frames form a smaller cloud, to one side.",
    )
