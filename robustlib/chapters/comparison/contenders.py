"""Every method of the book, each on the recogniser that suits it, with what it needs (chapter 11)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from robustlib.audio.degrade import band_power
from robustlib.chapters.bsdcn.experiments import unpaired, with_bsdcn
from robustlib.chapters.heq.aurora import equalized_recognizer
from robustlib.chapters.mfcdcn.prototypes import relatives, standard_mfcdcn
from robustlib.chapters.pdcn.second_stage import standard
from robustlib.chapters.pmc import systems as pmc_systems
from robustlib.compensation.heq.heq_ma import HEQMA
from robustlib.compensation.mllr.mllr import MLLR
from robustlib.compensation.pmc.pmc import PMC
from robustlib.compensation.pof.pof import POF
from robustlib.compensation.pof.splice import SPLICE
from robustlib.compensation.sdcn.sdcn import SDCN
from robustlib.compensation.systems import Adapted
from robustlib.compensation.vts.cdcn import CDCN
from robustlib.compensation.vts.committee import Committee
from robustlib.compensation.vts.vts import VTS
from robustlib.corpus.collection import Corpus
from robustlib.corpus.utterance import ArraySource, Utterance
from robustlib.environments.catalogue import TEST_ENVIRONMENTS
from robustlib.evaluation.results import Evaluation
from robustlib.experiments.shared import Setup
from robustlib.recognizer.recognizer import Recognizer

SEMI, CONTINUOUS = "semi-continuous", "continuous"
#: What a method needs from the new environment, beyond the utterance that is to be recognised.
NEEDS = NOTHING, NOISE, SPEECH, TRANSCRIPTS, STEREO = (
    "nothing",
    "a noise sample",
    "untranscribed speech",
    "transcribed speech",
    "stereo pairs",
)
#: The thesis's best system with the test environments excluded (Liu 1994, Table 6-4).
THESIS_BLIND = "IMFCDCN + IPDCN"
#: The default `Committee`: of the blind recipes tried on the development talkers, it made fewest errors.
RECIPE = "CDCN + VTS"


class Contender(NamedTuple):
    """One system of the comparison.

    Attributes
    ----------
    name, model, needs : str
        `model` is `SEMI` or `CONTINUOUS`, and `needs` is one of `NEEDS`.
    seconds : float
        How much sound from the new environment it is given.
    system : callable
        Makes the system from the name of one of the test environments.
    """

    name: str
    model: str
    needs: str
    seconds: float
    system: Callable[[str], Any]


@dataclass(frozen=True, eq=False)
class Leveled:
    """A system that hears every recording scaled to one power, as through an automatic gain control."""

    system: Adapted
    power: float

    @property
    def recognizer(self) -> Recognizer:
        """The recogniser behind the gain control."""
        return self.system.recognizer

    def level(self, utterance: Utterance) -> Utterance:
        """The recording with its power, within the band in which SNRs are measured, brought to `power`."""
        samples, rate = utterance.samples, utterance.rate
        gain = np.float32(np.sqrt(self.power / band_power(samples, rate)))
        return replace(utterance, source=ArraySource(gain * samples, rate))

    def evaluate(self, corpus: Corpus) -> Evaluation:
        """Level each recording, and recognise it."""
        return self.system.evaluate(corpus.map(self.level))


def with_pmc(setup: Setup, test: str) -> Leveled:
    """PMC, with a sample of the noise at the level at which it will meet it.

    A test environment scales its noise to each utterance, so no one sample would suit them all. Levelling
    puts every utterance's speech at the training speech's power, and so its noise at the sample's.
    """
    place, speech = setup.environment(test), setup.data.train[::8]
    power = sum(band_power(each.samples, each.rate) * each.seconds for each in speech) / speech.seconds
    power = float(f"{power:.3g}")  # so that the cache's key does not depend on the processor's rounding
    noise = replace(place, speech_power=power).record_noise(pmc_systems.NOISE_SECONDS)
    pmc = Adapted(pmc_systems.clean_recognizer(setup), PMC(seed=setup.seed), (noise, setup.data.train))
    return Leveled(pmc, power * (1 + 10 ** (-place.snr / 10)))


def thesis_blind(setup: Setup) -> Callable[[str], Recognizer]:
    """The thesis's blind system, without the test environment and its relatives among its prototypes."""
    return lambda test: standard(setup, THESIS_BLIND, without=relatives(test))


def contenders(setup: Setup) -> list[Contender]:
    """Those that need nothing come first. Each has the settings of its own chapter."""
    return [*_told_nothing(setup), *_told_something(setup)]


def _told_nothing(setup: Setup) -> list[Contender]:
    semi, cmn = setup.recognizer(), setup.recognizer("continuous")
    systems: list[tuple[str, str, Any]] = [
        ("CMN", SEMI, semi),
        ("CDCN", SEMI, semi.using(CDCN())),
        (THESIS_BLIND, SEMI, thesis_blind(setup)),
        ("CMN", CONTINUOUS, cmn),
        ("CMVN", CONTINUOUS, setup.recognizer("continuous", normalize="cmvn")),
        ("HEQ-FC", CONTINUOUS, equalized_recognizer(setup)),
        (
            "HEQ-MA",
            CONTINUOUS,
            Adapted(setup.recognizer("continuous", normalize="none"), HEQMA(), setup.data.train),
        ),
        ("CDCN", CONTINUOUS, cmn.using(CDCN())),
        ("VTS", CONTINUOUS, cmn.using(VTS())),
        (RECIPE, CONTINUOUS, cmn.using(Committee())),
    ]
    return [Contender(name, model, NOTHING, 0, _always(system)) for name, model, system in systems]


def _told_something(setup: Setup) -> list[Contender]:
    semi, cmn, mfcdcn = setup.recognizer(), setup.recognizer("continuous"), standard_mfcdcn(setup)
    speech, tests = setup.adaptation, setup.shares()
    first, paired = TEST_ENVIRONMENTS[0], speech.seconds
    splice = SPLICE(conditioning=POF().conditioning)  # so that only their mappings differ

    def from_pairs(base: Recognizer, method: Any) -> Callable[[str], Adapted]:
        return lambda test: Adapted(base, method, setup.stereo(test))

    return [
        Contender("PMC", CONTINUOUS, NOISE, pmc_systems.NOISE_SECONDS, lambda test: with_pmc(setup, test)),
        Contender("BSDCN", SEMI, SPEECH, unpaired(setup, first)[1].seconds, with_bsdcn(setup, semi)),
        # It learns from the test speech as it goes, so on average it has heard half.
        Contender("MLLR", CONTINUOUS, SPEECH, tests[first].seconds / 2, _always(cmn.using(MLLR()))),
        Contender("BWCA", SEMI, TRANSCRIPTS, speech[::3].seconds, _always(standard(setup, "BWCA"))),
        Contender("SDCN", SEMI, STEREO, paired, from_pairs(semi, SDCN())),
        Contender("FCDCN", SEMI, STEREO, paired, lambda test: semi.using(mfcdcn.prototype(test))),
        *(
            Contender(name, SEMI, STEREO, paired, _always(standard(setup, name)))
            for name in ("MFCDCN", "PDCN", "DCCA")
        ),
        Contender("SPLICE", CONTINUOUS, STEREO, paired, from_pairs(cmn, splice)),
        Contender("POF", CONTINUOUS, STEREO, paired, from_pairs(cmn, POF())),
    ]


def _always(system: Any) -> Callable[[str], Any]:
    return system if callable(system) else lambda test: system
