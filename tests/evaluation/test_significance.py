import re
import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robustlib.errors import RobustlibError
from robustlib.evaluation.bootstrap import paired_bootstrap
from robustlib.evaluation.matched_pairs import matched_pairs
from robustlib.evaluation.measurement import Measurement
from robustlib.evaluation.results import Evaluation

IDS = [f"s-{n:03}" for n in range(200)]


def careless(said, slips, rng):
    """A system that substitutes, deletes or inserts at each word with probability `slips`."""
    heard = [[] for _ in said]
    for words, out in zip(said, heard, strict=True):
        for word in words:
            out += [[word], ["X"], [], [word, "X"]][rng.choice(4, p=[1 - slips, *[slips / 3] * 3])]
    return Evaluation(IDS, said, heard)


@pytest.mark.skipif(not shutil.which("sctk"), reason="NIST's sctk is not installed")
@pytest.mark.parametrize("slips", [0.1, 0.2, 0.5])
def test_matched_pairs_equals_sc_stats(tmp_path, slips):
    rng = np.random.default_rng(0)
    said = [list(rng.choice(list("ABCDEFGH"), rng.integers(1, 14))) for _ in IDS]
    first, second = careless(said, slips, rng), careless(said, 0.17, rng)

    def sctk(command, text=None):
        options = {"cwd": tmp_path, "input": text, "capture_output": True, "text": True, "check": True}
        return subprocess.run(["sctk", *command.split()], **options).stdout

    for name, text in {"ref": first.trn(references=True), "a": first.trn(), "b": second.trn()}.items():
        (tmp_path / name).write_text(text)
    aligned = "".join(sctk(f"sclite -r ref trn -h {name} trn -i rm -f 0 -o sgml stdout") for name in "ab")
    report = sctk("sc_stats -p -t mapsswe -v -n -", aligned)
    found = re.search(r"# segs: (\d+)\).*\(mean: (\S+)\).*\(Z Stat: (\S+)\)", report)

    ours = matched_pairs(first, second)
    assert (ours.segments, ours.mean, ours.z) == pytest.approx(tuple(map(float, found.groups())), abs=1e-3)


def test_a_system_is_no_different_from_itself_and_other_speech_is_refused():
    one = Evaluation(["a", "b"], ["A B", "C"], ["A", "D"])
    assert matched_pairs(one, one).p == 1
    with pytest.raises(RobustlibError, match="same utterances"):
        matched_pairs(one, Evaluation(["a"], ["A B"], ["A"]))


def test_the_interval_of_a_mean_is_the_textbook_one():
    values = np.random.default_rng(0).normal(10, 3, len(IDS))
    estimate = paired_bootstrap([Measurement.mean("x", IDS, values)])
    margin = 1.96 * values.std() / np.sqrt(len(IDS))
    assert estimate == pytest.approx(
        (values.mean(), values.mean() - margin, values.mean() + margin), abs=0.03
    )


def test_degraded_copies_are_not_counted_as_new_evidence():
    once = Measurement.mean("x", IDS, np.random.default_rng(0).normal(size=len(IDS)))
    assert paired_bootstrap([Measurement.pooled([once] * 6)]) == pytest.approx(paired_bootstrap([once]))


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.lists(st.floats(0, 100), min_size=8, max_size=8), st.floats(-5, 5))
def test_shared_luck_cancels_whatever_the_order(values, shift):
    one = Measurement.mean("x", IDS[:8], values)
    other = Measurement.mean("x", IDS[:8][::-1], np.array(values[::-1]) + shift)
    assert paired_bootstrap([other, one], np.subtract) == pytest.approx([shift] * 3, abs=1e-9)


def test_a_ratio_with_nothing_to_divide_by_is_unbounded_and_never_nan():
    none, one = (Measurement.mean("x", IDS[:5], [first, 0, 0, 0, 0]) for first in (0, 1))
    assert paired_bootstrap([one, none], np.divide) == (None, -np.inf, np.inf)
    assert paired_bootstrap([none, one], np.divide) == (0, -np.inf, np.inf)


def test_measurements_refuse_nan_and_mixed_quantities():
    with pytest.raises(RobustlibError, match="finite"):
        Measurement.exact("KL", np.nan)
    with pytest.raises(RobustlibError, match="one quantity"):
        Measurement.pooled([Measurement.exact("KL", 1), Measurement.exact("distortion", 1)])
