"""POF's soft regions, and the features by which a noisy frame is placed in them (chapter 8)."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from robustlib.recognizer import gaussians
from robustlib.recognizer.codebook import cell_sums, lbg, quantize
from robustlib.storage import Storable

_PAUSE_PERCENTILE = 10
_FEWEST_FRAMES, _FRAMES_PER_CODEWORD = 10_000, 100  # LBG needs no more than this, however long the corpus


def above_noise(frames: np.ndarray, level: np.ndarray) -> np.ndarray:
    """One utterance's frames less the mean of its quietest tenth, which is taken to be noise alone.

    Of log mel power this is the spectral SNR, in nats. Of cepstra it is the cepstral SNR, since the
    cosine transform is linear (Neumeyer and Weintraub 1994, section 3.4).

    Parameters
    ----------
    frames : ndarray, shape (frames, dimensions)
    level : ndarray, shape (frames,)
        Any measure of each frame's loudness.
    """
    if not len(frames):
        return frames
    return frames - frames[level <= np.percentile(level, _PAUSE_PERCENTILE)].mean(axis=0)


def partition(frames: np.ndarray, n_regions: int) -> np.ndarray:
    """Vector-quantise frames (frames, dimensions), and give the region of each, shape (frames,)."""
    step = max(len(frames) // max(_FEWEST_FRAMES, _FRAMES_PER_CODEWORD * n_regions), 1)
    return quantize(frames, lbg(frames[::step], n_regions))


@dataclass(frozen=True, eq=False)
class Regions(Storable):
    """One diagonal Gaussian over the conditioning feature for each region.

    Attributes
    ----------
    priors : ndarray, shape (regions,)
    means, variances : ndarray, shape (regions, dimensions)

    Examples
    --------
    >>> regions = Regions.of(np.array([[0.0], [2.0], [8.0], [10.0]]), np.array([0, 0, 1, 1]), 2)
    >>> regions.posteriors(np.array([[5.0]])).round(2)
    array([[0.5, 0.5]], dtype=float32)
    """

    priors: np.ndarray = field(repr=False)
    means: np.ndarray = field(repr=False)
    variances: np.ndarray = field(repr=False)

    @classmethod
    def of(cls, z: np.ndarray, labels: np.ndarray, n_regions: int) -> Regions:
        """Describe the conditioning features `z` (frames, dimensions) that carry each label."""
        # Each region also gets one frame's worth of the whole data, so that none collapses or is empty.
        counts = np.bincount(labels, minlength=n_regions)[:, None] + 1.0
        center = z.mean(axis=0)
        centered = z - center
        means = cell_sums(centered, labels, n_regions) / counts
        squares = (cell_sums(centered**2, labels, n_regions) + z.var(axis=0) + 1e-3) / counts
        return cls(counts[:, 0] / counts.sum(), center + means, squares - means**2)

    def posteriors(self, z: np.ndarray) -> np.ndarray:
        """The probability of each region given each frame, by Bayes' rule; shape (frames, regions)."""
        joint = gaussians.log_densities(z, self._coefficients)
        joint -= joint.max(axis=0)
        np.exp(np.maximum(joint, -40, out=joint), out=joint)  # any lower, and arithmetic slows to a crawl
        joint /= joint.sum(axis=0)
        return joint.T

    def log_likelihoods(self, z: np.ndarray) -> np.ndarray:
        """The log density of each frame under the whole mixture, in nats; shape (frames,)."""
        return gaussians.log_mixtures(z, self._coefficients, np.array([0, len(self.priors)]))[:, 0]

    @cached_property
    def _coefficients(self) -> np.ndarray:
        return gaussians.density_coefficients(self.means, self.variances, self.priors)
