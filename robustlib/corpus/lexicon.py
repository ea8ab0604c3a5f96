"""The pronunciations of the words that a recogniser knows."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from robustlib.corpus.text import some_of
from robustlib.corpus.words import as_words, is_tag
from robustlib.errors import RobustlibError, RobustlibWarning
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
    pauses : tuple of str
        Words that are pronounced ``SIL``. They are moved here from `pronunciations`: a transcript may have
        them, but they are neither recognised nor scored.

    Examples
    --------
    >>> lexicon = Lexicon({"no": "N OW", "zero": ["Z IH R OW", "Z IY R OW"]})
    >>> lexicon.words, lexicon["NO"]
    (('NO', 'ZERO'), (('N', 'OW'),))
    """

    pronunciations: dict[str, tuple[Pronunciation, ...]]
    pauses: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        tidy: dict[str, tuple[Pronunciation, ...]] = {}
        for word, given in self.pronunciations.items():
            ways = _as_pronunciations(given)
            if not ways or not all(ways):
                raise RobustlibError(f"the lexicon gives no phones for {word}")
            tidy[word.upper()] = tuple(dict.fromkeys(tidy.get(word.upper(), ()) + ways))
        pauses = {word for word, ways in tidy.items() if all(set(way) == {SILENCE} for way in ways)}
        object.__setattr__(self, "pronunciations", {w: ways for w, ways in tidy.items() if w not in pauses})
        object.__setattr__(self, "pauses", tuple(sorted(pauses.union(self.pauses))))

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
        return Lexicon(
            {word: self[word] for word in sorted(set(as_words(words))) if word in self}, self.pauses
        )

    def trainable(self, said: Iterable[str]) -> Lexicon:
        """The pronunciations whose phones all occur in the words `said`. Lost words are named in a warning.

        A phone that training never hears stays the average of all speech, and would match anything.
        """
        heard = set(self.subset(said).phones)
        kept = {word: tuple(filter(heard.issuperset, ways)) for word, ways in self.pronunciations.items()}
        if lost := sorted(word for word, ways in kept.items() if not ways and not is_tag(word)):
            unheard = sorted(set(self.subset(lost).phones) - heard)
            message = (
                f"never recognised, since no transcript has the phones {some_of(unheard)}: {some_of(lost)}"
            )
            warnings.warn(message, RobustlibWarning, stacklevel=3)
        return Lexicon({word: ways for word, ways in kept.items() if ways}, self.pauses)

    def spoken(self, words: str | Iterable[str]) -> tuple[str, ...]:
        """A transcript without its `pauses`."""
        return tuple(word for word in as_words(words) if word not in self.pauses)


def _as_pronunciations(given: str | Iterable[str | Iterable[str]]) -> tuple[Pronunciation, ...]:
    ways = [given] if isinstance(given, str) else given
    return tuple(tuple(way.split() if isinstance(way, str) else way) for way in ways)
