"""Time derivatives of cepstra, and SPHINX-II's four streams (chapter 2)."""

import numpy as np


def shifted(frames: np.ndarray, offset: int) -> np.ndarray:
    """Row t is frame t + offset. The first and last frames stand in for those beyond the ends."""
    return frames.take(np.arange(len(frames)) + offset, axis=0, mode="clip")


def difference(frames: np.ndarray, width: int) -> np.ndarray:
    """The simple difference x[t + width] - x[t - width], with the shape of `frames`."""
    return shifted(frames, width) - shifted(frames, -width)


def regression(frames: np.ndarray, width: int) -> np.ndarray:
    """The slope, per frame, of the least-squares line through frames t - width to t + width."""
    lags = range(1, width + 1)
    return np.sum([k * difference(frames, k) for k in lags], axis=0) / (2 * sum(k * k for k in lags))


def four_streams(cepstra: np.ndarray) -> np.ndarray:
    """SPHINX-II's streams side by side (Liu 1994, section 3.1.1, step 7).

    Parameters
    ----------
    cepstra : ndarray, shape (frames, 13)

    Returns
    -------
    ndarray, shape (frames, 51)
        Cepstra 1 to 12; their 40 ms and 80 ms differences; their second differences; and c0 (relative to
        its maximum) with its first and second difference. `stream_columns` gives the columns.
    """
    short, long = difference(cepstra, 2), difference(cepstra, 4)
    second = difference(short, 1)
    power = cepstra[:, :1] - cepstra[:, 0].max(initial=-np.inf)
    return np.hstack(
        [cepstra[:, 1:], short[:, 1:], long[:, 1:], second[:, 1:], power, short[:, :1], second[:, :1]]
    )


def stream_columns(n_cepstra: int) -> dict[str, slice]:
    """The columns that each stream takes in the result of `four_streams`."""
    n = n_cepstra - 1
    return {
        "cepstra": slice(0, n),
        "deltas": slice(n, 3 * n),
        "second_deltas": slice(3 * n, 4 * n),
        "power": slice(4 * n, 4 * n + 3),
    }
