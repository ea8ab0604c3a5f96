"""Pair up recordings that two devices made at the same time (chapter 12)."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from robustlib.audio.delay import estimate_delay, phase_agreement
from robustlib.audio.waveform import resample
from robustlib.corpus.collection import Corpus, StereoCorpus
from robustlib.corpus.folder import PathLike, read_folder
from robustlib.corpus.names import id_key
from robustlib.corpus.text import raise_problems, some_of
from robustlib.corpus.utterance import Utterance
from robustlib.errors import RobustlibError, RobustlibWarning

# Different utterances by one AN4 talker stay below this; true pairs pass it even at 0 dB in a room.
_MIN_AGREEMENT = 0.17
_MIN_SHARED_ENERGY = 0.9
_SEARCH_RATE = 16000


def load_stereo(
    clean: Corpus | PathLike, noisy: Corpus | PathLike, *, name: str | None = None
) -> StereoCorpus:
    """Match two devices' recordings by name, align each pair, and keep the stretch that both have.

    The devices may differ in rate and format, and need not have started together: the result's ``delays``
    says how far apart they were. Drift between their clocks is not corrected.

    Parameters
    ----------
    clean, noisy : Corpus or path of a folder
        Transcripts may be with either. A recording with no partner is left out, with a warning.
    name : str, optional
        The name of the noisy channel's environment; by default its folder's.

    Raises
    ------
    RobustlibError
        Listing every pair that does not hold the same sound.
    """
    name = name or ("noisy" if isinstance(noisy, Corpus) else Path(noisy).resolve().name)
    corpora = [side if isinstance(side, Corpus) else read_folder(side) for side in (clean, noisy)]
    cleans, noisies = ({id_key(utterance.id): utterance for utterance in corpus} for corpus in corpora)
    _check_partners(cleans, noisies, name)
    pairs, problems = [], []
    for key in filter(noisies.__contains__, cleans):
        try:
            pairs.append(align_pair(cleans[key], replace(noisies[key], environment=name)))
        except RobustlibError as error:
            problems.append(str(error))
    raise_problems(problems)
    synthetic = any(corpus.synthetic for corpus in corpora)
    first, second = (Corpus(side, synthetic=synthetic) for side in zip(*pairs, strict=True))
    return StereoCorpus(first, second, name)


def align_pair(clean: Utterance, noisy: Utterance) -> tuple[Utterance, Utterance]:
    """Cut two recordings of one sound so that they start and end together, and give both the same labels."""
    x, y = (resample(utterance.samples, utterance.rate, _SEARCH_RATE) for utterance in (clean, noisy))
    delay = estimate_delay(x, y, _SEARCH_RATE)
    first, last = max(0, -delay), min(len(x), len(y) - delay)
    label = f"{noisy.id} in {noisy.environment}"
    if phase_agreement(x[first:], y[first + delay :], _SEARCH_RATE) < _MIN_AGREEMENT:
        raise RobustlibError(
            f"{label} does not match the clean {clean.id} at any delay: a pair must be recorded at the "
            "same time, so correct its name or remove it"
        )
    energy = np.square(x - x.mean(), dtype=np.float64)
    if (shared := energy[first:last].sum() / energy.sum()) < _MIN_SHARED_ENERGY:
        raise RobustlibError(
            f"{label} is cut short: it lasts {noisy.seconds:.2f} s against the clean {clean.seconds:.2f} s, "
            f"and holds only {shared:.0%} of the speech"
        )
    clean = clean.excerpt(round(first * clean.rate / _SEARCH_RATE), clean.source.n_samples)
    noisy = noisy.excerpt(round((first + delay) * noisy.rate / _SEARCH_RATE), noisy.source.n_samples)
    seconds = min(clean.seconds, noisy.seconds)
    if clean.rate != noisy.rate:  # a whole number of 10 ms steps gives both the same number of frames
        seconds = np.floor(100 * seconds) / 100
    clean = replace(clean, words=clean.words or noisy.words, speaker=clean.speaker or noisy.speaker)
    noisy = replace(noisy, id=clean.id, words=clean.words, speaker=clean.speaker)
    return clean.excerpt(0, round(seconds * clean.rate)), noisy.excerpt(0, round(seconds * noisy.rate))


def _check_partners(cleans: dict[str, Utterance], noisies: dict[str, Utterance], name: str) -> None:
    if not cleans.keys() & noisies.keys():
        examples = [next((u.id for u in side.values()), "nothing") for side in (cleans, noisies)]
        raise RobustlibError(
            f"no recording in {name} has the name of a clean one (the clean ones start with {examples[0]}, "
            f"and these with {examples[1]}): the two files of a pair must have the same stem"
        )
    for side, other, label in ((cleans, noisies, f"in {name}"), (noisies, cleans, "among the clean ones")):
        if alone := [utterance.id for key, utterance in side.items() if key not in other]:
            listed = some_of(alone)
            warnings.warn(f"left out for want of a partner {label}: {listed}", RobustlibWarning, stacklevel=1)
