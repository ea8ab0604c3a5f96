"""``robustlib info``: describe a saved file or a corpus folder."""

import dataclasses
import textwrap
from argparse import Namespace

from robustlib.cli.info_folder import describe_folder
from robustlib.cli.inputs import open_saved
from robustlib.recognizer.continuous import ContinuousModel
from robustlib.recognizer.recognizer import Recognizer
from robustlib.recognizer.shipped import CREDIT
from robustlib.recognizer.vocabulary import Phrases


def run(options: Namespace) -> None:
    """Print one line of ``name: value`` for each fact."""
    if options.file and options.file.is_dir():
        for line in describe_folder(options.file):
            print(line, flush=True)
        return
    saved = open_saved(options.file)
    facts = {"type": type(saved).__name__} if options.file and options.file.is_file() else {"source": CREDIT}
    if front_end := getattr(saved, "front_end", None):
        facts["front end"] = f"{front_end.low:g}-{front_end.high:g} Hz, {front_end.layout} layout"
    facts |= _of_recognizer(saved) if isinstance(saved, Recognizer) else _settings(saved)
    for name, value in facts.items():
        print(textwrap.fill(f"{name}: {value}", 100, subsequent_indent="  ", break_on_hyphens=False))


def _of_recognizer(recognizer: Recognizer) -> dict[str, str]:
    methods = (*recognizer.normalization, *recognizer.methods)
    return {
        "kind": "continuous" if isinstance(recognizer.model, ContinuousModel) else "semicontinuous",
        "senones": str(recognizer.model.n_senones),
        "neural network": f"{len(recognizer.neural.layers)} layers" if recognizer.neural else "none",
        "methods": " + ".join(type(method).__name__ for method in methods) or "none",
        "language model": _language(recognizer),
        f"vocabulary ({len(recognizer.lexicon)} words)": " ".join(recognizer.lexicon.words),
    }


def _language(recognizer: Recognizer) -> str:
    if isinstance(listed := recognizer.language_model, Phrases):
        return f"{'any' if listed.repeat else 'one'} of {', '.join(map(' '.join, listed.entries))}"
    return "bigram" if listed else "any word may follow any other"


def _settings(saved: object) -> dict[str, str]:
    fields = dataclasses.fields(saved) if dataclasses.is_dataclass(saved) else ()
    values = {field.name: getattr(saved, field.name) for field in fields}
    return {name: str(value) for name, value in values.items() if isinstance(value, int | float | str)}
