"""How far would a result move with other test utterances? The paired bootstrap (chapter 3)."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from robustlib.errors import RobustlibError
from robustlib.evaluation.measurement import Measurement
from robustlib.evaluation.results import Evaluation


class Estimate(NamedTuple):
    """A measured value and its confidence interval.

    Where the data cannot bound a ratio, the interval's ends are infinite; where the ratio itself is
    undefined, the value is None.
    """

    value: float | None
    low: float
    high: float

    def __str__(self) -> str:
        return format(self, ".1f")

    def __format__(self, spec: str) -> str:
        spec = "z" + (spec or ".1f")
        if self.value is None:
            return "undefined"
        if self.low == self.high:
            return format(self.value, spec)
        return f"{self.value:{spec}} [{self.low:{spec}}, {self.high:{spec}}]"


def paired_bootstrap(
    outcomes: Sequence[Evaluation | Measurement],
    statistic: Callable[..., np.ndarray] = lambda value: value,
    *,
    confidence: float = 0.95,
    n_resamples: int = 5000,
    seed: int = 0,
) -> Estimate:
    """A percentile interval for a function of one or more error rates, or of other measurements.

    Utterances are drawn by name, with replacement, and the same draw serves every outcome. So luck that
    systems share cancels in their difference, and an utterance comes with all its degraded copies, which
    are not independent evidence. Talkers are not resampled: with few of them, the interval says what
    other sentences would show, and understates what other people would.

    Parameters
    ----------
    outcomes : sequence of Evaluation or Measurement
    statistic : callable
        Takes one array of values for each outcome, and works element by element. It may give NaN where
        it is undefined; such resamples widen the interval at both ends.

    Examples
    --------
    >>> ids, said = list("abcdefgh"), ["ONE TWO"] * 8
    >>> old = Evaluation(ids, said, ["ONE"] * 6 + ["ONE TWO"] * 2)
    >>> new = Evaluation(ids, said, ["ONE"] * 2 + ["ONE TWO"] * 6)
    >>> print(paired_bootstrap([old, new], lambda old, new: old - new))
    25.0 [6.2, 43.8]
    """
    if not 0 < confidence < 1 or n_resamples < 1:
        raise RobustlibError("confidence must lie between 0 and 1, and n_resamples must be positive")
    measurements = [Measurement.of(outcome) for outcome in outcomes]
    with np.errstate(divide="ignore", invalid="ignore"):
        value = float(statistic(*(np.float64(each.value) for each in measurements)))
        values = statistic(*resample(measurements, n_resamples=n_resamples, seed=seed))
    defined, tail = np.isfinite(values), (1 - confidence) / 2
    low = np.quantile(np.where(defined, values, -np.inf), tail, method="lower")
    high = np.quantile(np.where(defined, values, np.inf), 1 - tail, method="higher")
    return Estimate(value if np.isfinite(value) else None, float(low), float(high))


def resample(measurements: Sequence[Measurement], *, n_resamples: int, seed: int) -> list[np.ndarray]:
    """Each measurement's value on the same imaginary test sets; shape (n_resamples,) each."""
    names = sorted({id for each in measurements if not each.is_exact for id in each.ids})
    position = {id: index for index, id in enumerate(names)}
    values = []
    for each in measurements:
        if each.is_exact or not each.counts.any():
            values.append(np.full(n_resamples, each.value))
            continue
        where = [position[id] for id in each.ids]
        by_name = [np.bincount(where, part, len(names)) for part in (each.totals, each.counts)]
        totals, counts = np.einsum("rn,kn->kr", _times_drawn(len(names), n_resamples, seed), by_name)
        values.append(totals / counts)
    return values


@functools.lru_cache(maxsize=4)
def _times_drawn(n_names: int, n_resamples: int, seed: int) -> np.ndarray:
    """How often each name occurs in each resample, shape (n_resamples, n_names)."""
    rng = np.random.default_rng(seed)
    draws = (rng.integers(n_names, size=n_names) for _ in range(n_resamples))
    return np.array([np.bincount(draw, minlength=n_names).astype(np.uint8) for draw in draws])
