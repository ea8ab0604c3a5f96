"""Execute the book's chapters in order from an empty cache, and print each one's processor seconds.

The checkouts that are named share one core, so that a busy host slows them alike. Sharing itself costs time,
so a quick one starts again from an empty cache until the slowest has finished.
Their dependencies must be installed.
"""

import argparse
import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measuring import measure

# As the site's build does it, so that every state of every explorer is drawn.
EXECUTE = """
import sys, nbformat, notebook_runs
try:
    from notebook_format import unfolded
except ImportError:  # the first release kept its solutions in cells
    unfolded = lambda notebook: notebook
notebook_runs.execute(unfolded(nbformat.read(sys.argv[1], 4)), "site", {"ROBUSTLIB_JOBS": "1"})
"""


def seconds(checkout, cache, notebook):
    path = os.pathsep.join([str(checkout), str(checkout / "book/_ext"), os.environ.get("PYTHONPATH", "")])
    env = {"PYTHONPATH": path, "ROBUSTLIB_CACHE": cache, "NUMBA_CACHE_DIR": f"{cache}/kernels"}
    return measure([sys.executable, "-c", EXECUTE, checkout / "book" / notebook], cwd=cache, env=env).seconds


def passes(checkout, notebooks, waiting):
    """Go through the book until no checkout is `waiting` to finish it for the first time."""
    while waiting:
        try:
            with tempfile.TemporaryDirectory() as cache:
                row = [seconds(checkout, cache, notebook) for notebook in notebooks if waiting]
        finally:
            waiting.discard(checkout)
        total = f"total {sum(row):.0f}" if len(row) == len(notebooks) else "unfinished"
        print(checkout.name, *map(round, row), total, flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("checkouts", nargs="*", type=Path, default=[Path(__file__).parents[2]])
    checkouts = [path.resolve() for path in parser.parse_args().checkouts]
    in_all = set.intersection(*({path.name for path in each.glob("book/[0-9]*.ipynb")} for each in checkouts))
    waiting = set(checkouts)
    with ThreadPoolExecutor(len(checkouts)) as pool:
        list(pool.map(lambda checkout: passes(checkout, sorted(in_all), waiting), checkouts))


if __name__ == "__main__":
    main()
