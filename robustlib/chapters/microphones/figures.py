"""The figures of chapter 13."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from robustlib.chapters.microphones.sharing import by_talker
from robustlib.chapters.microphones.talkers import FRONT_END, first_clips, groups, survey
from robustlib.display.plots import describe, frequency_ticks, panels, sweep
from robustlib.display.style import BLUE, GREY, INK, ORANGE, PURPLE, RED, color
from robustlib.environments.catalogue import PROTOTYPES, UNSEEN

if TYPE_CHECKING:
    from robustlib.corpus.collection import Corpus
    from robustlib.experiments.results import Results
    from robustlib.experiments.shared import Setup


def talker_map(talkers: pd.DataFrame, noisy: Sequence[str], ax: Axes) -> Axes:
    """A dot for each row of `survey`, with the `noisy` talkers set apart."""
    for name, chosen, hue in (("noisiest 30%", True, RED), ("other talkers", False, BLUE)):
        own = talkers[talkers.index.isin(noisy) == chosen]
        ax.plot(own.snr, own.tilt, ".", color=hue, alpha=0.45, label=name)
    ax.set(xlim=(0, 80), ylim=(-10, 10), xlabel="SNR (dB)", ylabel="tilt (dB an octave)")
    return ax


def simulations(setup: Setup) -> Axes:
    """The map, with some quiet talkers as each simulated environment would have recorded them."""
    ax = talker_map(survey(setup), groups(setup).noisy.speakers, panels(height=3.9)[1])
    clips = first_clips(groups(setup).quiet, 1)[::2]
    places = pd.DataFrame(
        {name: survey(setup, setup.environment(name).record(clips)).median() for name in PROTOTYPES + UNSEEN}
    ).T
    for label, names, marker in (
        ("simulated: prototypes", PROTOTYPES, "s"),
        ("simulated: unseen", UNSEEN, "^"),
    ):
        own = places.loc[list(names)]
        ax.plot(own.snr, own.tilt, marker, color=INK, label=label)
    for name in {"clean", places.snr.idxmin(), places.tilt.idxmin(), places.tilt.idxmax()}:
        plate = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
        rise = -13 if name == places.tilt.idxmin() else 6  # away from the other simulations
        ax.annotate(name, places.loc[name], xytext=(4, rise), textcoords="offset points", bbox=plate)
    ax.set_ylim(min(-10, places.tilt.min() - 1), max(10, places.tilt.max() + 1))
    ax.legend(loc="upper right", ncols=2, columnspacing=0.5, handletextpad=0, frameon=True)
    return describe(ax, "Real talkers and simulated environments, by SNR and spectral tilt.")


def errors_by_snr(results: Results, talkers: pd.DataFrame, systems: Sequence[str]) -> Axes:
    """Error against SNR, in four equal groups of the talkers that `results` tested."""
    rates = {}
    for name in systems:
        heard = results.evaluation(name)
        who = [results.talkers[id] for id in heard.ids]
        clips = pd.DataFrame({"snr": talkers.snr[who].to_numpy(), "error": 100 * heard.utterance_errors})
        means = clips.groupby(pd.qcut(clips.snr, 4, labels=False, duplicates="drop")).mean()
        rates[name] = means.error.to_numpy()
    ax = sweep(means.snr.round().to_numpy(), rates, xlabel="mean SNR of each quarter of the noisy clips (dB)")
    return describe(ax, f"Word errors against SNR, for {', '.join(systems)}.")


def choices(system: Any, talkers: dict[str, Corpus]) -> Axes:
    """How often MFCDCN, as an `Adapted`, chooses each prototype for each group's clips."""
    ax, mfcdcn = panels(height=2.9)[1], system.recognizer.methods[-1]
    for shift, hue, (name, clips) in zip((-0.2, 0.2), (BLUE, RED), talkers.items(), strict=True):
        counts = Counter(mfcdcn.select(system.base.cepstra(clip)) for clip in clips)
        shares = [100 * counts[each] / len(clips) for each in mfcdcn.names]
        ax.bar(np.arange(len(shares)) + shift, shares, 0.4, color=hue, label=name)
    ax.set_xticks(range(len(mfcdcn.names)), mfcdcn.names, rotation=45, ha="right", rotation_mode="anchor")
    ax.set_ylabel("clips (%)")
    ax.legend()
    return describe(ax, "Bars: how often each prototype is chosen, for quiet and for noisy talkers.")


def _shapes(clips: Corpus) -> list[np.ndarray]:
    """For the talkers with the most clips, each clip's mean spectrum in dB less its level: (clips, bands)."""
    talkers = by_talker(clips).values()
    most = max(map(len, talkers))
    means = np.array(
        [[FRONT_END.cepstra(c).mean(axis=0) for c in own] for own in talkers if len(own) == most]
    )
    means[..., 0] = 0
    return list(FRONT_END.to_decibels(means - means.mean(axis=(0, 1))))


def clip_means(clips: Corpus) -> np.ndarray:
    """What CMN subtracts from each clip of two talkers, and from all of a talker's clips together."""
    shapes = sorted(_shapes(clips), key=lambda own: own[:, -10:].mean())
    axes = panels(1, 2, height=2.7, sharey=True)[1]
    chosen = {"One talker": shapes[len(shapes) // 4], "Another": shapes[3 * len(shapes) // 4]}
    for ax, (title, own) in zip(axes, chosen.items(), strict=True):
        thin = ax.plot(own.T, color=GREY, linewidth=0.7)
        thick = ax.plot(own.mean(axis=0), color=color("channel"), linewidth=3)
        ax.set_xticks(*frequency_ticks(FRONT_END))
        ax.set(title=title, xlabel="frequency (kHz)")
    axes[0].set_ylabel("from the usual spectrum (dB)")
    axes[0].legend([thin[0], thick[0]], ["one clip", "all the clips"], ncols=2)
    return describe(axes, "The mean spectra of single clips scatter about each talker's mean spectrum.")


def settling(clips: Corpus) -> Axes:
    """The error in a mean of n clips, found by comparing two separate sets of n from each talker."""
    shapes = np.array(_shapes(clips))
    sizes = np.arange(1, shapes.shape[1] // 2 + 1)
    gaps = [shapes[:, :n].mean(axis=1) - shapes[:, -n:].mean(axis=1) for n in sizes]
    errors = np.array([np.sqrt(np.mean(gap**2) / 2) for gap in gaps])
    ax = panels(height=2.7)[1]
    ax.plot(sizes, errors, "o", color=ORANGE, label="measured error")
    ax.plot(sizes, errors[0] / np.sqrt(sizes), color=ORANGE, linewidth=1, label=r"falling as $1/\sqrt{U}$")
    ax.axhline(shapes.mean(axis=1).std(), color=PURPLE, linestyle="--", label="spread between talkers")
    ax.set(xlabel="clips in the mean, $U$", ylabel="root mean square (dB)", ylim=(0, None))
    ax.legend(loc="lower left", ncols=3)
    return describe(ax, "The error of the mean falls as clips are added, below the spread between talkers.")


def sharing(results: Results) -> np.ndarray:
    """The results of the experiment ``sharing``, with each method's two estimates side by side."""
    frame = results.table().frame
    names = list(dict.fromkeys(frame.row))
    figure, axes = panels(1, 2, height=2.2, sharex=True, sharey=True)
    for cell in frame.to_dict("records"):
        talkers, unit = cell["column"].split(", by ")
        alone, hue = unit == "clip", color(cell["row"])
        place = names.index(cell["row"]) + (-0.18 if alone else 0.18) * (talkers == "noisy")
        look = {"marker": "o", "markevery": [1], "color": hue, "mfc": "white" if alone else hue}
        ax = axes[int(talkers == "quiet")]
        ax.plot([cell["low"], cell["value"], cell["high"]], [place] * 3, linewidth=1.2, **look)
        ax.set(title=f"{talkers} talkers", xlabel="word error rate (%)")
    axes[0].set_yticks(range(len(names)), names)
    axes[0].set(xlim=(0, None), ylim=(len(names) - 0.5, -0.5))
    keys = [Line2D([], [], marker="o", linestyle="", color=INK, mfc=face) for face in ("white", INK)]
    labels = ["an estimate for each clip", "one for each talker"]
    figure.legend(keys, labels, loc="outside upper right", ncols=2, handletextpad=0, borderpad=0)
    return describe(axes, "Word errors of each blind method, with an estimate for each clip or each talker.")
