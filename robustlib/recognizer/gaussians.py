"""Fast evaluation of many diagonal Gaussians. `robustlib.recognizer.plain` has the readable versions.

Densities are laid out (gaussians, frames), against the library's habit, so that the inner loops run along
time, where the processor can take many frames in one instruction.
"""

from typing import Any

import numpy as np

from robustlib.compiled import vector_kernel

BLOCK = 256  # frames scored at a time, so that their densities stay in the processor's cache


def density_coefficients(means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """Write each log density as a polynomial in x, so that one matrix product evaluates them all.

    Parameters
    ----------
    means, variances : ndarray, shape (gaussians, dimensions)

    Returns
    -------
    ndarray, shape (gaussians, 2 * dimensions + 1)
        The coefficients of x squared, of x, and the constant.
    """
    linear = means / variances
    constant = -0.5 * (np.log(2 * np.pi * variances) + means * linear).sum(axis=1, keepdims=True)
    return np.concatenate([-0.5 / variances, linear, constant], axis=1, dtype=np.float32)


def log_densities(features: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """Log density of each frame under each Gaussian, float32, shape (gaussians, frames)."""
    return coefficients @ _powers(features)


@vector_kernel
def _powers(features: np.ndarray) -> np.ndarray:
    """Rows of x squared, of x and of ones; shape (2 * dimensions + 1, frames)."""
    n_frames, n_dimensions = features.shape
    powers = np.ones((2 * n_dimensions + 1, n_frames), np.float32)
    for d in range(n_dimensions):
        for t in range(n_frames):
            x = np.float32(features[t, d])
            powers[d, t], powers[n_dimensions + d, t] = x * x, x
    return powers


@vector_kernel
def largest(values: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
    """The `n` largest values in each column, in falling order: their rows and themselves, each (n, frames).

    Each row in turn sinks through the ranking, swapping with whatever it beats.
    """
    n_rows, n_frames = values.shape
    top_rows = np.zeros((n, n_frames), np.int32)
    top_values = np.full((n, n_frames), np.float32(-1e38))
    sinking_row = np.empty(n_frames, np.int32)
    sinking_value = np.empty(n_frames, np.float32)
    for row in range(n_rows):
        for t in range(n_frames):
            sinking_row[t], sinking_value[t] = row, values[row, t]
        for rank in range(n):
            for t in range(n_frames):
                held, sinking = top_values[rank, t], sinking_value[t]
                swap = (top_rows[rank, t] ^ sinking_row[t]) * (sinking > held)  # no branch to mispredict
                top_rows[rank, t] ^= swap
                sinking_row[t] ^= swap
                top_values[rank, t], sinking_value[t] = max(held, sinking), min(held, sinking)
    return top_rows, top_values


@vector_kernel
def _duel(held: float, held_row: Any, new: float, new_row: Any) -> tuple[float, Any, float, Any]:
    """The larger value and its row, then the smaller and its row."""
    return (new, new_row, held, held_row) if new > held else (held, held_row, new, new_row)


@vector_kernel
def top_four(values: np.ndarray, rows: np.ndarray, found: np.ndarray) -> None:
    """Fill `rows` and `found` (4, frames) with the four largest of `values` in each column.

    This is `largest`, several times faster since the ranking stays in registers while four rows
    sink through it. The number of rows must be a multiple of four.
    """
    width = values.shape[1]
    low, none = np.full(width, np.float32(-1e38)), np.zeros(width, np.int32)
    v1, v2, v3, v4 = low.copy(), low.copy(), low.copy(), low
    k1, k2, k3, k4 = none.copy(), none.copy(), none.copy(), none
    for first in range(0, len(values), 4):
        for t in range(width):
            a, b, c, d, i, j, k, m = v1[t], v2[t], v3[t], v4[t], k1[t], k2[t], k3[t], k4[t]
            for step in range(4):
                a, i, x, row = _duel(a, i, values[first + step, t], np.int32(first + step))
                b, j, x, row = _duel(b, j, x, row)
                c, k, x, row = _duel(c, k, x, row)
                d, m, x, row = _duel(d, m, x, row)
            v1[t], v2[t], v3[t], v4[t], k1[t], k2[t], k3[t], k4[t] = a, b, c, d, i, j, k, m
    for t in range(rows.shape[1]):
        rows[0, t], rows[1, t], rows[2, t], rows[3, t] = k1[t], k2[t], k3[t], k4[t]
        found[0, t], found[1, t], found[2, t], found[3, t] = v1[t], v2[t], v3[t], v4[t]


def log_sum_groups(values: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """log(sum(exp(values))) over rows ``bounds[i]:bounds[i + 1]``, shape (groups, frames).

    `values` is overwritten.
    """
    peaks = _subtract_peaks(values, bounds)
    sums = _sum_groups(np.exp(values, out=values), bounds)
    return np.add(np.log(sums, out=sums), peaks, out=sums)


@vector_kernel
def _subtract_peaks(values: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    n_frames = values.shape[1]
    peaks = np.full((len(bounds) - 1, n_frames), np.float32(-1e38))
    for group in range(len(peaks)):
        for row in range(bounds[group], bounds[group + 1]):
            for t in range(n_frames):
                peaks[group, t] = max(peaks[group, t], values[row, t])
        for row in range(bounds[group], bounds[group + 1]):
            for t in range(n_frames):
                # Below this a term adds nothing, and exp would slow down on the way to underflow.
                values[row, t] = max(values[row, t] - peaks[group, t], np.float32(-40))
    return peaks


@vector_kernel
def _sum_groups(values: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    sums = np.zeros((len(bounds) - 1, values.shape[1]), np.float32)
    for group in range(len(sums)):
        for row in range(bounds[group], bounds[group + 1]):
            for t in range(values.shape[1]):
                sums[group, t] += values[row, t]
    return sums
