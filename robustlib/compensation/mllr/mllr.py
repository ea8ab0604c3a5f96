"""Maximum likelihood linear regression of the means, unsupervised and incremental (chapter 9).

The method is Leggetter and Woodland's (1995), used as in Suh and Kim (2010, section 4.1).
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from robustlib.compensation.requirements import require_counts
from robustlib.corpus.collection import Corpus
from robustlib.corpus.utterance import Utterance
from robustlib.errors import RobustlibError
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer.codebook import lbg, quantize
from robustlib.recognizer.continuous import ContinuousModel
from robustlib.recognizer.hypothesis import Hypothesis
from robustlib.recognizer.methods import Context
from robustlib.recognizer.pipeline import Pipeline
from robustlib.recognizer.recognizer import Recognizer
from robustlib.recognizer.training import usable_utterances
from robustlib.storage import Storable

_NEGLIGIBLE = 1e-2  # of a frame
_RIDGE = 1e-8


def extended(means: np.ndarray, n_blocks: int) -> np.ndarray:
    """Each block of each mean with a 1 before it, shape (blocks, gaussians, width + 1)."""
    blocks = means.reshape(len(means), n_blocks, means.shape[1] // n_blocks).transpose(1, 0, 2)
    return np.concatenate([np.ones((n_blocks, len(means), 1)), blocks], axis=2)


def normal_equations(
    means: np.ndarray, variances: np.ndarray, counts: np.ndarray, sums: np.ndarray, *, n_blocks: int = 1
) -> np.ndarray:
    """The equations ``G[d] @ w = z[d]`` whose solution is row d of the most likely transform.

    Those of different utterances add up.

    Parameters
    ----------
    means, variances : ndarray, shape (gaussians, dimensions)
        Before adaptation.
    counts : ndarray, shape (gaussians,)
        How many frames each Gaussian has claimed.
    sums : ndarray, shape (gaussians, dimensions)
        The sum of those frames.
    n_blocks : int
        The vector is cut into this many equal blocks, and each is predicted from itself alone.

    Returns
    -------
    ndarray, shape (dimensions, width + 1, width + 2)
        G, with z as one more column. The width is that of a block.
    """
    xi = np.repeat(extended(means, n_blocks), means.shape[1] // n_blocks, axis=0)  # one for each dimension
    right = np.concatenate([counts[:, None] * xi, sums.T[:, :, None]], axis=2)
    return (xi / variances.T[:, :, None]).transpose(0, 2, 1) @ right


def solve(equations: np.ndarray) -> np.ndarray:
    """The transform that satisfies `normal_equations`, bias first; shape (dimensions, width + 1)."""
    return np.linalg.solve(equations[..., :-1], equations[..., -1:])[..., 0]


def transform_means(means: np.ndarray, transform: np.ndarray) -> np.ndarray:
    """Apply a transform from `solve` to means of shape (gaussians, dimensions)."""
    width = transform.shape[1] - 1
    matrix = np.zeros((len(transform), len(transform)), dtype=means.dtype)
    for first in range(0, len(matrix), width):
        matrix[first : first + width, first : first + width] = transform[first : first + width, 1:]
    return means @ matrix.T + transform[:, 0].astype(means.dtype)


@functools.lru_cache(maxsize=4)
def regression_classes(model: ContinuousModel, n_classes: int) -> np.ndarray:
    """Cluster the Gaussians by their means. Returns each one's class, shape (gaussians,)."""
    return quantize(model.means, lbg(model.means, n_classes))


@dataclass(frozen=True, eq=False, kw_only=True)
class MLLR(Storable):
    """Move the means of a continuous model by one affine transform for each class of similar Gaussians.

    As `Recognizer.evaluate` or `Recognizer.recognize_all` works through a corpus, it takes the words
    recognised in each utterance for the truth, and uses all that it has heard for the next. So the first
    utterance is not adapted, and nor is a lone one. It assumes that the environment stays the same, and it
    learns from its own mistakes: if few words are right at the start, it may never recover.

    Attributes
    ----------
    n_classes : int
        The number of regression classes.
    n_blocks : int
        With 3, cepstra, deltas and delta-deltas are transformed separately. With 1 the matrix is full.
    prior : float
        Imaginary frames that hold each class to the transform of all classes together, and that one to
        the identity. They keep the equations solvable before much has been heard.
    equations : ndarray, shape (n_classes, dimensions, width + 1, width + 2)
        The `normal_equations` of all that it has heard.
    classes : ndarray of int, shape (gaussians,)
    front_end : FrontEnd
        These three are set by `learn` or `fit`.

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon, kind="continuous")
    >>> noisy = rl.environment(noise="pink", snr=20).record(data.test[::2])
    >>> recognizer.using(MLLR()).evaluate(noisy).errors < recognizer.evaluate(noisy).errors
    True
    """

    n_classes: int = 8
    n_blocks: int = 3
    prior: float = 100.0
    equations: np.ndarray | None = field(default=None, repr=False)
    classes: np.ndarray | None = field(default=None, repr=False)
    front_end: FrontEnd | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_counts(n_classes=self.n_classes, n_blocks=self.n_blocks)
        if not (isinstance(self.prior, Real) and 0 < self.prior < math.inf):
            raise RobustlibError(f"prior={self.prior!r} must be a positive number of frames")

    def check(self, recognizer: Recognizer) -> None:
        """Raise `RobustlibError` unless this can adapt the recogniser's model."""
        if not isinstance(recognizer.model, ContinuousModel):
            raise RobustlibError(
                'MLLR needs a continuous model: train one with kind="continuous", or adapt this one by BWCA'
            )
        n_gaussians, n_dimensions = recognizer.model.means.shape
        if n_dimensions % self.n_blocks:
            raise RobustlibError(f"n_blocks={self.n_blocks} must divide the {n_dimensions} dimensions")
        if self.n_classes > n_gaussians:
            raise RobustlibError(f"n_classes={self.n_classes} is more than the {n_gaussians} Gaussians")
        if self.classes is not None and len(self.classes) != n_gaussians:
            raise RobustlibError("this MLLR was fitted to another model: fit it again")

    def fit(self, corpus: Corpus, recognizer: Recognizer) -> MLLR:
        """Start from transcribed speech of the new environment, instead of from nothing. This is optional."""
        if not isinstance(corpus, Corpus):
            raise RobustlibError(f"MLLR is fitted to a transcribed Corpus, not to a {type(corpus).__name__}")
        self.check(recognizer)
        method = self
        for utterance in usable_utterances(corpus.where(lambda each: bool(each.words)), recognizer):
            method = method._hearing(utterance, utterance.words, recognizer)
        return method

    def learn(self, hypothesis: Hypothesis, context: Context) -> MLLR:
        """This method, having heard one more utterance. One in which no word was found teaches nothing."""
        if not hypothesis.words:
            return self
        return self._hearing(context.utterance, hypothesis.words, context.recognizer)

    def adapt(
        self, model: Any, features: np.ndarray | None = None, context: object = None
    ) -> ContinuousModel:
        """The model with its means transformed."""
        return model if self.equations is None else _adapted(self, model)

    def transforms(self, model: ContinuousModel) -> np.ndarray:
        """Each class's transform of the unadapted `model`, shape (n_classes, dimensions, width + 1)."""
        one_frame = _one_frame(model, self.n_blocks)
        heard = np.zeros((self.n_classes, 1, 1, 1)) if self.equations is None else self.equations
        shared = solve(heard.sum(axis=0) + self.prior * one_frame)
        gram = one_frame[..., :-1]
        agreeing = np.concatenate([gram, gram @ shared[..., None]], axis=2)  # a frame that obeys `shared`
        return solve(heard + self.prior * agreeing)

    def _hearing(self, utterance: Utterance, words: Sequence[str], recognizer: Recognizer) -> MLLR:
        before: Any = Pipeline(recognizer, utterance)
        model, features = before.model, before.features
        classes = regression_classes(model, self.n_classes) if self.classes is None else self.classes
        # The adapted model shares out the frames, but the transform is always that of the original means.
        occupancy = recognizer.using(self).occupancy(utterance, words=words)
        (shares,) = self.adapt(model).responsibilities(features, occupancy)
        keep = shares.weights > _NEGLIGIBLE
        seen, rows = np.unique(shares.gaussians[keep], return_inverse=True)
        counts, sums = np.bincount(rows, shares.weights[keep]), np.zeros((len(seen), features.shape[1]))
        np.add.at(sums, rows, shares.weights[keep, None] * features[shares.frames[keep]])
        statistics = (model.means[seen], model.variances[seen], counts, sums)
        equations = np.array([
            normal_equations(*(each[classes[seen] == k] for each in statistics), n_blocks=self.n_blocks)
            for k in range(self.n_classes)
        ])  # fmt: skip
        total = equations if self.equations is None else self.equations + equations
        return replace(self, equations=total, classes=classes, front_end=recognizer.front_end)


@functools.lru_cache(maxsize=4)
def _one_frame(model: ContinuousModel, n_blocks: int) -> np.ndarray:
    """The equations of one imaginary frame that is spread over all the Gaussians and moves none of them."""
    counts = np.full(len(model.means), 1 / len(model.means))
    sums = counts[:, None] * model.means
    equations = normal_equations(model.means, model.variances, counts, sums, n_blocks=n_blocks)
    # A trace of ridge, for a model with so few Gaussians that their means do not span a block.
    width = equations.shape[1] - 1
    identity = np.eye(width + 1)[1 + np.arange(len(equations)) % width]
    equations[..., :-1] += _RIDGE * np.eye(width + 1)
    equations[..., -1] += _RIDGE * identity
    return equations


@functools.lru_cache(maxsize=2)  # recognising an utterance and learning from it use the same model
def _adapted(method: MLLR, model: ContinuousModel) -> ContinuousModel:
    means, variances = model.means.astype(np.float32), model.variances.astype(np.float32)
    for k, transform in enumerate(method.transforms(model)):
        members = np.flatnonzero(method.classes == k)
        means[members] = transform_means(means[members], transform)
    return replace(model, means=means, variances=variances)
