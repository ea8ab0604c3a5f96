"""What DCCA and BWCA share: a codebook for each environment (chapter 7; Liu 1994, Eq. 7.2)."""

from __future__ import annotations

from collections.abc import Sized
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from robustlib.compensation.blind import BlindMethod, blend
from robustlib.compensation.requirements import require_amount, require_switch
from robustlib.errors import RobustlibError
from robustlib.recognizer.methods import AcousticModel, Context
from robustlib.recognizer.recognizer import Recognizer
from robustlib.recognizer.semicontinuous import SemiContinuousModel

Gaussians = tuple[np.ndarray, np.ndarray]  # means and variances, each (codewords, dimensions)
VARIANCE_FLOOR = 0.01  # as a share of the clean variance
_FRAMES_PER_CODEWORD = 2  # the least that `fit` accepts


def keeps_codebooks(name: str, names: Sized) -> bool:
    """Whether this is the clean one of several environments. Training has made its codebooks already."""
    return name == "clean" and len(names) > 1


@dataclass(frozen=True, eq=False, kw_only=True)
class CodebookMethod(BlindMethod):
    """A method that exchanges a semi-continuous model's Gaussians, and keeps its senones' weights.

    Attributes
    ----------
    adapt_variances : bool
        Whether the variances are exchanged as well as the means.
    prior_frames : float
        How strongly a codeword with few frames backs off.
    means, variances : ndarray, shape (environments, codewords, dimensions)
        Set by ``fit``.
    original_means : ndarray, shape (codewords, dimensions)
        Those of the model that was adapted. Any other model is refused.
    """

    adapt_variances: bool = True
    prior_frames: float = 10.0
    means: np.ndarray | None = field(default=None, repr=False)
    variances: np.ndarray | None = field(default=None, repr=False)
    original_means: np.ndarray | None = field(default=None, repr=False)

    _TABLES: ClassVar[tuple[str, ...]] = ("means", "variances")

    def __post_init__(self) -> None:
        super().__post_init__()
        require_amount(prior_frames=self.prior_frames)
        require_switch(adapt_variances=self.adapt_variances)

    def check(self, recognizer: Recognizer) -> None:
        """Raise `RobustlibError` unless this has been fitted, and to the codebooks of this recogniser."""
        self._require_fitted()
        if not np.array_equal(np.asarray(self.original_means), self._model_of(recognizer).means):
            raise RobustlibError(
                f"this {type(self).__name__} was fitted to another recogniser's codebooks: fit it again"
            )
        super().check(recognizer)

    def adapt(self, model: AcousticModel, features: np.ndarray, context: Context) -> AcousticModel:
        """The model with the codebooks of the environment that this utterance seems to come from."""
        weights = self.weights(context)
        variances = blend(weights, self.variances) if self.adapt_variances else model.variances
        return replace(model, means=blend(weights, self.means), variances=variances)

    def _model_of(self, recognizer: Recognizer) -> SemiContinuousModel:
        if not isinstance(recognizer.model, SemiContinuousModel):
            raise RobustlibError(
                f"{type(self).__name__} adapts shared codebooks, and a continuous model has none: train "
                "with kind='semicontinuous', or use MLLR"
            )
        return recognizer.model

    def _require_frames(self, name: str, n_frames: int, n_codewords: int) -> None:
        if n_frames < _FRAMES_PER_CODEWORD * n_codewords:
            raise RobustlibError(
                f"{name}: {n_frames} frames are too few for a recogniser with n_codewords={n_codewords}: "
                f"give at least {_FRAMES_PER_CODEWORD * n_codewords}"
            )
