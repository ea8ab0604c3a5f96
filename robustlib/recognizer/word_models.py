"""The hidden part of the models: which states spell each word, and how long each state lasts (chapter 3)."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from robustlib.corpus.lexicon import SILENCE, Lexicon, Pronunciation
from robustlib.errors import RobustlibError
from robustlib.storage import Storable


@dataclass(frozen=True, eq=False)
class WordModels(Storable):
    """Left-to-right phone models, strung together as the lexicon says.

    Each state either stays or moves to the next. Its output distribution, its *senone*, depends on the
    phone's neighbours within the word. The edge of a word counts as a neighbouring silence.

    Attributes
    ----------
    lexicon : Lexicon
    phones : tuple of str
        Silence first.
    table : ndarray of int, shape (phones, phones, phones, states)
        ``table[left, phone, right]`` lists a triphone's senones. It covers unseen triphones too.
    stay : ndarray, shape (senones,)
        The probability of remaining in a state for another frame.
    """

    lexicon: Lexicon
    phones: tuple[str, ...] = field(repr=False)
    table: np.ndarray = field(repr=False)
    stay: np.ndarray = field(repr=False)

    def __post_init__(self) -> None:
        if unknown := sorted(set(self.lexicon.phones) - set(self.phones)):
            raise RobustlibError(f"the lexicon uses phones that were not trained: {', '.join(unknown)}")

    @classmethod
    def monophones(cls, lexicon: Lexicon, n_states: int) -> WordModels:
        """Models that ignore context: `n_states` senones per phone."""
        n = len(lexicon.phones)
        senones = np.arange(n * n_states, dtype=np.int32).reshape(1, n, 1, n_states)
        return cls(lexicon, lexicon.phones, np.tile(senones, (n, 1, n, 1)), np.full(n * n_states, 0.6))

    def untied(self) -> tuple[WordModels, np.ndarray]:
        """Give each triphone in the lexicon senones of its own. Also returns each senone's ancestor."""
        ways = [way for word in self.lexicon.words for way in self.lexicon[word]]
        triphones = sorted({triphone for way in ways for triphone in self._triphones(way) if triphone[1]})
        where = tuple(np.array(triphones).T)
        ancestors = np.r_[np.arange(self.n_senones), self.table[where].ravel()]
        table = self.table.copy()
        table[where] = np.arange(self.n_senones, len(ancestors)).reshape(-1, self.n_states)
        return replace(self, table=table, stay=self.stay[ancestors]), ancestors

    @property
    def n_states(self) -> int:
        """States per phone."""
        return self.table.shape[3]

    @property
    def n_senones(self) -> int:
        """The number of output distributions."""
        return len(self.stay)

    @cached_property
    def base_states(self) -> np.ndarray:
        """For each senone, ``phone * n_states + state``; shape (senones,)."""
        result = np.zeros(self.n_senones, dtype=int)
        result[self.table] = np.arange(len(self.phones) * self.n_states).reshape(1, -1, 1, self.n_states)
        return result

    @property
    def base_phones(self) -> np.ndarray:
        """For each senone, the index in `phones` of the one phone that it belongs to; shape (senones,)."""
        return self.base_states // self.n_states

    @cached_property
    def silence(self) -> np.ndarray:
        """The senones of a pause, in order."""
        return self.spell((SILENCE,))

    @cached_property
    def chains(self) -> dict[str, list[np.ndarray]]:
        """For each word, the senones of each of its pronunciations, in order."""
        return {word: [self.spell(way) for way in self.lexicon[word]] for word in self.lexicon.words}

    def spell(self, pronunciation: Pronunciation) -> np.ndarray:
        """The senones that a string of phones passes through."""
        return np.concatenate([self.table[triphone] for triphone in self._triphones(pronunciation)])

    def _triphones(self, pronunciation: Pronunciation) -> list[tuple[int, int, int]]:
        padded = [0, *map(self.phones.index, pronunciation), 0]
        return list(zip(padded, padded[1:], padded[2:], strict=False))
