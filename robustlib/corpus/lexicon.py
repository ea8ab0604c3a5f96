"""The pronunciations of the words that a recogniser knows."""

from __future__ import annotations

from dataclasses import dataclass

from robustlib.storage import Storable

SILENCE = "SIL"
Pronunciation = tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Lexicon(Storable):
    """Words spelled in phones. ``lexicon["ZERO"]`` gives a word's pronunciations.

    Attributes
    ----------
    pronunciations : dict
        For each upper-case word, a tuple of pronunciations, each a tuple of phones.
    """

    pronunciations: dict[str, tuple[Pronunciation, ...]]

    def __getitem__(self, word: str) -> tuple[Pronunciation, ...]:
        return self.pronunciations[word]

    def __contains__(self, word: object) -> bool:
        return word in self.pronunciations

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
