"""``robustlib fit``: fit a compensation method to folders of recordings."""

import warnings
from argparse import Namespace

from robustlib.cli.console import check_output, parse_settings, say
from robustlib.cli.inputs import open_recognizer, report_delays
from robustlib.compensation.catalogue import Data, find_method
from robustlib.compensation.recordings import Recordings
from robustlib.compensation.selection import distinct_names
from robustlib.corpus.folder import read_folder
from robustlib.corpus.pairs import load_stereo
from robustlib.corpus.utterance import Utterance
from robustlib.errors import RobustlibError, RobustlibWarning
from robustlib.recognizer.recognizer import Recognizer

_REQUIRED: dict[Data, list[str]] = {
    "clean": ["clean"],
    "noise": ["noise"],
    "transcribed": ["noisy"],
    "unpaired": ["clean", "noisy"],
    "stereo": ["clean", "noisy"],
    "prototypes": ["clean", "noisy"],
}


def run(options: Namespace) -> None:
    """Write the fitted method."""
    name, entry = options.method, find_method(options.method)
    if entry.data == "nothing":
        raise RobustlibError(f"{name} needs no fitting: use robustlib recognize --with {name}")
    _check_data(options, entry.data)
    check_output(options.output, options.model, *options.methods)
    settings = parse_settings(options.settings, type(entry.create()))
    recognizer = open_recognizer(options.model, options.methods)
    recordings = _read(options, entry.data, recognizer)
    recognizer = recordings.suitable(recognizer)
    say(f"Fitting {name}")
    recordings.fit(name, recognizer, **settings).save(options.output)
    say(f"Wrote {options.output}")


def _check_data(options: Namespace, data: Data) -> None:
    required = ["noisy"] if data == "noise" and options.noisy and not options.noise else _REQUIRED[data]
    if missing := [f"--{flag}" for flag in required if not getattr(options, flag)]:
        raise RobustlibError(f"to fit {options.method}, give {' and '.join(missing)} too")
    optional = ["clean"] if data == "noise" or (options.method == "bwca" and len(options.noisy) > 1) else []
    for flag in ("clean", "noisy", "noise"):
        if getattr(options, flag) and flag not in required + optional:
            warnings.warn(f"{options.method} makes no use of --{flag}", RobustlibWarning, stacklevel=1)
            setattr(options, flag, [])


def _read(options: Namespace, data: Data, recognizer: Recognizer) -> Recordings:
    aligned = data == "transcribed"
    spelling = recognizer.lexicon if aligned or options.method.endswith("pdcn") else None
    clean = read_folder(options.clean, lexicon=None if aligned else spelling) if options.clean else None
    names = distinct_names(folder.resolve().name for folder in options.noisy)
    noisy = {
        name: read_folder(folder, transcribed=aligned, lexicon=spelling)
        for name, folder in zip(names, options.noisy, strict=True)
    }
    stereo = []
    if clean and data in ("stereo", "prototypes"):
        for name, corpus in noisy.items():
            stereo.append(load_stereo(clean, corpus, name=name))
            report_delays(stereo[-1], clean)
    noise = Utterance.from_file(options.noise) if options.noise else None
    return Recordings(noisy, clean, tuple(stereo), noise)
