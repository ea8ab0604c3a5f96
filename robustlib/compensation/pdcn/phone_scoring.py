"""Score each senone on the frame as shifted for its own phone (chapter 6; Liu 1994, Eq. 6.2)."""

from __future__ import annotations

import numpy as np

from robustlib.compiled import vector_kernel
from robustlib.recognizer.gaussians import best_gaussians
from robustlib.recognizer.methods import AcousticModel
from robustlib.recognizer.semicontinuous import SemiContinuousModel, relative

_BLOCK = 384  # frames at a time


def plain_phone_scores(
    model: AcousticModel, features: np.ndarray, corrections: np.ndarray, bins: np.ndarray, phones: np.ndarray
) -> np.ndarray:
    """``log b_s(o_t + v[p(s), l_t])`` for every frame and senone, shape (frames, senones).

    Parameters
    ----------
    model : SemiContinuousModel or ContinuousModel
    features : ndarray, shape (frames, dimensions)
    corrections : ndarray, shape (phones, n_bins, dimensions)
    bins : ndarray of int, shape (frames,)
        Each frame's SNR bin: all zero for a table with one.
    phones : ndarray of int, shape (senones,)
        Each senone's base phone.
    """
    scores = np.empty((len(features), len(phones)), dtype=np.float32)
    for p in np.unique(phones):
        own = np.flatnonzero(phones == p)
        scores[:, own] = model.score(features + corrections[p, bins], own)
    return scores


def phone_scores(
    model: AcousticModel, features: np.ndarray, corrections: np.ndarray, bins: np.ndarray, phones: np.ndarray
) -> np.ndarray:
    """`plain_phone_scores`, but faster: a stream that no phone shifts is scored only once."""
    if not corrections.any():
        return model.score(features)
    if not isinstance(model, SemiContinuousModel) or model.n_top != 4:
        return plain_phone_scores(model, features, corrections, bins, phones)
    moved = [n for n, columns in enumerate(model.streams) if corrections[..., columns].any()]
    scores = model.score(features, streams=[n for n in range(len(model.streams)) if n not in moved])
    for first in range(0, len(features), _BLOCK):
        block = slice(first, first + _BLOCK)
        scores[block] += _moved_streams(model, moved, features[block], corrections, bins[block], phones)
    return scores


def _moved_streams(
    model: SemiContinuousModel,
    streams: list[int],
    features: np.ndarray,
    corrections: np.ndarray,
    bins: np.ndarray,
    phones: np.ndarray,
) -> np.ndarray:
    """The part of the scores that comes from `streams`, shape (frames, senones)."""
    product = np.ones((len(features), len(phones)), np.float32)
    peaks = np.zeros((len(corrections), len(features)), np.float32)
    runs = np.r_[0, np.flatnonzero(np.diff(phones)) + 1, len(phones)]  # of senones that share a phone
    for stream in streams:
        shifted = corrections[..., model.streams[stream]].astype(np.float32).take(bins, axis=1)
        shifted += features[:, model.streams[stream]].astype(np.float32)  # (phones, frames, dimensions)
        codewords, densities = best_gaussians(shifted.reshape(peaks.size, -1), model.coefficients[stream], 4)
        # Each phone's best density is set aside against underflow, and must be put back: without it the
        # scores of different phones could not be compared.
        peaks += densities[:, 0].reshape(peaks.shape)
        codewords, densities = (each.reshape(*peaks.shape, 4) for each in (codewords, relative(densities)))
        _multiply_by_mixtures(product, model.weights[stream], codewords, densities, runs, phones)
    return np.log(product, out=product) + peaks.T.take(phones, axis=1)


@vector_kernel
def _multiply_by_mixtures(
    product: np.ndarray,
    weights: np.ndarray,
    codewords: np.ndarray,
    densities: np.ndarray,
    runs: np.ndarray,
    phones: np.ndarray,
) -> None:
    """product[t, s] *= sum over n of weights[codewords[p(s), t, n], s] * densities[p(s), t, n]."""
    for run in range(len(runs) - 1):
        top, density = codewords[phones[runs[run]]], densities[phones[runs[run]]]
        for t in range(len(product)):
            a, b = np.uint64(top[t, 0]), np.uint64(top[t, 1])
            c, d = np.uint64(top[t, 2]), np.uint64(top[t, 3])
            da, db, dc, dd = density[t, 0], density[t, 1], density[t, 2], density[t, 3]
            for s in range(np.uint64(runs[run]), np.uint64(runs[run + 1])):
                product[t, s] *= (
                    weights[a, s] * da + weights[b, s] * db + weights[c, s] * dc + weights[d, s] * dd
                )
