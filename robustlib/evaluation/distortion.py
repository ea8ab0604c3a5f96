"""How far features lie from their clean partners (chapter 8; Neumeyer and Weintraub 1994, Eq. 8)."""

from collections.abc import Sequence

import numpy as np

from robustlib.errors import RobustlibError
from robustlib.evaluation.measurement import Measurement

RELATIVE_DISTORTION = "relative distortion"


def relative_distortion(clean: np.ndarray, estimate: np.ndarray) -> np.ndarray:
    """The root mean square error of each component, in standard deviations of the clean one.

    It is 0 for a perfect estimate, and 1 for one that always gives the clean mean.

    Parameters
    ----------
    clean, estimate : ndarray, shape (frames, dimensions)

    Returns
    -------
    ndarray, shape (dimensions,)

    Examples
    --------
    >>> relative_distortion(np.array([[-2.0], [2.0]]), np.array([[-1.0], [1.0]]))
    array([0.5])
    """
    if clean.shape != estimate.shape or not len(clean):
        raise RobustlibError(f"distortion needs paired frames, not shapes {clean.shape} and {estimate.shape}")
    if not (np.isfinite(clean).all() and np.isfinite(estimate).all()):
        raise RobustlibError("the frames hold NaN or infinite values")
    if not np.ptp(clean, axis=0).all():
        raise RobustlibError(
            "a clean component never varies, so no distortion is relative to it: leave it out"
        )
    return np.sqrt(np.mean((clean - estimate) ** 2, axis=0) / clean.var(axis=0))


def average_distortion(
    ids: Sequence[str],
    clean: Sequence[np.ndarray],
    estimates: Sequence[np.ndarray],
    *,
    synthetic: bool = False,
) -> Measurement:
    """The mean over components of a corpus's `relative_distortion`, in a form that can be resampled.

    `clean` and `estimates` hold an array (frames, dimensions) for each of the utterances named by `ids`.
    """
    if not clean or [x.shape for x in clean] != [estimate.shape for estimate in estimates]:
        raise RobustlibError("distortion needs some utterances, each with paired frames")
    frames = np.concatenate(clean)
    whole = np.maximum(relative_distortion(frames, np.concatenate(estimates)), 1e-12)
    lengths = np.array([len(x) for x in clean])
    squares = np.array([((x - y) ** 2).sum(axis=0) for x, y in zip(clean, estimates, strict=True)])
    # A root is not a sum over utterances, but its tangent at the corpus's own value is, and equals it there.
    shares = (lengths[:, None] * whole + squares / (frames.var(axis=0) * whole)) / 2
    return Measurement(RELATIVE_DISTORTION, ids, shares.mean(axis=1), lengths, synthetic=synthetic)
