"""What a recogniser heard in a corpus, scored against what was said (chapter 3)."""

from __future__ import annotations

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from robustlib.errors import RobustlibError, RobustlibWarning
from robustlib.evaluation.alignment import Step, align_words
from robustlib.storage import Storable

if TYPE_CHECKING:
    import pandas as pd

SYNTHETIC_NOTE = "synthetic speech"


@dataclass(frozen=True, repr=False)
class Evaluation(Storable):
    """Word errors over a corpus, counted as NIST's sclite counts them. It shows as a table in Jupyter.

    Attributes
    ----------
    ids : tuple of str
        The utterances' names. Degraded copies of one utterance share a name.
    references, hypotheses : tuple of tuple of str
        The words said and the words heard. A plain string is split at its spaces.
    synthetic : bool
        Whether the speech came from a synthesiser.

    Examples
    --------
    >>> evaluation = Evaluation(["a", "b"], ["ONE TWO THREE", "STOP"], ["ONE TOO THREE", "STOP"])
    >>> evaluation
    <Evaluation: 25.0% word errors (1 substituted, 0 deleted, 0 inserted) in 4 words, 2 utterances>
    >>> evaluation.utterance_errors
    array([1, 0])
    """

    ids: Sequence[str]
    references: Sequence[Sequence[str]]
    hypotheses: Sequence[Sequence[str]]
    synthetic: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "ids", tuple(self.ids))
        object.__setattr__(self, "references", _as_words(self.references))
        object.__setattr__(self, "hypotheses", _as_words(self.hypotheses))
        if not len(self.ids) == len(self.references) == len(self.hypotheses):
            raise RobustlibError(
                f"every utterance needs an id, a reference and a hypothesis, but there are {len(self.ids)} "
                f"ids, {len(self.references)} references and {len(self.hypotheses)} hypotheses"
            )

    @classmethod
    def pooled(cls, evaluations: Iterable[Evaluation]) -> Evaluation:
        """Several evaluations as one, such as those of one system in several environments."""
        parts = list(evaluations)
        return cls(
            [id for part in parts for id in part.ids],
            [words for part in parts for words in part.references],
            [words for part in parts for words in part.hypotheses],
            synthetic=any(part.synthetic for part in parts),
        )

    @classmethod
    def _of_alignments(cls, ids: Sequence[str], alignments: Sequence[tuple[Step, ...]]) -> Evaluation:
        """Keep alignments made among alternations, where sclite settles a tie in its own way."""
        said = [[step.reference for step in steps if step.reference] for steps in alignments]
        heard = [[step.hypothesis for step in steps if step.hypothesis] for steps in alignments]
        evaluation = cls(ids, said, heard)
        object.__setattr__(evaluation, "alignments", tuple(alignments))
        return evaluation

    @cached_property
    def alignments(self) -> tuple[tuple[Step, ...], ...]:
        """Each utterance's reference and hypothesis, paired word by word."""
        return tuple(map(align_words, self.references, self.hypotheses))

    @cached_property
    def _counts(self) -> Counter[str]:
        return Counter(step.kind for steps in self.alignments for step in steps)

    @property
    def correct(self) -> int:
        """The number of words said that were heard rightly."""
        return self._counts["correct"]

    @property
    def substitutions(self) -> int:
        """The number of words said that were heard as another."""
        return self._counts["substitution"]

    @property
    def deletions(self) -> int:
        """The number of words said that were missed."""
        return self._counts["deletion"]

    @property
    def insertions(self) -> int:
        """The number of words heard that nobody said."""
        return self._counts["insertion"]

    @property
    def errors(self) -> int:
        """Substitutions, deletions and insertions together."""
        return self.substitutions + self.deletions + self.insertions

    @property
    def words(self) -> int:
        """The number of words said."""
        return sum(map(len, self.references))

    @property
    def error_rate(self) -> float:
        """Errors per hundred words said. Insertions can take it above 100.

        With no words in the references it is NaN, with a warning: read `insertions` then.
        """
        if not self.words:
            message = "there is no error rate, since no utterance has a transcript with words in it"
            warnings.warn(message, RobustlibWarning, stacklevel=2)
            return math.nan
        return 100 * self.errors / self.words

    @property
    def utterance_errors(self) -> np.ndarray:
        """The number of errors in each utterance, shape (utterances,)."""
        return np.array([sum(s.kind != "correct" for s in steps) for steps in self.alignments], dtype=int)

    @property
    def utterance_words(self) -> np.ndarray:
        """The number of words said in each utterance, shape (utterances,)."""
        return np.array([len(words) for words in self.references], dtype=int)

    def trn(self, *, references: bool = False) -> str:
        """The hypotheses, or else the references, as NIST trn text: a line ``WORDS (id)`` each."""
        transcripts = self.references if references else self.hypotheses
        lines = (" ".join([*words, f"({id})"]) for id, words in zip(self.ids, transcripts, strict=True))
        return "".join(line + "\n" for line in lines)

    def to_frame(self) -> pd.DataFrame:
        """One row per utterance: ``id``, ``reference``, ``hypothesis``, ``words`` and ``errors``."""
        import pandas as pd

        return pd.DataFrame(
            {
                "id": self.ids,
                "reference": [" ".join(words) for words in self.references],
                "hypothesis": [" ".join(words) for words in self.hypotheses],
                "words": self.utterance_words,
                "errors": self.utterance_errors,
            }
        )

    def __repr__(self) -> str:
        rate = f"{self.error_rate:.1f}% word errors" if self.words else "no transcripts, so no error rate"
        return (
            f"<Evaluation: {rate} ({self.substitutions} substituted, "
            f"{self.deletions} deleted, {self.insertions} inserted) in {self.words} words, "
            f"{len(self.ids)} utterances{' of ' + SYNTHETIC_NOTE if self.synthetic else ''}>"
        )

    def _repr_html_(self) -> str:
        cells = {
            "word error rate": f"<b>{self.error_rate:.1f}%</b>" if self.words else "none: no transcripts",
            "utterances": len(self.ids),
            "words": self.words,
            "substituted": self.substitutions,
            "deleted": self.deletions,
            "inserted": self.insertions,
        }
        caption = f"<caption>{SYNTHETIC_NOTE}</caption>" if self.synthetic else ""
        head = "".join(f"<th>{name}</th>" for name in cells)
        body = "".join(f"<td>{value}</td>" for value in cells.values())
        return (
            f'<table class="dataframe">{caption}<thead><tr>{head}</tr></thead>'
            f"<tbody><tr>{body}</tr></tbody></table>"
        )


def _as_words(transcripts: Iterable[Sequence[str]]) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(words.split() if isinstance(words, str) else words) for words in transcripts)
