"""Fast evaluation of many diagonal Gaussians. `robustlib.recognizer.plain` has the readable versions.

The kernels take `WIDTH` frames at a time, and use each density at once, so that it never goes to memory.
"""

from typing import Any

import numpy as np

from robustlib.compiled import inlined, vector_kernel
from robustlib.recognizer.lanes import WIDTH, add, full, if_greater, load, multiply_add, store, table

_LOWEST = -1e38
_BLOCK = 1024  # frames at a time, so that a long recording needs no more memory than its result


def density_coefficients(
    means: np.ndarray, variances: np.ndarray, weights: np.ndarray | float = 1.0
) -> np.ndarray:
    """Write each log density as a polynomial in x, so that one matrix product evaluates them all.

    Parameters
    ----------
    means, variances : ndarray, shape (gaussians, dimensions)
    weights : ndarray, shape (gaussians,), optional
        Each density is multiplied by its own.

    Returns
    -------
    ndarray, shape (gaussians, 2 * dimensions + 1)
        The coefficients of x squared, of x, and the constant.
    """
    linear = means / variances
    constant = np.log(weights) - 0.5 * (np.log(2 * np.pi * variances) + means * linear).sum(axis=1)
    return np.concatenate([-0.5 / variances, linear, constant[:, None]], axis=1, dtype=np.float32)


def powers(features: np.ndarray, *, multiple: int = 1) -> np.ndarray:
    """For each frame x squared, x and one, then zeros up to a `multiple` of columns; float32."""
    n = features.shape[1]
    result = np.zeros((len(features), (2 * n // multiple + 1) * multiple), np.float32)
    result[:, n : 2 * n], result[:, 2 * n] = features, 1
    np.square(result[:, n : 2 * n], out=result[:, :n])
    return result


def log_densities(features: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """Log density of each frame under each Gaussian, float32, shape (gaussians, frames)."""
    return coefficients @ powers(features).T


def best_gaussians(features: np.ndarray, coefficients: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Each frame's `n` best Gaussians, the best first, and their log densities; each (frames, n)."""
    best, densities = np.empty((len(features), n), np.int32), np.empty((len(features), n), np.float32)
    if n > 4:
        for block in (slice(first, first + _BLOCK) for first in range(0, len(features), _BLOCK)):
            everything = log_densities(features[block], coefficients).T
            best[block] = np.argsort(-everything, axis=1)[:, :n]
            densities[block] = np.take_along_axis(everything, best[block], axis=1)
    else:
        _top_four(*_prepared(features, coefficients), table(8), best, densities)
    return best, densities


def log_mixtures(
    features: np.ndarray, coefficients: np.ndarray, bounds: np.ndarray, chosen: np.ndarray | None = None
) -> np.ndarray:
    """Log density of each frame under each mixture, or the `chosen` ones; float32, (frames, mixtures).

    Mixture i has the Gaussians ``bounds[i]:bounds[i + 1]``, whose constants include their log weights.
    """
    rows = np.arange(len(coefficients))
    if chosen is not None:
        starts, sizes = bounds[chosen], (bounds[1:] - bounds[:-1])[chosen]
        bounds = np.concatenate([[0], sizes.cumsum()])
        rows = (starts - bounds[:-1]).repeat(sizes) + np.arange(bounds[-1])
    scores = np.empty((len(features), len(bounds) - 1), np.float32)
    for first in range(0, len(features), _BLOCK):
        x, peaks = features[first : first + _BLOCK], scores[first : first + _BLOCK]
        sums = np.empty_like(peaks)
        _sum_below_peaks(*_prepared(x, coefficients), rows, bounds, table(2), peaks, sums)
        peaks += np.log(sums, out=sums)
    return scores


def _prepared(features: np.ndarray, coefficients: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The kernels' first arguments. Kernels check no index, so the shapes are checked here."""
    if 2 * features.shape[1] + 1 != coefficients.shape[1]:
        raise ValueError(
            f"frames of shape {features.shape} do not fit {coefficients.shape[1] // 2} dimensions"
        )
    return np.ascontiguousarray(features, np.float32), coefficients, table(2 * features.shape[1])


@vector_kernel
def _top_four(
    features: np.ndarray,
    coefficients: np.ndarray,
    tile: np.ndarray,
    ranking: np.ndarray,
    best: np.ndarray,
    densities: np.ndarray,
) -> None:
    """Fill in `best` and `densities`. Each Gaussian sinks through the ranking, past all that beat it."""
    last = len(coefficients) - 1
    for start in range(0, len(features), WIDTH):
        n_frames = _fill(tile, features, start)
        a = b = c = d = full(_LOWEST)
        i = j = k = m = full(0)
        for g in range(0, last + 1, 4):
            four = _four_densities(
                tile, coefficients, g, min(g + 1, last), min(g + 2, last), min(g + 3, last)
            )
            for n in range(4):
                if g + n <= last:
                    a, i, x, row = _duel(a, i, four[n], full(g + n))
                    b, j, x, row = _duel(b, j, x, row)
                    c, k, x, row = _duel(c, k, x, row)
                    d, m, x, row = _duel(d, m, x, row)
        for n, result in enumerate((a, b, c, d, i, j, k, m)):
            store(ranking, n, result)
        for t in range(n_frames):
            for n in range(best.shape[1]):
                densities[start + t, n], best[start + t, n] = ranking[n, t], ranking[4 + n, t]


@vector_kernel
def _sum_below_peaks(
    features: np.ndarray,
    coefficients: np.ndarray,
    tile: np.ndarray,
    rows: np.ndarray,
    bounds: np.ndarray,
    result: np.ndarray,
    peaks: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Fill in each mixture's largest term, and its sum of exp(term - largest)."""
    last = len(rows) - 1
    for start in range(0, len(features), WIDTH):
        n_frames = _fill(tile, features, start)
        mixture, peak, total = 0, full(_LOWEST), full(0)
        for g in range(0, last + 1, 4):
            others = rows[min(g + 1, last)], rows[min(g + 2, last)], rows[min(g + 3, last)]
            four = _four_densities(tile, coefficients, rows[g], *others)
            for n in range(4):
                if g + n <= last:
                    peak, total = _add_term(peak, total, four[n])
                if g + n <= last and g + n + 1 == bounds[mixture + 1]:
                    store(result, 0, peak)
                    store(result, 1, total)
                    for t in range(n_frames):
                        peaks[start + t, mixture], sums[start + t, mixture] = result[0, t], result[1, t]
                    mixture, peak, total = mixture + 1, full(_LOWEST), full(0)


@inlined
def _fill(tile: np.ndarray, features: np.ndarray, start: int) -> int:
    """Put x squared and x of the next frames into the columns of `tile`, and say how many there are."""
    n_frames, n_dimensions = min(WIDTH, len(features) - start), features.shape[1]
    for t in range(n_frames):
        for d in range(n_dimensions):
            tile[n_dimensions + d, t] = features[start + t, d]
    for d in range(n_dimensions):
        x = load(tile, n_dimensions + d)
        store(tile, d, multiply_add(x, x, 0))
    return n_frames


@inlined
def _four_densities(tile: np.ndarray, coefficients: np.ndarray, i: int, j: int, k: int, m: int) -> Any:
    """The log densities under four Gaussians. Fewer sums at once would leave the processor waiting."""
    n = len(tile)
    a, b = full(coefficients[i, n]), full(coefficients[j, n])
    c, d = full(coefficients[k, n]), full(coefficients[m, n])
    for term in range(n):
        x = load(tile, term)
        a, b = multiply_add(coefficients[i, term], x, a), multiply_add(coefficients[j, term], x, b)
        c, d = multiply_add(coefficients[k, term], x, c), multiply_add(coefficients[m, term], x, d)
    return a, b, c, d


@inlined
def _duel(held: Any, held_row: Any, new: Any, new_row: Any) -> Any:
    """The larger value and its row, then the smaller and its row."""
    winner = if_greater(new, held, new, held), if_greater(new, held, new_row, held_row)
    return *winner, if_greater(new, held, held, new), if_greater(new, held, held_row, new_row)


@inlined
def _add_term(peak: Any, total: Any, term: Any) -> Any:
    """The largest term so far and the sum of exp(term - largest), after one more term."""
    larger, smaller = if_greater(term, peak, term, peak), if_greater(term, peak, peak, term)
    ratio = _exp(multiply_add(larger, -1, smaller))
    return larger, if_greater(term, peak, multiply_add(total, ratio, 1), add(total, ratio))


@inlined
def _exp(x: Any) -> Any:
    """exp(x) for x <= 0, to within 1e-5, as exp(x / 64) ** 64 by a short series."""
    x = multiply_add(if_greater(x, -20, x, -20), 1 / 64, 0)  # below -20 a term adds nothing
    y = multiply_add(multiply_add(multiply_add(multiply_add(x, 1 / 24, 1 / 6), x, 1 / 2), x, 1), x, 1)
    for _ in range(6):
        y = multiply_add(y, y, 0)
    return y
