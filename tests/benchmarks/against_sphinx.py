"""Train and decode AN4 with CMU Sphinx and with robustlib, one core each, and print the ratios.

book/reference/performance.md explains the method.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import sphinx_recipe
from measuring import measure_job, processor_seconds, share_data

import robustlib as rl
from robustlib.evaluation.results import Evaluation

KINDS = ("continuous", "semicontinuous")
REPEATS = 5  # decoding is timed this often, and the least time counts


def split(number):
    """Training speech, test speech and lexicon. Split 0 is AN4's own; 1 to 6 each test on other talkers."""
    an4 = rl.load_corpus("an4", fallback=False)
    training = an4.train + an4.dev
    if number == 0:
        return training, an4.test, an4.lexicon
    held_out = training.speakers[number - 1 :: 6]
    rest = training.where(lambda u: u.speaker not in held_out) + an4.test
    return rest, training.where(lambda u: u.speaker in held_out), an4.lexicon


def job(step, kind, number, model):
    """One of robustlib's two steps, in a process of its own so that its memory can be measured."""
    from robustlib.frontend.cepstra import _recent

    training, test, lexicon = split(int(number))
    if step == "warm up":  # compile the kernels, as the first run after an installation does
        rl.train(training[::20], lexicon, kind=kind, n_codewords=16).evaluate(test[:1])
        return {}
    if step == "train":
        rl.train(training, lexicon, kind=kind).save(model)
        return {}
    recognizer, runs = rl.load(model), []
    recognizer.evaluate(training[:1])
    for _ in range(REPEATS):
        _recent.clear()  # start from the audio files every time
        runs.append(processor_seconds(lambda: recognizer.evaluate(test)))
    return {"seconds": min(seconds for seconds, _ in runs), "error": runs[0][1].error_rate}


def ours(kind, number, folder):
    cache = tempfile.mkdtemp(dir=folder)
    (_, _), (training, _), (decoding, result) = (
        measure_job(__file__, step, kind, number, folder / f"{kind}.npz", cache=cache)
        for step in ("warm up", "train", "decode")
    )
    return result["error"], training.seconds, training.megabytes, result["seconds"], decoding.megabytes


def theirs(kind, number, folder, sphinxtrain, an4):
    speech, test, _ = split(number)
    training = sphinx_recipe.train(sphinxtrain, an4, folder / kind, kind, speech, test)
    decoding, heard = sphinx_recipe.decode(sphinxtrain, folder / kind, REPEATS)
    ids = tuple(utterance.id for utterance in test)
    result = Evaluation(ids, tuple(u.words for u in test), tuple(heard[name] for name in ids))
    return result.error_rate, training.seconds, training.megabytes, decoding.seconds, decoding.megabytes


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--kind", choices=KINDS, help="only this kind of model (Sphinx trains it in a minute or ten)"
    )
    parser.add_argument("--split", type=int, choices=range(7), default=0, help="1 to 6 test on other talkers")
    options = parser.parse_args()
    rows = ("word errors (%)", "training (s)", "training memory (MB)", "decoding (s)", "decoding memory (MB)")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sphinxtrain, an4 = sphinx_recipe.install(folder / "sphinx"), share_data()
        for kind in [options.kind] if options.kind else KINDS:
            print(f"\n{kind + ', split ' + str(options.split):26}  Sphinx  robustlib   ratio", flush=True)
            # A shared host's speed drifts, and our runs are short: take the median of some on either side.
            runs = [ours(kind, options.split, folder) for _ in range(2)]
            peer = theirs(kind, options.split, folder, sphinxtrain, an4)
            runs += [ours(kind, options.split, folder) for _ in range(2)]
            for row, sphinx, robustlib in zip(rows, peer, np.median(runs, axis=0), strict=True):
                print(f"{row:26}{sphinx:8.2f}{robustlib:11.2f}{sphinx / robustlib:8.2f}", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--job"]:
        print(json.dumps(job(*sys.argv[2:])))
    else:
        try:
            main()
        except rl.RobustlibError as error:
            sys.exit(f"The benchmark needs AN4: {error}")
