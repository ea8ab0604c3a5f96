import os
import re
import shutil
import subprocess

import numpy as np
import pytest


def counts(result):
    return dict(line.split(": ") for line in result.out.splitlines()[-8:])


def test_the_counts_equal_sclites(run, tmp_path):
    if not shutil.which("sctk") and os.environ.get("ROBUSTLIB_REQUIRE_ALL") != "1":
        pytest.skip("needs NIST's sctk")
    rng = np.random.default_rng(0)
    for name, words, n in (("ref", list("ABCD"), 60), ("hyp", list("abCD"), 58)):
        lines = [f"{' '.join(rng.choice(words, rng.integers(6)))} (s-{i})\n" for i in rng.permutation(n)]
        (tmp_path / name).write_text("".join(lines))
    command = ["sctk", "sclite", "-r", "ref", "trn", "-h", "hyp", "trn", "-i", "rm", "-o", "rsum", "stdout"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    theirs = re.findall(r"\d+", next(line for line in report.splitlines() if "Sum" in line))
    result = run("score", tmp_path / "ref", tmp_path / "hyp")
    names = ["utterances", "words", "correct", "substitutions", "deletions", "insertions", "errors"]
    assert [counts(result)[name] for name in names] == theirs[:7]
    assert "not scored" in result.err and "s-58" in result.err


def test_the_forms_may_differ_and_an_empty_reference_is_scored(run, tmp_path):
    (tmp_path / "text").write_bytes("Take 1 “Yes,” don’t stop.\r\nb\r\n".encode("utf-16"))
    (tmp_path / "hyp.trn").write_text("GO (B)\nYES DON'T (take 1)\n")
    result = run("score", tmp_path / "text", tmp_path / "hyp.trn", "--alignments")
    assert (result.status, result.err) == (0, "")
    assert [counts(result)[name] for name in ("word error rate", "deletions", "insertions")] == [
        "66.7%",
        "1",
        "1",
    ]
    assert "yes don't STOP" in result.out


def test_a_hypothesis_without_a_reference_is_an_error(run, tmp_path):
    (tmp_path / "ref").write_text("YES (a)\n")
    (tmp_path / "hyp").write_text("YES (a)\nNO (b)\n")
    result = run("score", tmp_path / "ref", tmp_path / "hyp")
    assert (result.status, result.out) == (1, "")
    assert "hyp:2: b is not in" in result.err
