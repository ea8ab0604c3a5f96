"""The pronunciations of the words that a recogniser knows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from robustlib.errors import RobustlibError
from robustlib.storage import Storable

SILENCE = "SIL"
Pronunciation = tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Lexicon(Storable):
    """Words spelled in phones. ``lexicon["ZERO"]`` gives a word's pronunciations.

    Attributes
    ----------
    pronunciations : dict
        For each upper-case word, a tuple of pronunciations, each a tuple of phones. A
        pronunciation may be given as a string, and a word that has only one needs no tuple.

    Examples
    --------
    >>> lexicon = Lexicon({"no": "N OW", "zero": ["Z IH R OW", "Z IY R OW"]})
    >>> lexicon.words, lexicon["NO"]
    (('NO', 'ZERO'), (('N', 'OW'),))
    """

    pronunciations: dict[str, tuple[Pronunciation, ...]]

    def __post_init__(self) -> None:
        tidy: dict[str, tuple[Pronunciation, ...]] = {}
        for word, given in self.pronunciations.items():
            ways = _as_pronunciations(given)
            if not ways or not all(ways):
                raise RobustlibError(f"the lexicon gives no phones for {word}")
            tidy[word.upper()] = tuple(dict.fromkeys(tidy.get(word.upper(), ()) + ways))
        object.__setattr__(self, "pronunciations", tidy)

    def __getitem__(self, word: str) -> tuple[Pronunciation, ...]:
        return self.pronunciations[word]

    def __contains__(self, word: object) -> bool:
        return word in self.pronunciations

    def __iter__(self) -> Iterator[str]:
        return iter(self.words)

    def __len__(self) -> int:
        return len(self.pronunciations)

    def __repr__(self) -> str:
        return f"<Lexicon: {len(self)} words, {len(self.phones)} phones>"

    @property
    def words(self) -> tuple[str, ...]:
        """The vocabulary, sorted."""
        return tuple(sorted(self.pronunciations))

    @property
    def phones(self) -> tuple[str, ...]:
        """Silence, then the phones that the words use, sorted."""
        used = {phone for ways in self.pronunciations.values() for way in ways for phone in way}
        return (SILENCE, *sorted(used - {SILENCE}))

    def subset(self, words: Iterable[str]) -> Lexicon:
        """The entries for those of `words` that this lexicon has."""
        return Lexicon({word: self[word] for word in sorted(set(words)) if word in self})


def _as_pronunciations(given: str | Iterable[str | Iterable[str]]) -> tuple[Pronunciation, ...]:
    ways = [given] if isinstance(given, str) else given
    return tuple(tuple(way.split() if isinstance(way, str) else way) for way in ways)
