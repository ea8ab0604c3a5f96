"""Play recordings a little faster or slower, to imitate more talkers (chapter 3)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from robustlib.corpus.collection import Corpus
from robustlib.corpus.utterance import Source, Utterance
from robustlib.errors import RobustlibError

SPEEDS = (1.0, 0.88, 1.06, 0.94, 1.13)


@dataclass(frozen=True, eq=False)
class _Replayed:
    """The same samples, declared to have another rate."""

    original: Source
    rate: int

    @property
    def n_samples(self) -> int:
        return self.original.n_samples

    def read(self) -> np.ndarray:
        return self.original.read()


def at_speed(utterance: Utterance, speed: float, *, keep_band: float = 0.0) -> Utterance:
    """The utterance played `speed` times as fast, which raises its formants as a shorter throat would.

    Slowing a recording narrows its band. It is slowed no further than leaves sound up to `keep_band` Hz.
    """
    if not 0.5 <= speed <= 2:
        raise RobustlibError(f"a speed must be from 0.5 to 2, not {speed}")
    rate = max(round(utterance.rate * speed), min(math.ceil(2 * keep_band), utterance.rate))
    if rate == utterance.rate:
        return utterance
    return replace(utterance, source=_Replayed(utterance.source, rate))


def at_speeds(corpus: Corpus, speeds: Sequence[float] = SPEEDS) -> Corpus:
    """A copy of the corpus for each speed, one after another: what `robustlib.train` learns from."""
    return Corpus((at_speed(u, speed) for speed in speeds for u in corpus), synthetic=corpus.synthetic)
