import os

import numpy as np
import pytest

import robustlib as rl
from robustlib import storage

KEY = "0123456789abcdef" * 2


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ROBUSTLIB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("ROBUSTLIB_CACHE_LIMIT", "2gb")
    return tmp_path / "cache"


def add_result(folder, name=f"{KEY}.npz"):
    folder.mkdir(parents=True, exist_ok=True)
    storage.save(np.zeros(250_000), folder / name, compress=False)
    return folder / name


def test_a_cache_that_does_not_exist_is_shown_as_empty_and_not_made(run, cache):
    assert "Results    0, 0.0 MB" in run("cache", "--clear", "all").out
    assert not cache.exists()


def test_results_are_shown_and_cleared(run, cache):
    result = add_result(cache / "results/fit")
    abandoned, fresh = (add_result(result.parent, f".{KEY}.npz.{key}.part") for key in (KEY, KEY[::-1]))
    os.utime(abandoned, (0, 0))
    shown = run("cache").out
    assert str(cache) in shown and "1, 2.0 MB; the limit is 2.0 GB" in shown
    assert run("cache", "--clear", "downloads").status == 0 and result.exists()
    assert "Results    0," in run("cache", "--clear").out
    assert list(result.parent.iterdir()) == [fresh]


def test_clearing_spares_whatever_else_is_in_the_folder(run, cache, tmp_path):
    for folder in (cache, cache / "results", cache / "results/fit/deeper", tmp_path / "elsewhere"):
        add_result(folder)
    add_result(cache / "results/fit", "model.npz")
    np.savez(cache / f"results/fit/{KEY}.npz", header=np.ones(3))
    rl.FrontEnd().save(cache / f"results/fit/{KEY[::-1]}.npz")
    (cache / f"results/fit/{'a' * 32}.npz").write_text("notes")
    (cache / "data/an4").mkdir(parents=True)
    (cache / "data/an4/mine.wav").write_text("my own")
    if os.name != "nt":
        (cache / "results/link").symlink_to(tmp_path / "elsewhere")
    before = set(tmp_path.rglob("*"))
    result = run("cache", "--clear", "all")
    assert result.status == 0 and "Kept " in result.err
    assert set(tmp_path.rglob("*")) == before
