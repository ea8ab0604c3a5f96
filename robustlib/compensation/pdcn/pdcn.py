"""Phone-dependent cepstral normalisation, and its variants (chapter 6; Liu 1994, chapter 6)."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from robustlib.compensation.blind import (
    BlindMethod,
    blend,
    cell_means,
    labelled_pairs,
    stereo_environments,
)
from robustlib.compensation.classifier import EnvironmentClassifier
from robustlib.compensation.pdcn.phone_scoring import phone_scores
from robustlib.compensation.requirements import require_amount, require_counts, require_switch
from robustlib.compensation.sdcn.sdcn import SDCN, paired_corrections
from robustlib.compensation.sdcn.snr_tables import correct, snr_bins
from robustlib.corpus.collection import StereoCorpus
from robustlib.corpus.utterance import Utterance
from robustlib.errors import RobustlibError, RobustlibWarning
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer.graph import shortest_path
from robustlib.recognizer.methods import AcousticModel, Context
from robustlib.recognizer.recognizer import Recognizer

#: The parts of the feature vector that can be corrected: the thesis's cep, dcep, xcep and pcep.
STREAMS = ("cepstra", "deltas", "second_deltas", "power")
_FRAMES_PER_PHONE = 10  # the least that `fit` accepts
_Labeller = Callable[["Recognizer", Utterance], np.ndarray]


def phone_corrections(
    clean: np.ndarray, noisy: np.ndarray, phones: np.ndarray, n_phones: int, *, prior_frames: float = 0.0
) -> np.ndarray:
    """The mean stereo difference of each phone (Liu 1994, Figure 6-2), shape (n_phones, dimensions).

    Parameters
    ----------
    clean, noisy : ndarray, shape (frames, dimensions)
        The same frames on two channels.
    phones : ndarray of int, shape (frames,)
    n_phones : int
    prior_frames : float
        Each phone counts the mean difference of all frames as this many of its own. A phone that never
        occurs gets that mean.
    """
    differences = clean - noisy
    return cell_means(differences, phones, np.tile(differences.mean(axis=0), (n_phones, 1)), prior_frames)


def phone_snr_corrections(
    clean: np.ndarray,
    noisy: np.ndarray,
    phones: np.ndarray,
    bins: np.ndarray,
    shape: tuple[int, int],
    *,
    prior_frames: float = 0.0,
) -> np.ndarray:
    """The same for each phone and SNR bin (Liu 1994, Eq. 6.7), shape (n_phones, n_bins, dimensions).

    `shape` is (n_phones, n_bins). A cell backs off to its phone's correction.
    """
    n_phones, n_bins = shape
    fallback = phone_corrections(clean, noisy, phones, n_phones, prior_frames=prior_frames)
    table = cell_means(clean - noisy, phones * n_bins + bins, fallback.repeat(n_bins, axis=0), prior_frames)
    return table.reshape(n_phones, n_bins, -1)


def stream_mask(front_end: FrontEnd, streams: Sequence[str]) -> np.ndarray:
    """Which columns of the feature vector belong to these `STREAMS`, shape (dimensions,)."""
    if front_end.layout == "streams":
        owners = [name for name, s in front_end.streams.items() for _ in range(s.start, s.stop)]
    else:
        owners = [name if d else "power" for name in STREAMS[:3] for d in range(front_end.n_cepstra)]
    return np.array([owner in streams for owner in owners])


def frame_phones(recognizer: Recognizer, utterance: Utterance) -> np.ndarray:
    """The phone of each frame by forced alignment, with the recognised words if there is no transcript.

    An utterance that is too short for its words gets no labels, and a warning.
    """
    words = utterance.words or recognizer.recognize(utterance).words
    if unknown := [word for word in words if word not in recognizer.lexicon]:
        raise RobustlibError(f"not in the lexicon: {', '.join(dict.fromkeys(unknown))} (in {utterance.id})")
    if len(recognizer.front_end.cepstra(utterance)) < shortest_path(words, recognizer.word_models):
        warnings.warn(f"too short to align, and left out: {utterance.id}", RobustlibWarning, stacklevel=2)
        return np.zeros(0, dtype=int)
    return recognizer.align(utterance, words=words).phones


def _remembered_phones() -> _Labeller:
    """`frame_phones` for one recogniser. Clean speech that several environments share is aligned once."""
    known: dict[object, np.ndarray] = {}

    def label(recognizer: Recognizer, utterance: Utterance) -> np.ndarray:
        if (key := (utterance.audio_key, utterance.words)) not in known:
            known[key] = frame_phones(recognizer, utterance)
        return known[key]

    return label


@dataclass(frozen=True, eq=False, kw_only=True)
class PDCN(BlindMethod):
    """Let each senone score the frame as corrected for its own phone (Liu 1994, Eq. 6.2).

    The search thus chooses the corrections along with the words. With `by_snr` this is SPDCN, with `n_best`
    above one IPDCN, and with both ISPDCN. The first four options can be changed after fitting, with
    `dataclasses.replace`. It moves each phone's Gaussians without widening them, so it cannot separate
    phones that noise has made alike.

    As printed it leaves the differences and the power as noise has shrunk them, and can do worse than CMN.
    So by default we correct by SNR first. ``PDCN(snr_first=False)`` is the thesis's method.

    Attributes
    ----------
    streams : tuple of {"cepstra", "deltas", "second_deltas", "power"}
        The parts of the feature vector to correct. Each adds to the time that scoring takes.
    by_snr : bool
        Whether the correction also depends on the frame's SNR.
    n_best : int
        How many environments are blended. The thesis's IPDCN takes three.
    effective_frames : float or None
        Tempers the blend: see `robustlib.compensation.selection.environment_weights`.
    snr_first : bool
        Our addition: whether SDCN corrects the static cepstra before differences are taken, which mends
        every stream. The phones' corrections are then what is left to do.
    n_bins : int
        SNR bins, for 0, 1, 2, ... dB.
    prior_frames : float
        How strongly a cell with few frames backs off to its phone, and a phone to the mean of all.
    names : tuple of str
        The environments. Set by `fit`, like all that follow.
    phones : tuple of str
    corrections : ndarray, shape (environments, phones, dimensions)
    snr_corrections : ndarray, shape (environments, phones, n_bins, dimensions)
    first_corrections : ndarray, shape (environments, n_bins, n_cepstra), or None
        SDCN's tables, with `snr_first`.

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon)
    >>> stereo = rl.environment(noise="white", snr=15).record_stereo(data.train[::15])
    >>> pdcn = PDCN().fit([stereo], recognizer)
    >>> pdcn.names
    ('clean', 'white 15 dB')
    >>> recognizer.using(pdcn).recognize(stereo.clean[0]).words == recognizer.recognize(stereo.clean[0]).words
    True
    """

    streams: tuple[str, ...] = ("cepstra",)
    by_snr: bool = False
    snr_first: bool = True
    n_bins: int = 30
    prior_frames: float = 10.0
    phones: tuple[str, ...] = field(default=(), repr=False)
    corrections: np.ndarray | None = field(default=None, repr=False)
    snr_corrections: np.ndarray | None = field(default=None, repr=False)
    first_corrections: np.ndarray | None = field(default=None, repr=False)

    _TABLES = ("corrections", "snr_corrections", "first_corrections")

    def __post_init__(self) -> None:
        super().__post_init__()
        require_counts(n_bins=self.n_bins)
        require_amount(prior_frames=self.prior_frames)
        require_switch(by_snr=self.by_snr, snr_first=self.snr_first)
        if self.corrections is not None:  # the tables decide: a file from before `snr_first` is as printed
            object.__setattr__(self, "snr_first", self.first_corrections is not None)
        given: object = self.streams
        listed = [name.strip() for name in given.split(",")] if isinstance(given, str) else given
        if not isinstance(listed, list | tuple | set) or not all(name in STREAMS for name in listed):
            raise RobustlibError(f"streams={given!r} must be chosen from {', '.join(STREAMS)}")
        object.__setattr__(self, "streams", tuple(name for name in STREAMS if name in listed))

    def fit(
        self,
        stereos: StereoCorpus | Iterable[StereoCorpus],
        recognizer: Recognizer,
        *,
        classifier: EnvironmentClassifier | None = None,
    ) -> PDCN:
        """Learn each phone's correction from forced alignments of the clean channel.

        Parameters
        ----------
        stereos : StereoCorpus, or list of them
            One corpus gives a table that is always used. A list gives a table for each member and for clean
            speech, chosen blindly. Clean utterances without a transcript are recognised to get one.
        recognizer : Recognizer
            The corrections are what is left to do after its methods.
        classifier : EnvironmentClassifier, optional
            One that knows these environments already, to save fitting another.
        """
        self._require_feature_methods(recognizer)
        corpora, n_phones = stereo_environments(stereos), len(recognizer.phones)
        label, first, plain, by_snr = _remembered_phones(), [], [], []
        pairs = labelled_pairs(corpora, recognizer, label)
        for stereo in corpora:
            if self.snr_first:
                sdcn = self._first_stage(stereo, recognizer, label)
                before = replace(recognizer, methods=(*recognizer.methods, sdcn))
                first.append(sdcn.corrections)
                pairs = labelled_pairs([stereo], before, label)
            x, y, phones, snr = next(pairs)
            self._require_frames(stereo.name, len(x), n_phones)
            bins, shape = snr_bins(snr, 0, self.n_bins), (n_phones, self.n_bins)
            plain.append(phone_corrections(x, y, phones, n_phones, prior_frames=self.prior_frames))
            by_snr.append(phone_snr_corrections(x, y, phones, bins, shape, prior_frames=self.prior_frames))
        return self._fitted(
            {stereo.name: stereo.noisy for stereo in corpora},
            recognizer,
            classifier,
            phones=recognizer.phones,
            corrections=np.array(plain, dtype=np.float32),
            snr_corrections=np.array(by_snr, dtype=np.float32),
            first_corrections=np.array(first) if first else None,
        )

    def check(self, recognizer: Recognizer) -> None:
        """Raise `RobustlibError` unless this has been fitted, and to the phones of this recogniser."""
        super().check(recognizer)
        if self.phones != recognizer.phones:
            raise RobustlibError("this PDCN was fitted for a recogniser with other phones: fit it again")

    def compensate(self, cepstra: np.ndarray, context: Context) -> np.ndarray:
        """With `snr_first`, correct one utterance's static cepstra, shape (frames, n_cepstra), by SNR."""
        if self.first_corrections is None:
            return cepstra
        table = blend(self.weights(context), self.first_corrections)
        return correct(cepstra, context.recognizer.front_end.frame_snr(cepstra), table)

    def table(self, context: Context) -> tuple[np.ndarray, np.ndarray]:
        """One utterance's corrections (phones, bins, dimensions), and the bin of each of its frames.

        There is one bin unless `by_snr` is set. Every stream is included.
        """
        weights = self.weights(context)
        if not self.by_snr:
            return blend(weights, self.corrections)[:, None], np.zeros(len(context.raw), dtype=int)
        table = blend(weights, self.snr_corrections)
        return table, snr_bins(context.recognizer.front_end.frame_snr(context.raw), 0, table.shape[1])

    def score(self, features: np.ndarray, model: AcousticModel, context: Context) -> np.ndarray:
        """Log density of each frame under each senone in nats, shape (frames, senones)."""
        table, bins = self.table(context)
        table = table * stream_mask(context.recognizer.front_end, self.streams)
        return phone_scores(model, features, table, bins, context.recognizer.word_models.base_phones)

    def _first_stage(self, stereo: StereoCorpus, recognizer: Recognizer, label: _Labeller) -> SDCN:
        """SDCN towards the clean channel as the model knows it, which is without the recogniser's methods."""
        bare = replace(recognizer, methods=())
        pairs = [(bare.cepstra(x), recognizer.cepstra(y)) for x, y in stereo if len(label(bare, x))]
        try:
            table = paired_corrections(pairs, recognizer.front_end, self.n_bins)
        except RobustlibError as error:
            raise RobustlibError(f"{stereo.name}: {error}") from None
        return SDCN(n_bins=self.n_bins, corrections=table, front_end=recognizer.front_end)

    def _require_frames(self, name: str, n_frames: int, n_phones: int) -> None:
        if n_frames < _FRAMES_PER_PHONE * n_phones:
            raise RobustlibError(
                f"{name}: {n_frames} frames are too few for {n_phones} phones: "
                f"give at least {_FRAMES_PER_PHONE * n_phones}"
            )
        if self.by_snr and n_frames < n_phones * self.n_bins:
            raise RobustlibError(
                f"{name}: {n_frames} frames are too few for {n_phones} phones and n_bins={self.n_bins}: "
                f"give more speech, or set it to {n_frames // n_phones} or less"
            )
