"""The figures of chapter 2."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import scipy.fft
from matplotlib.axes import Axes

from robustlib.chapters.degradation.figures import band_axis
from robustlib.corpus.collection import Corpus
from robustlib.display import style
from robustlib.display.plots import describe, error_bars, panels
from robustlib.experiments.conditions import as_labels
from robustlib.experiments.results import Results
from robustlib.frontend.cepstra import DB_PER_NAT, FrontEnd

Pair = tuple[np.ndarray, np.ndarray]  # clean, degraded


def frame_and_spectrum(
    frame: np.ndarray, tapered: np.ndarray, power: np.ndarray, front_end: FrontEnd
) -> np.ndarray:
    """One frame as it was cut out, after pre-emphasis and the window, and as a power spectrum."""
    axes = panels(1, 3, height=2.4, width_ratios=[2, 2, 3])[1]
    milliseconds = 1000 * np.arange(len(frame)) / front_end.rate
    for ax, samples, title in zip(axes, [frame, tapered], ["the frame", "emphasised, tapered"], strict=False):
        ax.plot(milliseconds, samples, linewidth=0.8)
        ax.set(title=title, xlabel="time (ms)")
    axes[0].set_ylabel("amplitude")
    axes[2].plot(_kilohertz(front_end), 10 * np.log10(power), linewidth=0.8)
    axes[2].set(title="its power spectrum", xlabel="frequency (kHz)", ylabel="level (dB)", xlim=(0, 8))
    return describe(
        axes,
        "A frame of a vowel, which repeats a few times; the same frame pre-emphasised and faded at both "
        "ends; and its spectrum, a fine comb of peaks riding on a few broad humps.",
    )


def filters_at_work(power: np.ndarray, front_end: FrontEnd) -> np.ndarray:
    """The mel filters, above a power spectrum and what they make of it."""
    axes = panels(2, height=3.8, sharex=True, height_ratios=[1, 2])[1]
    khz = _kilohertz(front_end)
    for number, weights in enumerate(front_end.filterbank):
        axes[0].plot(khz, weights, color=(style.BLUE, style.ORANGE)[number % 2], linewidth=0.9)
    axes[0].set(title="the mel filters", ylabel="weight")
    axes[1].plot(khz, 10 * np.log10(power), color=style.GREY, linewidth=0.7, label="power spectrum")
    bands = 10 * np.log10(front_end.filterbank @ power)
    axes[1].plot(front_end.band_centers / 1000, bands, "o-", markersize=3.5, label="mel bands")
    axes[1].set(xlabel="frequency (kHz)", ylabel="level (dB)", xlim=(0, 8))
    axes[1].legend()
    return describe(
        axes,
        "Triangular filters, narrow at low frequencies and wide at high ones, above a spectrum. The band "
        "levels follow its broad humps, and skip most of its fine comb.",
    )


def _kilohertz(front_end: FrontEnd) -> np.ndarray:
    return scipy.fft.rfftfreq(front_end.n_fft, 1000 / front_end.rate)


def cosines(log_mel: np.ndarray, front_end: FrontEnd) -> np.ndarray:
    """The first rows of the cosine transform, and one frame rebuilt from more and more of them."""
    axes = panels(1, 2, height=3.0, width_ratios=[2, 3])[1]
    rows = front_end.dct
    for d in range(5):
        axes[0].axhline(-d, color=style.FAINT, linewidth=1)
        axes[0].plot(1.8 * rows[d] - d, color=style.BLUE)
    axes[0].set_yticks(-np.arange(5), [f"$c_{d}$" for d in range(5)])
    band_axis(axes[0], front_end).set_title("what each cepstrum measures")
    axes[1].plot(DB_PER_NAT * log_mel, "o", color=style.GREY, markersize=3, label="mel bands")
    for kept, dashes in [(2, ":"), (5, "--"), (len(rows), "-")]:
        smooth = rows[:kept].T @ rows[:kept] @ log_mel
        axes[1].plot(DB_PER_NAT * smooth, dashes, label=f"{kept} cepstra")
    band_axis(axes[1], front_end).set(title="the frame rebuilt", ylabel="level (dB)")
    axes[1].figure.legend(loc="outside lower right", ncols=4)
    return describe(
        axes,
        "Left: the first five cosines. Right: a frame rebuilt from 2 cepstra, a mere slope; from 5, a "
        "broad outline; and from 13, which follow the formants.",
    )


def streams(features: np.ndarray, front_end: FrontEnd) -> np.ndarray:
    """Each stream of an utterance as an image, with every row scaled to its own spread."""
    columns = front_end.streams
    heights = [part.stop - part.start + 3 for part in columns.values()]
    figure, axes = panels(len(columns), height=4.6, sharex=True, height_ratios=heights)
    scaled = (features - features.mean(axis=0)) / features.std(axis=0)
    for ax, (name, part) in zip(axes, columns.items(), strict=True):
        extent = (0, len(features) * front_end.step, part.stop - 0.5, part.start - 0.5)
        image = ax.imshow(scaled[:, part].T, aspect="auto", extent=extent, interpolation="nearest")
        image.set(cmap=style.DIVERGING, clim=(-3, 3))
        ax.set(title=name.replace("_", " "), yticks=[part.start, part.stop - 1])
    axes[-1].set_xlabel("time (s)")
    figure.supylabel("number of the feature", fontsize="medium")
    figure.colorbar(image, ax=axes, label="standard deviations from the mean", pad=0.015, aspect=35)
    return describe(
        axes,
        "The four streams of an utterance, as images of feature against time.",
    )


def tracks(pair: Pair, *, ax: Axes, title: str = "", ylabel: str = "") -> Axes:
    """One quantity against time, in the clean and the degraded copy of an utterance."""
    for track, role, width in zip(pair, ("clean", "degraded"), (2.0, 1.1), strict=True):
        ax.plot(np.arange(len(track)) / 100, track, color=style.color(role), linewidth=width, label=role)
    ax.set(title=title, xlabel="time (s)", ylabel=ylabel, xlim=(0, len(pair[0]) / 100))
    return ax


def track_panels(
    pairs: Mapping[str, Pair], *, ylabel: str, limits: tuple[float, float] | None = None
) -> np.ndarray:
    """Titled `tracks`, one above another."""
    figure, grid = panels(len(pairs), height=1.0 + 1.2 * len(pairs), sharex=True, squeeze=False)
    for ax, (title, pair) in zip(grid[:, 0], pairs.items(), strict=True):
        tracks(pair, ax=ax, title=title, ylabel=ylabel).set_ylim(limits)
        ax.label_outer()
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return grid[:, 0]


def histograms(pairs: Mapping[str, Pair], *, xlabel: str) -> np.ndarray:
    """The distribution of one quantity in clean and degraded speech, with a panel for each pair."""
    axes = panels(1, len(pairs), height=2.5, squeeze=False)[1][0]
    for ax, (title, pair) in zip(axes, pairs.items(), strict=True):
        bins = np.histogram_bin_edges(np.concatenate(pair), 40)
        for values, role in zip(pair, ("clean", "degraded"), strict=True):
            shares = np.full(len(values), 100 / len(values))
            ax.hist(values, bins, weights=shares, color=style.color(role), alpha=0.55, label=role)
        ax.set(title=title, xlabel=xlabel)
    axes[0].set_ylabel("frames (%)")
    axes[-1].legend(handlelength=1, borderpad=0, borderaxespad=0)
    return axes


def bars_by_microphone(results: Results, systems: Sequence[str]) -> np.ndarray:
    """The systems' error rates, with a panel for each column of the experiment's table."""
    columns = results.experiment.columns
    assert isinstance(columns, Mapping)
    axes = panels(1, len(columns), height=1.1 + 0.33 * len(systems), sharey=True)[1]
    for ax, (title, labels) in zip(axes, columns.items(), strict=True):
        frame = results.to_frame("system", **as_labels(labels)).set_index("system").loc[list(systems)]
        intervals = {str(name): (row["low"], row["high"]) for name, row in frame.iterrows()}
        note = " (synthetic speech)" if results.synthetic else ""
        error_bars(frame["value"], intervals=intervals, ax=ax, title=title + note)
    for ax in axes:
        ax.set_xlim(0, max(each.get_xlim()[1] for each in axes))
    return axes


def wandering_means(corpus: Corpus, front_end: FrontEnd) -> Axes:
    """How far each utterance's cepstral mean lies from its talker's, against the utterance's duration."""
    shape_only = np.arange(front_end.n_cepstra) > 0  # the four streams ignore the level anyway
    points = []
    for speaker in corpus.speakers:
        own = [u for u in corpus if u.speaker == speaker]
        spectra = [front_end.to_decibels(front_end.cepstra(u) * shape_only) for u in own]
        gaps = np.array([each.mean(axis=0) for each in spectra]) - np.vstack(spectra).mean(axis=0)
        points += list(zip([u.seconds for u in own], np.sqrt(np.mean(gaps**2, axis=1)), strict=True))
    by_duration = np.array(sorted(points))
    medians = np.array([np.median(group, axis=0) for group in np.array_split(by_duration, 8)])
    ax = panels(height=2.7)[1]
    ax.scatter(*by_duration.T, s=10, color=style.BLUE, alpha=0.4, linewidths=0, label="an utterance")
    ax.plot(*medians.T, "o-", color=style.INK, label="median")
    ax.set(xlabel="duration of the utterance (s)", ylabel="distance from the\ntalker's mean (dB)")
    ax.set(xlim=(0, None), ylim=(0, None))
    ax.legend()
    return describe(
        ax,
        "Widely scattered distances against duration. Their median is highest for the shortest utterances.",
    )
