"""The figures of chapter 8."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse

from robustlib.chapters.pof.experiments import TABLE_2
from robustlib.chapters.pof.systems import prototype_mappings
from robustlib.compensation.pof.phone_loop import PhoneLoop
from robustlib.compensation.pof.pof import POF
from robustlib.corpus.collection import Corpus
from robustlib.display import style
from robustlib.display.output import Html
from robustlib.display.plots import describe, frequency_ticks, panels, spectrogram
from robustlib.display.text import table
from robustlib.evaluation.distortion import RELATIVE_DISTORTION
from robustlib.evaluation.measurement import WORD_ERROR_RATE
from robustlib.evaluation.results import Evaluation
from robustlib.experiments.results import Results
from robustlib.experiments.shared import Setup
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer.continuous import ContinuousModel
from robustlib.recognizer.recognizer import Recognizer

_MOST_DOTS = 3000
_HUES = (style.BLUE, style.GREEN, style.PURPLE, style.ORANGE)


def telling_example(speech: Corpus, worse: Evaluation, better: Evaluation) -> int:
    """The position of the short utterance on which two evaluations differ most."""
    is_short = np.array([each.seconds < 3.5 for each in speech])
    return int(np.argmax((worse.utterance_errors - better.utterance_errors) * is_short))


def growth_of_mixtures(recognizer: Recognizer, speech: Corpus) -> np.ndarray:
    """The likelihood as the mixtures are split, and the Gaussians of the commonest senone of speech."""
    _, axes = panels(1, 2, height=3.1)
    left, right = axes
    rounds = [(stage, value) for stage, value in recognizer.history if stage.startswith(("tied", "up to"))]
    stages = [stage for stage, _ in rounds]
    left.plot([value for _, value in rounds], "o-", color=style.BLUE, markersize=4)
    starts = [stages.index(stage) for stage in dict.fromkeys(stages)]
    left.set_xticks(starts, ["1", *(stages[start].split()[2] for start in starts[1:])])
    left.set(xlabel="most Gaussians in a senone", ylabel="log likelihood per frame (nats)")
    left.set_title("Split, re-estimate, repeat")
    left.grid(axis="x")
    _one_mixture(right, recognizer, speech)
    return describe(
        axes,
        "Left: the training likelihood climbs in steps as Gaussians are split and re-estimated. Right: the "
        "frames of one senone, covered by overlapping ellipses.",
    )


def _one_mixture(ax: Axes, recognizer: Recognizer, speech: Corpus) -> None:
    model, phones = recognizer.model, recognizer.word_models.base_phones
    assert isinstance(model, ContinuousModel)
    senones = np.concatenate([recognizer.align(each).senones for each in speech])
    frames = np.vstack([recognizer.features(each) for each in speech])
    senone = np.bincount(senones[phones[senones] > 0]).argmax()
    ax.plot(*frames[senones == senone, :2].T, ".", color=style.GREY, alpha=0.5, markersize=4, mew=0)
    for k in np.flatnonzero(model.owners == senone):
        width, height = 2 * np.sqrt(model.variances[k, :2])
        ax.add_patch(
            Ellipse(tuple(model.means[k, :2]), width, height, fill=False, color=style.BLUE, linewidth=1.1)
        )
    ax.set(xlabel="$c_0$ (nats)", ylabel="$c_1$ (nats)")
    ax.set_title(f"A senone of the phone {recognizer.phones[phones[senone]]}")


def blend_of_lines(clean: np.ndarray, noisy: np.ndarray, *, n_regions: int = 3) -> np.ndarray:
    """POF in one dimension, on frame levels in dB: each region's line and their blend, over the weights."""
    plain = POF(n_regions=n_regions, reach=0, conditioning="cepstrum", prior_frames=0)
    pof = plain.fit_frames([clean[:, None]], [noisy[:, None]])
    low, high = np.quantile(noisy, [0.002, 0.995])
    grid = np.linspace(low, high, 200)[:, None]
    gamma = pof.regions[0].posteriors(grid)
    _, axes = panels(2, 1, height=4.6, sharex=True, height_ratios=[3, 1])
    top, bottom = axes
    every = slice(None, None, max(1, len(clean) // _MOST_DOTS))
    top.plot(noisy[every], clean[every], ".", color=style.GREY, alpha=0.35, markersize=3, mew=0)
    top.plot(grid, pof.compensate(grid), color=style.color("POF"), linewidth=3, label="their blend: POF")
    for rank, k in enumerate(np.argsort(pof.regions[0].means[:, 0])):
        hue, (slope, bias) = _HUES[rank % len(_HUES)], pof.filters[0][k, :, 0]
        line = np.where(gamma[:, k] > 0.02, slope * grid[:, 0] + bias, np.nan)
        top.plot(grid, line, "--", color=hue, linewidth=1.4, label=f"the line of region {rank + 1}")
        bottom.plot(grid, gamma[:, k], color=hue)
    handles, labels = top.get_legend_handles_labels()
    top.legend([*handles[1:], handles[0]], [*labels[1:], labels[0]], loc="lower right")
    top.set(ylabel="clean level (dB)", ylim=np.quantile(clean, [0.002, 0.999]) + [-2, 2])
    bottom.set(xlabel="degraded level (dB)", ylabel="probability\nof the region", xlim=grid[[0, -1], 0])
    return describe(
        axes,
        "Clean against degraded level: a bent cloud of frames, three lines and their blend. Below, each "
        "line's weight rises and falls along the axis.",
    )


def what_the_filters_do(pof: POF) -> np.ndarray:
    """The steady gain from each mel band to each, in the loudest regions and in the quietest."""
    front_end, regions = pof.front_end, pof.regions[0]
    assert front_end is not None and not pof.separate_c0
    n = front_end.n_cepstra
    steady = pof.filters[0][:, :-1].reshape(pof.n_regions, -1, n, n).sum(axis=1)
    order = np.argsort(regions.means[:, 0])
    count = max(pof.n_regions // 4, 1)
    groups = {"In the loudest regions": order[-count:], "In the quietest": order[:count]}
    figure, axes = panels(1, 2, height=3.3, sharey=True)
    limit = 0.0
    for ax, (title, members) in zip(axes, groups.items(), strict=True):
        matrix = np.average(steady[members], axis=0, weights=regions.priors[members])
        gains = front_end.inverse_dct @ matrix.T @ front_end.dct
        limit = limit or float(np.quantile(np.abs(gains), 0.995))
        image = ax.imshow(gains, origin="lower", aspect="auto", cmap=style.DIVERGING, vmin=-limit, vmax=limit)
        ax.set_xticks(*frequency_ticks(front_end))
        ax.set_yticks(*frequency_ticks(front_end))
        ax.set(title=title, xlabel="degraded band (kHz)")
    axes[0].set_ylabel("estimated band (kHz)")
    figure.colorbar(image, ax=axes, label="gain (dB per dB)", pad=0.02, aspect=16)
    return describe(
        axes,
        "Two matrices of gains from degraded to estimated bands. Each has a strong diagonal within the "
        "telephone band, and a branch that turns upwards near 3 kHz.",
    )


def clean_and_mapped(clean: np.ndarray, mapped: np.ndarray, front_end: FrontEnd) -> np.ndarray:
    """Two spectrograms on the clean one's colour scale, which holds still for an explorer."""
    _, axes = panels(2, 1, height=3.2, sharex=True)
    decibels = front_end.to_decibels(clean)
    for ax, (title, cepstra) in zip(axes, {"clean": clean, "the estimate": mapped}.items(), strict=True):
        spectrogram(
            cepstra, front_end, ax=ax, title=title, limits=(decibels.min(), decibels.max()), colorbar=False
        )
        ax.set_ylabel("kHz")
        ax.label_outer()
    return axes


def error_against_distortion(table_2: Results) -> np.ndarray:
    """Table 2's two columns against each other, ours beside the paper's, with their correlation."""
    run, name_of_run = (table_2.full, "Full run") if table_2.full else (table_2, "This page")
    ours = [[run.value(name, quantity=q) for q in (RELATIVE_DISTORTION, WORD_ERROR_RATE)] for name in TABLE_2]
    paper = [list(figures[:2]) for figures in TABLE_2.values()]
    _, axes = panels(1, 2, height=3.0)
    for ax, title, points in zip(axes, (name_of_run, "Paper"), (ours, paper), strict=True):
        distortion, errors = np.transpose(points)
        ax.plot(distortion, errors, "o-", color=style.color("POF"), linewidth=0.8)
        for row, offset in {0: (-8, 0), 1: (8, -8), 2: (0, -14), 6: (0, 10)}.items():
            align = "center" if offset[0] == 0 else "right" if offset[0] < 0 else "left"
            ax.annotate(list(TABLE_2)[row], points[row], offset, textcoords="offset points", ha=align)
        ax.set(xlabel=RELATIVE_DISTORTION, ylim=(0, 1.15 * errors.max() + 1))
        ax.set_title(f"{title}: correlation {np.corrcoef(distortion, errors)[0, 1]:.2f}")
        ax.margins(x=0.12)
        ax.grid(axis="y")
    axes[0].set_ylabel(WORD_ERROR_RATE)
    return describe(
        axes,
        "Errors against distortion, here and in the paper. In both, the biases remove most of the errors, "
        "and longer filters lower mainly the distortion.",
    )


def two_judges(setup: Setup, test: str) -> np.ndarray:
    """How the two rankings score each prototype's mapping on one environment's speech, against its spread."""
    several, recognizer = prototype_mappings(setup), setup.recognizer("continuous")
    loop, heard = PhoneLoop.of(recognizer), [recognizer.cepstra(u) for u in setup.test(test)[::5]]
    clean = np.vstack([recognizer.cepstra(u) for u in setup.speech[::5]]).std(axis=0)
    spreads, by_output, by_input = np.zeros((3, len(several.names)))
    for e, mapping in enumerate(several.mappings):
        outputs = [mapping.compensate(y) for y in heard]
        spreads[e] = 100 * np.mean(np.vstack(outputs).std(axis=0) / clean)
        by_output[e] = sum(loop.score(recognizer.front_end.features(x)) for x in outputs)
        by_input[e] = mapping.regions[-1].log_likelihoods(np.vstack(heard)).sum()
    _, axes = panels(1, 2, height=3.1, sharex=True)
    right = several.names.index(test)
    judges = {"The paper's judge: the output": by_output, "Ours: the input": by_input}
    for ax, (title, scores) in zip(axes, judges.items(), strict=True):
        behind = (scores - scores.max()) / sum(map(len, heard))
        ax.plot(spreads, behind, "o", color=style.GREY)
        ax.plot(spreads[right], behind[right], "D", color=style.color("POF"))
        for e in {right, int(scores.argmax()), int(spreads.argmin())}:
            point = spreads[e], behind[e]
            ax.annotate(several.names[e], point, (0, 6), textcoords="offset points", ha="center")
        ax.set(title=title, xlabel="spread of the output (% of clean speech's)")
        ax.margins(0.14)
    axes[0].set_ylabel("score, from the best (nats per frame)")
    return describe(
        axes,
        "Sixteen mappings' scores against the spread of their output. The output's score rises as the "
        "spread falls. The input's is highest for the right mapping.",
    )


def error_against_mappings(table_4: Results) -> np.ndarray:
    """Table 4 as curves: errors against the number of mappings averaged, with the paper's figures."""
    run, name_of_run = (table_4.full, "full run") if table_4.full else (table_4, "this page")
    _, axes = panels(1, 2, height=3.4, sharex=True, sharey=True)
    left, right = axes

    def curve(ax: Axes, row: str, counts: Sequence[int], line: str, color: str, label: str) -> None:
        estimates = [run.estimate(row.format(n)) for n in counts]
        values, lows, highs = np.transpose([(each.value, each.low, each.high) for each in estimates])
        ax.vlines(counts, lows, highs, color=color, linewidth=1.2)
        ax.plot(counts, values, line, color=color, label=label)

    counts = range(1, 5)
    titles = {"ten": "Ten similar handsets", "prototypes": "Sixteen unlike prototypes"}
    for ax, (family, title) in zip(axes, titles.items(), strict=True):
        curve(ax, family + ", top {}", counts, "s-", style.SLATE, "ranked by output")
        paper = [table_4.experiment.paper[f"{family}, top {n}"] for n in counts]
        ax.plot(counts, paper, "D", color=style.INK, mfc="none", label="the paper's figures")
        ax.set(title=title, xlabel="mappings averaged", xticks=counts)
        ax.grid(axis="y")
    curve(right, "prototypes, top {} by input (ours)", (2, 4), "o-", style.color("POF"), "by input (ours)")
    left.axhline(run.value("one mapping for all"), color=style.GREEN, ls="--", label="one mapping for all")
    searched = run.value("ten, by the recogniser's score")
    left.axhline(searched, color=style.PURPLE, ls=":", label="ten recognisers")
    left.set(ylabel=f"{WORD_ERROR_RATE}, {name_of_run}", ylim=(0, 1.15 * left.get_ylim()[1]))
    left.legend(loc="upper left")
    right.legend(handles=right.lines[-1:], loc="upper right")
    return describe(
        axes,
        "Errors against the number of mappings averaged. With the handsets' own mappings every curve is "
        "level. With the prototypes', ranking by output makes far more errors than ranking by input.",
    )


def overfitting(reaches: Sequence[int], curves: Mapping[str, Sequence[Sequence[float]]]) -> np.ndarray:
    """Distortion against reach. Each curve holds a pair for each reach: on the fitted speech, and on new."""
    _, axes = panels(1, len(curves), height=2.9, sharey=True)
    for ax, (title, pairs) in zip(axes, curves.items(), strict=True):
        fitted, new = np.transpose(pairs)
        ax.plot(reaches, new, "o-", color=style.color("POF"), label="on new speech")
        ax.plot(reaches, fitted, "s--", color=style.GREY, label="on the speech it was fitted to")
        ax.set(title=title, xlabel="reach $p$ (frames)", xticks=reaches)
        ax.grid(axis="y")
    axes[0].set(ylabel=RELATIVE_DISTORTION, ylim=(0, None))
    axes[-1].legend(loc="lower right")
    return describe(
        axes,
        "Distortion against reach. Without shrinkage it falls on the fitted speech and rises on new speech."
        " With shrinkage both stay nearly level.",
    )


# Only the first release's notebooks call what follows.


def error_ratios(table_2: Results) -> Html:
    """Table 2's last column: each mapping's errors over those of clean speech."""
    clean = table_2.value("clean speech")
    ours = {name: table_2.value(name, quantity=WORD_ERROR_RATE) for name in TABLE_2}
    ratios = {name: rate / clean if clean else np.inf for name, rate in ours.items()}
    paper = {name: figures[2] for name, figures in TABLE_2.items()}
    return table(pd.DataFrame({"paper": paper, "ours": ratios}).T, digits=2, caption="Error ratio")
