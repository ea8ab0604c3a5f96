"""How time and memory grow with the training set, the recording's length and the number of workers."""

import json
import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from measuring import measure, measure_job, processor_seconds, share_data

import robustlib as rl
from robustlib.corpus.speed import at_speed

KINDS = ("semicontinuous", "continuous")


def train_job(kind, times, model):
    an4 = rl.load_corpus("an4", fallback=False)
    speech = an4.train + an4.dev
    # Each copy has a slightly different speed, so that no cepstra can be reused.
    copies = [replace(at_speed(u, 1 + n / 500), id=f"{u.id}-{n}") for n in range(int(times)) for u in speech]
    corpus = rl.Corpus(copies)
    seconds, recognizer = processor_seconds(lambda: rl.train(corpus, an4.lexicon, kind=kind))
    recognizer.save(model)
    return {"seconds": seconds, "minutes": corpus.seconds / 60}


def recording_job(step, minutes, model):
    test, recognizer = rl.load_corpus("an4", fallback=False).test, rl.load(model)
    parts = [*test, *test]
    parts = parts[: np.searchsorted(np.cumsum([u.seconds for u in parts]), 60 * float(minutes)) + 1]
    words = [word for utterance in parts for word in utterance.words]
    recording = rl.Utterance.from_array(
        np.concatenate([u.samples for u in parts]), parts[0].rate, words=words
    )
    work = getattr(recognizer, step)
    work(test[0])
    return {"seconds": processor_seconds(lambda: work(recording))[0], "minutes": recording.seconds / 60}


def report(what, cost, result):
    seconds, minutes = result["seconds"], result["minutes"]
    print(f"{what:28}{minutes:8.1f}{seconds:9.2f}{seconds / minutes:10.3f}{cost.megabytes:8.0f}", flush=True)


def workers(folder):
    """The wall time of one grid from a cold cache, workers' start-up included."""
    from joblib.externals.loky import get_reusable_executor

    from robustlib.environments.catalogue import PROTOTYPES, UNSEEN
    from robustlib.experiments.conditions import grid
    from robustlib.experiments.runner import run
    from robustlib.experiments.shared import Setup

    recognizers = {kind: rl.load(folder / f"{kind}-1.npz") for kind in KINDS}
    systems = {
        f"{kind} {penalty}": replace(recognizer, word_penalty=penalty)
        for kind, recognizer in recognizers.items()
        for penalty in (0.0, 10.0)
    }
    seconds, frames = [], []
    for jobs in (1, 2):
        os.environ["ROBUSTLIB_CACHE"] = str(folder / f"cache for {jobs}")
        conditions = grid(systems, Setup.load().tests([*PROTOTYPES, *UNSEEN]))
        start = time.perf_counter()
        frames.append(run(conditions, jobs=jobs).to_frame())
        seconds.append(time.perf_counter() - start)
        get_reusable_executor().shutdown()
    print(
        f"{len(conditions)} conditions: {seconds[0]:.1f} s with one worker, {seconds[1]:.1f} s with two, "
        f"ratio {seconds[0] / seconds[1]:.2f}; identical results: {frames[0].equals(frames[1])}"
    )


def main(parts):
    share_data()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print(f"{'':28} minutes  seconds  s/minute      MB")
        for kind in KINDS:
            for times in (1, 10) if "training" in parts else (1,):
                arguments = ("train", kind, times, folder / f"{kind}-{times}.npz")
                report(f"train, {kind}", *measure_job(__file__, *arguments, cache=folder / "cache"))
            for step, minutes in [
                (s, m) for s in ("recognize", "align") for m in (1, 10) if "recording" in parts
            ]:
                arguments = ("recording", step, minutes, folder / f"{kind}-1.npz")
                report(f"{step}, {kind}", *measure_job(__file__, *arguments, cache=folder / "cache"))
        if "workers" in parts:
            workers(folder)
    print(f"import robustlib: {measure([sys.executable, '-c', 'import robustlib']).wall_seconds:.2f} s")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--job"]:
        print(json.dumps({"train": train_job, "recording": recording_job}[sys.argv[2]](*sys.argv[3:])))
    else:
        main(sys.argv[1:] or ["training", "recording", "workers"])
