"""The figures of chapter 10."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import scipy.fft
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from robustlib.chapters.pmc.experiments import PARTS
from robustlib.chapters.pmc.experiments import kl_curves as kl_curves
from robustlib.chapters.pof.figures import telling_example as telling_example
from robustlib.corpus.collection import Corpus
from robustlib.corpus.utterance import Utterance
from robustlib.display import style
from robustlib.display.plots import describe, error_bars, panels
from robustlib.experiments.results import Results
from robustlib.frontend.cepstra import DB_PER_NAT, FrontEnd
from robustlib.frontend.differences import difference
from robustlib.recognizer.recognizer import Recognizer

_PMC = style.color("PMC")
_LEVEL, _DELTA = "level (dB)", "delta of the level (dB)"


def gaussian_share(recognizer: Recognizer, clean: Corpus) -> np.ndarray:
    """The share of the frames of clean speech that each Gaussian accounts for, shape (gaussians,)."""
    model: Any = recognizer.model
    senones = np.concatenate([recognizer.align(utterance).senones for utterance in clean])
    return np.bincount(senones, minlength=model.n_senones)[model.owners] / len(senones) * model.weights


def expected_and_met(model: Any, share: np.ndarray, features: np.ndarray, front_end: FrontEnd) -> np.ndarray:
    """Histograms of c0 and its delta in `features`, under the densities that a model gives them."""
    _, axes = panels(1, 2, height=2.8)
    to_decibels = DB_PER_NAT / np.sqrt(front_end.n_bands)
    middle = to_decibels * np.median(features[:, 0])
    views = (0, (middle - 40, middle + 20), _LEVEL), (front_end.n_cepstra, (-12, 12), _DELTA)
    for ax, (column, limits, label) in zip(axes, views, strict=True):
        heights, edges = np.histogram(to_decibels * features[:, column], 80, limits, density=True)
        ax.stairs(heights, edges, fill=True, color=style.color("degraded"), alpha=0.4, label="noisy speech")
        x = np.linspace(*limits, 200)
        mean, variance = to_decibels * model.means[:, column], to_decibels**2 * model.variances[:, column]
        ax.plot(x, _density(x[:, None], mean, variance) @ share, color=style.INK, label="the model")
        ax.set(xlim=limits, ylim=(0, 1.35 * heights.max()), xlabel=label)
    axes[0].set(ylabel="density (per dB)", title="Static")
    axes[1].set(title="Delta")
    axes[1].legend(loc="upper right", handlelength=1, borderaxespad=0)
    return describe(axes, "Histograms of the level and its delta in noisy speech, under a model's densities.")


def one_band_in_time(clean: Utterance, noisy: Utterance, front_end: FrontEnd, *, band: int) -> np.ndarray:
    """One band's level and delta: clean, noisy, and as predicted from the speech and the noise apart."""
    noise = noisy.samples - clean.samples
    x, n, y = (front_end.log_mel(each)[:, band] for each in (clean, noise, noisy))
    predicted, time = np.logaddexp(x, n), np.arange(len(x)) * front_end.step
    _, axes = panels(2, height=4.2, sharex=True)
    lines = [
        (x, {"color": style.color("clean"), "linewidth": 1.2, "label": "clean"}),
        (y, {"color": style.color("degraded"), "linewidth": 2.6, "alpha": 0.55, "label": "noisy"}),
        (predicted, {"color": style.INK, "linewidth": 0.9, "linestyle": "--", "label": "powers added"}),
    ]
    for values, look in lines:
        axes[0].plot(time, DB_PER_NAT * values, **look)
        axes[1].plot(time, DB_PER_NAT * difference(values, front_end.delta_width), **look)
    axes[0].set(ylabel=_LEVEL, title=f"The band at {front_end.band_centers[band]:.0f} Hz")
    axes[1].set(xlim=(0, min(time[-1], 1.6)), xlabel="time (s)", ylabel="delta (dB)")
    axes[0].legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=3)
    return describe(
        axes,
        "One mel band through an utterance: its level and its delta, clean, noisy and predicted. The noisy "
        "delta is much smaller than the clean one.",
    )


def three_gaussians(
    speech_means: Sequence[float], speech_deviation: float, noise_deviation: float
) -> np.ndarray:
    """Gaussians of speech at three levels beside a noise at 0, their sums, and one Gaussian for each sum."""
    _, axes = panels(1, 3, height=2.9, sharey=True)
    z = np.random.default_rng(0).normal(size=(2, 100_000))
    titles = "Far above the noise", "Level with it", "Buried"
    for ax, mean, title in zip(axes, speech_means, titles, strict=True):
        grid = np.linspace(min(mean - 4, -2), max(mean + 4, 3), 400)
        y = np.logaddexp(mean + speech_deviation * z[0], noise_deviation * z[1])
        heights, edges = np.histogram(y, 100, (grid[0], grid[-1]), density=True)
        ax.plot(grid, _density(grid, mean, speech_deviation**2), color=style.color("clean"), label="speech")
        ax.plot(grid, _density(grid, 0, noise_deviation**2), ":", color=style.color("noise"), label="noise")
        ax.stairs(heights, edges, fill=True, color=style.color("degraded"), alpha=0.4, label="their sum")
        ax.plot(grid, _density(grid, y.mean(), y.var()), "--", color=_PMC, label="PMC's Gaussian")
        ax.set(xlim=(grid[0], grid[-1]), xlabel="log power (nats)", title=title)
    axes[0].set_ylabel("density")
    axes[0].figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return describe(
        axes,
        "Speech far above the noise, level with it and buried, each with the noise, their sum and the "
        "Gaussian that fits the sum.",
    )


def one_rise_three_fates() -> np.ndarray:
    """The same five frames above a steady noise, across it and below it, with the delta that is left."""
    _, axes = panels(1, 3, height=3.1, sharey=True)
    rise = np.array([-10.0, -5, 0, 5, 6])  # dB
    heights = {"Above the noise": 17, "Across it": 0, "Below it": -13}
    for ax, (title, height) in zip(axes, heights.items(), strict=True):
        x = rise + height
        y = DB_PER_NAT * np.logaddexp(x / DB_PER_NAT, 0)
        ax.axhspan(-26, 0, color=style.color("noise"), alpha=0.15, linewidth=0, label="under the noise")
        ax.plot(x, "o--", color=style.color("clean"), linewidth=1.2, label="clean frames")
        ax.plot(y, "s-", color=style.color("degraded"), markersize=4, label="noisy frames")
        ax.plot([1, 3, 3], [y[1], y[1], y[3]], color=style.INK, linewidth=1, label="the noisy delta")
        words = f"$\\Delta y_t$ = {y[3] - y[1]:.1f} dB"
        ax.annotate(words, (3, y[1]), (7, -16), textcoords="offset points", ha="center")
        ax.set_xticks(range(5), ["$t-2w$", "$t-w$", "$t$", "$t+w$", "$t+2w$"], fontsize="small")
        ax.set(title=title, ylim=(-26, 26), xlim=(-0.4, 4.4))
    axes[0].set_ylabel("level above the noise (dB)")
    axes[0].figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return describe(
        axes,
        "Five rising frames. Above the noise the rise survives, across it about half is left, and below it "
        "the noisy frames are flat.",
    )


def correlations(covariances: np.ndarray) -> Axes:
    """A covariance matrix (5, 5) of the extended vector's parts, shown as correlations."""
    _, ax = panels(height=2.7)
    deviations = np.sqrt(np.diag(covariances))
    values = covariances / np.outer(deviations, deviations)
    image = ax.imshow(values, cmap=style.DIVERGING, vmin=-1, vmax=1, aspect="auto")
    for (row, column), value in np.ndenumerate(values):
        ink = "white" if abs(value) > 0.6 else style.INK
        ax.text(column, row, f"{value:z.2f}", ha="center", va="center", color=ink)
    names = ["$x_t$", r"$\Delta x_t$", r"$\Delta^2 x_t$", "$x_{t-w}$", r"$\Delta x_{t-w}$"]
    ax.set_xticks(range(5), names)
    ax.set_yticks(range(5), names)
    ax.figure.colorbar(image, ax=ax, pad=0.02, label="correlation")
    return describe(
        ax,
        "A five by five matrix of correlations. That of the statics at t and at t minus w is strongly "
        "positive, and that of the delta-delta with the earlier delta is negative.",
    )


def noise_spectra(noises: Mapping[str, Utterance], speech: Corpus) -> Axes:
    """Figure 2 of Gales and Young: each noise's power spectral density, with that of the speech."""
    _, ax = panels(height=2.9)
    ax.plot(*_spectral_density(list(speech)), color=style.color("clean"), label="speech, on average")
    for (name, noise), dashes, color in zip(
        noises.items(), ("-", "--"), (style.INK, style.GREY), strict=False
    ):
        ax.plot(*_spectral_density([noise]), dashes, color=color, linewidth=1.4, label=name)
    ax.set(xlim=(0, 7), xlabel="frequency (kHz)", ylabel="power density (dB per Hz)")
    ax.grid(axis="y")
    ax.legend()
    return describe(
        ax,
        "Power spectra of speech and two noises. The street falls steadily with frequency. The helicopter "
        "dips in the middle, and overtakes the speech at high frequencies.",
    )


def kl_by_feature(curves: Mapping[str, np.ndarray]) -> np.ndarray:
    """Figure 3 of Gales and Young: the average KL number of each feature, for each model."""
    _, axes = panels(1, 3, height=3.4, sharey=True)
    looks: list[dict[str, Any]] = [
        {"color": style.color("clean"), "marker": "o"},
        {"color": style.GREEN, "marker": "s", "linestyle": "--", "mfc": "white"},
        {"color": _PMC, "marker": "D"},
        {"color": style.GREY, "marker": "^", "linestyle": ":"},
    ]
    for part, ax in enumerate(axes):
        for (name, curve), look in zip(curves.items(), looks, strict=False):
            ax.semilogy(curve.reshape(3, -1)[part], label=name, markersize=3.5, linewidth=1.3, **look)
        ax.set(xlabel="cepstral coefficient", xticks=range(0, 13, 3), title=PARTS[part].capitalize())
        ax.grid(axis="y")
    axes[0].set_ylabel("average KL number (nats)")
    axes[0].yaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes[0].yaxis.set_major_formatter("{x:g}")
    axes[0].figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return describe(
        axes,
        "The average KL number of each feature. All kinds of PMC mend the statics alike. For the low "
        "dynamic features Extended is nearest, then Diagonal, then Standard Diagonal.",
    )


def _density(x: np.ndarray, mean: Any, variance: Any) -> np.ndarray:
    return np.exp(-((x - mean) ** 2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)


def _spectral_density(sounds: Sequence[Utterance], size: int = 512) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies in kHz and the mean periodogram in dB, over the band that the front end analyses."""
    samples, rate = np.concatenate([each.samples - each.samples.mean() for each in sounds]), sounds[0].rate
    window = np.hanning(size)
    frames = samples[: len(samples) // size * size].reshape(-1, size) * window
    power = 2 * (abs(scipy.fft.rfft(frames)) ** 2).mean(axis=0) / (rate * window @ window)
    khz = scipy.fft.rfftfreq(size, 1000 / rate)
    shown = (khz >= 0.09) & (khz <= 7)
    return khz[shown], 10 * np.log10(power[shown])


# Only the first release's notebooks call what follows.


def beside_the_paper(results: Results) -> Axes:
    """The error rates of a table with one column, beside the paper's."""
    frame = results.table().frame.set_index("row")
    intervals = {str(name): (row.low, row.high) for name, row in frame.iterrows()}
    return error_bars(frame["value"], intervals=intervals, paper=frame["paper"])
