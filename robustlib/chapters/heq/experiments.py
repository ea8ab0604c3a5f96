"""Chapter 9's experiments: histogram equalisation of features and of models (Suh and Kim 2010)."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from robustlib.chapters.claims import fewer_errors, gains_more
from robustlib.chapters.heq.aurora import AVERAGED, BOTH, MEANS, MULTI, SNRS, Task, commands, digits
from robustlib.chapters.heq.beyond import (
    OURS,
    features_or_model,
    harder_task,
    in_the_bands,
    shorter_pieces,
    utterance_length,
)
from robustlib.chapters.heq.systems import FeatureVariance, ModelVariance
from robustlib.compensation.heq.sliding import SlidingHEQMA
from robustlib.corpus.collection import Corpus
from robustlib.experiments.claims import Claim, beats, reduction
from robustlib.experiments.conditions import Condition, Labels
from robustlib.experiments.experiment import SUH_2010, Experiment
from robustlib.experiments.shared import Setup
from robustlib.frontend.normalization import CMN, CMVN

#: The sliding windows, in seconds. A frame waits for half of one.
WINDOWS = (0.6, 1.2)
WHOLE = "whole utterance"
#: The smallest gain that the paper reports as one, in per cent (Table 2, over HEQ-FC). Less is "comparable".
COMPARABLE = 8.56

_TABLE_1 = {
    "baseline": (38.87, 44.43, 33.32, 39.98),
    "CMN": (42.06, 40.79, 37.13, 40.56),
    "CMVN": (21.43, 20.43, 24.80, 21.70),
    MULTI: (12.71, 14.49, 16.88, 14.26),
    "MLLR": (29.96, 24.88, 29.77, 27.89),
    "HEQ-FC": (19.41, 18.32, 21.55, 19.40),
    MEANS: (21.13, 17.63, 21.95, 19.90),
    BOTH: (15.19, 14.00, 15.93, 14.86),
}
_TABLE_2 = {
    "baseline": (64.64, 56.45, 60.54),
    "CMN": (58.19, 54.43, 56.31),
    "CMVN": (43.57, 37.62, 40.59),
    "MLLR": (43.46, 38.88, 41.17),  # the printed average, 58.83, is an accuracy
    "HEQ-FC": (40.22, 35.20, 37.71),
    MEANS: (41.01, 33.90, 37.46),
    BOTH: (36.33, 32.64, 34.48),
}
_HIGH, _LOW = {"snr": (20, 15)}, {"snr": (5, 0)}

_EITHER_TASK = (
    "The noises are ours. The SNR is that of the whole utterance, pauses included, within 100-7000 Hz.",
    "The 23 bands span 64-4000 Hz of 16 kHz audio, with no telephone filter. Log energy is summed from the "
    "smoothed spectrum.",
    "A rank R of N frames is the share (R - 1/2) / N, and Eq. 8-11 are its exact inverse.",
)
_DIGITS = (
    "AN4's digit strings stand for Aurora 2. There are only about 150 to train on, each at three speeds.",
    "The pause has three states of up to 12 Gaussians. There is no short-pause model, and each word costs "
    "the book's usual penalty.",
    *_EITHER_TASK,
)
_COMMANDS = (
    "Speech Commands' ten words, from people's own microphones, stand for 3,848 Korean words. Every second "
    "clip is used.",
    *_EITHER_TASK,
)
_MLLR = "MLLR is ours, with block-diagonal matrices and a prior. It hears about a minute of each noise."
_MLLR_ON_CLIPS = (
    "MLLR is ours, with block-diagonal matrices and a prior. It starts afresh in each noise and hears about "
    "50 clips, with a new microphone every clip or two."
)


def table_1(setup: Setup) -> Experiment:
    """All eight systems on each set of digits, averaged from 0 to 20 dB, and a stronger rival."""
    task, rival = digits(setup), f"{MULTI} + CMVN"
    multi, ours = _TABLE_1[MULTI], _TABLE_1[BOTH]
    return Experiment(
        **_table(task, task.systems() | {rival: task.multi_condition(CMVN())}, _TABLE_1),
        source="Table 1",
        title="Which method does best on digits in noise?",
        claims=[
            *_reductions("On digits"),
            beats("CMVN", "CMN", source="Section 5.1", statement="On digits in noise, CMVN beats CMN"),
            beats(MULTI, "CMVN", statement="On digits in noise, multi-condition training alone beats CMVN"),
            beats(
                rival,
                BOTH,
                where={"test": "A"},
                paper=(multi[0], ours[0]),
                statement="Multi-condition training (here with CMVN) beats HEQ-MA in its own noises",
            ),
            *(
                beats(
                    BOTH,
                    rival,
                    where={"test": "ABC"[column]},
                    paper=(ours[column], multi[column]),
                    statement=f"HEQ-MA beats multi-condition training (here with CMVN) {text}",
                )
                for column, text in ((1, "in new noises"), (2, "on a new channel"))
            ),
        ],
        departures=(
            *_DIGITS,
            _MLLR,
            "Set C's channel is a measured microphone.",
            "The paper's multi-condition model has no normalisation, and beats CMVN. Ours loses to CMVN, so "
            "HEQ-MA is judged against one that has CMVN too.",
        ),
    )


def table_2(setup: Setup) -> Experiment:
    """Seven of them on isolated words, averaged from 0 to 20 dB."""
    task = commands(setup)
    return Experiment(
        **_table(task, task.systems(*_TABLE_2), _TABLE_2),
        source="Table 2",
        title="Which method does best on isolated words in noise?",
        claims=_reductions("On isolated words"),
        departures=(*_COMMANDS, _MLLR_ON_CLIPS),
        folds=False,
    )


def _table(task: Task, systems: Mapping[str, Any], paper: Mapping[str, Sequence[float]]) -> dict[str, Any]:
    columns: dict[str, Labels] = {f"set {name}": {"test": name} for name in task.sets}
    columns["average"] = {}
    return {
        "publication": SUH_2010,
        "conditions": task.conditions(systems, AVERAGED),
        "columns": columns,
        "paper": {name: dict(zip(columns, row, strict=True)) for name, row in paper.items()},
    }


def _reductions(where: str) -> list[Claim]:
    """The paper gives HEQ-MA's gain over each rival in per cent, so that is what is compared in size."""
    rivals = {"baseline": "the baseline", MEANS: "it does by adapting the means alone"}
    return [
        fewer_errors(BOTH, name, f"{where} in noise, HEQ-MA makes fewer errors than {rivals.get(name, name)}")
        for name in ("baseline", "CMN", "CMVN", "MLLR", "HEQ-FC", MEANS)
    ]


def figure_1(setup: Setup) -> Experiment:
    """Table 1's systems against SNR, pooled over the sets."""
    task = digits(setup)
    return Experiment(
        publication=SUH_2010,
        source="Figure 1",
        title="How do errors on digits grow as the SNR falls?",
        conditions=task.conditions(task.systems(), ("clean", *SNRS)),
        columns="snr",
        claims=[
            beats("CMN", "baseline", where=_HIGH, statement="On digits at 20 and 15 dB, CMN helps"),
            beats(
                "baseline",
                "CMN",
                where=_LOW,
                statement="On digits at 5 and 0 dB, CMN does harm",
                unit="points worse",
            ),
            _comparable(
                "MLLR", BOTH, where=_HIGH, statement="On digits at 20 and 15 dB, MLLR keeps up with HEQ-MA"
            ),
            beats(
                MEANS,
                "HEQ-FC",
                where={"snr": (20, 15, 10)},
                statement="On digits above 5 dB, adapting the means alone beats HEQ-FC",
            ),
            beats(
                "HEQ-FC",
                MEANS,
                where={"snr": 0},
                statement="On digits at 0 dB, HEQ-FC beats adapting the means alone",
            ),
            *_leads_grow("On digits"),
        ],
        departures=(*_DIGITS, _MLLR),
    )


def figure_2(setup: Setup) -> Experiment:
    """Table 2's systems against SNR, pooled over the sets."""
    task, noisy = commands(setup), {"snr": AVERAGED}
    return Experiment(
        publication=SUH_2010,
        source="Figure 2",
        title="How do errors on isolated words grow as the SNR falls?",
        conditions=task.conditions(task.systems(*_TABLE_2), ("clean", *SNRS)),
        columns="snr",
        claims=[
            *(
                beats(
                    a,
                    b,
                    where=noisy,
                    paper=(_TABLE_2[a][-1], _TABLE_2[b][-1]),
                    statement=f"On isolated words in noise, {text}",
                )
                for a, b, text in (
                    ("CMN", "baseline", "CMN helps"),
                    ("CMVN", "CMN", "CMVN beats CMN"),
                    (MEANS, "HEQ-FC", "adapting the means alone beats HEQ-FC"),
                )
            ),
            *_leads_grow("On isolated words"),
        ],
        departures=(*_COMMANDS, _MLLR_ON_CLIPS),
        folds=False,
    )


def _leads_grow(where: str) -> list[Claim]:
    return [
        gains_more(
            f"{where}, {gain} more at 5 and 0 dB than at 20 and 15 dB",
            [{"system": name, **snrs} for snrs in (_LOW, _HIGH) for name in (rival, BOTH)],
            source="Section 5.1",
        )
        for rival, gain in {MEANS: "adapting the variances gains", "HEQ-FC": "HEQ-MA gains on HEQ-FC"}.items()
    ]


def _comparable(a: str | Labels, b: str | Labels, *, statement: str, **options: Any) -> Claim:
    """B's gain over A is smaller than any that the paper reports."""
    statement += f" (to within {COMPARABLE:.1f}%)"
    return Claim(statement, [b, a], reduction, high=COMPARABLE, unit="% behind", **options)


def figures_3_and_4(setup: Setup) -> Experiment:
    """The variance of the digits' features, and that of the Gaussians after HEQ-MA, against SNR."""
    task = digits(setup)
    baseline, heq_ma = task.systems("baseline", BOTH).values()
    measured: dict[str, Any] = {
        "features": FeatureVariance(baseline),
        "Gaussians": ModelVariance(heq_ma.recognizer),
    }
    corpora: dict[int | str, Corpus] = {"clean": task.setup.speech}
    corpora |= {snr: task.all_sets(snr) for snr in SNRS}

    def falls(system: str, statement: str, source: str) -> Claim:
        sides = [{"system": system, "snr": snr} for snr in corpora]
        return Claim(
            statement,
            sides,
            _least_fall,
            low=0,
            strict=True,
            unit="% less, at the smallest fall",
            source=source,
        )

    return Experiment(
        publication=SUH_2010,
        source="Figures 3 and 4",
        title="Does noise shrink the variances?",
        conditions=[
            Condition(name, system, corpus, test="all", snr=snr)
            for name, system in measured.items()
            for snr, corpus in corpora.items()
        ],
        columns="snr",
        claims=[
            falls("features", "The features' variance falls at each step down in SNR", "Figure 3"),
            Claim(
                "Noise at 20 dB takes away about half (40 to 60%) of the features' variance",
                [{"system": "features", "snr": snr} for snr in (20, "clean")],
                reduction,
                low=40,
                high=60,
                unit="% less",
                paper=50.0,
                source="Figure 3",
            ),
            falls("Gaussians", "HEQ-MA narrows the Gaussians at each step down in SNR", "Figure 4"),
        ],
        departures=(*_DIGITS, 'We read the paper\'s "half" as 40 to 60%.'),
    )


def _least_fall(*values: Any) -> Any:
    return np.min([reduction(new, old) for old, new in itertools.pairwise(values)], axis=0)


def sliding_window(setup: Setup) -> Experiment:
    """Four methods on the digits at 10 dB, each in a window. Those that act in training have it there too."""
    task = digits(setup)
    whole = task.systems("CMN", "CMVN", "HEQ-FC", BOTH)
    conditions = []
    for seconds in WINDOWS:
        sliding = {
            "CMN": task.recognizer(CMN(window=seconds)),
            "CMVN": task.recognizer(CMVN(window=seconds)),
            "HEQ-FC": task.recognizer(replace(task.equalizer, window=seconds)),
            BOTH: task.adapted(SlidingHEQMA(window=seconds)),
        }
        conditions += task.conditions(sliding, [10], window=f"{seconds:g} s")
    return Experiment(
        publication=SUH_2010,
        source="Section 5.3",
        title="How long a window does a live recogniser need?",
        conditions=[*conditions, *task.conditions(whole, [10], window=WHOLE)],
        columns="window",
        claims=[
            _comparable(
                {"system": name, "window": "0.6 s"},
                {"system": name, "window": WHOLE},
                statement=f"In a window of 0.6 s, {name} does as well as on whole utterances",
                **(OURS if name == BOTH else {}),  # the paper cites that length for the features alone
            )
            for name in whole
        ],
        departures=(
            "The paper cites this result, and does not measure it. Our window is centred, and stays full "
            "at the ends of the utterance. HEQ-MA adapts the model every tenth frame.",
            *_DIGITS,
        ),
    )


EXPERIMENTS = (
    table_1,
    figure_1,
    figures_3_and_4,
    features_or_model,
    harder_task,
    in_the_bands,
    shorter_pieces,
    sliding_window,
)
FULL_ONLY = (table_2, figure_2, utterance_length)
COVERAGE = {
    (SUH_2010, "Table 1"): table_1,
    (SUH_2010, "Table 2"): table_2,
    (SUH_2010, "Figure 1"): figure_1,
    (SUH_2010, "Figure 2"): figure_2,
    (SUH_2010, "Figure 3"): figures_3_and_4,
    (SUH_2010, "Figure 4"): figures_3_and_4,
    (SUH_2010, "Section 5.3"): sliding_window,
}
