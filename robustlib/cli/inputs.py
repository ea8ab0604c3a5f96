"""Open the recogniser that the options describe, and report on stereo pairs."""

import os
import re
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from statistics import median

from robustlib.cli.console import say
from robustlib.compensation.catalogue import METHODS
from robustlib.corpus.collection import Corpus, StereoCorpus
from robustlib.corpus.lexicon_file import read_lexicon
from robustlib.corpus.text import read_lines
from robustlib.errors import RobustlibError
from robustlib.recognizer.methods import Method
from robustlib.recognizer.recognizer import Recognizer
from robustlib.recognizer.shipped import NAMES, shipped_recognizer
from robustlib.storage import load

_NOTABLE = 0.02  # seconds


def open_recognizer(model: Path | None, methods: Iterable[str] = ()) -> Recognizer:
    """The model in a file, or else a shipped one, using the methods in the order given."""
    recognizer = open_saved(model)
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
    return recognizer


def open_saved(path: Path | None) -> object:
    """What a file holds, or the shipped model of that name."""
    if path is None:
        return shipped_recognizer()
    if (name := str(path).lower()) in NAMES and not path.is_file():
        return shipped_recognizer(name)
    return load(path)


def with_vocabulary(recognizer: Recognizer, options: Namespace) -> Recognizer:
    """The recogniser, listening for what ``--words`` or ``--one-of`` lists."""
    lexicon = read_lexicon(options.lexicon) if options.lexicon else None
    if options.words is not None:
        return recognizer.any_of(_entries(options.words), lexicon=lexicon)
    if options.one_of is not None:
        return recognizer.one_of(_entries(options.one_of), lexicon=lexicon)
    if lexicon:
        raise RobustlibError("--lexicon spells the words of --words or --one-of: give one of those too")
    if not options.model:
        say(f"Using the shipped model's {len(recognizer.lexicon)} words: --words or --one-of chooses others")
    return recognizer


def _entries(argument: str) -> list[str]:
    path = os.path.expanduser(argument)
    looks_like_a_path = re.fullmatch(r"[^,]*([/\\]|\.\w{3})[^,]*", argument)
    if looks_like_a_path or (os.path.exists(path) and not os.path.isdir(path)):
        return [line for line in read_lines(path) if not line.lstrip().startswith("#")]
    return argument.split(",")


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
        return entry.create(**entry.careful)
    if not Path(name).is_file() and not name.lower().endswith(".npz"):
        if entry:
            raise RobustlibError(f"{name} must be fitted first: run robustlib fit {name}, and give its file")
        ready = ", ".join(name for name, entry in METHODS.items() if entry.ready)
        raise RobustlibError(f"--with {name}: expected a file from robustlib fit, or one of {ready}")
    method = load(name)
    if isinstance(method, Recognizer):
        raise RobustlibError(f"{name} holds a model, not a method: give it to --model")
    return method
