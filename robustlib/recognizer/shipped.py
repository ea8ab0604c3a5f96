"""The recognisers that come with the package. ``robustlib/models/README.md`` is their model card."""

from __future__ import annotations

import functools
import warnings
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np

from robustlib.corpus.utterance import Utterance, source_bandwidth
from robustlib.errors import RobustlibError, RobustlibWarning
from robustlib.frontend import normalization  # noqa: F401 (or loading would import every method to find it)
from robustlib.recognizer.methods import Method
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import load

NAMES = ("general", "telephone", "an4")
FOLDER = Path(__file__).parents[1] / "models"
MODEL_FILE = FOLDER / "an4.npz"
CREDIT = f"trained on AN4, LibriSpeech and Speech Commands; the terms are in {FOLDER / 'README.md'}"
_LEAST_WIDE = 7000  # Hz: what audio sampled at 14 kHz holds
_HANDED_OVER = "some audio lacks the band up to 7000 Hz, so it goes to the telephone model"


def shipped_recognizer(name: str = "general") -> Recognizer:
    """A recogniser of English that needs no download.

    It starts with 101 words in any order: the letters, the numbers, the months and a few commands.
    `Recognizer.one_of` and `Recognizer.any_of` give it others.

    Parameters
    ----------
    name : {"general", "telephone", "an4"}
        "general" is for ordinary microphones. It hands audio sampled below 14 kHz to "telephone", and a
        fitted method to the model that it was fitted to. "an4" has heard only AN4's headset.

    Examples
    --------
    >>> "SEVENTY" in shipped_recognizer().lexicon
    True
    """
    if name not in NAMES:
        raise RobustlibError(f"there is no shipped model {name!r}: choose from {', '.join(NAMES)}")
    stored = _stored(name)
    return (
        GeneralRecognizer(**{f.name: getattr(stored, f.name) for f in fields(stored)})
        if name == "general"
        else stored
    )


@functools.cache
def _stored(name: str) -> Recognizer:
    return load(FOLDER / f"{name}.npz")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GeneralRecognizer(Recognizer):
    """The general model, which knows when another shipped one is wanted."""

    def using(self, *methods: Method) -> Recognizer:
        """As `Recognizer.using`. Each shipped model has its own front end, which a fitted method names."""
        try:
            return super().using(*methods)
        except RobustlibError:
            for name in NAMES[1:] if self._is_as_shipped() else ():
                with suppress(RobustlibError):
                    return self._as(name).using(*methods)
            raise

    def suited_to(self, utterance: Utterance) -> Recognizer:
        """The telephone model for narrow audio, unless a method may depend on this one's cepstra."""
        ours = all(type(method).__module__.startswith("robustlib.") for method in self.methods)
        if ours and source_bandwidth(utterance.source) < _LEAST_WIDE and self._is_as_shipped():
            with suppress(RobustlibError):
                telephone = self._as("telephone")
                # A Bluetooth headset or a converter may have narrowed it without the user's knowing.
                warnings.warn(_HANDED_OVER, RobustlibWarning, stacklevel=1)
                return telephone
        return self

    def _is_as_shipped(self) -> bool:
        return np.array_equal(self.model.means, _stored("general").model.means)

    def _as(self, name: str) -> Recognizer:
        """Another shipped model, with this one's words, methods and changed settings."""
        other, settings = _stored(name), ("language_model", "language_weight", "word_penalty", "beam")
        changed = {
            s: getattr(self, s) for s in settings if getattr(self, s) != getattr(_stored("general"), s)
        }
        word_models = (
            self.word_models if name == "telephone" else replace(other.word_models, lexicon=self.lexicon)
        )
        return replace(other, word_models=word_models, **changed).using(*self.methods)
