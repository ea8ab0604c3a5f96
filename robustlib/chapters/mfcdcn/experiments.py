"""Chapter 5's experiments: FCDCN, MFCDCN and interpolation (Liu 1994, chapter 5 and appendix C).

The tables show clean speech, as the thesis's do, but no claim is made of it: the clean prototype's table is
all zeros, so such a claim could hardly fail. `appendix_c` counts how often that prototype is missed.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from robustlib.chapters.claims import fewer_errors
from robustlib.chapters.mfcdcn.environment_selection import appendix_c, figure_5_5
from robustlib.chapters.mfcdcn.prototypes import DEPARTURES, EXCLUSION, relatives, standard_mfcdcn
from robustlib.compensation.fcdcn.mfcdcn import MFCDCN
from robustlib.compensation.fcdcn.switching import SwitchingRecognizer
from robustlib.compensation.sdcn.sdcn import SDCN
from robustlib.compensation.selection import EFFECTIVE_FRAMES
from robustlib.compensation.systems import Adapted, fit
from robustlib.environments.catalogue import TELEPHONE_ENVIRONMENTS, TEST_ENVIRONMENTS, UNSEEN
from robustlib.experiments.claims import Claim, beats, costs_at_most, within
from robustlib.experiments.conditions import Labels, grid
from robustlib.experiments.experiment import LIU_1994, THIS_BOOK, Experiment
from robustlib.experiments.shared import SHARED, Setup
from robustlib.recognizer.recognizer import Recognizer

_OURS = {"publication": THIS_BOOK, "source": "Chapter 5"}
_HARD, _PRINTED, _TEMPERED = "CMN + MFCDCN", "CMN + IMFCDCN", "CMN + IMFCDCN, tempered"
_NO_DIFFERENCE = 0.5  # points: the least that the thesis's chapter treats as a difference (Table 5-5)


def _using(setup: Setup, *, excluded: bool = False, **options: Any) -> Callable[[str], Recognizer]:
    return lambda test: setup.recognizer().using(
        standard_mfcdcn(setup, without=relatives(test) if excluded else (), **options)
    )


def _family(setup: Setup, *, excluded: bool = False) -> dict[str, Any]:
    return {
        "CMN": setup.recognizer(),
        _HARD: _using(setup, excluded=excluded),
        _PRINTED: _using(setup, excluded=excluded, n_best=3),
        _TEMPERED: _using(setup, excluded=excluded, n_best=3, effective_frames=EFFECTIVE_FRAMES),
    }


def _table(
    setup: Setup,
    source: str,
    title: str,
    systems: Mapping[str, Any],
    figures: Mapping[str, tuple[float, float]],
    claims: Sequence[Claim],
    *,
    others: Sequence[str] = TEST_ENVIRONMENTS,
    departures: Sequence[str] = (),
    brief: bool = False,
) -> Experiment:
    """A table in the thesis's form: clean speech, and the other microphones, which the claims are about."""
    columns: dict[str, Labels] = {
        "training microphone": {"test": "clean"},
        "other microphones": {"test": others},
    }
    return Experiment(
        publication=LIU_1994,
        source=source,
        title=title,
        departures=[*DEPARTURES, *departures, *[SHARED] * brief],
        conditions=grid(systems, setup.tests(["clean"]) | (setup.shares() if brief else setup.tests(others))),
        columns=columns,
        paper={row: dict(zip(columns, pair, strict=True)) for row, pair in figures.items()},
        claims=[replace(claim, where={"test": others}) for claim in claims],
    )


def table_5_1(setup: Setup) -> Experiment:
    """Blind MFCDCN with and without CMN, when the test environments are among the prototypes."""
    none = setup.recognizer(normalize="none")
    systems = {
        "no processing": none,
        "MFCDCN": none.using(standard_mfcdcn(setup, none)),
        "CMN": setup.recognizer(),
        _HARD: _using(setup),
    }
    figures = dict(zip(systems, [(8.1, 38.5), (8.1, 16.7), (7.6, 21.4), (7.6, 14.5)], strict=True))
    claims = [
        fewer_errors(_HARD, "CMN", "Blind MFCDCN improves on CMN"),
        fewer_errors("MFCDCN", "no processing", "Without CMN, blind MFCDCN improves on no processing"),
    ]
    return _table(setup, "Table 5-1", "How much does MFCDCN mend?", systems, figures, claims, brief=True)


def selectors(setup: Setup) -> Experiment:
    """What codewords gain over SDCN, and what blind selection loses against being told the environment."""
    cmn, mfcdcn = setup.recognizer(), standard_mfcdcn(setup)
    sdcn, told = "SDCN, told the environment", "FCDCN, told the environment"
    compensation, classifier = "MFCDCN, by compensation", "MFCDCN, by classifier"
    systems: dict[str, Any] = {
        "CMN alone": cmn,
        sdcn: lambda test: Adapted(cmn, SDCN(), setup.stereo(test)),
        told: lambda test: cmn.using(mfcdcn.prototype(test)),
        compensation: _using(setup),
        classifier: _using(setup, selector="classifier"),
    }
    return Experiment(
        publication=LIU_1994,
        source="Section 5.3.3",
        title="What do the codewords win, and what does choosing blindly lose?",
        departures=[
            *DEPARTURES,
            'We read "no difference" as at most half a point, the least that his chapter treats as one.',
        ],
        conditions=grid(systems, setup.tests()),
        columns=None,
        paper={"CMN alone": 21.4, told: 14.5, compensation: 14.5},
        baseline="CMN alone",
        claims=[
            beats(told, sdcn, source="Section 5.2", statement="FCDCN beats SDCN"),
            costs_at_most(
                compensation,
                told,
                _NO_DIFFERENCE,
                statement="Selecting the environment blindly costs MFCDCN at most half a point",
            ),
            within(
                compensation,
                classifier,
                _NO_DIFFERENCE,
                statement="MFCDCN's two selectors give word error rates within half a point",
            ),
        ],
    )


def table_5_2(setup: Setup) -> Experiment:
    """MFCDCN with each test environment and its relatives taken out of the prototypes."""
    excluded, included = "CMN + MFCDCN, excluded", "CMN + MFCDCN, included"
    systems = {"CMN": setup.recognizer(), included: _using(setup), excluded: _using(setup, excluded=True)}
    figures = {"CMN": (7.6, 21.4), included: (7.6, 14.5), excluded: (7.6, 16.3)}
    claims = [
        fewer_errors(excluded, "CMN", "MFCDCN beats CMN even without the test environments"),
        fewer_errors(included, excluded, "MFCDCN is better with the test environments than without"),
    ]
    title = "What if the right prototype is missing?"
    return _table(setup, "Table 5-2", title, systems, figures, claims, departures=[EXCLUSION])


def table_5_3(setup: Setup) -> Experiment:
    """Interpolation with the test environments excluded, by each of the three kinds of weight."""
    systems, variances = _family(setup, excluded=True), "CMN + IMFCDCN, Eq. 5.15"
    systems[variances] = _using(setup, excluded=True, n_best=3, selector="likelihood")
    figures = {"CMN": (7.6, 21.4), _HARD: (7.6, 16.3), _PRINTED: (7.6, 15.6)}
    one_variance = "IMFCDCN is better with one variance (Eq. 5.16) than with many (Eq. 5.15)"
    claims = [
        fewer_errors(
            _PRINTED, _HARD, "IMFCDCN as printed beats MFCDCN when the test environments are excluded"
        ),
        fewer_errors(_PRINTED, variances, one_variance, source="Section 5.4"),
        fewer_errors(_TEMPERED, _HARD, "Tempered IMFCDCN beats MFCDCN when they are excluded", **_OURS),
    ]
    title = "Does a blend make up for a missing prototype?"
    return _table(setup, "Table 5-3", title, systems, figures, claims, departures=[EXCLUSION])


def table_5_4(setup: Setup) -> Experiment:
    """Interpolation in environments unlike any prototype, which stand for the second newspaper task."""
    figures = {"CMN": (12.2, 23.0), _HARD: (12.2, 17.8), _PRINTED: (12.2, 17.2)}
    claims = [
        fewer_errors(_HARD, "CMN", "MFCDCN beats CMN in unseen environments"),
        fewer_errors(_PRINTED, _HARD, "IMFCDCN as printed beats MFCDCN in unseen environments"),
        fewer_errors(_TEMPERED, _HARD, "Tempered IMFCDCN beats MFCDCN in unseen environments", **_OURS),
    ]
    title = "Does a blend help in places that are new altogether?"
    task = "Four environments that share no filter or noise with a prototype stand for his second task."
    return _table(
        setup, "Table 5-4", title, _family(setup), figures, claims, others=UNSEEN, departures=[task]
    )


def table_5_5(setup: Setup) -> Experiment:
    """Interpolation when the right prototype is there to be chosen."""
    figures = {"CMN": (7.6, 21.4), _HARD: (7.6, 14.5), _PRINTED: (7.6, 15.0)}
    known = "when the test environments are among the prototypes"
    claims = [
        fewer_errors(_HARD, _PRINTED, f"MFCDCN beats IMFCDCN as printed {known}"),
        fewer_errors(_HARD, _TEMPERED, f"MFCDCN beats tempered IMFCDCN {known}", **_OURS),
    ]
    title = "What does a blend cost when the right prototype is there?"
    return _table(setup, "Table 5-5", title, _family(setup), figures, claims, brief=True)


def switching_recognizer(setup: Setup, *, compensated: bool = False) -> SwitchingRecognizer:
    """The standard recogniser and its telephone-band twin, each with its own MFCDCN if `compensated`."""
    mfcdcn, wide = standard_mfcdcn(setup), setup.recognizer()
    narrow = setup.recognizer(front_end=wide.front_end.telephone())
    if compensated:
        telephones = [setup.stereo(name) for name in TELEPHONE_ENVIRONMENTS]
        wide, narrow = wide.using(mfcdcn), narrow.using(fit(MFCDCN(), telephones, narrow))
    return SwitchingRecognizer(
        wide=wide, narrow=narrow, classifier=mfcdcn.classifier, telephones=TELEPHONE_ENVIRONMENTS
    )


def switching(setup: Setup) -> Experiment:
    """Stern et al.'s telephone-band recogniser, chosen blindly. They did not measure what it was worth."""
    systems: dict[str, Any] = {
        "CMN": setup.recognizer(),
        "CMN, switching": switching_recognizer(setup),
        _HARD: _using(setup),
        "CMN + MFCDCN, switching": switching_recognizer(setup, compensated=True),
    }
    return Experiment(
        publication=THIS_BOOK,
        source="Chapter 5",
        title="Do telephones need a recogniser of their own?",
        conditions=grid(systems, setup.tests(e for e in TEST_ENVIRONMENTS if e in TELEPHONE_ENVIRONMENTS)),
        columns=None,
        claims=[
            fewer_errors("CMN, switching", "CMN", "Switching bandwidth blindly helps telephone speech"),
            fewer_errors("CMN + MFCDCN, switching", _HARD, "Switching bandwidth helps it even after MFCDCN"),
        ],
    )


EXPERIMENTS = (
    table_5_1,
    selectors,
    appendix_c,
    figure_5_5,
    table_5_2,
    table_5_3,
    table_5_4,
    table_5_5,
    switching,
)
COVERAGE = {
    (LIU_1994, "Figure 5-2"): "Drawn in chapter 5, for the simulated desk.",
    (LIU_1994, "Figure 5-3"): "Drawn in chapter 5, for the simulated speakerphone.",
    (LIU_1994, "Figure 5-5"): figure_5_5,
    (LIU_1994, "Figure 5-7"): table_5_1,
    (LIU_1994, "Table 5-1"): table_5_1,
    (LIU_1994, "Table 5-2"): table_5_2,
    (LIU_1994, "Figure 5-9"): table_5_3,
    (LIU_1994, "Table 5-3"): table_5_3,
    (LIU_1994, "Figure 5-10"): table_5_4,
    (LIU_1994, "Table 5-4"): table_5_4,
    (LIU_1994, "Figure 5-11"): table_5_5,
    (LIU_1994, "Table 5-5"): table_5_5,
    (LIU_1994, "Table C-2"): appendix_c,
    (LIU_1994, "Table C-3"): appendix_c,
}
