"""The sixteen prototype environments, fitted once for every chapter that uses them."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from dataclasses import replace

from robustlib.compensation.fcdcn.mfcdcn import MFCDCN, Selector
from robustlib.compensation.systems import fit
from robustlib.environments.catalogue import PROTOTYPES, RECIPES
from robustlib.experiments.shared import Setup
from robustlib.recognizer.recognizer import Recognizer

#: How every experiment on these prototypes departs from the thesis.
DEPARTURES = (
    "Liu's talkers read newspaper sentences into real microphones. Ours read AN4, and the rest is simulated.",
    "Our tables have 32 codewords, where his figures show 8, and a cell with few frames backs off to SDCN.",
)
#: The further departure of an experiment that takes out `relatives`.
EXCLUSION = (
    "Liu took out his three test microphones together, leaving 13 prototypes. For each test environment we "
    "take out all that share its noise or a filter with it, leaving 11 to 15."
)


def relatives(test: str) -> tuple[str, ...]:
    """The prototypes to take out so that an environment is new: all that share its noise or a filter with it.

    Take them out for one test environment at a time. The relatives of all six together would leave three
    prototypes, where the thesis kept thirteen. Clean speech has none, and so keeps its own prototype.

    Examples
    --------
    >>> relatives("office")
    ('office', 'speakerphone', 'laptop', 'kiosk')
    >>> relatives("clean"), relatives("porch")
    ((), ())
    """
    return tuple(name for name in PROTOTYPES if _parts(name) & _parts(test))


def _parts(name: str) -> set[str]:
    channel, noise, _ = RECIPES[name]
    return {*(channel or "").split("+"), noise or ""} - {""}


def standard_mfcdcn(
    setup: Setup,
    recognizer: Recognizer | None = None,
    *,
    without: Iterable[str] = (),
    selector: Selector = "distortion",
    n_best: int = 1,
    effective_frames: float | None = None,
) -> MFCDCN:
    """`MFCDCN` over the catalogue's prototypes, fitted to the adaptation speech and kept on disk.

    Its ``classifier`` is the environment classifier over the same prototypes.

    Parameters
    ----------
    setup : Setup
    recognizer : Recognizer, optional
        By default ``setup.recognizer()``.
    without : sequence of str
        Prototypes to leave out, such as ``relatives(test)``.
    selector, n_best, effective_frames
        As for `MFCDCN`. Neither these nor `without` cause any more fitting.
    """
    whole = _fitted(setup, recognizer or setup.recognizer())
    return replace(
        whole.without(without), selector=selector, n_best=n_best, effective_frames=effective_frames
    )


@functools.lru_cache(maxsize=4)  # every condition asks, and even reading it from the disk takes a while
def _fitted(setup: Setup, recognizer: Recognizer) -> MFCDCN:
    return fit(MFCDCN(), [setup.stereo(name) for name in PROTOTYPES], recognizer)
