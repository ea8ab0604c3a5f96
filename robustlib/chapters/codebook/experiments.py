"""Chapter 7's experiments: codebook adaptation (Liu 1994, chapter 7, appendices B and D). All have CMN.

The cost on clean speech gets no verdict: speech that is taken for clean keeps the original codebooks.
"""

from __future__ import annotations

from typing import Any

from robustlib.chapters.bsdcn.experiments import with_bsdcn
from robustlib.chapters.claims import gains_more
from robustlib.chapters.codebook.stern import TELEPHONES, WIDE_BAND, bwca_variances, summary_paper
from robustlib.chapters.pdcn.second_stage import OTHERS, SAME, TASK, THIRD, figures, standard, thesis_table
from robustlib.environments.catalogue import RECIPES, TEST_ENVIRONMENTS, UNSEEN
from robustlib.experiments.claims import Claim, beats, costs_at_most
from robustlib.experiments.conditions import grid
from robustlib.experiments.experiment import LIU_1994, STERN_1994, THIS_BOOK, Experiment
from robustlib.experiments.shared import SHARED, Setup

#: The combination of chapters 5 to 7 that made fewest errors on the development talkers.
BEST = "tempered IMFCDCN + DCCA"
_OURS: dict[str, Any] = {"publication": THIS_BOOK, "source": "Chapter 7"}
_NEW = "In a new environment, "


def _alone_and_stacked(name: str) -> list[Claim]:
    both, level = f"MFCDCN + {name}", f"{name} is at most a point behind MFCDCN"
    return [
        beats(name, "CMN", where=OTHERS, statement=f"{name} beats CMN"),
        beats(both, name, where=OTHERS, statement=f"{both} beats {name} alone"),
        costs_at_most(name, "MFCDCN", SAME, where=OTHERS, statement=level),
        beats(both, "MFCDCN", where=OTHERS, statement=f"{both} beats MFCDCN alone"),
    ]


def table_7_1(setup: Setup) -> Experiment:
    """Blind DCCA, alone and after MFCDCN."""
    rows, title = figures("CMN", "MFCDCN", "DCCA", "MFCDCN + DCCA"), "How good is DCCA?"
    return thesis_table(
        setup, "Table 7-1", title, rows, _alone_and_stacked("DCCA"), clean=(7.6, 7.6, 7.8, 7.5)
    )


def table_7_2(setup: Setup) -> Experiment:
    """Blind DCCA2, alone and after MFCDCN."""
    rows = figures("CMN", "MFCDCN", "DCCA2", "MFCDCN + DCCA2")
    return thesis_table(setup, "Table 7-2", "Are the means enough?", rows, _alone_and_stacked("DCCA2"))


def variances(setup: Setup) -> Experiment:
    """DCCA2 against DCCA. An echo and our prior both favour DCCA, so each is kept apart."""
    echoing = [name for name in TEST_ENVIRONMENTS if "room" in str(RECIPES[name].channel)]
    rooms = {
        "without an echo": [name for name in TEST_ENVIRONMENTS if name not in echoing],
        "with an echo": echoing,
    }
    columns = {heading: {"test": names} for heading, names in rooms.items()}
    ours = "DCCA with our prior"
    return Experiment(
        publication=LIU_1994,
        source="Section 7.2.2",
        title="Is it better to leave the variances alone?",
        conditions=grid({name: standard(setup, name) for name in ("DCCA2", "DCCA", ours)}, setup.tests()),
        columns=columns,
        claims=[
            *(
                beats(
                    "DCCA2", "DCCA", where=where, paper=(14.2, 14.9), statement=f"DCCA2 beats DCCA {heading}"
                )
                for heading, where in columns.items()
            ),
            beats(ours, "DCCA", statement="A prior of ten frames improves DCCA", **_OURS),
        ],
        departures=[
            TASK,
            "The thesis has one figure for all its microphones, and does not describe their echo.",
        ],
    )


def table_7_4(setup: Setup) -> Experiment:
    """Blind BWCA, alone and after MFCDCN. The thesis gives MFCDCN the credit for the pair's result."""
    rows, claims = figures("CMN", "MFCDCN", "BWCA", "MFCDCN + BWCA"), _alone_and_stacked("BWCA")[:2]
    return thesis_table(setup, "Table 7-4", "Can transcripts take the place of stereo speech?", rows, claims)


def _excluded(setup: Setup, source: str, name: str, paper: list[float], claims: list[Claim]) -> Experiment:
    names = ["CMN", "MFCDCN", "IMFCDCN", name, f"MFCDCN + {name}", f"IMFCDCN + {name}"]
    claims = [beats(name, "CMN", statement=f"{_NEW}{name} beats CMN"), *claims]
    title = f"Can {name} borrow another environment's codebooks?"
    rows = dict(zip(names, paper, strict=True))
    return thesis_table(setup, source, title, rows, claims, excluded=True, brief=True)


def table_7_3(setup: Setup) -> Experiment:
    """DCCA2 with the test environment taken out."""
    gain = f"{_NEW}DCCA2 improves IMFCDCN by at most a point"
    claims = [
        costs_at_most("IMFCDCN", "IMFCDCN + DCCA2", SAME, statement=gain, unit="points better"),
        beats("MFCDCN", "DCCA2", statement=f"{_NEW}MFCDCN beats DCCA2", **_OURS),
    ]
    return _excluded(setup, "Table 7-3", "DCCA2", [21.4, 16.1, 15.6, 15.3, 15.8, 15.0], claims)


def table_7_5(setup: Setup) -> Experiment:
    """BWCA with the test environment taken out."""
    return _excluded(setup, "Table 7-5", "BWCA", [21.4, 16.3, 15.6, 16.9, 15.5, 14.6], [])


def table_b_1(setup: Setup) -> Experiment:
    """The systems whose differences the thesis tests: ``results.significance()`` is its matrix."""
    rows = figures("CMN", "MFCDCN", "IMFCDCN", "PDCN", "MFCDCN + PDCN", "DCCA2", "MFCDCN + DCCA2")
    claims = [beats("DCCA2", "PDCN"), beats("MFCDCN + PDCN", "DCCA2")]
    return thesis_table(setup, "Table B-1", "Which differences are real?", rows, claims)


def table_d_1(setup: Setup) -> Experiment:
    """Where stacking gains."""
    paper = {
        "CMN": (38.6, 21.4),
        "MFCDCN": (24.5, 14.6),
        "IMFCDCN": (24.7, 15.0),
        "PDCN": (25.2, 16.9),
        "MFCDCN + PDCN": (19.6, 12.9),
        "DCCA2": (22.1, 14.2),
        "MFCDCN + DCCA2": (18.2, 12.3),
        "BWCA": (27.0, 16.7),
        "MFCDCN + BWCA": (22.7, 14.1),
    }
    systems = {name: standard(setup, name) for name in [*paper, "DCCA", "MFCDCN + DCCA"]}
    pair = ("MFCDCN", "MFCDCN + DCCA2")
    return Experiment(
        publication=LIU_1994,
        source="Table D-1",
        title="Where does a second stage gain?",
        conditions=grid(systems, setup.tests()),
        columns={"telephones": TELEPHONES, "the rest": WIDE_BAND, "all": OTHERS},
        paper={name: {"telephones": phone, "all": overall} for name, (phone, overall) in paper.items()},
        claims=[
            gains_more(
                "After MFCDCN, DCCA2 gains more on telephones than on other microphones",
                [{"system": name, **where} for where in (TELEPHONES, WIDE_BAND) for name in pair],
                **_OURS,
            )
        ],
        departures=[TASK, THIRD, "Our two telephones stand for the thesis's one, the AT&T 720."],
    )


def table_d_2(setup: Setup) -> Experiment:
    """Microphone by microphone, in environments that are unlike any prototype."""
    paper = {"CMN": 23.0, "BSDCN": 20.0, "MFCDCN": 17.8, "IMFCDCN": 17.2}
    paper |= {"MFCDCN + PDCN": 17.8, "MFCDCN + DCCA2": 17.0}
    bsdcn = with_bsdcn(setup, setup.recognizer())
    systems: dict[str, Any] = {name: bsdcn if name == "BSDCN" else standard(setup, name) for name in paper}
    statement = "With new microphones, MFCDCN beats BSDCN"
    return Experiment(
        publication=LIU_1994,
        source="Table D-2",
        title="Which method suits which new microphone?",
        conditions=grid(systems, setup.tests(UNSEEN)),
        columns={**{name: {"test": name} for name in UNSEEN}, "all": {}},
        paper={name: {"all": rate} for name, rate in paper.items()},
        claims=[beats("MFCDCN", "BSDCN", statement=statement, source="Section 8.3")],
        departures=[
            "AN4 in four simulated environments stands for a second newspaper task with nine microphones.",
            "None of ours is a prototype. The thesis's AT&T 720, on which DCCA2 gains most, is one.",
        ],
    )


def best_combination(setup: Setup) -> Experiment:
    """The combination that did best on the development talkers, in familiar and in unseen environments."""
    first, unseen = "tempered IMFCDCN", {"test": UNSEEN}
    systems = {name: standard(setup, name) for name in ("CMN", first, BEST)}
    columns: dict[str, Any] = {"known environments": OTHERS, "unseen environments": unseen}
    return Experiment(
        **_OURS,
        title="Is the best combination best everywhere?",
        conditions=grid(systems, setup.shares() | setup.tests(UNSEEN)),
        columns=columns,
        claims=[
            beats(BEST, first, where=where, statement=f"DCCA improves on {first} in {heading}")
            for heading, where in columns.items()
        ],
        departures=[SHARED],
    )


EXPERIMENTS = (
    table_7_1,
    table_7_2,
    variances,
    table_7_4,
    table_d_1,
    table_b_1,
    summary_paper,
    table_7_3,
    table_7_5,
    best_combination,
)
FULL_ONLY = (table_d_2, bwca_variances)
COVERAGE = {
    (LIU_1994, "Figure 7-2"): "Drawn in section 7.2.",
    (LIU_1994, "Table 7-1"): table_7_1,
    (LIU_1994, "Table 7-2"): table_7_2,
    (LIU_1994, "Table 7-3"): table_7_3,
    (LIU_1994, "Table 7-4"): table_7_4,
    (LIU_1994, "Table 7-5"): table_7_5,
    (LIU_1994, "Table B-1"): table_b_1,
    (LIU_1994, "Table D-1"): table_d_1,
    (LIU_1994, "Table D-2"): table_d_2,
    (STERN_1994, "Figure 1"): "FCDCN's corrections as spectra: drawn in chapter 5.",
    (STERN_1994, "Figure 2"): "PDCN's corrections as spectra: drawn in section 6.2, for the thesis's phones.",
    (STERN_1994, "Figure 3"): summary_paper,
    (STERN_1994, "Figure 4"): summary_paper,
    (STERN_1994, "Table 1"): summary_paper,
    (STERN_1994, "Table 2"): "Its finding repeats Liu's Tables 5-3 and 6-4, and is judged there.",
    (STERN_1994, "Table 3"): summary_paper,
    (STERN_1994, "Section 3.2, pilot"): bwca_variances,
}
