import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.special import logsumexp

from robustlib.compensation.classifier import EnvironmentClassifier, fit_mixture
from robustlib.compensation.selection import distinct_names, environment_weights


def test_the_printed_weights_are_normalized_products_over_frames():
    densities = np.random.default_rng(0).uniform(0.1, 1, size=(6, 4))
    products = densities.prod(axis=0)
    assert environment_weights(np.log(densities), n_best=4) == pytest.approx(products / products.sum())
    tempered = environment_weights(np.log(densities), n_best=4, effective_frames=2)
    assert tempered == pytest.approx(np.cbrt(products) / np.cbrt(products).sum())


def test_tempered_weights_do_not_sharpen_when_the_evidence_is_repeated():
    scores = np.random.default_rng(0).normal(size=(20, 5))
    once, again = (
        environment_weights(np.tile(scores, (n, 1)), n_best=3, effective_frames=5) for n in (1, 90)
    )
    assert again == pytest.approx(once)
    assert once.max() < 0.9 < environment_weights(np.tile(scores, (90, 1)), n_best=3).max()


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    arrays(float, array_shapes(min_dims=2, max_dims=2), elements=st.floats(-1e6, 1e6)),
    st.integers(1, 9),
    st.none() | st.floats(0.01, 1e3),
)
def test_weights_sum_to_one_over_the_best_few(scores, n_best, effective_frames):
    weights = environment_weights(scores, n_best=n_best, effective_frames=effective_frames)
    assert weights.sum() == pytest.approx(1) and weights.min() >= 0
    assert np.count_nonzero(weights) <= n_best
    assert weights[scores.sum(axis=0).argmax()] == weights.max()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(["a", "a 2", "a 3", "b"])))
def test_names_become_distinct(names):
    assert len(set(distinct_names(names))) == len(names)


def test_a_planted_mixture_is_recovered():
    rng = np.random.default_rng(0)
    frames = np.vstack([rng.normal([-3, 0], [1, 2], (6000, 2)), rng.normal([4, 1], [0.5, 1], (2000, 2))])
    priors, means, variances = fit_mixture(frames, 2)
    assert priors == pytest.approx([0.75, 0.25], abs=0.01)
    assert means == pytest.approx(np.array([[-3, 0], [4, 1]]), abs=0.1)
    assert np.sqrt(variances) == pytest.approx(np.array([[1, 2], [0.5, 1]]), rel=0.08)


def test_constant_frames_give_a_proper_mixture():
    priors, means, variances = fit_mixture(np.full((60, 3), -200.0), 8)
    assert priors.sum() == pytest.approx(1) and means == pytest.approx(-200) and variances.min() > 0


def test_the_classifiers_densities_equal_the_equation():
    rng = np.random.default_rng(0)
    priors, means, variances = (
        rng.dirichlet([1] * 4, 3),
        rng.normal(size=(3, 4, 5)),
        rng.uniform(0.5, 2, (3, 4, 5)),
    )
    classifier = EnvironmentClassifier(names=("a", "b", "c"), priors=priors, means=means, variances=variances)
    y = rng.normal(size=(7, 5))
    each = -0.5 * ((y[:, None, None] - means) ** 2 / variances + np.log(2 * np.pi * variances)).sum(axis=-1)
    wanted = logsumexp(each, b=priors, axis=-1)
    assert classifier.log_likelihoods(y) == pytest.approx(wanted, abs=1e-4)
    assert classifier.without(["b"]).log_likelihoods(y) == pytest.approx(wanted[:, [0, 2]], abs=1e-4)
    assert classifier.weights(y[:0]).tolist() == [1, 0, 0]
