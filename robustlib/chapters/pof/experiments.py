"""Chapter 8: the experiments of Neumeyer and Weintraub 1994, on the continuous-density recogniser."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from robustlib.chapters.claims import fewer_errors
from robustlib.chapters.pof.systems import (
    AS_PRINTED,
    SHORTER,
    Distortion,
    Ranked,
    blind,
    dealt_out,
    narrow_recognizer,
    on_handsets,
    one_mapping,
)
from robustlib.compensation.pof.multi_pof import MultiPOF
from robustlib.compensation.pof.pof import POF
from robustlib.compensation.systems import Adapted, fit
from robustlib.corpus.collection import Corpus
from robustlib.corpus.speed import SPEEDS, at_speed
from robustlib.environments.catalogue import UNSEEN, environment
from robustlib.evaluation.distortion import RELATIVE_DISTORTION
from robustlib.evaluation.measurement import WORD_ERROR_RATE
from robustlib.experiments.claims import Claim, beats, costs_at_most, within
from robustlib.experiments.conditions import Labels, grid
from robustlib.experiments.experiment import NEUMEYER_1994, THIS_BOOK, Experiment
from robustlib.experiments.shared import Setup
from robustlib.recognizer.retraining import retrain

#: Table 2: the distortion, the error rate and the error ratio.
TABLE_2 = {
    "no mapping": (0.72, 27.6, 2.46),
    "bias only": (0.62, 18.1, 1.62),
    "p = 0": (0.57, 17.0, 1.52),
    "p = 1": (0.51, 17.3, 1.54),
    "p = 2": (0.50, 16.4, 1.46),
    "p = 3": (0.49, 15.9, 1.42),
    "p = 4": (0.49, 16.1, 1.44),
}

_OURS: dict[str, Any] = {"publication": THIS_BOOK, "source": "Chapter 8"}
_CLEAN: Labels = {"test": "clean"}
_PHONES: Labels = {"test": "handsets"}
_WIDE, _NARROW, _RETRAINED = "wide band", "telephone band", "telephone band, retrained"
_BY_HMM, _BY_INPUT = "POF", "POF, ranked by input (ours)"
_INSIGNIFICANT = 0.5  # points: the gap that section 4.2 calls "no significant difference"

_REGIONS = "32 regions, where the paper has 512."
_TALKERS = "The paper's mapping was fitted to the three talkers that it was tested on; ours never heard them."
_SPEAKERPHONE = "A simulated speakerphone, which does more harm than the paper's real one."
_HANDSETS = "The handsets are measured microphones behind one simulated line, which hisses at 25 dB SNR."
_BLIND = (
    "The paper does not describe its simplified HMM. Ours is a loop of phones with one Gaussian a state.",
    "The mappings, of 32 regions each, are the sixteen prototypes'. Two have babble, unlike the paper's.",
)


def table_2(setup: Setup) -> Experiment:
    """Longer and longer filters, for a speakerphone."""
    cmn, stereo = setup.recognizer("continuous"), setup.stereo("speakerphone")
    methods = {"bias only": replace(AS_PRINTED, bias_only=True)}
    methods |= {f"p = {p}": replace(AS_PRINTED, reach=p) for p in range(5)}
    systems: dict[str, Any] = {"no mapping": cmn}
    systems |= {name: Adapted(cmn, method, stereo) for name, method in methods.items()}
    distortions = {name: Distortion(system, cmn, setup.speech) for name, system in systems.items()}
    tests = setup.tests(["speakerphone"])
    errors: Labels = {"quantity": WORD_ERROR_RATE}
    distortion: Labels = {"quantity": RELATIVE_DISTORTION}
    closer = "Neighbouring frames lower POF's distortion"
    return Experiment(
        publication=NEUMEYER_1994,
        source="Table 2",
        title="How long should the filters be?",
        conditions=[
            *grid(systems, tests),
            *grid(distortions, tests),
            *grid({"clean speech": cmn}, setup.tests(["clean"])),
        ],
        columns={"distortion": distortion, "errors": errors},
        paper={name: {"distortion": d, "errors": e} for name, (d, e, _) in TABLE_2.items()}
        | {"clean speech": {"errors": 11.2}},  # 27.6 over its error ratio
        departures=[_REGIONS, _TALKERS, _SPEAKERPHONE],
        claims=[
            fewer_errors("bias only", "no mapping", "POF's biases alone help a speakerphone", where=errors),
            beats("p = 3", "p = 0", where=errors, statement="Neighbouring frames lower POF's error rate"),
            beats("p = 3", "p = 0", where=distortion, statement=closer, unit="less distortion"),
            Claim(
                "POF leaves a speakerphone at most 1.42 times the errors of clean speech",
                ({"system": "p = 3"}, {"system": "clean speech"}),
                np.divide,
                high=1.42,
                unit="times",
                where=errors,
            ),
        ],
    )


def main_system(setup: Setup) -> Experiment:
    """Table 2's main rows with the paper's 512 regions, and about as much stereo speech as it had."""
    cmn, speakerphone = setup.recognizer("continuous"), setup.environment("speakerphone")
    biases, filters, fewer = "512 regions, bias only", "512 regions, p = 3", "32 regions, p = 3"
    large, pairs = replace(AS_PRINTED, n_regions=512), speakerphone.record_stereo(setup.data.train)
    methods = {biases: replace(large, bias_only=True), filters: large, fewer: AS_PRINTED}
    systems: dict[str, Any] = {"no mapping": cmn} | {k: Adapted(cmn, m, pairs) for k, m in methods.items()}
    return Experiment(
        publication=NEUMEYER_1994,
        source="Section 3.1",
        title="What do the paper's 512 regions achieve?",
        conditions=grid(systems, setup.tests(["speakerphone"])),
        columns=None,
        paper={"no mapping": 27.6, biases: 18.1, filters: 15.9},
        departures=[_TALKERS, _SPEAKERPHONE],
        claims=[
            fewer_errors(filters, "no mapping", "POF with 512 regions and p = 3 helps a speakerphone"),
            beats(filters, biases, statement="With 512 regions, POF's filters beat its biases alone"),
            beats(filters, fewer, statement="POF does better with 512 regions than with 32", **_OURS),
        ],
    )


def known_environments(setup: Setup) -> Experiment:
    """The paper's arrangement and the library's, with a mapping for each test environment."""
    cmn = setup.recognizer("continuous")
    systems: dict[str, Any] = {
        "CMN": cmn,
        "POF as printed": lambda test: Adapted(cmn, AS_PRINTED, setup.stereo(test)),
        "POF": lambda test: Adapted(cmn, POF(), setup.stereo(test)),
    }
    return Experiment(
        **_OURS,
        title="Does POF help in all six test environments?",
        conditions=grid(systems, setup.tests()),
        columns=None,
        claims=[
            fewer_errors("POF as printed", "CMN", "Over six environments, POF as printed beats CMN"),
            beats("POF", "POF as printed", statement="The library's defaults beat POF as printed"),
        ],
    )


def _handset_tests(setup: Setup) -> dict[str, Corpus]:
    return {"handsets": on_handsets(setup, setup.speech)}


def _both_selectors(setup: Setup) -> dict[str, Any]:
    return {_BY_HMM: blind(setup), _BY_INPUT: blind(setup, selector="input")}


def table_3(setup: Setup) -> Experiment:
    """Listening to the telephone band only, with and without training on telephone speech."""
    train = setup.data.train
    # Each utterance takes one of training's speeds, lest retraining lose the variety of talkers.
    varied = Corpus(
        (at_speed(u, SPEEDS[i // 10 % len(SPEEDS)]) for i, u in enumerate(train)), synthetic=train.synthetic
    )
    systems = {
        _WIDE: setup.recognizer("continuous"),
        _NARROW: narrow_recognizer(setup),
        _RETRAINED: retrain(narrow_recognizer(setup), on_handsets(setup, varied), n_rounds=2),
    }
    figures = [(7.8, 19.4), (9.0, 9.7), (10.0, 10.3)]
    harms = "A telephone-band front end harms clean speech"
    clean_wins = "For telephone speech, clean training speech beats telephone training speech"
    return Experiment(
        publication=NEUMEYER_1994,
        source="Table 3",
        title="Is it enough to listen to the telephone band only?",
        conditions=grid(systems, setup.tests(["clean"]) | _handset_tests(setup)),
        paper={name: {"clean": a, "handsets": b} for name, (a, b) in zip(systems, figures, strict=True)},
        departures=[
            _HANDSETS,
            "The paper trained on telephone speech; we give the clean models two more rounds on it.",
        ],
        claims=[
            fewer_errors(_NARROW, _WIDE, "A telephone-band front end helps telephone speech", where=_PHONES),
            beats(_WIDE, _NARROW, where=_CLEAN, statement=harms, unit="points worse"),
            beats(_NARROW, _RETRAINED, where=_PHONES, statement=clean_wins),
        ],
    )


def table_4(setup: Setup) -> Experiment:
    """One mapping or several, when the handset is unknown."""
    cmn, searched = setup.recognizer("continuous"), "ten, by the recogniser's score"
    ten = fit(MultiPOF(template=SHORTER, add_clean=False), one_mapping(setup).data, cmn)
    systems: dict[str, Any] = {
        "one mapping for all": one_mapping(setup),
        searched: Ranked(cmn, replace(ten, selector="recognizer", n_best=1)),
        **{f"ten, top {n}": Ranked(cmn, replace(ten, selector="hmm", n_best=n)) for n in range(1, 5)},
        **{f"prototypes, top {n}": blind(setup, n_best=n) for n in range(1, 5)},
        **{f"prototypes, top {n} by input (ours)": blind(setup, selector="input", n_best=n) for n in (2, 4)},
    }
    two_beat_four = "Among unlike microphones, averaging two mappings beats averaging four"
    return Experiment(
        publication=NEUMEYER_1994,
        source="Table 4",
        title="One mapping for unknown handsets, or several?",
        conditions=grid(systems, _handset_tests(setup)),
        columns=None,
        paper=dict(zip(systems, [9.4, 9.2, 9.3, 9.2, 8.9, 8.7, 9.8, 9.6, 10.3, 10.7], strict=False)),
        departures=[_HANDSETS, *_BLIND],
        claims=[
            within(
                "one mapping for all",
                searched,
                0.7,  # the spread of the paper's six rows for these handsets, which it calls small
                statement="One POF mapping for ten handsets is within 0.7 points of ten recognisers",
            ),
            beats("ten, top 4", "ten, top 1", statement="Averaging four similar handsets' mappings helps"),
            beats("prototypes, top 2", "prototypes, top 4", statement=two_beat_four),
            beats(
                "prototypes, top 2 by input (ours)",
                "prototypes, top 4 by input (ours)",
                statement=f"{two_beat_four}, if they are ranked by their input",
                **_OURS,
            ),
        ],
    )


def table_5(setup: Setup) -> Experiment:
    """The feature from which the region is guessed."""
    systems: dict[str, Any] = {
        _WIDE: setup.recognizer("continuous"),
        _NARROW: narrow_recognizer(setup),
        "POF, cepstrum": one_mapping(setup),
        "POF, spectral SNR": one_mapping(setup, conditioning="spectral_snr"),
        "POF, cepstral SNR": one_mapping(setup, conditioning="cepstral_snr"),
    }
    return Experiment(
        publication=NEUMEYER_1994,
        source="Table 5",
        title="Does one mapping for ten handsets beat a telephone-band front end?",
        conditions=grid(systems, _handset_tests(setup)),
        columns=None,
        paper=dict(zip(systems, [19.4, 9.7, 9.4, 8.9, 8.7], strict=True)),
        departures=[
            _REGIONS,
            _HANDSETS,
            "The paper does not say how it finds the noise. We take each utterance's quietest tenth.",
        ],
        claims=[
            fewer_errors("POF, cepstrum", _WIDE, "One POF mapping helps ten handsets"),
            beats(
                "POF, cepstral SNR",
                "POF, cepstrum",
                statement="POF is better conditioned on the cepstral SNR than on the cepstrum",
            ),
            beats("POF, cepstral SNR", _NARROW, statement="POF beats a telephone-band front end"),
        ],
    )


def table_6(setup: Setup) -> Experiment:
    """What telephone speech loses to its bandwidth, and what to everything else."""
    clean, handsets = setup.tests(["clean"]), _handset_tests(setup)
    return Experiment(
        publication=NEUMEYER_1994,
        source="Table 6",
        title="Does telephone speech lose most to its bandwidth?",
        conditions=[
            *grid({_WIDE: setup.recognizer("continuous")}, clean),
            *grid({_NARROW: narrow_recognizer(setup)}, clean | handsets),
            *grid(_both_selectors(setup), handsets),
        ],
        paper={_WIDE: {"clean": 5.8}, _NARROW: {"clean": 9.6, "handsets": 10.9}, _BY_HMM: {"handsets": 11.9}},
        departures=[_HANDSETS, *_BLIND],
        claims=[
            Claim(
                "Telephone speech loses more to its bandwidth than to everything else",
                ({"system": _WIDE}, {"system": _NARROW, **_CLEAN}, {"system": _NARROW, **_PHONES}),
                lambda wide, narrow, telephone: (narrow - wide) - (telephone - narrow),
                low=0,
                strict=True,
                unit="points more",
            ),
            costs_at_most(
                _BY_HMM,
                _NARROW,
                1,  # the paper's own gap
                where=_PHONES,
                statement="On the telephone, blind POF is at most a point behind a telephone-band model",
            ),
        ],
    )


def table_7(setup: Setup) -> Experiment:
    """The best two of sixteen mappings, in environments that none of them has met."""
    unknown: Labels = {"test": "unknown microphones"}
    elsewhere = dealt_out(setup.speech, [setup.environment(name) for name in UNSEEN])
    systems = {"CMN": setup.recognizer("continuous"), **_both_selectors(setup)}
    figures = {"CMN": 17.2, _BY_HMM: 13.1}
    return Experiment(
        publication=NEUMEYER_1994,
        source="Table 7",
        title="Does POF help a microphone that it has never met?",
        conditions=grid(systems, setup.tests(["clean"]) | {"unknown microphones": elsewhere}),
        paper={name: {"clean": 6.6, "unknown microphones": figure} for name, figure in figures.items()},
        departures=[*_BLIND, "The utterances are dealt out among four simulated places, all noisy."],
        claims=[
            fewer_errors(_BY_HMM, "CMN", "Blind POF helps an unknown microphone", where=unknown),
            costs_at_most(
                _BY_HMM,
                "CMN",
                _INSIGNIFICANT,
                where=_CLEAN,
                statement="Blind POF costs clean speech at most half a point",
            ),
            beats(
                _BY_INPUT,
                _BY_HMM,
                where=unknown,
                statement="POF's mappings are better ranked by their input than by their output",
                **_OURS,
            ),
        ],
    )


def tables_8_and_9(setup: Setup) -> Experiment:
    """Two microphones that are among the prototypes, in a quiet room and in two noisy ones."""
    # The paper gives no SNRs. Its mail room is about 7 dB louder than its computer room.
    rooms = {"quiet room": ("fan", 30), "computer room": ("fan", 20), "mail room": ("exercise_bike", 13)}
    tests = {"headset": setup.test("clean")} | {
        f"{microphone}, {room}": setup.test(environment(microphone, noise=noise, snr=snr))
        for microphone in ("stand", "telephone")
        for room, (noise, snr) in rooms.items()
    }
    headset, quiet, computers, mail = ({"test": name} for name in list(tests)[:4])
    figures = [5.9, 6.4, 8.5, 17.4, 19.1, 29.1, 28.8]
    printed: dict[str, Any] = {"where": {"system": _BY_HMM}}
    return Experiment(
        publication=NEUMEYER_1994,
        source="Tables 8 and 9",
        title="Does POF make a microphone on a stand as good as a headset?",
        conditions=grid(_both_selectors(setup), tests),
        rows="test",
        columns="system",
        paper={test: {_BY_HMM: figure} for test, figure in zip(tests, figures, strict=True)},
        departures=[
            *_BLIND,
            "The rooms are a fan at 30 and 20 dB SNR and an exercise bike at 13 dB.",
            "Our headset hears none of the noise. The paper's gave 5.9 to 9.1, by room and talkers.",
        ],
        claims=[
            costs_at_most(
                quiet,
                headset,
                _INSIGNIFICANT,
                statement="With POF in a quiet room, a stand microphone is within half a point of a headset",
                source="Table 8",
                **printed,
            ),
            costs_at_most(
                computers,
                headset,
                2.2,  # the gap that section 4.3 calls "almost indistinguishable"
                statement="With POF in a computer room, a stand microphone is within 2.2 points of a headset",
                paper=(8.5, 6.3),
                source="Table 9",
                **printed,
            ),
            beats(
                headset,
                mail,
                statement="In a louder room a stand microphone is worse than a headset, even with POF",
                unit="points worse",
                paper=(9.1, 17.4),
                source="Table 9",
                **printed,
            ),
        ],
    )


EXPERIMENTS = (table_2, table_3, table_4, table_5, table_6, table_7)
FULL_ONLY = (known_environments, main_system, tables_8_and_9)
COVERAGE = {
    (NEUMEYER_1994, f"Table {number}"): make
    for number, make in enumerate(
        (table_2, table_3, table_4, table_5, table_6, table_7, tables_8_and_9, tables_8_and_9), start=2
    )
}
