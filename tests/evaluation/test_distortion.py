import numpy as np
import pytest

from robustlib.errors import RobustlibError
from robustlib.evaluation.distortion import average_distortion, relative_distortion

CLEAN = np.random.default_rng(0).normal([0, 5], [1, 10], (600, 2))


def test_it_is_zero_for_the_truth_one_for_the_mean_and_counts_standard_deviations():
    assert relative_distortion(CLEAN, CLEAN) == pytest.approx(0)
    assert relative_distortion(CLEAN, np.tile(CLEAN.mean(axis=0), (600, 1))) == pytest.approx(1)
    assert relative_distortion(CLEAN, CLEAN + [0.5, -2] * CLEAN.std(axis=0)) == pytest.approx([0.5, 2])


def test_the_average_is_that_of_the_whole_corpus_and_follows_a_resample():
    estimate = CLEAN + np.random.default_rng(1).normal(size=CLEAN.shape) * np.linspace(1, 1.4, 600)[:, None]
    cuts = [100, 350]
    measured = average_distortion("abc", np.split(CLEAN, cuts), np.split(estimate, cuts))
    assert measured.value == pytest.approx(relative_distortion(CLEAN, estimate).mean())
    without_first = np.sqrt(((CLEAN - estimate)[100:] ** 2).mean(axis=0) / CLEAN.var(axis=0)).mean()
    assert measured.totals[1:].sum() / measured.counts[1:].sum() == pytest.approx(without_first, rel=1e-3)
    assert average_distortion("a", [CLEAN], [CLEAN]).value == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("clean", "estimate", "message"),
    [
        (CLEAN, CLEAN[1:], "paired"),
        (CLEAN[:0], CLEAN[:0], "paired"),
        (CLEAN, CLEAN * np.nan, "NaN"),
        (CLEAN * 0, CLEAN, "never varies"),
    ],
)
def test_what_cannot_be_measured_is_refused(clean, estimate, message):
    with pytest.raises(RobustlibError, match=message):
        relative_distortion(clean, estimate)
