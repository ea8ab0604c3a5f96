"""Vector quantisation (chapter 3; Liu 1994, section 3.1.2)."""

import numpy as np
from scipy.sparse import csc_array

from robustlib.errors import RobustlibError

_BLOCK = 2048
_BLUR = 0.8  # the variance of a soft border, as a share of that within the cells


def quantize(vectors: np.ndarray, codewords: np.ndarray) -> np.ndarray:
    """The index of the codeword nearest to each vector, by Euclidean distance.

    Parameters
    ----------
    vectors : ndarray, shape (frames, dimensions)
    codewords : ndarray, shape (codewords, dimensions)

    Returns
    -------
    ndarray of int, shape (frames,)
    """
    # |x - c|^2 = |x|^2 - 2 x.c + |c|^2, and the first term is the same for every codeword.
    half_norms = 0.5 * (codewords**2).sum(axis=1)
    labels = np.empty(len(vectors), dtype=np.intp)
    for first in range(0, len(vectors), _BLOCK):
        closeness = vectors[first : first + _BLOCK] @ codewords.T
        closeness -= half_norms
        labels[first : first + _BLOCK] = closeness.argmax(axis=1)
    return labels


def cell_sums(vectors: np.ndarray, labels: np.ndarray, n_cells: int) -> np.ndarray:
    """The sum of the vectors that carry each label, shape (n_cells, dimensions)."""
    members = csc_array((np.ones(len(labels)), labels, np.arange(len(labels) + 1)), (n_cells, len(labels)))
    members.check_format()  # that every label names a cell
    return members @ vectors


def lbg(vectors: np.ndarray, n_codewords: int, *, n_iterations: int = 6) -> np.ndarray:
    """Grow a codebook by the Linde-Buzo-Gray method: split the cells, refine by k-means, repeat.

    Parameters
    ----------
    vectors : ndarray, shape (frames, dimensions)
    n_codewords : int
        Any size. When it is not a power of two, the cells with the most distortion are split last.
    n_iterations : int
        Rounds of k-means after each split.

    Returns
    -------
    ndarray, shape (n_codewords, dimensions)

    Examples
    --------
    >>> lbg(np.array([[0.0], [1.0], [10.0], [11.0]]), 2).ravel()
    array([ 0.5, 10.5])
    """
    _check_size(n_codewords, len(vectors))
    center = vectors.mean(axis=0, dtype=np.float64)
    vectors = (vectors - center).astype(np.float32)  # single precision is enough once they are centred
    codewords = np.zeros((1, vectors.shape[1]), dtype=np.float32)
    labels = np.zeros(len(vectors), dtype=np.intp)
    while len(codewords) < n_codewords:
        codewords = _split(vectors, labels, codewords, min(len(codewords), n_codewords - len(codewords)))
        for _ in range(n_iterations):
            labels = quantize(vectors, codewords)
            counts = np.bincount(labels, minlength=len(codewords))
            used = counts > 0  # an empty cell keeps its codeword
            codewords[used] = cell_sums(vectors, labels, len(codewords))[used] / counts[used, None]
    return codewords + center


def soft_lbg(vectors: np.ndarray, n_codewords: int, *, n_iterations: int = 5) -> np.ndarray:
    """`lbg`, but a vector near a border is shared between the cells. Arguments and result are the same.

    In `lbg` a rounding error can send one vector across a border, which moves two codewords, which sends
    more across: two processors end with different codebooks. Here a small change stays small.
    """
    _check_size(n_codewords, len(vectors))
    center = vectors.mean(axis=0, dtype=np.float64)
    x = (vectors - center).astype(np.float32)
    powers = np.hstack([x, x**2])
    codewords, variances = np.zeros_like(x[:1]), x.var(axis=0, keepdims=True)
    counts = np.full((1, 1), len(x))
    while len(codewords) < n_codewords:
        worst = np.argsort(-(counts * variances).sum(axis=1), kind="stable")[: n_codewords - len(codewords)]
        worst.sort()  # or a near tie would swap two rows
        nudge = 0.2 * np.sqrt(variances[worst]) * split_directions(np.array([len(codewords)]), x.shape[1])
        codewords = np.vstack([codewords, codewords[worst] + nudge], dtype=np.float32)
        codewords[worst] -= nudge
        for _ in range(n_iterations):
            blur = _BLUR * float(np.average(variances.mean(axis=1), weights=counts[:, 0])) + 1e-9
            counts, sums = _soft_sums(powers, codewords, blur)
            codewords, squares = np.hsplit((sums / counts).astype(np.float32), 2)
            variances = np.maximum(squares - codewords**2, 0)
    return codewords + center


def split_directions(sizes: np.ndarray, n_dimensions: int) -> np.ndarray:
    """A row of signs for each of `sizes` (n,): the way to split a set of that many cells; (n, n_dimensions).

    The rows are Walsh functions, so each doubling cuts at about right angles to those before it.
    """
    doublings = np.log2(sizes).astype(int)[:, None] % ((n_dimensions - 1).bit_length() + 1)
    return 1 - 2 * ((2 * np.arange(n_dimensions) >> doublings) & 1)


def _soft_sums(powers: np.ndarray, codewords: np.ndarray, blur: float) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's count (cells, 1) and sum of `powers`, if the cells are Gaussians of variance `blur`."""
    counts, sums = np.zeros((len(codewords), 1)), np.zeros((len(codewords), powers.shape[1]))
    slopes, offsets = codewords / blur, 0.5 * (codewords**2).sum(axis=1, keepdims=True) / blur
    for first in range(0, len(powers), 512):
        block = powers[first : first + 512]
        shares = slopes @ block[:, : codewords.shape[1]].T
        shares -= offsets
        shares -= shares.max(axis=0)
        np.exp(np.maximum(shares, -30, out=shares), out=shares)  # no cell is ever quite empty
        shares /= shares.sum(axis=0)
        counts += shares.sum(axis=1, keepdims=True)
        sums += shares @ block
    return counts, sums


def _check_size(n_codewords: int, n_frames: int) -> None:
    if not 1 <= n_codewords <= n_frames:
        raise RobustlibError(
            f"n_codewords={n_codewords} must be from 1 to the number of frames, {n_frames}: "
            "give more speech or ask for fewer codewords"
        )


def _split(vectors: np.ndarray, labels: np.ndarray, codewords: np.ndarray, n_splits: int) -> np.ndarray:
    """Replace the worst cells' codewords by two each, a little apart along the cell's widest dimension."""
    distortion = cell_sums((vectors - codewords[labels]) ** 2, labels, len(codewords))
    worst = np.argsort(-distortion.sum(axis=1), kind="stable")[:n_splits]
    counts = np.maximum(np.bincount(labels, minlength=len(codewords)), 1)
    spread = np.sqrt(distortion / counts[:, None])[worst]
    nudge = (0.1 * spread * (spread == spread.max(axis=1, keepdims=True))).astype(np.float32)
    grown = np.vstack([codewords, codewords[worst] + nudge])
    grown[worst] -= nudge
    return grown
