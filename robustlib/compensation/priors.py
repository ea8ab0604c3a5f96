"""How common each senone is, for the methods that treat a model as a picture of clean speech."""

from __future__ import annotations

import numpy as np

from robustlib.recognizer.recognizer import Recognizer

_USUAL_PAUSES = 1 / 3  # of the frames


def senone_priors(recognizer: Recognizer) -> np.ndarray:
    """Each senone's share of the training frames, shape (senones,)."""
    frames = recognizer.senone_frames
    if frames is None:  # a model that was put together by hand
        pause = recognizer.word_models.base_phones == 0
        frames = np.where(pause, _USUAL_PAUSES / pause.sum(), (1 - _USUAL_PAUSES) / (~pause).sum())
    return np.asarray(frames / frames.sum(), dtype=np.float64)
