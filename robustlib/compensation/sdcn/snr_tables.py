"""Tables with one row for each decibel of frame SNR, which SDCN and BSDCN fill in (chapter 4)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from robustlib.corpus.utterance import Utterance
from robustlib.errors import RobustlibError
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer.recognizer import Recognizer

SMOOTHING_WEIGHTS = np.array([0.06, 0.24, 0.40, 0.24, 0.06])
FEWEST_FRAMES = 50


def snr_bins(snr: np.ndarray, lowest: int, n_bins: int) -> np.ndarray:
    """The row of each SNR in a table whose row 0 is `lowest` dB. SNRs beyond the table take its end rows."""
    return np.clip(np.rint(snr).astype(int) - lowest, 0, n_bins - 1)


def bin_means(vectors: np.ndarray, bins: np.ndarray, n_bins: int) -> np.ndarray:
    """The mean of the vectors in each bin: (frames, dimensions) to (n_bins, dimensions).

    An empty bin is interpolated between its nearest neighbours that have frames.

    Examples
    --------
    >>> bin_means(np.array([[1.0], [3.0], [6.0]]), np.array([0, 0, 2]), 4).ravel()
    array([2., 4., 6., 6.])
    """
    counts = np.bincount(bins, minlength=n_bins)
    filled = np.flatnonzero(counts)
    means = (np.bincount(bins, column, n_bins)[filled] / counts[filled] for column in vectors.T)
    return np.stack([np.interp(np.arange(n_bins), filled, column) for column in means], axis=1)


def smooth(table: np.ndarray) -> np.ndarray:
    """Average each row with two neighbours on either side (Liu 1994, Eq. 4.5). The end rows are repeated."""
    neighbours = np.clip(np.arange(len(table))[:, None] + np.arange(-2, 3), 0, len(table) - 1)
    return np.tensordot(table[neighbours], SMOOTHING_WEIGHTS, axes=(1, 0))


def correct(cepstra: np.ndarray, snr: np.ndarray, corrections: np.ndarray, lowest: int = 0) -> np.ndarray:
    """Add to each frame the correction for its SNR (Liu 1994, Eq. 4.4, with the sign turned).

    Parameters
    ----------
    cepstra : ndarray, shape (frames, n_cepstra)
    snr : ndarray, shape (frames,)
        In dB.
    corrections : ndarray, shape (bins, n_cepstra)
    lowest : int
        The SNR of the first row of `corrections`.
    """
    return cepstra + corrections[snr_bins(snr, lowest, len(corrections))]


def frames_of(speech: Iterable[Utterance], recognizer: Recognizer) -> tuple[np.ndarray, np.ndarray]:
    """All the cepstra that a recogniser sees in some speech, and their SNRs: see `stack_frames`."""
    return stack_frames([recognizer.cepstra(utterance) for utterance in speech], recognizer.front_end)


def stack_frames(cepstra: Sequence[np.ndarray], front_end: FrontEnd) -> tuple[np.ndarray, np.ndarray]:
    """Several utterances' cepstra, shape (frames, n_cepstra), and their SNRs in dB, shape (frames,).

    Each frame's SNR is measured against the noise floor of its own utterance.
    """
    if (n_frames := sum(map(len, cepstra))) < FEWEST_FRAMES:
        raise RobustlibError(
            f"{n_frames * front_end.step:.2f} s of speech is too little to fit corrections to: give at least "
            f"{FEWEST_FRAMES * front_end.step:g} s on each channel, and a minute if you can"
        )
    return np.concatenate(cepstra), np.concatenate([front_end.frame_snr(each) for each in cepstra])
