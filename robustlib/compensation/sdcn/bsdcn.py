"""Blind SNR-dependent cepstral normalisation (Liu 1994, section 4.3; chapter 4)."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import scipy.ndimage

from robustlib.compensation.requirements import require_counts, require_fitted
from robustlib.compensation.sdcn.snr_tables import bin_means, correct, smooth, snr_bins, stack_frames
from robustlib.compensation.sdcn.warping import warp
from robustlib.corpus.collection import Corpus, StereoCorpus
from robustlib.errors import RobustlibError
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable

Frames = tuple[np.ndarray, np.ndarray]  # cepstra of shape (frames, n_cepstra), and their SNRs in dB
_PAUSE_SECONDS = 0.15  # how much pause counts on either side of speech; chosen on the development talkers


@dataclass(frozen=True, eq=False)
class SNRProfile(Storable):
    """All that BSDCN knows of an environment (Liu 1994, Figure 4-2).

    Attributes
    ----------
    lowest : int
        The SNR of the first bin, in dB. Each bin is 1 dB wide.
    histogram : ndarray, shape (bins,)
        The share of the frames in each bin. It sums to 1.
    centroids : ndarray, shape (bins, n_cepstra)
        The mean cepstra in each bin.
    """

    lowest: int
    histogram: np.ndarray = field(repr=False)
    centroids: np.ndarray = field(repr=False)

    @classmethod
    def measure(cls, cepstra: np.ndarray, snr: np.ndarray, levels: range) -> SNRProfile:
        """Count and average the frames at each of some consecutive `levels` in dB, and ignore the others."""
        inside = np.isin(np.rint(snr), levels)
        if not inside.any():
            raise RobustlibError(f"no frame has an SNR from {levels[0]} to {levels[-1]} dB: widen the range")
        bins = snr_bins(snr[inside], levels[0], len(levels))
        histogram = np.bincount(bins, minlength=len(levels)) / len(bins)
        return cls(levels[0], histogram, bin_means(cepstra[inside], bins, len(levels)))

    @property
    def levels(self) -> np.ndarray:
        """The SNR of each bin in dB, shape (bins,)."""
        return self.lowest + np.arange(len(self.histogram))

    @property
    def heights(self) -> np.ndarray:
        """The histogram scaled to a mean of 1, which gives it unit area whatever its width."""
        return self.histogram * len(self.histogram)

    @property
    def cumulative(self) -> np.ndarray:
        """The percentage of the frames that lie below the middle of each bin."""
        return 100 * (np.cumsum(self.histogram) - self.histogram / 2)


def automatic_range(snr: np.ndarray, trim: float = 0.1) -> range:
    """The whole decibels that are left when a share `trim` of the frames is cut from each end (4.3.1).

    Examples
    --------
    >>> automatic_range(np.linspace(0, 40, 101))
    range(4, 37)
    """
    low, high = np.rint(np.quantile(snr, [trim, 1 - trim], method="nearest")).astype(int)
    return range(low, high + 1)


def near_speech(snr: np.ndarray, reach: int) -> np.ndarray:
    """Which of an utterance's frames lie within `reach` frames of a loud one, shape (frames,).

    A loud frame has half the utterance's top SNR in dB. The top is the 98th percentile, to ignore a click.

    Examples
    --------
    >>> near_speech(np.array([0, 1, 0, 20, 30, 2, 0]), 1).astype(int)
    array([0, 0, 1, 1, 1, 1, 0])
    """
    if not len(snr):
        return np.zeros(0, dtype=bool)
    return scipy.ndimage.maximum_filter1d(snr, 2 * reach + 1) >= np.quantile(snr, 0.98) / 2


def blind_corrections(clean: np.ndarray, noisy: np.ndarray, path: np.ndarray) -> np.ndarray:
    """For each degraded bin, the mean of the clean centroids that it is paired with, less its own.

    Parameters
    ----------
    clean, noisy : ndarray, shapes (clean bins, n_cepstra) and (degraded bins, n_cepstra)
        The centroids.
    path : ndarray, shape (pairs, 2)
        Pairs of a degraded bin and a clean one.
    """
    return bin_means(clean[path[:, 1]], path[:, 0], len(noisy)) - noisy


@dataclass(frozen=True, eq=False, kw_only=True)
class BSDCN(Storable):
    """SDCN without stereo data or transcripts: pair SNRs by warping one histogram onto the other.

    It needs some speech from the new environment, and some like the training speech. It assumes that both
    hold the same mixture of sounds. It fails when the environment changes after fitting, and like SDCN it
    treats all sounds of equal loudness alike.

    The printed warp takes weak speech for pause, and in steady noise it often does worse than CMN. So the
    default warp is our own. ``BSDCN(compare="heights")`` is the thesis's method.

    Attributes
    ----------
    trim : float
        The share of the frames that is left out at each end of each histogram.
    fixed_range : int, optional
        If given, both histograms have this many bins from 0 dB, and `trim` is not used. The first version
        of the method had 30.
    max_slope : int
        The most decibels on one side that a decibel on the other can be paired with.
    penalty : float
        The cost of each horizontal or vertical move in the warp.
    smoothing : {"both", "estimation", "none"}
        Whether Eq. 4.5 smooths the centroids and also the corrections as they are looked up, the centroids
        alone, or neither.
    compare : {"near_speech", "cumulative", "heights"}
        What the warp matches. The thesis takes the histograms' heights. "cumulative" takes their running
        totals, which agree only if both sides pause as much. "near_speech" does too, but `fit` first
        leaves out the frames that are more than 0.15 s from speech.
    clean, noisy : SNRProfile
        Set by `fit`, like those below.
    path : ndarray, shape (pairs, 2)
        The warp, as pairs of a bin of `noisy` and a bin of `clean`.
    corrections : ndarray, shape (bins, n_cepstra)
        What is added at each of ``noisy.levels``, with all smoothing done.
    front_end : FrontEnd

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon)
    >>> noisy = rl.environment(noise="pink", snr=15).record(data.train[1::30])
    >>> bsdcn = BSDCN().fit((data.train[::30], noisy), recognizer)
    >>> bool(bsdcn.mapping[-1] > bsdcn.noisy.levels[-1])  # noise has narrowed the range of SNRs
    True
    """

    trim: float = 0.1
    fixed_range: int | None = None
    max_slope: int = 5
    penalty: float = 1.0
    smoothing: Literal["both", "estimation", "none"] = "both"
    compare: Literal["near_speech", "cumulative", "heights"] = "near_speech"
    clean: SNRProfile | None = field(default=None, repr=False)
    noisy: SNRProfile | None = field(default=None, repr=False)
    path: np.ndarray | None = field(default=None, repr=False)
    corrections: np.ndarray | None = field(default=None, repr=False)
    front_end: FrontEnd | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if not 0 <= self.trim < 0.5:
            raise RobustlibError(f"trim={self.trim} must be at least 0 and below 0.5")
        if not 0 <= self.penalty < math.inf:
            raise RobustlibError(f"penalty={self.penalty} must be finite, and not negative")
        require_counts(
            max_slope=self.max_slope, fixed_range=1 if self.fixed_range is None else self.fixed_range
        )
        if self.smoothing not in ("both", "estimation", "none"):
            raise RobustlibError(f"smoothing must be 'both', 'estimation' or 'none', not {self.smoothing!r}")
        if self.compare not in ("near_speech", "cumulative", "heights"):
            raise RobustlibError(
                f"compare must be 'near_speech', 'cumulative' or 'heights', not {self.compare!r}"
            )

    def fit(self, speech: tuple[Corpus, Corpus] | StereoCorpus, recognizer: Recognizer) -> BSDCN:
        """Learn the corrections from what `recognizer` sees in a pair of corpora, ``(clean, noisy)``.

        The two need not have the same talkers, words or length. Of a `StereoCorpus`, the pairing is unused.
        """
        pair = (speech.clean, speech.noisy) if isinstance(speech, StereoCorpus) else speech
        if not isinstance(pair, tuple | list) or [isinstance(each, Corpus) for each in pair] != [True, True]:
            raise RobustlibError(
                "BSDCN needs two corpora, one like the training speech and one from the new environment: "
                "fit((clean, noisy), recognizer)"
            )
        clean, noisy = (self._frames(corpus, recognizer) for corpus in pair)
        return self.fit_frames(clean, noisy, recognizer.front_end)

    def fit_frames(self, clean: Frames, noisy: Frames, front_end: FrontEnd) -> BSDCN:
        """`fit` on arrays: for each side, cepstra of shape (frames, n_cepstra) and their SNRs in dB.

        Every frame counts, so leave out any long pauses first: see `near_speech`.
        """
        clean_levels, noisy_levels = self._ranges(clean[1], noisy[1])
        x, y = SNRProfile.measure(*clean, clean_levels), SNRProfile.measure(*noisy, noisy_levels)
        curves = (y.heights, x.heights) if self.compare == "heights" else (y.cumulative, x.cumulative)
        path = warp(*curves, max_slope=self.max_slope, penalty=self.penalty)
        if self.smoothing == "none":
            corrections = blind_corrections(x.centroids, y.centroids, path)
        else:
            corrections = blind_corrections(smooth(x.centroids), smooth(y.centroids), path)
        if self.smoothing == "both":  # the same as smoothing at every look-up, and done only once
            corrections = smooth(corrections)
        return replace(self, clean=x, noisy=y, path=path, corrections=corrections, front_end=front_end)

    @property
    def mapping(self) -> np.ndarray:
        """The clean SNR in dB that each of ``noisy.levels`` is paired with: the thesis's M(SNR)."""
        self.check()
        assert self.clean is not None and self.noisy is not None and self.path is not None
        paired = self.clean.levels[self.path[:, 1], None]
        return bin_means(paired, self.path[:, 0], len(self.noisy.levels))[:, 0]

    def check(self, recognizer: object = None) -> None:
        """Raise `RobustlibError` unless this has been fitted."""
        require_fitted(self, self.corrections is not None, "(clean, noisy)")

    def compensate(self, cepstra: np.ndarray, context: object = None) -> np.ndarray:
        """Correct one utterance's static cepstra, shape (frames, n_cepstra)."""
        self.check()
        assert self.corrections is not None and self.noisy is not None and self.front_end is not None
        return correct(cepstra, self.front_end.frame_snr(cepstra), self.corrections, self.noisy.lowest)

    def _frames(self, corpus: Corpus, recognizer: Recognizer) -> Frames:
        front_end, utterances = recognizer.front_end, [recognizer.cepstra(each) for each in corpus]
        cepstra, snr = stack_frames(utterances, front_end)
        if self.compare != "near_speech":
            return cepstra, snr
        reach = round(_PAUSE_SECONDS / front_end.step)
        kept = np.concatenate([near_speech(front_end.frame_snr(each), reach) for each in utterances])
        return cepstra[kept], snr[kept]

    def _ranges(self, clean_snr: np.ndarray, noisy_snr: np.ndarray) -> list[range]:
        if self.fixed_range is not None:
            return [range(self.fixed_range)] * 2
        ranges = [automatic_range(snr, self.trim) for snr in (clean_snr, noisy_snr)]
        # A range too narrow for any path within the slope limits is extended upwards.
        shortest = math.ceil(max(map(len, ranges)) / self.max_slope)
        return [range(levels.start, max(levels.stop, levels.start + shortest)) for levels in ranges]
