"""What the commands say on standard error, and the checks on arguments that they share."""

import inspect
import math
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from robustlib.errors import RobustlibError, RobustlibWarning

_OPTIONAL = {"int | None": 0, "float | None": 0.0, "Covariance | None": ""}
_TRUTHS = {"true": True, "false": False}


def say(message: object) -> None:
    """Report progress."""
    print(message, file=sys.stderr, flush=True)


def complain(message: object) -> None:
    """Report a failure."""
    say(f"robustlib: error: {message}")


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each distinct warning once, as one line without the source code that raised it."""
    seen: set[str] = set()

    def show(message: Warning | str, *details: Any, **more: Any) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            say(f"robustlib: warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", RobustlibWarning)
        warnings.showwarning = show
        yield


def check_output(path: Path, *inputs: str | Path | None) -> None:
    """Refuse, before any long work, a file that cannot be written or whose loss would be a mistake."""
    if path.is_dir():
        raise RobustlibError(f"cannot write {path}: it is a folder, so add a file name such as model.npz")
    if not path.parent.is_dir():
        raise RobustlibError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path.parent, os.W_OK):
        raise RobustlibError(f"cannot write {path}: permission denied")
    if path.exists() and any(given and os.path.exists(given) and path.samefile(given) for given in inputs):
        raise RobustlibError(f"{path} is also an input: choose another name for the output")
    if path.exists() and path.stat().st_size and path.suffix.lower() != ".npz":
        raise RobustlibError(f"{path} exists and is not an .npz file: choose another name for the output")


def parse_settings(settings: Iterable[str], function: Callable[..., Any]) -> dict[str, Any]:
    """``NAME=VALUE`` strings as keyword arguments for a function or a class. Commas separate a list."""
    parameters = inspect.signature(function).parameters
    examples = {name: _example(parameter) for name, parameter in parameters.items()}
    names = [name for name, example in examples.items() if example is not None]
    options = {}
    for setting in settings:
        name, equals, text = (part.strip() for part in setting.partition("="))
        name = name.replace("-", "_")
        if not equals or name not in names:
            known = ", ".join(f"{name}={parameters[name].default}" for name in names)
            raise RobustlibError(f"cannot set {setting!r}. The settings, with their defaults, are: {known}")
        options[name] = _like(examples[name], text, name)
    return options


def _example(parameter: inspect.Parameter) -> Any:
    """A value of a setting's type; None for a field that fitting fills, which starts empty."""
    if parameter.default is None:
        return _OPTIONAL.get(parameter.annotation)
    if isinstance(parameter.default, str | tuple):
        return parameter.default or None
    return parameter.default if isinstance(parameter.default, int | float) else None


def _like(example: Any, text: str, name: str) -> Any:
    if isinstance(example, tuple):
        return tuple(_like(example[0], part.strip(), name) for part in text.split(","))
    kind = type(example)
    with suppress(KeyError, ValueError):
        value = _TRUTHS[text.lower()] if kind is bool else kind(text)
        if kind is not float or math.isfinite(value):
            return value
    expected = "true or false" if kind is bool else "a whole number" if kind is int else "a number"
    raise RobustlibError(f"{name} must be {expected}, not {text!r}")
