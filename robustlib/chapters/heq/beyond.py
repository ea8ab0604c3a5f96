"""Chapter 9's own experiments: where histogram equalisation's gain comes from, and where it ends."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from robustlib.chapters.claims import removes_more
from robustlib.chapters.heq.aurora import AVERAGED, BOTH, digits, spelling
from robustlib.compensation.heq.heq_bands import BandHEQMA
from robustlib.compensation.heq.heq_ma import HEQMA
from robustlib.corpus.collection import Corpus
from robustlib.evaluation.results import Evaluation
from robustlib.experiments.claims import Claim, beats
from robustlib.experiments.conditions import Condition, grid
from robustlib.experiments.experiment import THIS_BOOK, Experiment
from robustlib.experiments.runner import run
from robustlib.experiments.shared import Setup

#: The groups of `utterance_length`, each a third of the test utterances.
LENGTHS = ("short", "medium", "long")
OURS: dict[str, Any] = {"publication": THIS_BOOK, "source": "Chapter 9"}
_THREE = ("baseline", "HEQ-FC", BOTH)


def features_or_model(setup: Setup) -> Experiment:
    """Table 1's HEQ-FC and HEQ-MA differ in training as well as in use. Here the two are varied apart."""
    task = digits(setup)
    baseline, equalized, heq_ma = task.systems(*_THREE).values()
    heq_fc = task.equalizer
    plain_fc, equalized_ma = "HEQ-FC, plain training", "HEQ-MA, equalised training"
    tried = {
        plain_fc: baseline.using(heq_fc),
        BOTH: heq_ma,
        "HEQ-FC": equalized,
        equalized_ma: replace(equalized, normalization=task.first).using(HEQMA(reference=heq_fc.reference)),
    }
    return Experiment(
        **OURS,
        title="Is it what is moved that matters, or how the models were trained?",
        conditions=task.conditions(tried, AVERAGED),
        rows={
            "plain training": {"system": (plain_fc, BOTH)},
            "equalised training": {"system": ("HEQ-FC", equalized_ma)},
        },
        columns={
            "move the features": {"system": (plain_fc, "HEQ-FC")},
            "move the model": {"system": (BOTH, equalized_ma)},
        },
        claims=[
            beats("HEQ-FC", plain_fc, statement="Equalising the training speech too improves HEQ-FC"),
            beats(equalized_ma, BOTH, statement="Equalising the training speech improves HEQ-MA"),
            beats(BOTH, plain_fc, statement="With plainly trained models, HEQ-MA beats HEQ-FC"),
        ],
    )


def harder_task(setup: Setup) -> Experiment:
    """The same sets and methods on the digits, and on all of AN4 with the book's usual recogniser."""
    tasks = {"digits": digits(setup), "all of AN4": spelling(setup)}
    return Experiment(
        **OURS,
        title="Does HEQ do as well on a harder task?",
        conditions=[
            condition
            for name, task in tasks.items()
            for condition in task.conditions(task.systems(*_THREE), AVERAGED, task=name)
        ],
        columns="task",
        baseline="baseline",
        claims=[
            _removes_more(BOTH, "task", *tasks, wording="on digits than on all of AN4"),
            beats(
                BOTH, "HEQ-FC", where={"task": "all of AN4"}, statement="On all of AN4, HEQ-MA beats HEQ-FC"
            ),
        ],
    )


def in_the_bands(setup: Setup) -> Experiment:
    """From the paper's HEQ-MA to this book's variant, one change at a time, on the harder task."""
    task = spelling(setup)
    baseline, equalized, heq_ma = task.systems(*_THREE).values()
    variances, bands = "with our variances", "with our means too"
    tried = {
        "baseline": baseline,
        BOTH: heq_ma,
        variances: baseline.using(BandHEQMA(band_weight=0)),
        bands: baseline.using(BandHEQMA()),
        "HEQ-FC": equalized,
    }
    return Experiment(
        **OURS,
        title="Does HEQ-MA gain from equalising the mel bands too?",
        conditions=task.conditions(tried, AVERAGED),
        columns=None,
        baseline="baseline",
        claims=[
            beats(variances, BOTH, statement="Variances set by the slope of the bend improve HEQ-MA"),
            beats(bands, variances, statement="Means equalised in the bands too improve HEQ-MA further"),
            beats(bands, "HEQ-FC", statement="HEQ-MA in the bands beats HEQ-FC"),
        ],
    )


def length_groups(speech: Corpus) -> dict[str, Corpus]:
    """The shortest, middle and longest third of the utterances."""
    ordered = Corpus(sorted(speech, key=lambda utterance: utterance.seconds), synthetic=speech.synthetic)
    ends = [len(ordered) * third // 3 for third in range(4)]
    return {name: ordered[a:b] for name, (a, b) in zip(LENGTHS, itertools.pairwise(ends), strict=True)}


def utterance_length(setup: Setup) -> Experiment:
    """The harder task's results, regrouped by the utterance's length. Making it runs those conditions."""
    task = spelling(setup)
    results = run(task.conditions(task.systems(*_THREE), AVERAGED))
    conditions = []
    for name, (length, group) in itertools.product(_THREE, length_groups(setup.speech).items()):
        whole = results.evaluation(name)
        kept = [
            row for row in zip(whole.ids, whole.references, whole.hypotheses, strict=True) if row[0] in group
        ]
        ids, said, heard = zip(*kept, strict=True)
        part = Evaluation(ids, said, heard, synthetic=whole.synthetic)
        conditions.append(Condition(name, part, group, test="all", length=length))
    return Experiment(
        **OURS,
        title="Does HEQ gain more on AN4's long utterances?",
        conditions=conditions,
        columns="length",
        claims=[
            _removes_more(name, "length", "long", "short", wording="in long utterances than in short ones")
            for name in _THREE[1:]
        ],
    )


def in_pieces(corpus: Corpus, times: Mapping[str, Sequence[tuple[float, float]]], n_words: int) -> Corpus:
    """Every utterance cut into pieces of at most `n_words` words, given the words' times by utterance id."""
    pieces = []
    for whole in corpus:
        spans, firsts = times[whole.id], range(0, len(whole.words), n_words)
        middles = [(spans[first - 1][1] + spans[first][0]) / 2 - whole.start for first in firsts[1:]]
        cuts = [0, *(round(middle * whole.rate) for middle in middles), whole.source.n_samples]
        for first, ends in zip(firsts, itertools.pairwise(cuts), strict=False):
            pieces.append(replace(whole.excerpt(*ends), words=whole.words[first : first + n_words]))
    return Corpus(pieces, synthetic=corpus.synthetic)


def shorter_pieces(setup: Setup) -> Experiment:
    """The digits of set B at 10 dB, cut where the clean speech has its joins."""
    task = digits(setup)
    times = {each.id: task.recognizer().align(each).times for each in task.setup.speech}
    whole = task.noisy_set("B", 10)
    corpora = {"1 word": in_pieces(whole, times, 1), "3 words": in_pieces(whole, times, 3), "whole": whole}
    return Experiment(
        **OURS,
        title="What if the strings are cut into pieces?",
        conditions=grid(task.systems(*_THREE), corpora),
        claims=[
            _removes_more(
                name, "test", "whole", "1 word", wording="in whole strings than in their single words"
            )
            for name in _THREE[1:]
        ],
    )


def _removes_more(name: str, label: str, more: str, less: str, *, wording: str) -> Claim:
    return removes_more(
        f"{name} removes a larger share of the errors {wording}",
        [{"system": system, label: value} for value in (more, less) for system in (name, "baseline")],
    )
