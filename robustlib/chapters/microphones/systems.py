"""The book's recogniser, trained on the quiet talkers, and every method that needs no real stereo pairs."""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import Any

import numpy as np

from robustlib.chapters.heq.aurora import one_word
from robustlib.chapters.microphones.sharing import FittedToEach, by_talker
from robustlib.chapters.microphones.talkers import FRONT_END, groups, speech_mean
from robustlib.compensation.fcdcn.mfcdcn import MFCDCN
from robustlib.compensation.heq.heq_ma import HEQMA
from robustlib.compensation.pdcn.pdcn import PDCN
from robustlib.compensation.pof.multi_pof import MultiPOF
from robustlib.compensation.sdcn.bsdcn import BSDCN
from robustlib.compensation.systems import Adapted
from robustlib.compensation.vts.cdcn import CDCN
from robustlib.compensation.vts.vts import VTS
from robustlib.corpus.collection import Corpus, StereoCorpus
from robustlib.environments.catalogue import PROTOTYPES
from robustlib.experiments.shared import Setup
from robustlib.frontend.activity import speech_weights
from robustlib.frontend.normalization import SpeechMean
from robustlib.recognizer.recognizer import Recognizer

_SHARES = 20  # each prototype environment gets one in so many of the training clips


@functools.lru_cache(maxsize=8)
def trained(setup: Setup, clips: Corpus | None = None, **options: Any) -> Recognizer:
    """A small recogniser that always answers with one word. By default it learns from the quiet talkers."""
    grammar = one_word(setup.data.lexicon.words)
    small = {"kind": "continuous", "n_components": 2, "speeds": (1.0,)}
    model = setup.train(clips or groups(setup).train, language_model=grammar, **small | options)
    # Ten words are quickly searched in full, and a beam could drop every path that finishes one.
    return replace(model, beam=np.inf)


@functools.lru_cache(maxsize=2)
def prototypes(setup: Setup) -> list[StereoCorpus]:
    """A share of the training clips in each of the book's simulated prototype environments."""
    train = groups(setup).train
    names = enumerate(PROTOTYPES[1:])
    return [setup.environment(name).record_stereo(train[n::_SHARES]) for n, name in names]


def multi_style(setup: Setup) -> Recognizer:
    """Trained on the quiet talkers, and on the degraded copies in `prototypes` as well."""
    return trained(setup, sum((each.noisy for each in prototypes(setup)), groups(setup).train))


def speech_prior(setup: Setup) -> SpeechMean:
    """`SpeechMean`, with the weight of its prior worked out from the training talkers.

    The weight is a clip's frames of speech, times the variance of clips' means within a talker over that
    between talkers.
    """
    talkers = [list(map(FRONT_END.cepstra, own)) for own in by_talker(groups(setup).train).values()]
    means = [np.array([speech_mean(c) for c in own]) for own in talkers if len(own) > 1]
    frames = np.mean([speech_weights(FRONT_END.frame_level(c)).sum() for own in talkers for c in own])
    within = np.mean([own[:, 1:].var(axis=0, ddof=1).sum() for own in means])
    between = np.vstack(means)[:, 1:].var(axis=0).sum() - within
    # Rounded, so that the cache knows it again on another processor.
    prior = np.vstack(means).mean(axis=0).round(2)
    return SpeechMean(prior=prior, prior_frames=float(round(frames * within / max(between, 0.1 * within))))


def contenders(setup: Setup) -> dict[str, Any]:
    """By name, CMN and methods on top of it, with the library's default settings. Each hears one clip."""
    cmn, stereos = trained(setup), prototypes(setup)
    return {
        "CMN": cmn,
        "HEQ-MA": cmn.using(HEQMA()),
        "VTS": cmn.using(VTS()),
        "CDCN": cmn.using(CDCN()),
        "MFCDCN": Adapted(cmn, MFCDCN(), stereos),
        "multi-POF": Adapted(cmn, MultiPOF(), stereos),
        "multi-style": multi_style(setup),
    }


def further_contenders(setup: Setup) -> dict[str, Any]:
    """Those that the chapter has no time for."""
    cmn = trained(setup)
    return {
        "speech mean with a prior": trained(setup, normalize=speech_prior(setup)),
        "PDCN": Adapted(cmn, PDCN(), prototypes(setup)),
        "BSDCN for each talker": FittedToEach(cmn, BSDCN(), groups(setup).train[::40]),
    }
