"""The figures of chapter 9."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection

from robustlib.chapters.heq.aurora import BOTH, MEANS, SNRS
from robustlib.chapters.heq.experiments import WHOLE, WINDOWS
from robustlib.compensation.heq.histograms import ReferenceHistogram, order_statistics, rank_shares
from robustlib.corpus.utterance import Utterance
from robustlib.display import style
from robustlib.display.plots import describe, error_bars, panels, sweep
from robustlib.experiments.results import Results
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer.pipeline import Pipeline
from robustlib.recognizer.recognizer import Recognizer

_CLEAN, _NOISY = style.color("clean"), style.color("degraded")
_MOST_DOTS = 4000
_ELLIPSES = 90
_TOY_NOISE = 4.0  # the log power of the noise in the chapter's worked examples
_LEVELS = ("clean", *SNRS)


def squeeze(clean: np.ndarray, noisy: np.ndarray) -> np.ndarray:
    """One feature of the same frames, clean and in noise: its histograms, and one against the other."""
    _, axes = panels(1, 2, height=3.1)
    left, right = axes
    low, high = np.quantile(np.r_[clean, noisy], [0.001, 0.9999])
    edges = np.linspace(low, high, 60)
    for label, values, color in (("clean", clean, _CLEAN), ("in noise", noisy, _NOISY)):
        shares = 100 * np.histogram(values, edges)[0] / len(values)
        left.stairs(shares, edges, fill=True, color=color, alpha=0.6, label=label)
    left.set(xlabel="$c_0$ (nats)", ylabel="share of the frames (%)", title="The histogram is squeezed")
    left.legend(loc="upper left")
    every = slice(None, None, max(1, len(clean) // _MOST_DOTS))
    right.plot(clean[every], noisy[every], ".", color=style.GREY, alpha=0.35, markersize=3, mew=0)
    right.plot(edges, edges, ":", color=style.INK, linewidth=1, label="no change")
    shares = np.linspace(0.002, 0.998, 200)
    curve = np.quantile(clean, shares), np.quantile(noisy, shares)
    right.plot(*curve, color=style.color("HEQ-FC"), label="equal ranks")
    right.set(xlabel="clean $c_0$ (nats)", ylabel="$c_0$ in noise (nats)", title="Its order is largely kept")
    right.legend(loc="lower right")
    return describe(
        axes,
        "Left: the clean histogram of c0 is wide. The noisy one is a tall, narrow peak at a high level. "
        "Right: noisy against clean c0. The frames follow a curve that is flat for quiet frames and then "
        "rises.",
    )


def two_directions(reference: ReferenceHistogram, features: np.ndarray) -> Axes:
    """The clean and the degraded distribution function of c0, and a trip between them in each direction."""
    _, ax = panels(height=3.3)
    ordered = np.sort(features[:, :1], axis=0)
    ax.plot(reference.edges[:, 0], reference.shares[:, 0], color=_CLEAN, label="$F_x$: all the clean speech")
    ax.plot(ordered, rank_shares(ordered), color=_NOISY, label="$F_y$: one noisy utterance")
    for share, name, text in ((0.55, "HEQ-FC", "\nmoves a frame"), (0.2, "HEQ-MA", "\nmoves a mean")):
        shares = np.full((1, features.shape[1]), share)
        x, y = reference.quantile(shares)[0, 0], order_statistics(features, shares)[0, 0]
        start, end = (y, x) if name == "HEQ-FC" else (x, y)
        color = style.color(name)
        ax.plot([x, x, np.nan, y, y], [0, share, 0, 0, share], ":", color=color, linewidth=1.1)
        arrow = {"arrowstyle": "-|>", "color": color, "linewidth": 1.8, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", (end, share), (start, share), arrowprops=arrow)
        ax.annotate(name + text, (min(x, y), share), (-8, 3), textcoords="offset points", ha="right")
    low, high = reference.quantile(np.repeat([[0.001], [0.9999]], features.shape[1], axis=1))[:, 0]
    ax.set(xlim=(low, max(high, ordered.max())), ylim=(0, 1.02))
    ax.set(xlabel="$c_0$ (nats)", ylabel="share of the frames below")
    ax.legend(loc="upper left")
    return describe(
        ax,
        "Two rising curves: the clean distribution function of c0, and a steeper noisy one to its right. A "
        "level arrow for HEQ-FC runs from the noisy curve to the clean one, and one for HEQ-MA the other "
        "way.",
    )


def frames_and_gaussians(
    recognizer: Recognizer, utterance: Utterance, *, title: str = "", ax: Axes | None = None
) -> Axes:
    """The frames that are scored and a sample of the Gaussians that score them, in the plane of c0 and c1."""
    ax = ax or panels(height=3.3)[1]
    stages = Pipeline(recognizer, utterance)
    chosen = np.random.default_rng(0).permutation(len(stages.model.means))[:_ELLIPSES]
    means, (widths, heights) = stages.model.means[chosen, :2], 2 * stages.model.variances[chosen, :2].T ** 0.5
    ellipses = EllipseCollection(widths, heights, 0, units="xy", offsets=means, offset_transform=ax.transData)
    ellipses.set(facecolor=(_CLEAN, 0.06), edgecolor=(_CLEAN, 0.55), linewidth=0.7)
    ax.add_collection(ellipses)
    ax.plot([], [], "o", color=_CLEAN, mfc=(_CLEAN, 0.1), mew=1.3, markersize=9, label="Gaussians")
    ax.plot(*stages.features[:, :2].T, ".", color=_NOISY, markersize=4.5, mew=0, label="frames")
    # The limits come from the unadapted model, so that they hold still while the utterance changes.
    trained = recognizer.model.means[:, :2]
    low, high = trained.min(axis=0), trained.max(axis=0)
    xlim, ylim = np.transpose([low - 0.15 * (high - low), high + 0.15 * (high - low)])
    ax.set(xlim=xlim, ylim=ylim, xlabel="level, $c_0$ (nats)", ylabel="tilt, $c_1$ (nats)", title=title)
    ax.legend(loc="upper left", handletextpad=0.2, borderaxespad=0)
    return ax


def side_by_side(systems: Mapping[str, Recognizer], utterance: Utterance) -> np.ndarray:
    """`frames_and_gaussians` for two or three systems that have the same features."""
    _, axes = panels(1, len(systems), height=2.9, sharey=True)
    for number, (ax, (name, system)) in enumerate(zip(axes, systems.items(), strict=True)):
        frames_and_gaussians(system, utterance, title=name, ax=ax).label_outer()
        ax.get_legend().set_visible(number == len(systems) - 1)  # HEQ-MA leaves room for it
    return describe(
        axes,
        "Frames and Gaussians in the plane of c0 and c1. At first the frames huddle at one side of the "
        "Gaussians. HEQ-FC spreads the frames over the Gaussians. HEQ-MA gathers the Gaussians onto the "
        "frames.",
    )


def two_rivals() -> np.ndarray:
    """How multi-condition training and MLLR each deal with the bend y = log(e^x + e^n)."""
    _, axes = panels(1, 2, height=3.1)
    left, right = axes
    y, rng = np.linspace(0, 9, 300), np.random.default_rng(0)
    sound = rng.normal(2, 0.6, 4000)
    heard = [sound, *(np.logaddexp(sound, rng.normal(n, 0.45, len(sound))) for n in (3, 4.6, 6.2))]
    for values, label in zip(heard, ("clean", "in three noises", None, None), strict=True):
        color = _CLEAN if values is sound else _NOISY
        left.fill_between(
            y, _bell(y, values.mean(), values.std()), color=color, alpha=0.35, lw=0, label=label
        )
    pooled = _bell(y, np.mean(heard), np.std(heard))
    left.plot(y, pooled, color=style.INK, label="one Gaussian for all")
    left.set(xlabel="one sound's log power (nats)", ylabel="density", ylim=(0, 1.55), yticks=[])
    left.set_title("Multi-condition: cover them all")
    left.legend(loc="upper left")

    means = np.linspace(0, 9, 18)
    landed = np.logaddexp(means, _TOY_NOISE)
    right.plot(means, landed, "o", color=_NOISY, markersize=4, label="where the means belong")
    right.plot(
        means, np.polyval(np.polyfit(means, landed, 1), means), ":", color=style.GREY, label="one line"
    )
    for number, members in enumerate(np.split(np.arange(len(means)), 3)):
        line = np.polyval(np.polyfit(means[members], landed[members], 1), means[members])
        right.plot(means[members], line, color=style.color("MLLR"), label=None if number else "three classes")
    right.set(xlabel="clean mean (nats)", ylabel="mean in noise (nats)", title="MLLR: a line for each class")
    right.legend(loc="upper left")
    return describe(
        axes,
        "Left: one sound makes four narrow humps, clean and in three noises, and one wide Gaussian covers "
        "them all. Right: dots follow a bend. One straight line misses them, and three short lines fit them.",
    )


def two_points() -> Axes:
    """Three Gaussians, each sent through one band's bend by two of its points."""
    _, ax = panels(height=3.5)
    x, y = np.linspace(-2, 11, 300), np.linspace(2.5, 11, 1000)
    ax.plot(x, np.logaddexp(x, _TOY_NOISE), color=style.INK, linewidth=1.3)
    ax.annotate("the band's bend, $g_b$", (10, 10), (-8, 4), textcoords="offset points", ha="right")
    fates = {1: ("buried", style.ORANGE), 4: ("half buried", style.GREEN), 8: ("untouched", _CLEAN)}
    for mean, (fate, color) in fates.items():
        points = np.array([mean - 1, mean + 1])
        landed = np.logaddexp(points, _TOY_NOISE)
        ax.fill_between(x, 2.5, 2.5 + 2.2 * _bell(x, mean, 1), color=color, alpha=0.45, lw=0)
        bell = _bell(y, landed.mean(), np.ptp(landed) / 2)
        ax.fill_betweenx(y, -3.5, -3.5 + 1.3 * bell / bell.max(), color=color, alpha=0.45, lw=0)
        for before, after in zip(points, landed, strict=True):
            ax.plot([before, before, -3.5], [2.5, after, after], ":", color=color, linewidth=1.1)
        ax.plot(points, landed, "o-", color=color, label=f"{fate}: slope {np.ptp(landed) / 2:.2f}")
    ax.set(xlim=(-3.5, 11), ylim=(2.5, 11), xlabel="clean log power (nats)", ylabel="in noise (nats)")
    ax.legend(loc="upper left", bbox_to_anchor=(0.12, 1.04), ncols=2, columnspacing=1)
    return describe(
        ax,
        "Three equal Gaussians lie along the bottom. Two lines from each go up to the bend and across to the "
        "left. There the quiet one is a spike, the middle one narrower, and the loud one as it was.",
    )


def _bell(x: np.ndarray, mean: float, spread: float) -> np.ndarray:
    return np.exp(-0.5 * ((x - mean) / spread) ** 2) / (spread * np.sqrt(2 * np.pi))


def _runs(results: Results) -> dict[str, Results]:
    """The runs that there are, by name, with the better evidence first."""
    runs = {"full run": results.full, "this page": results}
    return {name: run for name, run in runs.items() if run is not None}


def shrinkage(figures_3_and_4: Results) -> np.ndarray:
    """Suh and Kim's Figures 3 and 4."""
    _, axes = panels(1, 2, height=2.8)
    titles = {"features": "The features", "Gaussians": "The Gaussians after HEQ-MA"}
    for ax, (name, title), color in zip(axes, titles.items(), (_NOISY, style.color("HEQ-MA")), strict=True):
        for (label, run), line in zip(_runs(figures_3_and_4).items(), ("s-", ".:"), strict=False):
            ax.plot(_ticks(), [run.value(name, snr=snr) for snr in _LEVELS], line, color=color, label=label)
        ax.legend(loc="lower left")
        ax.set(
            xlabel="SNR (dB)", ylabel="mean variance (nats²)", title=title, ylim=(0, 1.08 * ax.get_ylim()[1])
        )
        ax.grid(axis="y")
    return describe(
        axes,
        "Left: the variance of the features falls from clean speech to 20 dB, and goes on falling. "
        "Right: the variance of the adapted Gaussians falls with it.",
    )


def error_against_snr(figure_1: Results) -> np.ndarray:
    """Suh and Kim's Figure 1, as errors. HEQ-MA stands in both panels, to be compared with."""
    source, run = next(iter(_runs(figure_1).items()))
    _, axes = panels(1, 2, height=3.7, sharey=True)
    groups = {
        "HEQ-MA and feature methods": ("baseline", "CMN", "CMVN", "HEQ-FC"),
        "HEQ-MA and model methods": ("MLLR", "multi-condition", MEANS),
    }
    for ax, (title, names) in zip(axes, groups.items(), strict=True):
        rates = {name: [run.value(name, snr=snr) for snr in _LEVELS] for name in (BOTH, *names)}
        sweep(_ticks(), rates, xlabel="SNR (dB)", ax=ax, title=title).label_outer()
    axes[0].set(ylim=(0, 1.05 * max(ax.dataLim.y1 for ax in axes)), ylabel=f"word error rate (%), {source}")
    return describe(
        axes,
        "Errors against SNR for eight systems. All rise with the noise, and the baseline's soonest.",
    )


def _ticks() -> list[str]:
    return [str(snr).replace("-", "\N{MINUS SIGN}") for snr in _LEVELS]


def band_and_cepstrum(front_end: FrontEnd, clean: np.ndarray, noisy: np.ndarray) -> np.ndarray:
    """Noisy against clean values of a mel band and of c1, from cepstra of shape (frames, n_cepstra)."""
    _, axes = panels(1, 2, height=3.1)
    every = slice(None, None, max(1, len(clean) // _MOST_DOTS))
    clean, noisy = clean[every], noisy[every]
    band = front_end.inverse_dct[np.abs(front_end.band_centers - 500).argmin()]
    views = {"log power": (clean @ band, noisy @ band), "$c_1$": (clean[:, 1], noisy[:, 1])}
    loud = clean[:, 0] > np.median(clean[:, 0])
    groups = {"louder frames": (loud, _CLEAN), "quieter frames": (~loud, style.ORANGE)}
    titles = ("The band at 500 Hz: one curve", "The cepstrum $c_1$: two fates")
    for ax, (name, (x, y)), title in zip(axes, views.items(), titles, strict=True):
        for label, (chosen, color) in groups.items():
            ax.plot(x[chosen], y[chosen], ".", color=color, alpha=0.5, markersize=3, mew=0, label=label)
        ax.set(xlabel=f"clean {name} (nats)", ylabel=f"{name} in noise (nats)", title=title)
        ax.locator_params(nbins=5)
    axes[0].legend(loc="upper left", markerscale=4, handletextpad=0.2)
    return describe(
        axes,
        "Noisy against clean values. In one mel band, loud and quiet frames lie on the same bent curve. In "
        "c1 they part: the loud frames follow a steep line, and the quiet ones a much flatter one.",
    )


def gain_against_length(shorter_pieces: Results) -> Axes:
    """Each system's errors against the mean duration of the pieces that the speech was cut into."""
    corpora = {each.labels["test"]: each.corpus for each in shorter_pieces.experiment.conditions}
    seconds = [round(corpus.seconds / len(corpus), 1) for corpus in corpora.values()]
    source, run = next(iter(_runs(shorter_pieces).items()))
    rates, intervals = {}, {}
    for name in ("baseline", "HEQ-FC", BOTH):
        curve = run.to_frame("test", system=name)
        rates[name], intervals[name] = curve["value"], (curve["low"], curve["high"])
    _, ax = panels(height=2.8)
    sweep(seconds, rates, intervals=intervals, xlabel="piece, and its mean length", ax=ax)
    ax.set_xticks(seconds, [f"{name}, {each:g} s" for name, each in zip(corpora, seconds, strict=True)])
    ax.margins(x=0.08)
    ax.set_ylabel(f"word error rate (%), {source}")
    ax.collections[0].set(color=style.GREY, alpha=0.25)  # the baseline's own grey is too faint for a band
    ax.legend(loc="lower left", ncols=3)
    return describe(
        ax, "Both kinds of HEQ lead the baseline on whole strings, and lose most of it on single words."
    )


def error_against_delay(sliding_window: Results) -> np.ndarray:
    """Each method's errors against how long a frame waits: half the window, or to the end of the string."""
    source, run = next(iter(_runs(sliding_window).items()))
    windows = {f"{seconds:g} s": f"window {seconds:g} s\ndelay {seconds / 2:g} s" for seconds in WINDOWS}
    windows[WHOLE] = WHOLE
    _, grid = panels(height=2.8, squeeze=False)
    names = ("CMN", "CMVN", "HEQ-FC", BOTH)
    rates = {name: [run.value(name, window=window) for window in windows] for name in names}
    ax = sweep(
        list(windows.values()), rates, xlabel="speech from which the statistics are taken", ax=grid[0, 0]
    )
    ax.set_ylabel(f"word error rate (%), {source}")
    ax.margins(x=0.1)
    ax.legend(loc="lower left", ncols=4)
    return describe(grid[0], "Errors of CMN, CMVN, HEQ-FC and HEQ-MA at three delays.")


# Only the first release's notebooks call what follows.


def beside_the_paper(table_1: Results) -> Axes:
    """The last column of Table 1, ours and the paper's."""
    paper = {name: row["average"] for name, row in table_1.experiment.paper.items()}
    ours = {name: table_1.estimate(name) for name in paper}
    return error_bars(
        {name: estimate.value for name, estimate in ours.items()},
        intervals={name: (estimate.low, estimate.high) for name, estimate in ours.items()},
        paper=paper,
    )


def errors_by_noise(table_1: Results) -> Axes:
    """The errors of the baseline and of HEQ-MA in each noise of sets A and B, and the share removed."""
    totals: dict[tuple[str, str], np.ndarray] = defaultdict(lambda: np.zeros(2))
    for condition in table_1.experiment.conditions:
        labels = condition.labels
        if labels["system"] in ("baseline", BOTH) and labels["test"] != "C":
            result = table_1.evaluation(**labels)
            for each, *counts in zip(
                condition.corpus, result.utterance_errors, result.utterance_words, strict=True
            ):
                totals[labels["system"], each.environment.split()[0]] += counts
    rates = {key: 100 * errors / words for key, (errors, words) in totals.items()}
    removed = {
        noise: 100 * (1 - rates[BOTH, noise] / max(rates["baseline", noise], 1e-9)) for _, noise in rates
    }
    noises = sorted(removed, key=removed.__getitem__)
    _, ax = panels(height=3.3)
    for name, height in (("baseline", 0.75), (BOTH, 0.4)):
        ax.barh(noises, [rates[name, noise] for noise in noises], height, color=style.color(name), label=name)
    for row, noise in enumerate(noises):
        end = max(rates["baseline", noise], rates[BOTH, noise])
        ax.annotate(
            f"{removed[noise]:.0f}% fewer", (end, row), (4, 0), textcoords="offset points", va="center"
        )
    ax.set(xlabel="word error rate from 0 to 20 dB (%)", xlim=(0, 1.2 * max(rates.values())))
    ax.tick_params(axis="y", length=0)
    ax.legend(loc="lower right")
    return describe(
        ax,
        "Bars of the errors of the baseline and of HEQ-MA in each of eight noises, with the share removed.",
    )
