"""Tie the states and fit their Gaussians, when the state of every frame is already known."""

from dataclasses import replace

import numpy as np

from robustlib.recognizer.baum_welch import Counts
from robustlib.recognizer.continuous import ContinuousModel
from robustlib.recognizer.statistics import Moments, Occupancy, Responsibilities
from robustlib.recognizer.trainer import SMOOTHING
from robustlib.recognizer.tying import tie_states
from robustlib.recognizer.word_models import WordModels

_BLOCK = 20_000  # frames counted at a time
_FRAMES_PER_SENONE = 3000  # more would only cost time


def tie(monophones: WordModels, features: np.ndarray, states: np.ndarray, n_senones: int) -> WordModels:
    """Cluster the triphone `states` (frames,) that were heard, and count how long each senone lasts."""
    table, heard = monophones.table.copy(), np.unique(states)
    table.flat[heard] = monophones.n_senones + np.arange(len(heard))
    table[:, 0] = monophones.table[:, 0]  # silence is the same everywhere
    untied = replace(monophones, table=table, stay=np.zeros(monophones.n_senones + len(heard)))
    moments = _moments(features, table.flat[states], untied.n_senones)
    tied, _ = tie_states(untied, moments, n_senones=n_senones, min_frames=800)
    senones = tied.table.flat[states]
    stays = np.bincount(senones[1:], senones[1:] == senones[:-1], tied.n_senones)
    return replace(tied, stay=np.clip(stays / np.bincount(senones, minlength=tied.n_senones), 0.3, 0.95))


def fit_mixtures(models: WordModels, features: np.ndarray, senones: np.ndarray, size: int) -> ContinuousModel:
    """Grow about `size` Gaussians for each senone by splitting and EM. Silence gets eight times as many."""
    wanted = np.where(models.base_phones == 0, 8 * size, size)
    share = _FRAMES_PER_SENONE * wanted / size / np.bincount(senones, minlength=models.n_senones)
    kept = np.random.default_rng(0).random(len(senones)) < share[senones]
    features, senones = features[kept], senones[kept]
    overall = features.mean(axis=0), features.var(axis=0)
    model = ContinuousModel.single(*_moments(features, senones, models.n_senones).estimate(*overall))
    for turn in range(16):
        if turn % 2 == 0:
            model = model.split(wanted, seed=turn)
        counts = Counts(models, model)
        for first in range(0, len(features), _BLOCK):
            block = senones[first : first + _BLOCK]
            certain = Occupancy(np.arange(len(block)), block, np.ones(len(block)), np.zeros(len(block)), 0)
            counts.add(features[first : first + _BLOCK], certain)
        model = counts.maximize(SMOOTHING, ("means", "variances", "weights"))[1]
    return model


def _moments(features: np.ndarray, labels: np.ndarray, n_labels: int) -> Moments:
    moments = Moments(n_labels, features.shape[1])
    for first in range(0, len(features), _BLOCK):
        block = labels[first : first + _BLOCK]
        shares = Responsibilities(slice(None), np.arange(len(block)), block, block, np.ones(len(block)))
        moments.add(features[first : first + _BLOCK], [shares])
    return moments
