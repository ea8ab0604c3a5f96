"""Three tasks, each arranged like Aurora 2 as Suh and Kim (2010, section 4.1) describe it."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from robustlib.chapters.heq.systems import LogEnergy, Restarted
from robustlib.chapters.pof.systems import dealt_out
from robustlib.compensation.heq.heq_fc import HEQFC
from robustlib.compensation.heq.heq_ma import HEQMA
from robustlib.compensation.mllr.mllr import MLLR
from robustlib.compensation.systems import Adapted, fit
from robustlib.corpus.collection import Corpus, Dataset
from robustlib.corpus.held_out import hold_out, put_back
from robustlib.corpus.loading import load_corpus
from robustlib.environments.catalogue import environment
from robustlib.environments.environment import Environment
from robustlib.errors import RobustlibError
from robustlib.experiments.conditions import Condition
from robustlib.experiments.shared import FURTHER_FOLDS, Setup
from robustlib.frontend.cepstra import FrontEnd
from robustlib.frontend.normalization import CMN, CMVN
from robustlib.recognizer.language_model import Bigram
from robustlib.recognizer.methods import Method
from robustlib.recognizer.recognizer import Recognizer

#: Each set's noises. Multi-condition training hears set A's. Set C takes one of A's and one of B's.
NOISES = {
    "A": ("train", "babble", "helicopter", "dishes"),
    "B": ("restaurant", "street", "rain", "construction"),
    "C": ("train", "street"),
}
#: Set C's microphone, which weakens the bass.
CHANNEL = "stc_4035"
SNRS = (20, 15, 10, 5, 0, -5)
#: The SNRs that the tables average over.
AVERAGED = SNRS[:-1]
#: Aurora 2 is telephone-band speech, sampled at 8 kHz.
FRONT_END = FrontEnd(window=0.025, n_bands=23, low=64.0, high=4000.0, layout="vector", delta="regression")
DIGITS = frozenset(("OH", "ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE"))

MEANS, BOTH, MULTI = "HEQ-MA, means", "HEQ-MA", "multi-condition"

_TRAINING_SNRS = (math.inf, 20, 15, 10, 5)
_FIRST_SHARE = {"A": 0, "B": 4, "C": 8}


@dataclass(frozen=True, eq=False)
class Task:
    """Speech, and a kind of recogniser, on which to try the paper's systems in the paper's sets.

    Attributes
    ----------
    setup : Setup
    n_shares : int
        At each SNR, each noise gets one of this many shares of the test speech.
    sets : str
    options : mapping
        For `robustlib.train`.
    first : tuple of methods
        Applied before any normalisation.
    n_classes : int
        Of MLLR.
    n_run_up : int
        How many further shares MLLR hears in each noise before the one that is scored.
    """

    setup: Setup
    n_shares: int
    sets: str = "ABC"
    options: Mapping[str, Any] = field(default_factory=dict)
    first: tuple[Method, ...] = ()
    n_classes: int = 8
    n_run_up: int = 0

    def noisy_set(self, name: str, snr: int, *, shift: int = 0) -> Corpus:
        """One set at one of `SNRS`, noise after noise. The shares move on at each SNR, and by `shift`."""
        if name not in self.sets or snr not in SNRS:
            raise RobustlibError(f"there is no set {name!r} at {snr} dB: choose from {self.sets} and {SNRS}")
        return _noisy_set(self, name, snr, shift)

    def all_sets(self, snr: int) -> Corpus:
        """Every set at one SNR."""
        return sum((self.noisy_set(name, snr) for name in self.sets), Corpus([]))

    def conditions(
        self, systems: Mapping[str, Any], snrs: Iterable[int | str], **labels: Any
    ) -> list[Condition]:
        """Every system on each set (the label ``test``) at each SNR, which may also be "clean"."""
        tests: dict[tuple[str, int | str], Corpus] = {}
        for snr in snrs:
            if isinstance(snr, str):
                tests["clean", snr] = self.setup.speech
            else:
                tests |= {(name, snr): self.noisy_set(name, snr) for name in self.sets}
        return [
            Condition(name, self._prepared(system, *key), corpus, test=key[0], snr=key[1], **labels)
            for name, system in systems.items()
            for key, corpus in tests.items()
        ]

    def systems(self, *names: str) -> dict[str, Any]:
        """The paper's systems by name. It is the baseline, with no normalisation, that is adapted."""
        makers = {
            "baseline": self.recognizer,
            "CMN": lambda: self.recognizer(CMN()),
            "CMVN": lambda: self.recognizer(CMVN()),
            MULTI: self.multi_condition,
            "MLLR": lambda: Restarted(self.recognizer().using(MLLR(n_classes=self.n_classes))),
            "HEQ-FC": lambda: self.recognizer(self.equalizer),
            MEANS: lambda: self.adapted(HEQMA(variances=False)),
            BOTH: lambda: self.adapted(HEQMA()),
        }
        return {name: makers[name]() for name in names or makers}

    def recognizer(self, *normalization: Method) -> Recognizer:
        """Trained on the clean speech."""
        return self.setup.recognizer("continuous", normalize=(*self.first, *normalization), **self.options)

    def adapted(self, method: Method) -> Adapted:
        """The baseline, with a method whose reference is counted from the training speech."""
        return Adapted(self.recognizer(), method, self.setup.data.train)

    @functools.cached_property
    def equalizer(self) -> HEQFC:
        """HEQ-FC, with the training speech for its reference."""
        analyzer = self.recognizer() if self.first else FrontEnd(layout="vector")
        return fit(HEQFC(), self.setup.data.train, analyzer)

    def multi_condition(self, *normalization: Method) -> Recognizer:
        """Trained on `multi_condition_speech`."""
        options = {"kind": "continuous", "normalize": (*self.first, *normalization), **self.options}
        return self.setup.train(self.multi_condition_speech, **options)

    @functools.cached_property
    def multi_condition_speech(self) -> Corpus:
        """The training utterances, dealt out among set A's noises, clean and at 20 to 5 dB."""
        places = [self._place(None, noise, snr) for noise in NOISES["A"] for snr in _TRAINING_SNRS]
        return dealt_out(self.setup.data.train, places)

    def _place(self, channel: str | None, noise: str, snr: float) -> Environment:
        return self.setup.environment(environment(channel=channel, noise=noise, snr=snr))

    def _prepared(self, system: Any, name: str, snr: int | str) -> Any:
        if not isinstance(system, Restarted) or isinstance(snr, str):
            return system
        shares = (self.noisy_set(name, snr, shift=shift + 1) for shift in range(self.n_run_up))
        return replace(system, run_up=sum(shares, Corpus([])))


@functools.lru_cache(maxsize=128)  # the same object each time, so that its digest is computed once
def _noisy_set(task: Task, name: str, snr: int, shift: int) -> Corpus:
    recorded = Corpus([])
    step = max(task.n_shares // len(AVERAGED), 2)
    for share, noise in enumerate(NOISES[name], _FIRST_SHARE[name] + step * SNRS.index(snr) + shift):
        place = task._place(CHANNEL if name == "C" else None, noise, snr)
        recorded += place.record(task.setup.speech[share % task.n_shares :: task.n_shares])
    return recorded


@functools.lru_cache(maxsize=2)
def digits(setup: Setup) -> Task:
    """The paper's first task: the corpus's digit strings, with a model of 16 states for each word.

    AN4's ten test talkers say only 136 digits, so a quarter of all the talkers are tested instead: a
    different quarter in each fold of the full run. As in Aurora 2, each string is in set A and in set B,
    and half of them are in set C.
    """
    data = setup.data
    parts = [
        part.where(lambda u: bool(u.words) and DIGITS.issuperset(u.words))
        for part in (data.train, data.dev, data.test)
    ]
    if setup.split == "test":
        strings = Corpus(
            sorted(put_back(parts[0] + parts[1] + parts[2]), key=lambda u: u.id), synthetic=data.synthetic
        )
        tested = strings.speakers[setup.fold :: FURTHER_FOLDS + 1]
        train = strings.where(lambda u: u.speaker not in tested)
        test = strings.where(lambda u: u.speaker in tested)
        parts = [train, Corpus([]), hold_out(test)]
    train, dev, test = parts
    digits = Dataset(data.name, train, dev, test, data.lexicon)
    own = Setup(digits, setup.split, seed=setup.seed, fold=setup.fold)
    if min(len(own.data.train), len(own.speech)) < 4:
        raise RobustlibError(f"{data.name} has too few strings of digits for Suh and Kim's task")
    options = {"units": "words", "n_components": 3, "front_end": FRONT_END}
    return Task(own, n_shares=4, options=options, first=(LogEnergy(),), n_run_up=1)


@functools.lru_cache(maxsize=2)
def spelling(setup: Setup) -> Task:
    """The harder task: all of AN4, with the book's usual recogniser. Each SNR gets half of the speech."""
    return Task(setup, n_shares=20)


@functools.lru_cache(maxsize=1)
def commands(setup: Setup) -> Task:
    """In place of the paper's second task: Speech Commands' isolated words, with models of triphones."""
    data = load_corpus("speech_commands")
    own = Setup(replace(data, train=data.train[::2], test=data.test[::2]), setup.split, seed=setup.seed)
    options = {"n_states": 3, "n_components": 8, "speeds": (1.0,), "front_end": FRONT_END}
    options["language_model"] = one_word(own.data.lexicon.words)
    return Task(own, n_shares=8, sets="AB", options=options, first=(LogEnergy(),), n_classes=16)


def one_word(words: tuple[str, ...]) -> Bigram:
    """Exactly one of the words. `Recognizer.one_of` would answer nothing once the noise hides the word."""
    log_probs = np.full((len(words) + 1,) * 2, -np.inf)
    log_probs[-1, :-1] = log_probs[:-1, -1] = 0
    return Bigram(words, log_probs)


def equalized_recognizer(setup: Setup) -> Recognizer:
    """The usual continuous recogniser, with HEQ-FC applied in training and in use."""
    return spelling(setup).systems("HEQ-FC")["HEQ-FC"]
