"""Chapter 4's experiments: SDCN and BSDCN (Liu 1994, chapter 4)."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from robustlib.chapters.claims import fewer_errors, removes_more
from robustlib.compensation.sdcn.bsdcn import BSDCN
from robustlib.compensation.sdcn.sdcn import SDCN
from robustlib.compensation.sdcn.snr_tables import bin_means, frames_of, smooth, snr_bins
from robustlib.compensation.systems import Adapted, fit
from robustlib.corpus.collection import Corpus, StereoCorpus
from robustlib.environments.catalogue import TEST_ENVIRONMENTS
from robustlib.environments.environment import Environment
from robustlib.environments.rooms import plain_room
from robustlib.experiments.claims import Claim, beats, closes_gap, costs_at_most, reduces, reduction
from robustlib.experiments.conditions import Labels, grid
from robustlib.experiments.experiment import LIU_1994, THIS_BOOK, Experiment
from robustlib.experiments.shared import SHARED, Setup
from robustlib.recognizer.recognizer import Recognizer

#: BSDCN as the thesis describes it. Every verdict on the thesis is computed with this.
PRINTED = BSDCN(compare="heights")
#: The next four prototypes of the catalogue. No setting of BSDCN was chosen on them.
SECOND_SET = ("cordless", "lapel", "studio", "handheld")
#: The amounts of speech from the new environment in `figure_4_6`.
SECONDS = (2, 5, 15, 60)
#: Where it plots "all": about as much as half of AN4's adaptation talkers say, in any fold.
ALL_SECONDS = 360

_CLEAN: Labels = {"test": "clean"}
_OTHERS: Labels = {"test": TEST_ENVIRONMENTS}
_OURS = "BSDCN, running totals (ours)"
_DEPARTURES = [
    "The other microphones are simulated, and BSDCN is fitted to each on talkers of the training set.",
    "The thesis gives no size for the warp's penalty. Ours was chosen on the development talkers.",
]
_NOT_WSJ = "Liu's talkers read newspaper sentences. Ours read AN4's letters and numbers."


def unpaired(setup: Setup, environment: str | Environment) -> tuple[Corpus, Corpus]:
    """Half of the adaptation talkers as they are, and the other half as recorded in an environment."""
    return _half(setup, environment, 0).clean, _half(setup, environment, 1).noisy


def _half(setup: Setup, environment: str | Environment, which: int) -> StereoCorpus:
    talkers = setup.adaptation.speakers[which::2]
    speech = setup.adaptation.where(lambda utterance: utterance.speaker in talkers)
    return setup.environment(environment).record_stereo(speech)


def first_seconds(corpus: Corpus, seconds: float, *, seed: int = 0) -> Corpus:
    """Utterances in a random order, as many as it takes to reach `seconds`."""
    shuffled = [corpus[int(index)] for index in np.random.default_rng(seed).permutation(len(corpus))]
    enough = np.searchsorted(np.cumsum([utterance.seconds for utterance in shuffled]), seconds) + 1
    return Corpus(shuffled[:enough], synthetic=corpus.synthetic)


def true_mapping(noisy_snr: np.ndarray, clean_snr: np.ndarray) -> np.ndarray:
    """What stereo frames reveal: the mean clean SNR at 0, 1, 2, ... dB of degraded SNR."""
    n_bins = round(float(np.quantile(noisy_snr, 0.99))) + 1
    return bin_means(clean_snr[:, None], snr_bins(noisy_snr, 0, n_bins), n_bins)[:, 0]


def told_the_mapping(bsdcn: BSDCN, truth: np.ndarray) -> BSDCN:
    """An oracle: the same centroids, paired by `truth`, the clean SNR at 0, 1, 2, ... dB of degraded SNR."""
    bsdcn.check()
    assert bsdcn.clean is not None and bsdcn.noisy is not None
    clean, noisy = bsdcn.clean, bsdcn.noisy
    partners = snr_bins(truth[snr_bins(noisy.levels, 0, len(truth))], clean.lowest, len(clean.levels))
    corrections = smooth(smooth(clean.centroids)[partners] - smooth(noisy.centroids))
    return replace(bsdcn, path=np.c_[np.arange(len(partners)), partners], corrections=corrections)


def with_bsdcn(setup: Setup, recognizer: Recognizer, method: BSDCN = PRINTED) -> Callable[[str], Adapted]:
    """The recogniser with BSDCN fitted to `unpaired` speech, as a function of the environment's name."""
    return lambda test: Adapted(recognizer, method, unpaired(setup, test))


def steady_noise(setup: Setup) -> Experiment:
    """A room in which the printed warp is known to fail, and an oracle that finds the reason."""
    cmn, room = setup.recognizer(), plain_room((250, 5000), pole=0.9, snr=15)
    speech, pairs = unpaired(setup, room), _half(setup, room, 1)
    truth = true_mapping(frames_of(pairs.noisy, cmn)[1], frames_of(pairs.clean, cmn)[1])
    printed, told = "BSDCN as printed", "BSDCN told the mapping"
    systems: dict[str, Any] = {
        "CMN alone": cmn,
        printed: Adapted(cmn, PRINTED, speech),
        told: cmn.using(told_the_mapping(fit(PRINTED, speech, cmn), truth)),
        _OURS: Adapted(cmn, BSDCN(), speech),
        "SDCN (stereo)": Adapted(cmn, SDCN(), pairs),
    }
    return Experiment(
        publication=THIS_BOOK,
        source="Chapter 4",
        title="Where BSDCN fails, is the warp to blame?",
        conditions=grid(systems, setup.tests([room])),
        columns=None,
        claims=[beats(told, printed, statement="In steady noise, the true mapping beats the printed warp")],
    )


def table_4_1(setup: Setup) -> Experiment:
    """BSDCN on top of CMN, with two sets of other microphones standing for the two newspaper tasks."""
    cmn = setup.recognizer()
    second: Labels = {"test": SECOND_SET}
    columns = {"training microphone": _CLEAN, "first set of others": _OTHERS, "second set": second}
    return Experiment(
        publication=LIU_1994,
        source="Table 4-1",
        title="Does BSDCN add anything to CMN?",
        departures=[_NOT_WSJ, *_DEPARTURES, "A second set of four environments stands for his second task."],
        conditions=grid(
            {"CMN": cmn, "CMN + BSDCN": with_bsdcn(setup, cmn)},
            setup.tests(["clean", *TEST_ENVIRONMENTS, *SECOND_SET]),
        ),
        columns=columns,
        paper={
            "CMN": dict(zip(columns, (7.6, 21.4, 23.0), strict=True)),
            "CMN + BSDCN": dict(zip(columns, (7.8, 19.3, 20.0), strict=True)),
        },
        baseline="CMN",
        claims=[
            fewer_errors("CMN + BSDCN", "CMN", statement, where=where)
            for where, statement in [
                (_OTHERS, "BSDCN improves on CMN with other microphones"),
                (second, "BSDCN improves on CMN with a second set of them"),
            ]
        ],
    )


def table_4_2(setup: Setup) -> Experiment:
    """BSDCN with and without CMN, for models that keep four codewords a frame (SPHINX-II) or one (SPHINX)."""
    conditions = []
    for top in (4, 1):
        none, cmn = _keeping(top, setup.recognizer(normalize="none")), _keeping(top, setup.recognizer())
        systems: dict[str, Any] = {
            "no processing": none,
            "BSDCN": with_bsdcn(setup, none),
            "CMN": cmn,
            "CMN + BSDCN": with_bsdcn(setup, cmn),
        }
        conditions += grid(systems, setup.tests(["clean"]) | setup.shares(), top=top)
    figures = {
        ("no processing", 4): (14.5, 52.3),
        ("BSDCN", 4): (14.4, 26.0),
        ("CMN", 4): (13.0, 28.5),
        ("CMN + BSDCN", 4): (13.8, 24.2),
        ("no processing", 1): (13.1, 68.6),
        ("BSDCN", 1): (13.6, 30.0),
        ("CMN", 1): (12.6, 47.7),
        ("CMN + BSDCN", 1): (13.8, 28.6),
    }
    rows = {(name if top == 4 else f"top 1: {name}"): {"system": name, "top": top} for name, top in figures}
    columns = {"training microphone": _CLEAN, "other microphones": _OTHERS}
    four, one = {**_OTHERS, "top": 4}, {**_OTHERS, "top": 1}
    return Experiment(
        publication=LIU_1994,
        source="Table 4-2",
        title="How much does BSDCN mend, and how much of that would CMN mend too?",
        departures=[
            "Liu had one desktop microphone. We pool six environments.",
            *_DEPARTURES,
            SHARED,
            "For the discrete SPHINX we score the same models with one codeword a frame, without retraining.",
        ],
        conditions=conditions,
        rows=rows,
        columns=columns,
        paper={
            row: dict(zip(columns, pair, strict=True))
            for row, pair in zip(rows, figures.values(), strict=True)
        },
        claims=[
            reduces(
                "BSDCN", "no processing", 50, where=four, statement="Without CMN, BSDCN halves the errors"
            ),
            closes_gap(
                "CMN",
                "no processing",
                "BSDCN",
                50,
                where=four,
                statement="CMN alone gives much (we read: at least half) of BSDCN's gain",
            ),
            reduces(
                "CMN + BSDCN",
                "CMN",
                40,
                where=one,
                statement="With one codeword a frame, BSDCN removes 40% of CMN's errors",
            ),
            removes_more(
                "CMN removes a larger share of the errors with four codewords a frame than with one",
                [{"system": name, "top": top} for top in (4, 1) for name in ("CMN", "no processing")],
                where=_OTHERS,
            ),
        ],
    )


def _keeping(n_top: int, recognizer: Recognizer) -> Recognizer:
    model: Any = recognizer.model
    return recognizer if n_top == model.n_top else replace(recognizer, model=replace(model, n_top=n_top))


def refinements(setup: Setup) -> Experiment:
    """What each of the thesis's refinements is worth, and what it costs to do without stereo data.

    Beating an unrefined BSDCN that is worse than none would be no evidence for the thesis, whose unrefined
    forms worked. So each claim bounds the rival's result on both sides.
    """
    cmn = setup.recognizer()
    fixed, plain = "fixed 30 dB range", "no penalty, one smoothing"
    systems: dict[str, Any] = {
        "CMN alone": cmn,
        fixed: with_bsdcn(setup, cmn, replace(PRINTED, fixed_range=30)),
        plain: with_bsdcn(setup, cmn, replace(PRINTED, penalty=0.0, smoothing="estimation")),
        "BSDCN": with_bsdcn(setup, cmn),
        _OURS: with_bsdcn(setup, cmn, BSDCN()),
        "SDCN (stereo)": lambda test: Adapted(cmn, SDCN(), _half(setup, test, 1)),
    }
    book = {"publication": THIS_BOOK, "source": "Chapter 4"}
    return Experiment(
        publication=LIU_1994,
        source="Section 4.3.1",
        title="Which refinements of BSDCN pay?",
        departures=[
            "Liu tried the range on newspaper sentences, and the other two refinements on AN4 with SPHINX. "
            "We try all three on AN4, with the semi-continuous model and CMN.",
            *_DEPARTURES,
            SHARED,
        ],
        conditions=grid(systems, setup.shares()),
        columns=None,
        paper={"CMN alone": 21.4, fixed: 20.8, "BSDCN": 19.3},
        baseline="CMN alone",
        claims=[
            Claim(
                "BSDCN with a fixed range of SNRs beats CMN, and an automatic range beats the fixed one",
                ["CMN alone", fixed, "BSDCN"],
                lambda alone, first, refined: np.minimum(alone - first, first - refined),
                low=0,
                strict=True,
                unit="points gained in the worse of these two comparisons",
            ),
            reduces(
                "BSDCN",
                plain,
                0,
                high=reduction(19.3, 20.8),  # what the range gave Liu, and he did not call very small
                paper=2.0,
                statement="The penalty and the second smoothing help very little (less than Liu's range did)",
            ),
            beats(_OURS, "BSDCN", statement="Warping running totals beats warping heights", **book),
            beats("SDCN (stereo)", _OURS, statement="SDCN, which has stereo data, beats our BSDCN", **book),
        ],
    )


def figure_4_6(setup: Setup) -> Experiment:
    """Error against the amount of adaptation speech, without CMN. Each environment draws its own."""
    none, tests = setup.recognizer(normalize="none"), setup.shares()

    def given(seconds: float) -> Callable[[str], Adapted]:
        def system(test: str) -> Adapted:
            clean, noisy = unpaired(setup, test)
            heard = first_seconds(noisy, seconds, seed=zlib.crc32(test.encode(), setup.seed))
            return Adapted(none, PRINTED, (clean, heard))

        return system

    conditions = grid({"no processing": none}, tests, seconds=0)
    for seconds in SECONDS:
        conditions += grid({f"{seconds} s": given(seconds)}, tests, seconds=seconds)
    conditions += grid({"all": with_bsdcn(setup, none)}, tests, seconds=ALL_SECONDS)
    return Experiment(
        publication=LIU_1994,
        source="Figure 4-6",
        title="How much speech does BSDCN need?",
        departures=[
            "Liu used SPHINX and one desktop microphone. We use the semi-continuous model, and six.",
            *_DEPARTURES,
            SHARED,
            "Each amount is rounded up to whole utterances, so the shortest are longer than their labels.",
            'He says that a minute reaches "asymptotic levels". We read that as within a point of our best.',
        ],
        conditions=conditions,
        columns=None,
        claims=[
            beats("60 s", "5 s", statement="BSDCN is better with a minute of speech than with 5 s"),
            costs_at_most(
                "60 s", "all", 1, statement="A minute of speech brings BSDCN within a point of its best"
            ),
        ],
    )


EXPERIMENTS = (steady_noise, table_4_1, table_4_2, refinements, figure_4_6)
COVERAGE = {
    (LIU_1994, "Figure 4-3"): "Drawn in chapter 4, beside the true mapping.",
    (LIU_1994, "Figure 4-4"): table_4_1,
    (LIU_1994, "Table 4-1"): table_4_1,
    (LIU_1994, "Figure 4-5"): table_4_2,
    (LIU_1994, "Table 4-2"): table_4_2,
    (LIU_1994, "Figure 4-6"): figure_4_6,
}
