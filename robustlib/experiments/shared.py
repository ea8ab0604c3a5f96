"""What every chapter's experiments share: the speech, the environments and the standard recognisers."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from robustlib.corpus.collection import Corpus, Dataset, StereoCorpus
from robustlib.corpus.loading import load_corpus
from robustlib.environments.catalogue import TEST_ENVIRONMENTS, environment
from robustlib.environments.environment import Environment
from robustlib.errors import RobustlibError

if TYPE_CHECKING:
    from robustlib.recognizer.recognizer import Recognizer

Split = Literal["test", "dev"]


@dataclass(frozen=True, eq=False, repr=False)
class Setup:
    """The materials of an experiment. Each is made when first asked for, and then kept.

    Environments are given by name or as `Environment` objects.

    Attributes
    ----------
    data : Dataset
    split : {"test", "dev"}
        The talkers that systems are tried on. Tune on "dev", and report on "test".

    Examples
    --------
    >>> setup = Setup.load("synthetic", split="dev")
    >>> list(setup.tests(["clean", "telephone"]))
    ['clean', 'telephone']
    """

    data: Dataset
    split: Split = "test"
    _made: dict[Any, Any] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        if self.split not in ("test", "dev"):
            raise RobustlibError(f"split must be 'test' or 'dev', not {self.split!r}")

    @classmethod
    def load(cls, corpus: str | os.PathLike[str] = "an4", *, split: Split = "test") -> Setup:
        """The set-up for a corpus that `robustlib.load_corpus` opens."""
        return cls(load_corpus(corpus), split)

    @property
    def speech(self) -> Corpus:
        """The clean speech that systems are tried on."""
        return self.data.test if self.split == "test" else self.data.dev

    @property
    def adaptation(self) -> Corpus:
        """The clean speech that methods are fitted to: every third training utterance."""
        return self._once("adaptation", lambda: self.data.train[::3])

    def recognizer(self, kind: Any = "semicontinuous", **options: Any) -> Recognizer:
        """A recogniser trained on the clean training talkers, with the options of `robustlib.train`."""
        from robustlib.recognizer.training import train

        key = (kind, *sorted(options.items()))
        return self._once(key, lambda: train(self.data.train, self.data.lexicon, kind=kind, **options))

    def environment(self, where: str | Environment) -> Environment:
        """An environment of the catalogue."""
        return environment(where) if isinstance(where, str) else where

    def stereo(self, where: str | Environment) -> StereoCorpus:
        """The adaptation speech, clean and as recorded in an environment."""
        return self._once(("stereo", where), lambda: self.environment(where).record_stereo(self.adaptation))

    def test(self, where: str | Environment) -> Corpus:
        """The speech that systems are tried on, as recorded in an environment."""
        return self._once(("test", where), lambda: self.environment(where).record(self.speech))

    def tests(self, environments: Iterable[str | Environment] = TEST_ENVIRONMENTS) -> dict[str, Corpus]:
        """`test` for several environments, by name."""
        return {where if isinstance(where, str) else where.name: self.test(where) for where in environments}

    def __repr__(self) -> str:
        return f"<Setup: {self.data.name}, {self.split} talkers>"

    def _once(self, key: Any, make: Callable[[], Any]) -> Any:
        try:
            if key in self._made:
                return self._made[key]
        except TypeError:  # an option that cannot be a dictionary's key
            return make()
        return self._made.setdefault(key, make())
