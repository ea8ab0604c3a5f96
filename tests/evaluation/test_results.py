import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robustlib.errors import RobustlibError, RobustlibWarning
from robustlib.evaluation.alignment import align_words
from robustlib.evaluation.results import Evaluation
from robustlib.storage import load

needs_sctk = pytest.mark.skipif(not shutil.which("sctk"), reason="NIST's sctk is not installed")
sentences = st.lists(st.sampled_from("ABC"), max_size=8)


def sclite(evaluation, folder, report):
    (folder / "ref.trn").write_text(evaluation.trn(references=True))
    (folder / "hyp.trn").write_text(evaluation.trn())
    command = f"sctk sclite -r ref.trn trn -h hyp.trn trn -i rm -o {report} stdout"
    return subprocess.run(command.split(), cwd=folder, capture_output=True, text=True, check=True).stdout


@needs_sctk
def test_alignments_and_counts_equal_sclites(tmp_path):
    # Four words make ties between alignments common; lengths start at 0; "a" checks letter case.
    rng = np.random.default_rng(0)
    said, heard = ([list(rng.choice(list("ABCDa"), rng.integers(10))) for _ in range(1500)] for _ in "rh")
    evaluation = Evaluation([f"s-{n:04}" for n in range(1500)], said, heard)

    paths = re.findall(r"<PATH [^>]*>\n(.*?)\n?</PATH>", sclite(evaluation, tmp_path, "sgml"), re.S)
    theirs = ["".join(column[:1] for column in path.split(":")) for path in paths]
    assert ["".join(step.kind[0].upper() for step in steps) for steps in evaluation.alignments] == theirs

    totals = re.search(r"\| Sum +\|(.*)", sclite(evaluation, tmp_path, "rsum"))[1]
    names = ["words", "correct", "substitutions", "deletions", "insertions", "errors"]
    ours = [getattr(evaluation, name) for name in names]
    assert ours == [int(number) for number in re.findall(r"\d+", totals)][1:7]


@needs_sctk
@pytest.mark.parametrize("references", [["", "A B C"], ["", ""]])
def test_empty_references_are_scored_as_by_sclite(tmp_path, references):
    evaluation = Evaluation(["s-1", "s-2"], references, ["A B", "A B C"])
    rate = re.search(r"Percent Total Error += +(\S+)", sclite(evaluation, tmp_path, "dtl"))[1]
    if rate == "UNDEF%":
        with pytest.warns(RobustlibWarning, match="no utterance has a transcript"):
            assert np.isnan(evaluation.error_rate)
        assert "%" not in repr(evaluation) + evaluation._repr_html_()
    else:
        assert rate == f"{evaluation.error_rate:.1f}%"
    assert evaluation.utterance_errors[0] == 2


@settings(derandomize=True, max_examples=100, deadline=None)
@given(sentences, sentences)
def test_an_alignment_spells_out_both_sentences(said, heard):
    steps = align_words(said, heard)
    assert [step.reference for step in steps if step.reference] == said
    assert [step.hypothesis for step in steps if step.hypothesis] == heard
    assert all((step.kind == "correct") == (step.reference == step.hypothesis) for step in steps)


def test_pooling_adds_errors_and_words():
    one, other = Evaluation(["a"], ["A B C"], ["A"]), Evaluation(["a"], ["A"], ["A"], synthetic=True)
    pooled = Evaluation.pooled([one, other])
    assert (pooled.error_rate, pooled.synthetic) == (50, True)
    assert pooled.to_frame()["errors"].tolist() == [2, 0]


def test_an_evaluation_is_saved_and_says_when_the_speech_is_synthetic(tmp_path):
    evaluation = Evaluation(["a"], ["A B"], ["A"], synthetic=True)
    evaluation.save(tmp_path / "e.npz")
    assert load(tmp_path / "e.npz") == evaluation
    assert "synthetic speech" in evaluation._repr_html_() and "synthetic speech" in repr(evaluation)
    assert "synthetic" not in Evaluation(["a"], ["A B"], ["A"])._repr_html_()


def test_unequal_lengths_are_refused():
    with pytest.raises(RobustlibError, match="2 references and 1 hypotheses"):
        Evaluation(["a", "b"], ["A", "B"], ["A"])


def test_scoring_does_not_import_pandas():
    code = "import sys, robustlib.evaluation.results; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
