"""Decide which prototype environments an utterance resembles (chapter 5; Liu 1994, sections 5.3-5.4)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from robustlib.compensation.requirements import require_counts
from robustlib.corpus.collection import StereoCorpus
from robustlib.errors import RobustlibError

EFFECTIVE_FRAMES = 3.0  # the book's tempering, chosen on the development talkers
_NEGLIGIBLE = -60  # nats below the best. Far smaller probabilities would be subnormal numbers, which are slow


def posteriors(log_likelihoods: np.ndarray) -> np.ndarray:
    """Bayes' rule with equal priors, along the last axis."""
    relative = log_likelihoods - log_likelihoods.max(axis=-1, keepdims=True)
    shares = np.exp(np.maximum(relative, _NEGLIGIBLE))
    shares *= relative > _NEGLIGIBLE
    shares /= shares.sum(axis=-1, keepdims=True)
    return shares


def environment_weights(
    log_likelihoods: np.ndarray, *, n_best: int = 1, effective_frames: float | None = None
) -> np.ndarray:
    """Each environment's posterior probability, among the best few (Liu 1994, Eq. 5.15, 5.16 and 6.5).

    Parameters
    ----------
    log_likelihoods : ndarray, shape (frames, environments)
        Of each frame of one utterance, in nats.
    n_best : int
        How many environments share the weight. One is hard selection. A tie goes to the earlier.
    effective_frames : float, optional
        Temper the weights, by counting the utterance as at most this many independent frames. None counts
        every frame, as printed, which usually gives the best environment nearly all the weight.

    Returns
    -------
    ndarray, shape (environments,)
        Sums to one.

    Examples
    --------
    >>> frames = np.log(np.tile([0.6, 0.3, 0.1], (100, 1)))
    >>> environment_weights(frames, n_best=2).round(3)
    array([1., 0., 0.])
    >>> environment_weights(frames, n_best=2, effective_frames=1).round(3)
    array([0.667, 0.333, 0.   ])
    """
    check_weighting(n_best, effective_frames)
    totals = log_likelihoods.sum(axis=0, dtype=np.float64)
    best = np.argsort(-totals, kind="stable")[:n_best]
    if effective_frames is not None and len(log_likelihoods) > effective_frames:
        totals *= effective_frames / len(log_likelihoods)
    weights = np.zeros(len(totals))
    weights[best] = posteriors(totals[best])
    return weights


def check_weighting(n_best: int, effective_frames: float | None) -> None:
    """Raise `RobustlibError` unless these are valid options of `environment_weights`."""
    require_counts(n_best=n_best)
    if effective_frames is not None and not (
        isinstance(effective_frames, int | float | np.number) and effective_frames > 0
    ):
        raise RobustlibError(f"effective_frames={effective_frames!r} must be a positive number, or None")


def distinct_names(names: Iterable[str]) -> tuple[str, ...]:
    """The names, with a number after each repeat.

    Examples
    --------
    >>> distinct_names(["noisy", "car", "noisy"])
    ('noisy', 'car', 'noisy 2')
    """
    found: list[str] = []
    for name in names:
        candidate, number = name, 1
        while candidate in found:
            number += 1
            candidate = f"{name} {number}"
        found.append(candidate)
    return tuple(found)


def position(names: Sequence[str], name: str, kind: str = "prototype") -> int:
    """Where an environment stands among `names`. `kind` is what the error calls it if it is not there."""
    if name not in names:
        raise RobustlibError(f"there is no {kind} {name!r}: choose from {', '.join(names)}")
    return names.index(name)


def remaining(names: Sequence[str], excluded: Iterable[str]) -> list[int]:
    """The positions of the environments that are left when some are taken out."""
    gone = {position(names, name) for name in ([excluded] if isinstance(excluded, str) else excluded)}
    if not (kept := [e for e in range(len(names)) if e not in gone]):
        raise RobustlibError("that would take out every prototype: leave at least one")
    return kept


def prototype_corpora(
    stereos: StereoCorpus | Iterable[StereoCorpus], *, add_clean: bool = True
) -> tuple[StereoCorpus, ...]:
    """One stereo corpus for each prototype environment, with distinct names.

    With `add_clean`, unless one is named "clean" already, the first one's clean channel is paired with
    itself and put in front, so that speech which needs no compensation can be left alone.
    """
    is_list = isinstance(stereos, Iterable) and not isinstance(stereos, StereoCorpus)
    listed: list[Any] = [*stereos] if is_list else [stereos]
    if not listed or not all(isinstance(stereo, StereoCorpus) for stereo in listed):
        raise RobustlibError(
            "expected a list with one StereoCorpus for each environment: make them with "
            "environment.record_stereo(corpus) or load_stereo(clean_folder, noisy_folder)"
        )
    if add_clean and all(stereo.name != "clean" for stereo in listed):
        listed.insert(0, StereoCorpus(listed[0].clean, listed[0].clean, "clean"))
    names = distinct_names(stereo.name for stereo in listed)
    return tuple(
        stereo if stereo.name == name else StereoCorpus(stereo.clean, stereo.noisy, name)
        for stereo, name in zip(listed, names, strict=True)
    )
