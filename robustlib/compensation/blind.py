"""What PDCN, DCCA and BWCA share: one table for each environment, and a classifier to choose among them."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from robustlib.compensation.classifier import EnvironmentClassifier
from robustlib.compensation.requirements import require_fitted
from robustlib.compensation.selection import check_weighting, position, prototype_corpora, remaining
from robustlib.corpus.collection import Corpus, StereoCorpus
from robustlib.corpus.utterance import Utterance
from robustlib.errors import RobustlibError, RobustlibWarning
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer.codebook import cell_sums
from robustlib.recognizer.methods import Context
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable


def cell_means(
    values: np.ndarray, cells: np.ndarray, fallback: np.ndarray, prior_frames: float
) -> np.ndarray:
    """The mean of the values in each cell, which also counts its `fallback` as `prior_frames` frames.

    Parameters
    ----------
    values : ndarray, shape (frames, dimensions)
    cells : ndarray of int, shape (frames,)
    fallback : ndarray, shape (cells, dimensions)
        An empty cell gets exactly this.
    prior_frames : float

    Examples
    --------
    >>> cell_means(np.array([[4.0], [8.0]]), np.array([0, 0]), np.array([[0.0], [1.0]]), 2).ravel()
    array([3., 1.])
    """
    counts = np.bincount(cells, minlength=len(fallback))[:, None]
    sums = cell_sums(values, cells, len(fallback))
    return fallback + (sums - counts * fallback) / np.maximum(counts + prior_frames, 1)


def stereo_environments(stereos: StereoCorpus | Iterable[StereoCorpus]) -> tuple[StereoCorpus, ...]:
    """A lone corpus as it is; a list with distinct names, and with the clean channel as a member."""
    return prototype_corpora(stereos, add_clean=not isinstance(stereos, StereoCorpus))


def labelled_pairs(
    stereos: Sequence[StereoCorpus],
    recognizer: Recognizer,
    label: Callable[[Recognizer, Utterance], np.ndarray],
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]]:
    """For each environment: clean and noisy features, the clean frames' labels and the noisy frames' SNRs.

    The noisy channel passes through the recogniser's methods. The clean one does not, since it is what the
    model was trained on. `label` gives a row for each frame of a clean utterance, and is not asked again
    when the next environment has the same clean speech.
    """
    bare, front_end = replace(recognizer, methods=()), recognizer.front_end
    key, clean = None, []
    for stereo in stereos:
        if stereo.clean.cache_key != key:
            key, clean = stereo.clean.cache_key, [(bare.features(u), label(bare, u)) for u in stereo.clean]
        rows = []
        for (x, labels), utterance in zip(clean, stereo.noisy, strict=True):
            y, snr = recognizer.features(utterance), front_end.frame_snr(front_end.cepstra(utterance))
            # Channels with different sampling rates can differ by a frame.
            if n := min(len(labels), len(y)):
                rows.append((x[:n], y[:n], labels[:n], snr[:n]))
        if not rows:
            raise RobustlibError(f"{stereo.name}: there is no usable speech to fit to")
        x, y, labels, snr = map(np.concatenate, zip(*rows, strict=True))
        yield x, y, labels, snr


@dataclass(frozen=True, eq=False, kw_only=True)
class BlindMethod(Storable):
    """A method with a table for each environment, which chooses or blends them for each utterance.

    Attributes
    ----------
    n_best : int
        How many environments are blended (Liu 1994, Eq. 6.6). One is plain selection.
    effective_frames : float or None
        Tempers the blend: see `robustlib.compensation.selection.environment_weights`.
    names : tuple of str
        The environments. Set by ``fit``, like all that follow.
    classifier : EnvironmentClassifier or None
        One environment needs none.
    follows : tuple of str
        The normalisation and methods that the speech had been through.
    front_end : FrontEnd
    """

    n_best: int = 1
    effective_frames: float | None = None
    names: tuple[str, ...] = ()
    classifier: EnvironmentClassifier | None = field(default=None, repr=False)
    follows: tuple[str, ...] = field(default=(), repr=False)
    front_end: FrontEnd | None = field(default=None, repr=False)

    _TABLES: ClassVar[tuple[str, ...]] = ()  # the fields whose first axis counts environments

    def __post_init__(self) -> None:
        check_weighting(self.n_best, self.effective_frames)

    def without(self, names: Iterable[str]) -> Self:
        """This method with some environments taken out."""
        self._require_fitted()
        kept = remaining(self.names, names)
        gone = [name for e, name in enumerate(self.names) if e not in kept]
        return replace(
            self,
            names=tuple(self.names[e] for e in kept),
            classifier=self.classifier.without(gone) if self.classifier and len(kept) > 1 else None,
            **{name: table[kept] for name in self._TABLES if (table := getattr(self, name)) is not None},
        )

    def prototype(self, name: str) -> Self:
        """One environment's table, as a method that always uses it."""
        self._require_fitted()
        e = position(self.names, name)
        return self.without(self.names[:e] + self.names[e + 1 :])

    def weights(self, context: Context) -> np.ndarray:
        """Each environment's share for one utterance (Liu 1994, Eq. 6.5), shape (environments,)."""
        self._require_fitted()
        if self.classifier is None:
            return np.ones(1)
        return self.classifier.weights(
            context.normalized, n_best=self.n_best, effective_frames=self.effective_frames
        )

    def check(self, recognizer: Recognizer) -> None:
        """Raise `RobustlibError` unless this is fitted, and warn if it now follows other methods."""
        self._require_fitted()
        if (steps := _steps(recognizer)) != self.follows:
            then, now = (" + ".join(each) or "no processing" for each in (self.follows, steps))
            warnings.warn(
                f"this {type(self).__name__} was fitted after {then} but is used after {now}, so it will "
                "correct too much or too little: list the same methods before it, or fit it again",
                RobustlibWarning,
                stacklevel=4,
            )

    def _require_fitted(self) -> None:
        require_fitted(self, self.names, "speech")

    def _require_feature_methods(self, recognizer: Recognizer) -> None:
        for method in recognizer.methods:
            if hasattr(method, "adapt") or hasattr(method, "score"):
                raise RobustlibError(
                    f"{type(self).__name__} cannot be fitted on top of {type(method).__name__}: it learns "
                    "from the features, which that leaves as they were, so both would correct the same "
                    "mismatch. Use one of them"
                )

    def _fitted(
        self,
        corpora: Mapping[str, Corpus],
        recognizer: Recognizer,
        classifier: EnvironmentClassifier | None,
        **fields: Any,
    ) -> Self:
        if len(corpora) == 1:
            classifier = None
        elif classifier is None:
            classifier = EnvironmentClassifier().fit(corpora, recognizer)
        elif classifier.names != tuple(corpora):
            raise RobustlibError(
                f"the classifier knows {', '.join(classifier.names) or 'nothing'}, but the environments are "
                f"{', '.join(corpora)}: leave it out, and one will be fitted"
            )
        return replace(
            self,
            names=tuple(corpora),
            classifier=classifier,
            follows=_steps(recognizer),
            front_end=recognizer.front_end,
            **fields,
        )


def blend(weights: np.ndarray, tables: np.ndarray | None) -> np.ndarray:
    """The weighted sum of tables over their first axis (Liu 1994, Eq. 6.6)."""
    assert tables is not None
    return np.asarray(sum(float(weights[e]) * tables[e] for e in np.flatnonzero(weights)))


def _steps(recognizer: Recognizer) -> tuple[str, ...]:
    return tuple(type(method).__name__ for method in (*recognizer.normalization, *recognizer.methods))
