"""What the commands say on standard error, and the checks on arguments that they share."""

import ast
import inspect
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from robustlib.errors import RobustlibError, RobustlibWarning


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
    """``NAME=VALUE`` strings as keyword arguments for a function or class, each typed like its default."""
    defaults = {
        name: parameter.default
        for name, parameter in inspect.signature(function).parameters.items()
        if isinstance(parameter.default, int | float | str)
    }
    options = {}
    for setting in settings:
        name, equals, text = (part.strip() for part in setting.partition("="))
        name = name.replace("-", "_")
        if not equals or name not in defaults:
            known = ", ".join(f"{name}={value}" for name, value in defaults.items()) or "none"
            raise RobustlibError(f"cannot set {setting!r}. The settings, with their defaults, are: {known}")
        options[name] = _like(defaults[name], text, name)
    return options


def _like(default: float | str, text: str, name: str) -> Any:
    if isinstance(default, str):
        return text
    try:
        value = ast.literal_eval(text.capitalize())
    except (ValueError, SyntaxError):
        value = None
    if type(value) is type(default) or (type(value), type(default)) == (int, float):
        return type(default)(value)  # type: ignore[arg-type]
    kind = {bool: "true or false", int: "a whole number", float: "a number"}[type(default)]
    raise RobustlibError(f"{name} must be {kind}, not {text!r}")
