"""Chapter 11's experiments: all the methods side by side, and one recipe for the unknown."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from robustlib.chapters.claims import removes_more
from robustlib.chapters.comparison.contenders import (
    CONTINUOUS,
    RECIPE,
    THESIS_BLIND,
    contenders,
    thesis_blind,
)
from robustlib.chapters.comparison.costs import relative_cost
from robustlib.chapters.pmc import systems as pmc_systems
from robustlib.compensation.heq.heq_ma import HEQMA
from robustlib.compensation.pof.pof import POF
from robustlib.compensation.systems import Adapted
from robustlib.compensation.vts.cdcn import CDCN
from robustlib.compensation.vts.committee import Committee
from robustlib.compensation.vts.vts import VTS
from robustlib.corpus.collection import Corpus
from robustlib.corpus.utterance import ArraySource, Utterance
from robustlib.environments.catalogue import TEST_ENVIRONMENTS, UNSEEN, environment
from robustlib.experiments.claims import Claim, beats, closes_gap, costs_at_most, within
from robustlib.experiments.conditions import Labels, grid
from robustlib.experiments.experiment import THIS_BOOK, Experiment
from robustlib.experiments.results import Results
from robustlib.experiments.shared import SHARED, Setup

#: Noises of chapter 10: each at one level throughout, with the training microphone.
NOISES = ("helicopter 10 dB", "street 10 dB")
#: The share of the added errors that the blind recipe is to win back, in per cent.
TARGET = 70

_CLEAN: Labels = {"test": "clean"}
_WITHHELD: Labels = {"test": TEST_ENVIRONMENTS}
_UNSEEN: Labels = {"test": UNSEEN}
_TIMED = 4  # utterances


def side_by_side(setup: Setup) -> Experiment:
    """Every contender in the six test environments. No paper compares them, so the claims are ours."""
    tests = setup.shares()

    def ahead(a: str, b: str, statement: str) -> Claim:
        return beats(a, b, where={"model": CONTINUOUS}, statement=statement)

    return Experiment(
        publication=THIS_BOOK,
        source="Chapter 11",
        title="Which method does best in the six test environments?",
        conditions=[
            condition
            for each in contenders(setup)
            for condition in grid({each.name: each.system}, tests, model=each.model)
        ],
        columns="model",
        departures=[SHARED],
        claims=[
            ahead("CDCN", "CMN", "Our CDCN improves on CMN with no knowledge of the environment"),
            ahead("VTS", "CDCN", "Moving the model (VTS) beats cleaning the features (CDCN)"),
            ahead("VTS", "HEQ-MA", "Given only the utterance, VTS beats HEQ-MA"),
            ahead(RECIPE, "VTS", "Averaging the scores of CDCN and VTS beats VTS alone"),
            ahead("POF", "SPLICE", "With the same conditioning, POF's filters beat SPLICE's biases"),
            ahead("POF", "VTS", "With stereo pairs from the environment, POF beats VTS with nothing"),
        ],
    )


def summary(setup: Setup, results: Results) -> pd.DataFrame:
    """A row for each contender of `side_by_side`.

    The columns are ``system``, ``model``, ``needs``, ``seconds``, ``error``, ``low``, ``high``, ``cost``
    and ``run``, which says whose errors these are: the full run's, if there is one. The cost is the time to
    recognise speech from the first test environment, over that of the semi-continuous recogniser with CMN
    alone. It leaves out fitting and the front end.
    """
    source, run = ("this page", results) if results.full is None else ("full run", results.full)
    test = TEST_ENVIRONMENTS[0]
    timed, rows = setup.test(test)[:: 1 + len(setup.speech) // _TIMED], []
    for name, model, needs, seconds, make in contenders(setup):
        system = make(test)
        cost = relative_cost(getattr(system, "recognizer", system), setup.recognizer(), timed, repeats=2)
        rows.append((name, model, needs, seconds, *run.estimate(name, model=model), cost, source))
    columns = ["system", "model", "needs", "seconds", "error", "low", "high", "cost", "run"]
    return pd.DataFrame(rows, columns=columns)


def noise_alone(setup: Setup) -> Experiment:
    """Loud noise and no new microphone, which is what PMC is for. All use chapter 10's recogniser."""
    plain = pmc_systems.clean_recognizer(setup)
    places = {name: pmc_systems.place(setup, name) for name in NOISES}
    systems: dict[str, Any] = {
        "none": plain,
        "HEQ-MA": plain.using(HEQMA()),
        "CDCN": plain.using(CDCN()),
        "VTS": plain.using(VTS()),
        "PMC": pmc_systems.with_pmc(setup, covariance="extended"),
        "POF": lambda test: Adapted(plain, POF(), setup.stereo(places[test])),
        "matched": lambda test: pmc_systems.matched(setup, test),
    }
    return Experiment(
        publication=THIS_BOOK,
        source="Chapter 11",
        title="Which method does best in noise alone?",
        conditions=grid(systems, {name: setup.test(place) for name, place in places.items()}),
        claims=[
            within("VTS", "PMC", 3, statement="In noise alone, VTS with no sample is within 3 points of PMC"),
        ],
    )


def wins_back(name: str, baseline: str, where: Labels, **options: Any) -> Claim:
    """That a system removes `TARGET` per cent of the errors that some environments add to a baseline."""
    sides = {"system": name, **where}, {"system": baseline, **where}, {"system": baseline, **_CLEAN}
    return closes_gap(*sides, TARGET, **options)


def blind_recipe(setup: Setup) -> Experiment:
    """The recipe that was chosen on the development talkers, and the thesis's, where neither has been."""
    cmn, semi = setup.recognizer("continuous"), "CMN, semi-continuous"
    systems: dict[str, Any] = {
        semi: setup.recognizer(),
        THESIS_BLIND: thesis_blind(setup),
        "CMN": cmn,
        RECIPE: cmn.using(Committee()),
    }
    wins = f"{RECIPE} wins back at least {TARGET}% of the errors that {{}} add to CMN"
    return Experiment(
        publication=THIS_BOOK,
        source="Chapter 11",
        title="How much can be won back with no knowledge of the environment?",
        conditions=grid(systems, setup.tests(["clean"]) | setup.shares() | setup.shares(UNSEEN, 2)),
        columns={"training microphone": _CLEAN, "six test environments": _WITHHELD, "four unseen": _UNSEEN},
        departures=[SHARED],
        claims=[
            wins_back(RECIPE, "CMN", _UNSEEN, statement=wins.format("four unseen environments")),
            wins_back(RECIPE, "CMN", _WITHHELD, statement=wins.format("the six test environments")),
            removes_more(
                f"In unseen environments {RECIPE} removes a larger share of CMN's errors than {THESIS_BLIND}",
                [RECIPE, "CMN", THESIS_BLIND, semi],
                where=_UNSEEN,
            ),
            costs_at_most(
                RECIPE, "CMN", 1, where=_CLEAN, statement=f"{RECIPE} costs at most a point on clean speech"
            ),
        ],
    )


def broken_assumptions(setup: Setup) -> Experiment:
    """A noise that starts halfway through each utterance, and echoes: neither is a constant n or q."""
    cmn, speech = setup.recognizer("continuous"), setup.share(setup.speech)
    steady = setup.environment(environment(noise="pink", snr=5)).record(speech)

    def switched_on(quiet: Utterance, noisy: Utterance) -> Utterance:
        half = len(quiet.samples) // 2
        return replace(
            quiet, source=ArraySource(np.r_[quiet.samples[:half], noisy.samples[half:]], quiet.rate)
        )

    tests = {
        "steady noise": steady,
        "noise in one half": Corpus(map(switched_on, speech, steady), synthetic=steady.synthetic),
        "echoes": environment(channel="seminar_room").record(speech),
    }
    return Experiment(
        publication=THIS_BOOK,
        source="Chapter 11",
        title="What if the degradation model is false?",
        conditions=grid({"CMN": cmn, "CDCN": cmn.using(CDCN()), "VTS": cmn.using(VTS())}, tests),
    )


EXPERIMENTS = (side_by_side, noise_alone, blind_recipe, broken_assumptions)
