"""Normalisations that need no fitting and are applied alike in training and in use (chapter 2)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from robustlib.errors import RobustlibError
from robustlib.frontend.activity import speech_weights
from robustlib.storage import Storable


def subtract_mean(cepstra: np.ndarray) -> np.ndarray:
    """Remove each column's mean over the utterance; shape (frames, dimensions) in and out."""
    return cepstra - cepstra.mean(axis=0) if len(cepstra) else cepstra


def standardize(features: np.ndarray) -> np.ndarray:
    """Give each column zero mean and unit variance. A constant column becomes zero."""
    if not len(features):
        return features
    return subtract_mean(features) / np.maximum(features.std(axis=0), 1e-6)


def rasta_filter(cepstra: np.ndarray, *, pole: float = 0.97) -> np.ndarray:
    """High-pass each column: y[t] = x[t] - x[t-1] + pole y[t-1].

    This is the simplest filter of the kind that Liu 1994 describes in section 2.2.5.
    It starts as if the first frame had lasted for ever, so a constant is removed from the outset.
    """
    import scipy.signal  # slow to import, and only this function needs it

    if not len(cepstra):
        return cepstra
    return scipy.signal.lfilter([1, -1], [1, -pole], cepstra - cepstra[0], axis=0)


@dataclass(frozen=True)
class CMN(Storable):
    """Cepstral mean normalisation.

    It removes a fixed linear filter, which adds a constant to the cepstra. It does not remove additive
    noise, and in a short utterance it takes some of the speech away too.
    """

    def compensate(self, cepstra: np.ndarray, context: object = None) -> np.ndarray:
        """Apply `subtract_mean` to static cepstra."""
        return subtract_mean(cepstra)


@dataclass(frozen=True, eq=False, kw_only=True)
class SpeechMean(Storable):
    """CMN for short recordings: the mean is of the speech alone, and leans on a prior (ours; chapter 12).

    CMN's mean moves with the length of the pauses, and in a single word it is mostly that word's vowel.

    Attributes
    ----------
    prior : ndarray, shape (n_cepstra,)
        The mean of the training speech. Its c0 is not used, since a recording may have any gain.
    prior_frames : float
        How many frames of speech the prior counts for.
    """

    prior: np.ndarray = field(repr=False)
    prior_frames: float = 30.0

    def subtract(self, recordings: Sequence[np.ndarray], front_end: Any) -> np.ndarray:
        """Normalise and join the cepstra of recordings from one microphone. Each keeps its own level."""
        recordings = [cepstra for cepstra in recordings if len(cepstra)]
        weights = [speech_weights(front_end.frame_level(cepstra)) for cepstra in recordings]
        all_weights, joined = np.concatenate(weights), np.vstack(recordings)
        total = all_weights @ joined + self.prior_frames * self.prior
        result = joined - total / (all_weights.sum() + self.prior_frames)
        levels = [c[:, 0] - np.average(c[:, 0], weights=w) for c, w in zip(recordings, weights, strict=True)]
        result[:, 0] = np.concatenate(levels)
        return result

    def compensate(self, cepstra: np.ndarray, context: Any) -> np.ndarray:
        """Apply `subtract` to static cepstra."""
        return self.subtract(np.split(cepstra, context.cuts), context.recognizer.front_end)


@dataclass(frozen=True)
class CMVN(Storable):
    """Mean and variance normalisation of the whole feature vector.

    It also restores the spread that noise takes out of the features, but not their shape.
    """

    def transform(self, features: np.ndarray, context: object = None) -> np.ndarray:
        """Apply `standardize` to feature vectors."""
        return standardize(features)


@dataclass(frozen=True, kw_only=True)
class RASTA(Storable):
    """High-pass filtering of the cepstra: CMN with a running mean, which needs no look-ahead.

    Attributes
    ----------
    pole : float
        The filter forgets with a time constant of 1 / (1 - pole) frames.
    """

    pole: float = 0.97

    def __post_init__(self) -> None:
        if not 0 <= self.pole < 1:
            raise RobustlibError(f"pole={self.pole} must be at least 0 and below 1")

    def compensate(self, cepstra: np.ndarray, context: object = None) -> np.ndarray:
        """Apply `rasta_filter` to static cepstra."""
        return rasta_filter(cepstra, pole=self.pole)
