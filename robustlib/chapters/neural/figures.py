"""The figures of chapter 14."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from robustlib.chapters.microphones.talkers import groups
from robustlib.chapters.neural import networks
from robustlib.chapters.neural.experiments import LOUD, MILD, QUIET, recognizers, tests
from robustlib.display.plots import describe, panels, spectrogram
from robustlib.display.style import FAINT, RED, color

if TYPE_CHECKING:
    from robustlib.corpus.collection import Corpus
    from robustlib.experiments.results import Results
    from robustlib.experiments.shared import Setup

COLORS = {name: color(name) for name in ("our HMM", "wav2vec2", "Whisper")}
_HOURS = (960, 680_000)  # from the two networks' model cards


def sizes(setup: Setup) -> np.ndarray:
    """Each recogniser's weights, training speech and processor time."""
    (hmm, *others), clips = recognizers(setup).values(), tests(setup)[QUIET]
    hmm.recognize(clips[0])  # compiling is not counted, as loading a network is not
    start = time.process_time()
    hmm.evaluate(clips.map(lambda clip: clip.excerpt(1, -1)))  # new audio, whose cepstra are not in memory
    seconds = np.array([time.process_time() - start, *(each.run(clips)[1] for each in others)])
    own = hmm.model.means.size + hmm.model.variances.size + hmm.model.weights.size
    measures = {
        "Weights": [own, *map(networks.n_weights, (networks.WAV2VEC2, networks.WHISPER))],
        "Hours of training speech": [groups(setup).train.seconds / 3600, *_HOURS],
        "ms to hear a second": list(1000 * seconds / clips.seconds),
    }
    axes = panels(1, 3, height=1.9, sharey=True)[1]
    for ax, (title, measured) in zip(axes, measures.items(), strict=True):
        values = np.maximum(measured, 0.01)
        ax.scatter(values, list(COLORS), color=list(COLORS.values()))
        for row, value in enumerate(values):
            label = f"{float(f'{value:.2g}'):,.8g}"
            ax.annotate(label, (value, row), xytext=(0, 6), textcoords="offset points", ha="center")
        ax.set(xscale="log", xlim=(min(values) / 12, max(values) * 12), ylim=(2.5, -0.8), title=title)
        ax.minorticks_off()
    return describe(
        axes, "Weights, training hours and time, on logarithmic scales. The HMM has far less of each."
    )


def letters(clips: Corpus, index: int) -> np.ndarray:
    """A clip's spectrogram, over the probabilities that wav2vec2 gives its likeliest symbols."""
    probs = np.exp(networks.wav2vec2_letters(clips)[0][index])
    top, bottom = axes = panels(2, height=3.6, sharex=True)[1]
    spectrogram(clips[index], ax=top, title=clips[index].text, colorbar=False).set(xlabel="", ylabel="kHz")
    times = 0.02 * (np.arange(len(probs)) + 0.5)
    bottom.fill_between(times, probs[:, 0], color=FAINT, label="blank")
    for symbol in np.setdiff1d(probs.argmax(axis=1), [0]):
        own = probs[:, symbol]
        (line,) = bottom.plot(times, own)
        place = times[own.argmax()], own.max() + 0.05
        name = networks.LETTERS[symbol].replace("|", "end")
        bottom.text(*place, name, color=line.get_color(), ha="center", weight="bold")
    bottom.set(xlim=top.images[0].get_extent()[:2], ylim=(0, 1.25), xlabel="time (s)", ylabel="probability")
    bottom.set_yticks([0, 0.5, 1])
    bottom.legend(loc="center left")
    return describe(axes, "Under a word's spectrogram, each letter's probability makes a narrow spike.")


def against_snr(results: Results) -> Axes:
    """The results of ``added_noise`` as curves."""
    found = {name: np.array([results.estimate(name, test=t) for t in (QUIET, MILD, LOUD)]) for name in COLORS}
    ax = panels(height=3)[1]
    for shift, (name, each) in zip((-0.04, 0, 0.04), found.items(), strict=True):
        value, low, high = each.T.clip(0, 100)
        bars = [value - low, high - value]
        ax.errorbar(
            np.arange(3) + shift, value, bars, marker="o", elinewidth=1, color=COLORS[name], label=name
        )
    ax.set_xticks(range(3), ["no noise", "10 dB", "0 dB"])
    ax.set(xlabel="SNR in added pink noise", ylabel="word error rate (%)", ylim=(-2, 100))
    ax.legend()
    return describe(ax, "Errors rise as the SNR falls, for all three recognisers.")


def mistakes(results: Results, test: str) -> Axes:
    """Which clips of a test each recogniser gets wrong."""
    wrong = np.array([results.evaluation(name, test=test).utterance_errors for name in COLORS])
    ax = panels(height=1.6)[1]
    order = np.lexsort([*-wrong[::-1], -wrong.sum(axis=0)])
    for row, own in enumerate(wrong[:, order]):
        colors = [RED if error else FAINT for error in own]
        ax.bar(np.arange(len(own)) + 1, 0.88, 0.85, bottom=row + 0.06, color=colors)
    ax.set_yticks(np.arange(3) + 0.5, list(COLORS))
    ax.set(xlim=(0.4, len(order) + 0.6), ylim=(3, 0), xlabel="clips, hardest first")
    return describe(
        ax, "A grid with a row for each recogniser and a column for each clip. Errors are marked."
    )
