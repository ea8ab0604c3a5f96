import json
import subprocess
from unittest.mock import Mock

from robustlib.display.notebooks import is_solution

CHAPTER = "12_your_recordings.ipynb"


def solutions(path):
    return sum(map(is_solution, json.loads(path.read_bytes())["cells"]))


def test_lab_never_overwrites_and_says_what_it_kept(run, tmp_path):
    assert run("lab", tmp_path, "--no-launch").status == 0
    assert solutions(tmp_path / CHAPTER) >= 5
    (tmp_path / CHAPTER).write_text("my work")
    result = run("lab", tmp_path, "--no-launch")
    assert (tmp_path / CHAPTER).read_text() == "my work"
    assert result.err.count("Kept ") == 1 and CHAPTER in result.err


def test_lab_opens_the_students_copy(run, tmp_path, monkeypatch):
    start = Mock(return_value=Mock(wait=lambda: 0))
    monkeypatch.setattr(subprocess, "Popen", start)
    assert run("lab", tmp_path, "--student").status == 0
    assert solutions(tmp_path / CHAPTER) == 0
    assert start.call_args.kwargs["cwd"] == tmp_path
    assert (tmp_path / start.call_args.args[0][-1]).is_file()


def test_reproduce_checks_every_name_before_it_starts(run, tmp_path):
    result = run("reproduce", "bsdcn", "magic", "--out", tmp_path / "out")
    (line,) = result.err.splitlines()
    assert result.status == 1 and "no chapter 'magic'" in line
    assert not (tmp_path / "out").exists()
