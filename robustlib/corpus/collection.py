"""Immutable collections of utterances."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import overload

from robustlib.cache import fingerprint
from robustlib.corpus.lexicon import Lexicon
from robustlib.corpus.text import count_of
from robustlib.corpus.utterance import Utterance
from robustlib.errors import RobustlibError


class Corpus(Sequence[Utterance]):
    """A sequence of utterances. Index it by position, slice or id; join two with ``+``.

    Parameters
    ----------
    utterances : iterable of Utterance
    synthetic : bool
        Whether the speech comes from a synthesiser. Tables of results then say so.

    Examples
    --------
    >>> corpus = Corpus(Utterance.from_array([0.1, -0.1] * 8000, 16000, id=name) for name in "abc")
    >>> corpus[1:], corpus["b"].seconds
    (<Corpus: 2 utterances, 1 talker, 2 s>, 1.0)
    """

    def __init__(self, utterances: Iterable[Utterance], *, synthetic: bool = False) -> None:
        self._utterances = tuple(utterances)
        self.synthetic = synthetic

    @overload
    def __getitem__(self, index: int | str) -> Utterance: ...
    @overload
    def __getitem__(self, index: slice) -> Corpus: ...
    def __getitem__(self, index: int | str | slice) -> Utterance | Corpus:
        if isinstance(index, slice):
            return Corpus(self._utterances[index], synthetic=self.synthetic)
        if isinstance(index, str):
            return self._by_id[index]
        return self._utterances[index]

    def __contains__(self, item: object) -> bool:
        return item in (self._by_id if isinstance(item, str) else self._utterances)

    def __iter__(self) -> Iterator[Utterance]:
        return iter(self._utterances)

    def __len__(self) -> int:
        return len(self._utterances)

    def __add__(self, other: Corpus) -> Corpus:
        return Corpus([*self, *other], synthetic=self.synthetic or other.synthetic)

    def __repr__(self) -> str:
        kind = " of synthetic speech" if self.synthetic else ""
        sizes = f"{count_of(len(self), 'utterance')}, {count_of(len(self.speakers), 'talker')}"
        return f"<Corpus{kind}: {sizes}, {self.seconds:.0f} s>"

    def where(self, keep: Callable[[Utterance], bool]) -> Corpus:
        """The utterances for which `keep` is true."""
        return Corpus(filter(keep, self), synthetic=self.synthetic)

    def map(self, change: Callable[[Utterance], Utterance]) -> Corpus:
        """Every utterance passed through `change`."""
        return Corpus(map(change, self), synthetic=self.synthetic)

    @property
    def speakers(self) -> tuple[str, ...]:
        """The talkers' names, sorted."""
        return tuple(sorted({utterance.speaker for utterance in self}))

    @property
    def seconds(self) -> float:
        """The total duration."""
        return sum(utterance.seconds for utterance in self)

    @cached_property
    def cache_key(self) -> str:
        """A digest of all the audio and labels."""
        return fingerprint((self._utterances, self.synthetic))

    @cached_property
    def _by_id(self) -> dict[str, Utterance]:
        return {utterance.id: utterance for utterance in self}


@dataclass(frozen=True, eq=False)
class StereoCorpus:
    """The same utterances on two channels at once, sample for sample.

    Iterating gives ``(clean, noisy)`` pairs, and slicing gives a smaller `StereoCorpus`.

    Attributes
    ----------
    clean, noisy : Corpus
        The channel that the recogniser was trained on, and the new one.
    name : str
        The name of the noisy channel's environment.

    Examples
    --------
    >>> clean = Corpus([Utterance.from_array([0.1, -0.1] * 8000, 16000)])
    >>> quiet = Corpus([Utterance.from_array(clean[0].samples / 2, 16000)])
    >>> StereoCorpus(clean, quiet, "quiet").delays
    {'array': 0.0}
    """

    clean: Corpus
    noisy: Corpus
    name: str = "noisy"

    def __post_init__(self) -> None:
        if len(self.clean) != len(self.noisy):
            raise RobustlibError(
                f"stereo data needs pairs, but there are {len(self.clean)} clean utterances and "
                f"{len(self.noisy)} noisy ones"
            )
        for clean, noisy in self:
            if clean.id != noisy.id:
                raise RobustlibError(f"stereo pairs do not match: {clean.id} is paired with {noisy.id}")
            if abs(clean.seconds - noisy.seconds) > 1 / min(clean.rate, noisy.rate):
                raise RobustlibError(
                    f"the two channels of {clean.id} differ in length: {clean.seconds:.3f} s clean, "
                    f"{noisy.seconds:.3f} s noisy"
                )

    def __len__(self) -> int:
        return len(self.clean)

    def __iter__(self) -> Iterator[tuple[Utterance, Utterance]]:
        return zip(self.clean, self.noisy, strict=True)

    def __getitem__(self, index: slice) -> StereoCorpus:
        return StereoCorpus(self.clean[index], self.noisy[index], self.name)

    @property
    def delays(self) -> dict[str, float]:
        """By id, how many seconds later the speech came in the noisy recording than in the clean one."""
        return {clean.id: noisy.start - clean.start for clean, noisy in self}


@dataclass(frozen=True, eq=False)
class Dataset:
    """A corpus split by talker, with its lexicon.

    Attributes
    ----------
    name : str
    train, dev, test : Corpus
        For training, for tuning constants, and for reporting results.
    lexicon : Lexicon

    Examples
    --------
    >>> Dataset("none", Corpus([]), Corpus([]), Corpus([]), Lexicon({"NO": "N OW"})).synthetic
    False
    """

    name: str
    train: Corpus
    dev: Corpus
    test: Corpus
    lexicon: Lexicon

    @property
    def synthetic(self) -> bool:
        """Whether the speech comes from a synthesiser."""
        return self.train.synthetic
