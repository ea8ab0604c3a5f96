"""Chapter 6's experiments: PDCN and its variants (Liu 1994, chapter 6). Every system has CMN.

Here PDCN changes little after MFCDCN, so the thesis's findings that one variant is then about as good as
another could not fail. They get no verdict, and nor does the cost on clean speech, whose table is all zeros.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from robustlib.chapters.claims import gains_more
from robustlib.chapters.pdcn.second_stage import OTHERS, SAME, TASK, figures, standard, thesis_table
from robustlib.chapters.pdcn.true_phones import CleanStreams, TruePhones
from robustlib.compensation.pdcn.pdcn import PDCN, STREAMS
from robustlib.compensation.sdcn.sdcn import SDCN
from robustlib.compensation.systems import Adapted, fit
from robustlib.environments.rooms import plain_room
from robustlib.experiments.claims import beats, costs_at_most, reduces
from robustlib.experiments.conditions import Condition, grid
from robustlib.experiments.experiment import LIU_1994, THIS_BOOK, Experiment
from robustlib.experiments.shared import SHARED, Setup

_SHORT_NAMES = dict(zip(("cep", "dcep", "xcep", "pcep"), STREAMS, strict=True))
_BOTH = "MFCDCN + PDCN"


def table_6_1(setup: Setup) -> Experiment:
    """Blind PDCN against CMN and MFCDCN."""
    claims = [
        beats("PDCN", "CMN", where=OTHERS, statement="PDCN beats CMN"),
        beats("MFCDCN", "PDCN", where=OTHERS, statement="MFCDCN beats PDCN"),
    ]
    rows = figures("CMN", "PDCN", "MFCDCN")
    return thesis_table(setup, "Table 6-1", "How good is PDCN?", rows, claims, clean=(7.6, 7.9, 7.6))


def true_phones(setup: Setup) -> Experiment:
    """Moreno's experiment, with the phones given; and PDCN, which must find them, for comparison."""
    recognizer = setup.recognizer()

    def told(name: str, *, before_differences: bool = True) -> TruePhones:
        return TruePhones(recognizer, standard(setup, name).methods[-1], setup.speech, before_differences)

    given, with_snr, statics = "true phones", "true phones and SNR", "true phones, cepstral stream only"
    systems: dict[str, Any] = {
        "PDCN": standard(setup, "PDCN"),
        "MFCDCN": standard(setup, "MFCDCN"),
        statics: told("PDCN", before_differences=False),
        given: told("PDCN"),
        with_snr: told("SPDCN"),
    }
    return Experiment(
        publication=LIU_1994,
        source="Section 6.1.1",
        title="What if the phones were given?",
        conditions=[*grid(systems, setup.shares()), Condition("clean speech", recognizer, setup.speech)],
        columns=None,
        paper={"MFCDCN": 21.4, given: 19.8, with_snr: 14.9, "clean speech": 14.0},
        claims=[
            beats(given, "MFCDCN", statement="Correcting by the true phone beats MFCDCN"),
            beats(with_snr, given, statement="Correcting by the true phone is better with the SNR too"),
            costs_at_most(
                {"system": with_snr},
                {"system": "clean speech"},
                SAME,
                statement="With the true phones and the SNR, errors are at most a point above clean speech's",
            ),
        ],
        departures=[
            "Six simulated environments stand for AN4's own second microphone.",
            SHARED,
            "The thesis does not say where the corrections were added. We add them before differences are "
            "taken, and also try the cepstral stream alone.",
        ],
    )


def table_6_2(setup: Setup) -> Experiment:
    """PDCN on top of MFCDCN."""
    claims = [
        beats(_BOTH, "PDCN", statement=f"{_BOTH} beats PDCN alone"),
        beats(_BOTH, "MFCDCN", statement=f"{_BOTH} beats MFCDCN alone"),
        reduces(_BOTH, "CMN", 39.7, statement=f"{_BOTH} removes at least 39.7% of CMN's errors"),
    ]
    rows = figures("CMN", "PDCN", "MFCDCN", _BOTH)
    return thesis_table(setup, "Table 6-2", "Does PDCN add to MFCDCN?", rows, claims)


def weaker_first_stage(setup: Setup) -> Experiment:
    """Whether PDCN adds more to SDCN, which knows nothing of a frame's shape, than to MFCDCN."""

    def sdcn(test: str) -> Adapted:
        return Adapted(setup.recognizer(), SDCN(), setup.stereo(test))

    systems: dict[str, Any] = {
        "SDCN": sdcn,
        "SDCN + PDCN": lambda test: Adapted(sdcn(test), PDCN(snr_first=False), setup.stereo(test)),
        "MFCDCN": standard(setup, "MFCDCN"),
        _BOTH: standard(setup, _BOTH),
    }
    return Experiment(
        publication=THIS_BOOK,
        source="Chapter 6",
        title="Does PDCN add more to a weaker first stage?",
        conditions=grid(systems, setup.tests()),
        columns=None,
        claims=[
            beats("SDCN + PDCN", "SDCN", statement="SDCN + PDCN beats SDCN alone"),
            gains_more(
                "PDCN gains more after SDCN than after MFCDCN",
                list(systems),
            ),
        ],
    )


def table_6_3(setup: Setup) -> Experiment:
    """Interpolation, with the test environments among the prototypes."""
    rows = figures("CMN", "PDCN", "IPDCN", "tempered IPDCN", _BOTH, "MFCDCN + IPDCN")
    claim = beats("IPDCN", "PDCN", statement="IPDCN as printed beats PDCN in a known environment")
    return thesis_table(
        setup, "Table 6-3", "Does blending help in a known environment?", rows, [claim], brief=True
    )


def table_6_4(setup: Setup) -> Experiment:
    """Interpolation in either stage, with the test environment taken out of both."""
    printed, ours = "IMFCDCN + IPDCN", "tempered IMFCDCN + tempered IPDCN"
    rows = {"CMN": 21.4, _BOTH: 14.8, "MFCDCN + IPDCN": 14.7, "IMFCDCN + PDCN": 13.5, printed: 13.5}
    wording = f"In a new environment, blending both stages of {_BOTH} with {{}} weights helps"
    claims = [
        beats(printed, _BOTH, statement=wording.format("the printed")),
        beats(ours, _BOTH, statement=wording.format("tempered"), publication=THIS_BOOK, source="Chapter 6"),
    ]
    title = "Does blending help in a new environment?"
    return thesis_table(setup, "Table 6-4", title, {**rows, ours: None}, claims, excluded=True, brief=True)


def table_6_5(setup: Setup) -> Experiment:
    """Corrections by phone and SNR."""
    rows, claim = figures("CMN", "MFCDCN", "PDCN", "SPDCN"), beats("SPDCN", "PDCN")
    return thesis_table(setup, "Table 6-5", "Does the SNR add to the phone?", rows, [claim])


def table_6_6(setup: Setup) -> Experiment:
    """All four variants after MFCDCN."""
    rows = figures("CMN", *(f"MFCDCN + {variant}" for variant in ("PDCN", "IPDCN", "SPDCN", "ISPDCN")))
    return thesis_table(setup, "Table 6-6", "Which variant is best after MFCDCN?", rows, brief=True)


def table_6_7(setup: Setup) -> Experiment:
    """Correcting other streams."""
    paper = {
        "none": 14.5,
        "cep": 12.9,
        "dcep": 14.8,
        "xcep": 14.4,
        "pcep": 14.7,
        "cep + dcep": 12.9,
        "cep + xcep": 12.7,
        "cep + pcep": 12.7,
        "cep + xcep + pcep": 12.7,
        "cep + dcep + xcep + pcep": 12.9,
    }
    systems = {"none": standard(setup, "MFCDCN")} | {
        row: standard(setup, _BOTH, streams=[_SHORT_NAMES[name] for name in row.split(" + ")])
        for row in list(paper)[1:]
    }
    statement = "After MFCDCN, PDCN does better on the cepstra than on their deltas"
    return Experiment(
        publication=LIU_1994,
        source="Table 6-7",
        title="After MFCDCN, which streams should PDCN correct?",
        conditions=grid(systems, setup.shares(n=6)),
        columns=None,
        paper=paper,
        claims=[beats("cep", "dcep", statement=statement)],
        departures=[TASK, SHARED],
    )


def steady_noise(setup: Setup) -> Experiment:
    """Chapter 4's plain room, where the damage lies in the streams that PDCN as printed leaves alone."""
    recognizer, room = setup.recognizer(), plain_room((250, 5000), pole=0.9, snr=15)
    pairs = setup.stereo(room)[::2]
    printed, ours = fit(PDCN(snr_first=False), pairs, recognizer), "PDCN after SDCN"
    systems: dict[str, Any] = {
        "CMN": recognizer,
        "PDCN": recognizer.using(printed),
        "PDCN on all streams": recognizer.using(replace(printed, streams=STREAMS)),
        ours: Adapted(recognizer, PDCN(), pairs),
        "PDCN, given the other streams clean": recognizer.using(printed, CleanStreams(setup.speech)),
    }
    return Experiment(
        publication=THIS_BOOK,
        source="Chapter 6",
        title="What holds PDCN back in steady noise?",
        conditions=grid(systems, setup.tests([room])),
        columns=None,
        claims=[beats(ours, "PDCN", statement="In steady noise, PDCN is better with SDCN before it")],
    )


EXPERIMENTS = (
    table_6_1,
    true_phones,
    table_6_2,
    weaker_first_stage,
    table_6_3,
    table_6_4,
    table_6_5,
    table_6_6,
    table_6_7,
    steady_noise,
)
COVERAGE = {
    (LIU_1994, "Section 6.1.1"): true_phones,
    (LIU_1994, "Figure 6-3"): "Drawn in section 6.2.",
    (LIU_1994, "Figure 6-5"): "Drawn in section 6.5.",
    (LIU_1994, "Figure 6-6"): "Drawn in section 6.5.",
    (LIU_1994, "Figure 6-7"): table_6_2,
    (LIU_1994, "Table 6-1"): table_6_1,
    (LIU_1994, "Table 6-2"): table_6_2,
    (LIU_1994, "Table 6-3"): table_6_3,
    (LIU_1994, "Table 6-4"): table_6_4,
    (LIU_1994, "Table 6-5"): table_6_5,
    (LIU_1994, "Table 6-6"): table_6_6,
    (LIU_1994, "Table 6-7"): table_6_7,
}
