"""Kernels are kept on disk where that is possible, and still run where it is not."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import robustlib

PROGRAM = """
import sys
import robustlib as rl
print(sorted({"numba", "scipy", "pandas", "matplotlib"} & set(sys.modules)))
import numpy as np
from robustlib.frontend.spectrum import _cut_frames
print(rl.FrontEnd().cepstra(np.ones(1000)).shape, sum(_cut_frames.stats.cache_hits.values()))
"""


def install_unwritable(folder):
    """A copy of the package. Root ignores permissions, so a file blocks each folder for compiled code."""
    source = Path(robustlib.__file__).parent
    shutil.copytree(source, folder / "robustlib", ignore=shutil.ignore_patterns("__pycache__"))
    for package in folder.glob("**/__init__.py"):
        (package.parent / "__pycache__").touch()


def run(folder, home):
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    env |= dict.fromkeys(["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"], str(home))
    command = [sys.executable, "-c", PROGRAM]
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, check=True).stdout


def test_a_read_only_installation_keeps_its_kernels_in_the_users_cache(tmp_path):
    install_unwritable(tmp_path / "site")
    first, second = (run(tmp_path / "site", tmp_path / "home") for _ in range(2))
    assert (first, second) == ("[]\n(4, 13) 0\n", "[]\n(4, 13) 1\n")


def test_with_nowhere_to_write_the_kernels_still_run(tmp_path):
    install_unwritable(tmp_path / "site")
    (tmp_path / "file").touch()
    assert run(tmp_path / "site", tmp_path / "file" / "home") == "[]\n(4, 13) 0\n"


def test_a_processor_without_wide_registers_hears_the_same(tmp_path):
    program = """
import robustlib as rl
from robustlib.recognizer.lanes import WIDTH
heard = rl.shipped_recognizer().recognize(rl.load_corpus("synthetic").test[0])
print(WIDTH, heard.score, *heard.words)
"""
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_CPU_NAME": "generic"}
    done = subprocess.run(
        [sys.executable, "-c", program], env=env, capture_output=True, text=True, check=True
    )
    width, score, *words = done.stdout.split()
    here = robustlib.shipped_recognizer().recognize(robustlib.load_corpus("synthetic").test[0])
    assert here.words
    assert (width, float(score), tuple(words)) == ("16", pytest.approx(here.score, rel=1e-5), here.words)
