"""What a filter and a noise do to cepstra: y = x + q + r(x, n, q) (Liu 1994, Eq. 4.1-4.3; chapter 1)."""

import numpy as np
import scipy.fft

from robustlib.audio.filters import response
from robustlib.corpus.utterance import Utterance
from robustlib.errors import RobustlibError
from robustlib.frontend.cepstra import DB_PER_NAT, FrontEnd


def channel_log_mel(impulse_response: np.ndarray, front_end: FrontEnd, *, rate: int = 16000) -> np.ndarray:
    """ln |H|^2 in each mel band, shape (n_bands,), for a filter sampled at `rate`."""
    hz = scipy.fft.rfftfreq(front_end.n_fft, 1 / front_end.rate)
    gain = np.exp(response(impulse_response, hz, rate=rate) / DB_PER_NAT)
    return np.log(front_end.filterbank @ gain)


def noise_log_mel(noise: Utterance | np.ndarray, front_end: FrontEnd) -> np.ndarray:
    """The log of a noise's mean power in each mel band, shape (n_bands,).

    Powers are averaged, not their logs, because it is powers that add in Eq. 4.1.
    """
    log_mel = front_end.log_mel(noise)
    if not len(log_mel):
        raise RobustlibError(f"the noise is shorter than one frame of {front_end.window:g} s")
    return np.log(np.exp(log_mel).mean(axis=0))


def degrade_log_mel(x: np.ndarray, n: np.ndarray, q: np.ndarray) -> np.ndarray:
    """The logarithm of Eq. 4.1: ln(e^(x + q) + e^n), with shapes (..., n_bands) that broadcast."""
    return np.logaddexp(x + q, n)


def noise_term(x: np.ndarray, n: np.ndarray, q: np.ndarray, front_end: FrontEnd) -> np.ndarray:
    """r(x, n, q) of Eq. 4.3, for cepstra of shapes (..., n_cepstra) that broadcast.

    The front end's cosine transform and its inverse take the place of the printed IDFT and DFT.
    """
    return np.logaddexp(0, (n - q - x) @ front_end.inverse_dct.T) @ front_end.dct.T


def degrade_cepstra(x: np.ndarray, n: np.ndarray, q: np.ndarray, front_end: FrontEnd) -> np.ndarray:
    """The cepstra that clean speech is expected to have after a filter and a noise (Eq. 4.2).

    The model fails when the impulse response is longer than a frame, or the noise is not steady. Even
    otherwise it predicts only the average: a frame's own noise and phases scatter about it.

    Parameters
    ----------
    x : ndarray, shape (frames, n_cepstra)
        Clean speech, not normalised.
    n, q : ndarray, shape (n_cepstra,)
        The noise and the channel: `noise_log_mel` and `channel_log_mel`, times ``front_end.dct.T``.

    Returns
    -------
    ndarray, shape (frames, n_cepstra)

    Examples
    --------
    Where the speech is as strong as the noise, the level rises by 3 dB.

    >>> front_end, zeros = FrontEnd(), np.zeros((1, 13))
    >>> front_end.frame_level(degrade_cepstra(zeros, zeros, zeros, front_end)).round(2)
    array([3.01])
    """
    return x + q + noise_term(x, n, q, front_end)
