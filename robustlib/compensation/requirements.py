"""What the methods ask of their settings and recognisers. A fault raises `RobustlibError`."""

from typing import Any, get_args

import numpy as np

from robustlib.errors import RobustlibError
from robustlib.frontend.normalization import CMN, SpeechMean
from robustlib.recognizer.continuous import ContinuousModel
from robustlib.recognizer.pipeline import Stages


def require_counts(**settings: Any) -> None:
    """Each must be a whole number from 1 up."""
    for name, value in settings.items():
        if not isinstance(value, int | np.integer) or value < 1:
            raise RobustlibError(f"{name}={value!r} must be a whole number, at least 1")


def require_amount(**settings: Any) -> None:
    """Each must be a finite number from 0 up."""
    for name, value in settings.items():
        if not isinstance(value, int | float | np.number) or not 0 <= value < np.inf:
            raise RobustlibError(f"{name}={value!r} must be a number, at least 0")


def require_switch(**settings: Any) -> None:
    """Each must be True or False."""
    for name, value in settings.items():
        if value not in (True, False):
            raise RobustlibError(f"{name}={value!r} must be True or False")


def require_choice(choices: Any, **settings: Any) -> None:
    """Each must be one of the strings of `choices`, which is a ``Literal``."""
    for name, value in settings.items():
        if value not in get_args(choices):
            raise RobustlibError(f"{name}={value!r} must be one of {', '.join(get_args(choices))}")


def require_fitted(method: object, fitted: object, data: str) -> None:
    """`fitted` must be true. `data` names what the method's ``fit`` takes."""
    if not fitted:
        name = type(method).__name__
        raise RobustlibError(f"this {name} has not been fitted: use the result of fit({data}, recognizer)")


def require_spectra(method: object, recognizer: Stages, instead: str) -> None:
    """Each Gaussian must describe a whole log spectrum. `instead` names a method that can do without."""
    name = type(method).__name__
    if not isinstance(recognizer.model, ContinuousModel) or recognizer.front_end.layout != "vector":
        raise RobustlibError(
            f"{name} needs Gaussians that each describe a whole spectrum: train with kind='continuous' "
            f"(`train --kind continuous`), or use {instead}"
        )
    for step in recognizer.normalization:
        if not isinstance(step, CMN | SpeechMean):
            raise RobustlibError(
                f"{name} cannot recover the spectrum after {type(step).__name__}: train with "
                "normalize='cmn' or 'none'"
            )
