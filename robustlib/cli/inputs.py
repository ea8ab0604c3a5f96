"""Open the recogniser that ``--model`` and ``--with`` describe, and report on stereo pairs."""

from collections.abc import Iterable
from pathlib import Path
from statistics import median

from robustlib.cli.console import say
from robustlib.compensation.catalogue import METHODS
from robustlib.corpus.collection import Corpus, StereoCorpus
from robustlib.errors import RobustlibError
from robustlib.recognizer.methods import Method
from robustlib.recognizer.recognizer import Recognizer
from robustlib.recognizer.shipped import shipped_recognizer
from robustlib.storage import load

_NOTABLE = 0.02  # seconds


def open_recognizer(model: Path | None, methods: Iterable[str] = ()) -> Recognizer:
    """The model in a file, or else the shipped one, using the methods in the order given."""
    recognizer = load(model) if model else shipped_recognizer()
    if not isinstance(recognizer, Recognizer):
        raise RobustlibError(
            f"{model} holds a {type(recognizer).__name__}, not a model: --model takes a file from "
            "robustlib train, and --with takes one from robustlib fit"
        )
    for name in methods:
        method = _open_method(name)
        try:
            recognizer = recognizer.using(method)
        except RobustlibError as error:
            raise RobustlibError(f"cannot use {name} with {model or 'the shipped model'}: {error}") from None
    if not model:
        say(
            f"Using the shipped model, which knows {len(recognizer.lexicon)} words: robustlib info lists them"
        )
    return recognizer


def report_delays(stereo: StereoCorpus, clean: Corpus) -> None:
    """Say how far apart the pairs started, and name those that were unlike the rest or lost their ends."""
    delays = stereo.delays
    usual = median(delays.values())
    say(f"{stereo.name}: aligned {len(stereo)} pairs; the median delay is {1000 * usual:+z.1f} ms")
    for kept in stereo.clean:
        lost = clean[kept.id].seconds - kept.seconds
        if abs(delays[kept.id] - usual) > _NOTABLE or lost > max(-usual, 0) + _NOTABLE:
            say(f"  {kept.id}: delay {1000 * delays[kept.id]:+z.1f} ms; the two share {kept.seconds:.2f} s")


def _open_method(name: str) -> Method:
    entry = METHODS.get(name.lower())
    if entry and entry.ready:
        return entry.create()
    if not Path(name).is_file() and not name.lower().endswith(".npz"):
        if entry:
            raise RobustlibError(f"{name} must be fitted first: run robustlib fit {name}, and give its file")
        ready = ", ".join(name for name, entry in METHODS.items() if entry.ready)
        raise RobustlibError(f"--with {name}: expected a file from robustlib fit, or one of {ready}")
    method = load(name)
    if isinstance(method, Recognizer):
        raise RobustlibError(f"{name} holds a model, not a method: give it to --model")
    return method
