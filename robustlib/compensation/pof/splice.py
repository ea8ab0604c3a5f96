"""Stereo-based piecewise linear compensation for environments, as a case of POF (chapter 11)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from robustlib.compensation.classifier import fit_mixture
from robustlib.compensation.pof.pof import POF, Conditioning
from robustlib.compensation.pof.regions import Regions

_FEWEST_FRAMES, _FRAMES_PER_GAUSSIAN = 10_000, 80  # EM needs no more than this, however long the corpus


@dataclass(frozen=True, eq=False, kw_only=True)
class SPLICE(POF):
    """Add to each frame a blend of corrections, one for each Gaussian of a mixture fitted to noisy speech.

    The method of Deng, Acero and their colleagues is `POF` with two choices made. Each region only adds a
    vector, its weighted mean of clean less noisy frames. And the regions are not carved out of clean speech:
    they are the components of a mixture, fitted by EM to the noisy channel alone. The options, and the
    ways in which it fails, are POF's.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> noisy = np.r_[rng.normal(-5, 1, (200, 1)), rng.normal(5, 1, (200, 1))]
    >>> clean = noisy + np.where(noisy < 0, -2, 1)
    >>> SPLICE(n_regions=2).fit_frames([clean], [noisy]).compensate(np.array([[-5.0], [5.0]])).round(1)
    array([[-7.],
           [ 6.]])
    """

    n_regions: int = 256
    reach: int = 0
    bias_only: bool = True
    conditioning: Conditioning = "cepstrum"
    prior_frames: float = 1.0

    def _find_regions(self, clean: np.ndarray, z: np.ndarray) -> Regions:
        step = max(len(z) // max(_FEWEST_FRAMES, _FRAMES_PER_GAUSSIAN * self.n_regions), 1)
        return Regions(*fit_mixture(z[::step], self.n_regions))
