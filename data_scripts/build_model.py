"""Train the model that ships in the package, on AN4's training talkers, and put AN4's terms beside it."""

import argparse
import shutil
import sys
from dataclasses import replace

import numpy as np

import robustlib as rl
from robustlib.downloads import fetch, resources
from robustlib.recognizer.shipped import MODEL_FILE

MAX_BYTES = 2_000_000


def rounded(array: np.ndarray, bits: int = 11) -> np.ndarray:
    """The array with only so many significant bits, so that it compresses to a third of its size."""
    mantissas, exponents = np.frexp(array)
    return np.ldexp(np.round(mantissas * 2**bits), exponents - bits).astype(array.dtype)


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    an4 = rl.load_corpus("an4", fallback=False)
    trained = rl.train(an4.train, an4.lexicon, kind="continuous")
    model = replace(
        trained.model, means=rounded(trained.model.means), variances=rounded(trained.model.variances)
    )
    replace(trained, model=model).save(MODEL_FILE)
    shutil.copyfile(fetch(resources()["an4"]) / "LICENSE", MODEL_FILE.with_name("AN4_LICENSE"))
    size = MODEL_FILE.stat().st_size
    print(f"{MODEL_FILE.name}: {size:,} bytes")
    print(f"before rounding: {trained.evaluate(an4.test)}")
    print(f"as shipped:      {rl.load(MODEL_FILE).evaluate(an4.test)}")
    if size > MAX_BYTES:
        sys.exit(f"The model must not exceed {MAX_BYTES:,} bytes: train a smaller one.")


if __name__ == "__main__":
    try:
        main()
    except rl.RobustlibError as error:
        sys.exit(str(error))
