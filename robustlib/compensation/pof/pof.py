"""Probabilistic optimum filtering (chapter 8; Neumeyer and Weintraub 1994, section 2)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from robustlib.compensation.pof.filtering import (
    apply_filters,
    bias_filters,
    correlations,
    optimum_filters,
    tap_inputs,
)
from robustlib.compensation.pof.regions import Regions, above_noise, partition
from robustlib.compensation.requirements import require_amount, require_choice, require_counts, require_fitted
from robustlib.compensation.selection import prototype_corpora
from robustlib.corpus.collection import StereoCorpus
from robustlib.corpus.utterance import Utterance
from robustlib.errors import RobustlibError
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer.methods import Context
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable

Conditioning = Literal["cepstrum", "spectral_snr", "cepstral_snr"]

FRAMES_PER_UNKNOWN = 5  # the least that `fit` accepts, for each region and for each tap
_BATCH_FRAMES = 8192  # summed at a time, so that memory does not grow with frames times regions


@dataclass(frozen=True, eq=False, kw_only=True)
class POF(Storable):
    """Estimate each clean frame from the noisy ones around it, by a blend of least-squares filters.

    It is learnt from stereo speech, with no transcripts, and maps static cepstra: differences are taken
    afterwards. It suits the environments that it was fitted to and harms others, clean speech included.
    `MultiPOF` chooses among several mappings. The defaults were chosen on AN4's development talkers.

    Attributes
    ----------
    n_regions : int
        Regions of the clean feature space, each with a filter. The paper has 512.
    reach : int
        The paper's p: each filter sees the frames from t - p to t + p.
    bias_only : bool
        Let each region add a vector and do no more. `reach` is then ignored.
    conditioning : {"cepstrum", "spectral_snr", "cepstral_snr"}
        The feature of a noisy frame from which its region is guessed. The two SNRs need some pauses in
        each utterance.
    separate_c0 : bool
        Give c0 regions and filters of its own, as the paper does, and the other cepstra theirs.
    prior_frames : float
        How strongly each filter is drawn towards the one that suits all the frames. The paper has 0.
    regions : tuple of Regions
        One for each group of `columns`. Set by `fit`, like all that follow.
    filters : tuple of ndarray, shape (n_regions, taps, columns)
    front_end : FrontEnd

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon)
    >>> stereo = rl.environment(noise="pink", snr=15).record_stereo(data.train[::30])
    >>> pof = POF(n_regions=8, reach=1, separate_c0=True).fit(stereo, recognizer)
    >>> [filters.shape for filters in pof.filters]
    [(8, 4, 1), (8, 37, 12)]
    """

    n_regions: int = 32
    reach: int = 3
    bias_only: bool = False
    conditioning: Conditioning = "cepstral_snr"
    separate_c0: bool = False
    prior_frames: float = 100.0
    regions: tuple[Regions, ...] = field(default=(), repr=False)
    filters: tuple[np.ndarray, ...] = field(default=(), repr=False)
    front_end: FrontEnd | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_counts(n_regions=self.n_regions)
        if not isinstance(self.reach, int | np.integer) or self.reach < 0:
            raise RobustlibError(f"reach={self.reach!r} must be a whole number of frames, at least 0")
        require_choice(Conditioning, conditioning=self.conditioning)
        require_amount(prior_frames=self.prior_frames)

    @property
    def columns(self) -> tuple[slice, ...]:
        """The groups of cepstra that are mapped apart."""
        return (slice(0, 1), slice(1, None)) if self.separate_c0 else (slice(None),)

    def fit(self, stereo: StereoCorpus | Iterable[StereoCorpus], recognizer: Recognizer) -> Self:
        """Learn one mapping from what `recognizer` sees on the two channels. Several corpora are pooled."""
        corpora = prototype_corpora(stereo, add_clean=False)
        unfitted = replace(self, front_end=recognizer.front_end)
        clean, noisy, z = [], [], []
        for first, second in (pair for corpus in corpora for pair in corpus):
            x, y = recognizer.cepstra(first), recognizer.cepstra(second)
            clean.append(x[: len(y)])  # channels with different sampling rates can differ by a frame
            noisy.append(y[: len(x)])
            z.append(unfitted.condition(y, second)[: len(x)])
        try:
            return unfitted.fit_frames(clean, noisy, z)
        except RobustlibError as error:
            raise RobustlibError(f"{', '.join(corpus.name for corpus in corpora)}: {error}") from None

    def fit_frames(
        self, clean: Sequence[np.ndarray], noisy: Sequence[np.ndarray], z: Sequence[np.ndarray] | None = None
    ) -> Self:
        """Like `fit`, given an array (frames, dimensions) for each utterance.

        `z` holds the conditioning features. By default they are made from `noisy`.
        """
        z = [self.condition(y) for y in noisy] if z is None else z
        self._check_frames(clean, noisy, z)
        fitted = [
            self._fit_group([x[:, c] for x in clean], [y[:, c] for y in noisy], z) for c in self.columns
        ]
        regions, filters = zip(*fitted, strict=True)
        return replace(self, regions=regions, filters=filters)

    def check(self, recognizer: object = None) -> None:
        """Raise `RobustlibError` unless this has been fitted."""
        require_fitted(self, self.filters, "stereo")

    def condition(self, cepstra: np.ndarray, utterance: Utterance | None = None) -> np.ndarray:
        """The conditioning feature of each frame of an utterance. Only the spectral SNR needs its audio."""
        if self.conditioning == "cepstrum":
            return cepstra
        if self.conditioning == "cepstral_snr":
            return above_noise(cepstra, cepstra[:, 0])
        if utterance is None or self.front_end is None:
            raise RobustlibError(
                "conditioning='spectral_snr' needs the audio as well as the cepstra: use fit(stereo, "
                "recognizer), and then recognizer.using(method)"
            )
        log_mel = self.front_end.log_mel(utterance)
        return above_noise(log_mel, log_mel.mean(axis=1))

    def compensate(self, cepstra: np.ndarray, context: Context | None = None) -> np.ndarray:
        """Map one utterance's static cepstra, shape (frames, n_cepstra)."""
        return self.map_frames(cepstra, self.condition(cepstra, context.utterance if context else None))

    def map_frames(self, noisy: np.ndarray, z: np.ndarray) -> np.ndarray:
        """Eq. 7 for one utterance, given its conditioning features."""
        self.check()
        widths = sum(filters.shape[2] for filters in self.filters), self.regions[0].means.shape[1]
        if (noisy.shape, z.shape) != tuple((len(noisy), width) for width in widths):
            raise RobustlibError(
                f"this mapping takes frames of {widths[0]} numbers with conditioning features of "
                f"{widths[1]}, not shapes {noisy.shape} and {z.shape}"
            )
        groups = zip(self.columns, self.regions, self.filters, strict=True)
        return np.hstack([apply_filters(self._taps(noisy[:, c]), r.posteriors(z), w) for c, r, w in groups])

    def _taps(self, frames: np.ndarray) -> np.ndarray:
        return tap_inputs(frames, 0 if self.bias_only else self.reach)

    def _find_regions(self, clean: np.ndarray, z: np.ndarray) -> Regions:
        return Regions.of(z, partition(clean, self.n_regions), self.n_regions)

    def _fit_group(
        self, clean: Sequence[np.ndarray], noisy: Sequence[np.ndarray], z: Sequence[np.ndarray]
    ) -> tuple[Regions, np.ndarray]:
        regions = self._find_regions(np.concatenate(clean), np.concatenate(z))
        batches = np.cumsum([len(x) for x in clean]) // _BATCH_FRAMES
        auto, cross = np.zeros(()), np.zeros(())
        for batch in np.unique(batches):
            members = np.flatnonzero(batches == batch).tolist()
            taps = np.concatenate([self._taps(noisy[u]) for u in members])
            gamma = regions.posteriors(np.concatenate([z[u] for u in members]))
            more = correlations(taps, np.concatenate([clean[u] for u in members]), gamma)
            auto, cross = auto + more[0], cross + more[1]
        solve = bias_filters if self.bias_only else optimum_filters
        return regions, solve(auto, cross, prior_frames=self.prior_frames).astype(np.float32)

    def _check_frames(
        self, clean: Sequence[np.ndarray], noisy: Sequence[np.ndarray], z: Sequence[np.ndarray]
    ) -> None:
        if any(np.ndim(each) != 2 or not np.isfinite(each).all() for each in (*clean, *noisy, *z)):
            raise RobustlibError("expected lists with a finite array (frames, dimensions) for each utterance")
        lengths = [len(x) for x in clean]
        if [x.shape for x in clean] != [y.shape for y in noisy] or lengths != [len(each) for each in z]:
            raise RobustlibError("the clean, noisy and conditioning frames of each utterance must pair up")
        if (n_frames := sum(lengths)) == 0:
            raise RobustlibError("there is no speech to fit to")
        if self.separate_c0 and clean[0].shape[1] < 2:
            raise RobustlibError("separate_c0=True needs frames of at least two numbers")
        n_taps = 1 if self.bias_only else (2 * self.reach + 1) * clean[0].shape[1] + 1
        for name, unknowns in (("n_regions", self.n_regions), ("reach", n_taps)):
            if n_frames < FRAMES_PER_UNKNOWN * unknowns:
                raise RobustlibError(
                    f"{n_frames} frames are too few for {name}={getattr(self, name)}, which needs "
                    f"{FRAMES_PER_UNKNOWN * unknowns}: give more speech, or lower it"
                )
