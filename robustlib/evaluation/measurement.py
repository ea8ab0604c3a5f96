"""A quantity measured utterance by utterance, in the form that the bootstrap resamples."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np

from robustlib.errors import RobustlibError
from robustlib.evaluation.results import Evaluation
from robustlib.storage import Storable

WORD_ERROR_RATE = "word error rate (%)"


@dataclass(frozen=True, eq=False)
class Measurement(Storable):
    """A weighted mean over utterances, such as an error rate, an accuracy or a distortion.

    Attributes
    ----------
    quantity : str
        What was measured, with its unit.
    ids : sequence of str
        The utterances' names. Degraded copies of one utterance share a name.
    totals : ndarray, shape (utterances,)
        Each utterance's share of the sum: 100 for each of its errors, say, or its frames' summed distortion.
    counts : ndarray, shape (utterances,)
        What the sum is divided by: each utterance's words or frames, or ones for a plain mean.
    higher_is_better : bool
    synthetic : bool
        Whether the speech came from a synthesiser.

    Examples
    --------
    >>> Measurement.mean("accuracy (%)", ["a", "b"], [100, 0], higher_is_better=True).value
    50.0
    """

    quantity: str
    ids: Sequence[str] = field(repr=False)
    totals: np.ndarray = field(repr=False)
    counts: np.ndarray = field(repr=False)
    _: KW_ONLY
    higher_is_better: bool = False
    synthetic: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "ids", tuple(self.ids))
        for name in ("totals", "counts"):
            values = np.asarray(getattr(self, name), dtype=float)
            if values.shape != (len(self.ids),) or not np.isfinite(values).all():
                raise RobustlibError(f"{self.quantity}: {name} must hold one finite number for each id")
            object.__setattr__(self, name, values)

    @classmethod
    def mean(
        cls, quantity: str, ids: Sequence[str], values: Sequence[float] | np.ndarray, **options: bool
    ) -> Measurement:
        """The plain mean of one value for each utterance."""
        return cls(quantity, ids, np.asarray(values), np.ones(len(ids)), **options)

    @classmethod
    def exact(cls, quantity: str, value: float, **options: bool) -> Measurement:
        """A number that does not depend on the test utterances, and so has no interval."""
        return cls.mean(quantity, [""], [value], **options)

    @classmethod
    def of(cls, outcome: Evaluation | Measurement) -> Measurement:
        """An evaluation's word error rate. A measurement is returned as it is."""
        if isinstance(outcome, Measurement):
            return outcome
        errors, words = outcome.utterance_errors, outcome.utterance_words
        return cls(WORD_ERROR_RATE, outcome.ids, 100 * errors, words, synthetic=outcome.synthetic)

    @classmethod
    def pooled(cls, measurements: Iterable[Measurement]) -> Measurement:
        """Several measurements of one quantity as one."""
        parts = list(measurements)
        quantities = sorted({part.quantity for part in parts})
        if len(quantities) != 1:
            raise RobustlibError(f"only measurements of one quantity can be pooled, not of {quantities}")
        return replace(
            parts[0],
            ids=[id for part in parts for id in part.ids],
            totals=np.concatenate([part.totals for part in parts]),
            counts=np.concatenate([part.counts for part in parts]),
            synthetic=any(part.synthetic for part in parts),
        )

    @property
    def value(self) -> float:
        """The sum of the totals over the sum of the counts; NaN if nothing was counted."""
        return float(self.totals.sum() / self.counts.sum()) if self.counts.any() else np.nan

    @property
    def is_exact(self) -> bool:
        """Whether this belongs to no utterance."""
        return not any(self.ids)
