"""Several methods side by side, with their scores averaged (chapter 11)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from robustlib.compensation.caution import check_prior, trust
from robustlib.compensation.vts.cdcn import CDCN
from robustlib.compensation.vts.vts import VTS
from robustlib.errors import RobustlibError
from robustlib.recognizer.methods import Context, Method
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable


@dataclass(frozen=True, eq=False, kw_only=True)
class Committee(Storable):
    """Score the utterance once with each member, and search on the mean of their log densities.

    It helps when the members are about equally good and make different mistakes, and it costs what they
    cost together. It must be the last method listed. Members do not learn from one utterance to the next.

    Attributes
    ----------
    members : tuple of methods
        The default is the book's recipe for an unknown environment, and needs a continuous model.
    prior_frames : float
        Ours: holds the method back on short recordings. See `robustlib.compensation.caution`.

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon, kind="continuous")
    >>> noisy = rl.environment(channel="telephone", noise="pink", snr=10).record(data.test[::6])
    >>> recognizer.using(Committee()).evaluate(noisy).errors < recognizer.evaluate(noisy).errors
    True
    """

    members: tuple[Method, ...] = (VTS(), CDCN())
    prior_frames: float = 0.0

    def __post_init__(self) -> None:
        check_prior(self.prior_frames)
        if not isinstance(self.members, tuple | list) or not self.members:
            raise RobustlibError(f"members={self.members!r} must list some methods, such as (VTS(), CDCN())")
        object.__setattr__(self, "members", tuple(self.members))

    def check(self, recognizer: Recognizer) -> None:
        """Raise `RobustlibError` unless the recogniser can use each member."""
        for member in self.members:
            recognizer.using(member)

    def score(self, features: np.ndarray, model: object, context: Context) -> np.ndarray:
        """Log densities of shape (frames, senones)."""
        recognizer, utterance = context.recognizer, context.utterance
        if not np.array_equal(features, recognizer.features(utterance)) or (
            model is not recognizer.model and not any(hasattr(each, "adapt") for each in recognizer.methods)
        ):
            raise RobustlibError("a Committee would ignore the methods listed after it: list it last")
        recognizer = replace(recognizer, neural=None)  # the pipeline adds its scores afterwards
        scores = np.mean([recognizer.using(member).scores(utterance) for member in self.members], axis=0)
        share = trust(context, self.prior_frames)
        return scores if share == 1 else share * scores + (1 - share) * recognizer.scores(utterance)
