"""Fixed codeword-dependent cepstral normalisation (chapter 5; Acero's, as in Liu 1994, section 5.2)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from robustlib.compensation.requirements import require_amount, require_counts, require_fitted
from robustlib.compensation.sdcn.sdcn import stereo_corrections
from robustlib.compensation.sdcn.snr_tables import bin_means, snr_bins, stack_frames
from robustlib.compensation.selection import posteriors
from robustlib.compiled import vector_kernel
from robustlib.corpus.collection import StereoCorpus
from robustlib.errors import RobustlibError
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer.codebook import lbg, quantize
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable

VARIANCE_FLOOR = 1e-3  # two identical channels leave no residual, and the E step divides by it
FRAMES_PER_CODEWORD = 10  # the least that `fit` accepts


def distortions(cepstra: np.ndarray, bins: np.ndarray, centers: np.ndarray) -> np.ndarray:
    """``|y_t + v[k, l_t] - c_k|^2`` for every t and k (Liu 1994, Eq. 5.2), shape (frames, codewords).

    Parameters
    ----------
    cepstra : ndarray, shape (frames, n_cepstra)
    bins : ndarray of int, shape (frames,)
        Each frame's SNR bin.
    centers : ndarray, shape (n_bins, n_cepstra, codewords)
        From `moved_codewords`.
    """
    if cepstra.shape != (len(bins), centers.shape[1]) or np.any((bins < 0) | (bins >= len(centers))):
        raise RobustlibError(
            f"expected cepstra of shape ({len(bins)}, {centers.shape[1]}), not {cepstra.shape}, "
            f"and SNR bins from 0 to {len(centers) - 1}"
        )
    return _squared_distances(np.ascontiguousarray(cepstra, dtype=np.float32), bins, centers)


def moved_codewords(codewords: np.ndarray, corrections: np.ndarray) -> np.ndarray:
    """``c_k - v[k, l]``, where the environment puts each codeword, laid out for `distortions`.

    Takes shapes (codewords, n_cepstra) and (codewords, n_bins, n_cepstra), and gives
    (n_bins, n_cepstra, codewords).
    """
    return np.ascontiguousarray((codewords[:, None] - corrections).transpose(1, 2, 0), dtype=np.float32)


@vector_kernel
def _squared_distances(cepstra: np.ndarray, bins: np.ndarray, centers: np.ndarray) -> np.ndarray:
    _, n, n_codewords = centers.shape
    result = np.zeros((len(cepstra), n_codewords), np.float32)
    for t in range(len(cepstra)):
        y, c = cepstra[t], centers[bins[t]]
        for d in range(0, n - 2, 3):  # three at a time spare two trips through memory
            for k in range(n_codewords):
                result[t, k] += (
                    (y[d] - c[d, k]) ** 2 + (y[d + 1] - c[d + 1, k]) ** 2 + (y[d + 2] - c[d + 2, k]) ** 2
                )
        for d in range(n - n % 3, n):
            for k in range(n_codewords):
                result[t, k] += (y[d] - c[d, k]) ** 2
    return result


def correct_by_codeword(
    cepstra: np.ndarray, bins: np.ndarray, codewords: np.ndarray, corrections: np.ndarray
) -> np.ndarray:
    """Add to each frame the correction that brings it nearest to its own codeword (Liu 1994, Eq. 5.1, 5.2).

    Parameters
    ----------
    cepstra : ndarray, shape (frames, n_cepstra)
    bins : ndarray of int, shape (frames,)
    codewords : ndarray, shape (codewords, n_cepstra)
    corrections : ndarray, shape (codewords, n_bins, n_cepstra)
    """
    chosen = distortions(cepstra, bins, moved_codewords(codewords, corrections)).argmin(axis=1)
    return cepstra + corrections[chosen, bins]


def estimate_corrections(
    clean: np.ndarray,
    noisy: np.ndarray,
    bins: np.ndarray,
    codewords: np.ndarray,
    *,
    n_bins: int,
    n_iterations: int = 4,
    prior_frames: float = 5.0,
) -> tuple[np.ndarray, np.ndarray]:
    """Train FCDCN's table by EM, starting from SDCN's (Liu 1994, Figure 5-1).

    Parameters
    ----------
    clean, noisy : ndarray, shape (frames, n_cepstra)
        The same frames on two channels.
    bins : ndarray of int, shape (frames,)
        The SNR bin of each noisy frame.
    codewords : ndarray, shape (codewords, n_cepstra)
        Of clean speech.
    n_bins, n_iterations : int
    prior_frames : float
        Each cell counts SDCN's correction as this many extra frames, so an empty one backs off to it.

    Returns
    -------
    corrections : ndarray, shape (codewords, n_bins, n_cepstra)
    variances : ndarray, shape (n_bins,)
        The squared error that the corrections leave, per dimension.
    """
    differences = clean - noisy
    sdcn = stereo_corrections(clean, noisy, bins, n_bins)
    corrections = np.tile(sdcn, (len(codewords), 1, 1))
    squares = ((differences - sdcn[bins]) ** 2).mean(axis=1)
    variances = np.maximum(bin_means(squares[:, None], bins, n_bins)[:, 0], VARIANCE_FLOOR)
    prior = prior_frames + 1e-9
    for snr in np.unique(bins):  # the bins have nothing in common, so each is a problem of its own
        here = bins == snr
        y, wanted, first_bin = noisy[here], differences[here], np.zeros(here.sum(), dtype=int)
        for _ in range(n_iterations):
            centers = moved_codewords(codewords, corrections[:, [snr]])
            left = np.asfortranarray(distortions(y, first_bin, centers))  # quicker to sum over codewords
            gamma = posteriors(left / np.float32(-2 * variances[snr])).astype(np.float64)
            counts, sums = gamma.sum(axis=0)[:, None], gamma.T @ wanted
            v = corrections[:, snr] = (sums + prior * sdcn[snr]) / (counts + prior)
            residual = (wanted**2).sum() - 2 * (v * sums).sum() + (counts * v**2).sum()
            variances[snr] = max(residual / wanted.size, VARIANCE_FLOOR)
    return corrections, variances


def paired_cepstra(stereo: StereoCorpus, recognizer: Recognizer) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What a recogniser sees: clean and noisy cepstra, each (frames, n_cepstra), and the noisy SNRs."""
    if not isinstance(stereo, StereoCorpus):
        raise RobustlibError(
            f"expected a StereoCorpus, not a {type(stereo).__name__}: make one with "
            "environment.record_stereo(corpus) or load_stereo(clean_folder, noisy_folder)"
        )
    clean, noisy = [], []
    for pair in stereo:
        x, y = map(recognizer.cepstra, pair)
        clean.append(x[: len(y)])  # channels with different sampling rates can differ by a frame
        noisy.append(y[: len(x)])
    try:
        frames, snr = stack_frames(noisy, recognizer.front_end)
    except RobustlibError as error:
        raise RobustlibError(f"{stereo.name}: {error}") from None
    return np.concatenate(clean), frames, snr


@dataclass(frozen=True, eq=False, kw_only=True)
class FCDCN(Storable):
    """Add to each frame a correction chosen by its SNR and its codeword, learnt from stereo speech.

    It suits the one environment that it was fitted to, and harms others, clean speech included: `MFCDCN`
    chooses among several.

    Attributes
    ----------
    n_codewords : int
        Regions of clean cepstral space. With one, this is `SDCN`.
    n_bins : int
        SNR bins, for 0, 1, 2, ... dB.
    n_iterations : int
        Rounds of EM.
    prior_frames : float
        How strongly a cell with few frames backs off to SDCN's correction.
    codewords : ndarray, shape (n_codewords, n_cepstra)
        Set by `fit`, like all that follow.
    corrections : ndarray, shape (n_codewords, n_bins, n_cepstra)
    variances : ndarray, shape (n_bins,)
        The variance per dimension of corrected frames about their codewords, for Liu's Eq. 5.12.
    codebook_variance : float
        The same for clean frames, over all SNRs, for Liu's Eq. 5.16.
    front_end : FrontEnd

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon)
    >>> stereo = rl.environment(noise="pink", snr=15).record_stereo(data.train[::30])
    >>> FCDCN(n_codewords=8).fit(stereo, recognizer).corrections.shape
    (8, 30, 13)
    """

    n_codewords: int = 32
    n_bins: int = 30
    n_iterations: int = 4
    prior_frames: float = 5.0
    codewords: np.ndarray | None = field(default=None, repr=False)
    corrections: np.ndarray | None = field(default=None, repr=False)
    variances: np.ndarray | None = field(default=None, repr=False)
    codebook_variance: float = field(default=1.0, repr=False)
    front_end: FrontEnd | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_counts(n_codewords=self.n_codewords, n_bins=self.n_bins, n_iterations=self.n_iterations)
        require_amount(prior_frames=self.prior_frames)

    def fit(self, stereo: StereoCorpus, recognizer: Recognizer) -> FCDCN:
        """Learn the corrections from what `recognizer` sees on the two channels. No transcript is needed."""
        return self.fit_each([stereo], recognizer)[0]

    def fit_each(self, stereos: Sequence[StereoCorpus], recognizer: Recognizer) -> tuple[FCDCN, ...]:
        """Fit to each of several environments, with one codebook grown from all their clean speech."""
        frames = [paired_cepstra(stereo, recognizer) for stereo in stereos]
        for stereo, (clean, _, _) in zip(stereos, frames, strict=True):
            if len(clean) < FRAMES_PER_CODEWORD * self.n_codewords:
                raise RobustlibError(
                    f"{stereo.name}: {len(clean)} frames are too few for n_codewords={self.n_codewords}: "
                    f"give more speech, or set it to {len(clean) // FRAMES_PER_CODEWORD} or less"
                )
        distinct = {clean.tobytes(): clean for clean, _, _ in frames}  # environments often share their speech
        speech = np.concatenate(list(distinct.values()))
        codewords = lbg(speech, self.n_codewords)
        variance = max(float(np.mean((speech - codewords[quantize(speech, codewords)]) ** 2)), VARIANCE_FLOOR)
        shared = replace(self, codebook_variance=variance, front_end=recognizer.front_end)
        return tuple(shared._fitted(*each, codewords) for each in frames)

    def _fitted(self, clean: np.ndarray, noisy: np.ndarray, snr: np.ndarray, codewords: np.ndarray) -> FCDCN:
        bins = snr_bins(snr, 0, self.n_bins)
        corrections, _ = estimate_corrections(
            clean,
            noisy,
            bins,
            codewords,
            n_bins=self.n_bins,
            n_iterations=self.n_iterations,
            prior_frames=self.prior_frames,
        )
        left = distortions(noisy, bins, moved_codewords(codewords, corrections)).min(axis=1) / noisy.shape[1]
        counts, sums = np.bincount(bins, minlength=self.n_bins), np.bincount(bins, left, self.n_bins)
        # An empty bin takes the mean.
        variances = np.maximum((sums + left.mean()) / (counts + 1), VARIANCE_FLOOR)
        return replace(self, codewords=codewords, corrections=corrections, variances=variances)

    def check(self, recognizer: object = None) -> None:
        """Raise `RobustlibError` unless this has been fitted."""
        require_fitted(self, self.corrections is not None, "stereo")

    def bins(self, cepstra: np.ndarray) -> np.ndarray:
        """The SNR bin of each frame of one utterance, shape (frames,)."""
        self.check()
        assert self.front_end is not None and self.corrections is not None
        return snr_bins(self.front_end.frame_snr(cepstra), 0, self.corrections.shape[1])

    def compensate(self, cepstra: np.ndarray, context: object = None) -> np.ndarray:
        """Correct one utterance's static cepstra, shape (frames, n_cepstra)."""
        bins = self.bins(cepstra)
        assert self.codewords is not None and self.corrections is not None
        return correct_by_codeword(cepstra, bins, self.codewords, self.corrections)
