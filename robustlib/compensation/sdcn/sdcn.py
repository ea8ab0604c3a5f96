"""SNR-dependent cepstral normalisation: Acero's method, as described in Liu 1994, section 4.2 (chapter 4)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from robustlib.compensation.requirements import require_counts, require_fitted
from robustlib.compensation.sdcn.snr_tables import bin_means, correct, snr_bins, stack_frames
from robustlib.corpus.collection import StereoCorpus
from robustlib.errors import RobustlibError
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable


def stereo_corrections(clean: np.ndarray, noisy: np.ndarray, snr: np.ndarray, n_bins: int) -> np.ndarray:
    """The mean of clean less degraded cepstra at each SNR from 0 dB up, shape (n_bins, n_cepstra).

    Of all tables looked up by SNR bin, it leaves the least squared error in these frames.

    Parameters
    ----------
    clean, noisy : ndarray, shape (frames, n_cepstra)
        The same frames on two channels.
    snr : ndarray, shape (frames,)
        Of the degraded frames, in dB.
    """
    return bin_means(clean - noisy, snr_bins(snr, 0, n_bins), n_bins)


def paired_corrections(
    pairs: Sequence[tuple[np.ndarray, np.ndarray]], front_end: FrontEnd, n_bins: int
) -> np.ndarray:
    """`stereo_corrections` from each utterance's clean and degraded cepstra, shapes (frames, n_cepstra)."""
    # Channels with different sampling rates can differ by a frame.
    noisy, snr = stack_frames([y[: len(x)] for x, y in pairs], front_end)
    return stereo_corrections(np.concatenate([x[: len(y)] for x, y in pairs]), noisy, snr, n_bins)


@dataclass(frozen=True, eq=False, kw_only=True)
class SDCN(Storable):
    """Add to each frame a correction that depends on its SNR alone, learnt from stereo speech.

    It suits one environment, at about the noise level that it was fitted to. It treats all sounds of equal
    loudness alike, so it cannot bring back what the noise or the channel has removed.

    Attributes
    ----------
    n_bins : int
        Rows of the table, for 0, 1, 2, ... dB. With one, the correction is a constant.
    corrections : ndarray, shape (n_bins, n_cepstra)
        Set by `fit`.
    front_end : FrontEnd
        Set by `fit`.

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon)
    >>> stereo = rl.environment(noise="pink", snr=15).record_stereo(data.train[::30])
    >>> recognizer.using(SDCN().fit(stereo, recognizer)).methods[0].corrections.shape
    (30, 13)
    """

    n_bins: int = 30
    corrections: np.ndarray | None = field(default=None, repr=False)
    front_end: FrontEnd | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_counts(n_bins=self.n_bins)

    def fit(self, stereo: StereoCorpus, recognizer: Recognizer) -> SDCN:
        """Learn the corrections from what `recognizer` sees on the two channels. No transcript is needed."""
        if not isinstance(stereo, StereoCorpus):
            raise RobustlibError(
                f"SDCN needs a StereoCorpus, not a {type(stereo).__name__}: for speech that was not recorded "
                "on two channels at once, use BSDCN"
            )
        pairs = [(recognizer.cepstra(clean), recognizer.cepstra(noisy)) for clean, noisy in stereo]
        corrections = paired_corrections(pairs, recognizer.front_end, self.n_bins)
        return replace(self, corrections=corrections, front_end=recognizer.front_end)

    def check(self, recognizer: object = None) -> None:
        """Raise `RobustlibError` unless this has been fitted."""
        require_fitted(self, self.corrections is not None, "stereo")

    def compensate(self, cepstra: np.ndarray, context: object = None) -> np.ndarray:
        """Correct one utterance's static cepstra, shape (frames, n_cepstra)."""
        self.check()
        assert self.corrections is not None and self.front_end is not None
        return correct(cepstra, self.front_end.frame_snr(cepstra), self.corrections)
