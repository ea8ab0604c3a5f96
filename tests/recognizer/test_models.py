"""Codebooks, output densities and tying, against plain versions and planted structure."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.cluster.vq import vq
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

import robustlib as rl
from robustlib.recognizer import gaussians, plain
from robustlib.recognizer.codebook import lbg, quantize, soft_lbg
from robustlib.recognizer.continuous import ContinuousModel
from robustlib.recognizer.feature_store import FeatureStore
from robustlib.recognizer.semicontinuous import DiscreteModel, SemiContinuousModel
from robustlib.recognizer.statistics import Moments, Occupancy, Responsibilities
from robustlib.recognizer.tying import tie_states
from robustlib.recognizer.word_models import WordModels

seeded = settings(max_examples=20, deadline=None, derandomize=True)
seeds = st.integers(0, 10_000)


def semicontinuous(rng, n_top=4):
    weights = rng.dirichlet(np.ones(8), size=(2, 5)).transpose(0, 2, 1).astype(np.float32).copy()
    return SemiContinuousModel(
        rng.normal(size=(8, 5)), rng.uniform(0.3, 2, (8, 5)), weights, (0, 2, 5), n_top
    )


def continuous(rng):
    owners = np.repeat(np.arange(5), [1, 3, 2, 1, 4])
    weights = rng.uniform(0.1, 1, len(owners))
    weights /= np.bincount(owners, weights)[owners]
    return ContinuousModel(rng.normal(size=(11, 5)), rng.uniform(0.3, 2, (11, 5)), weights, owners)


@seeded
@given(seeds)
def test_a_discrete_model_is_one_kept_codeword_without_its_density(seed):
    rng = np.random.default_rng(seed)
    one, x = semicontinuous(rng, n_top=1), rng.normal(size=(30, 5))
    discrete = DiscreteModel(one.means, one.variances, one.weights, one.bounds)
    each = [plain.log_gaussians(x[:, s], one.means[:, s], one.variances[:, s]) for s in one.streams]
    looked_up = sum(np.log(table[d.argmax(axis=1)]) for table, d in zip(one.weights, each, strict=True))
    np.testing.assert_allclose(discrete.score(x), looked_up, atol=1e-4)
    density = sum(d.max(axis=1, keepdims=True) for d in each)
    np.testing.assert_allclose(discrete.score(x) + density, one.score(x), atol=1e-3)


def test_one_senones_size_does_not_change_how_the_others_split():
    model = continuous(np.random.default_rng(0))
    a, b = (model.split(np.array([first, 6, 4, 2, 8])) for first in (1, 2))
    np.testing.assert_array_equal(a.means[a.owners > 0], b.means[b.owners > 0])


def test_soft_lbg_finds_planted_clusters():
    rng = np.random.default_rng(0)
    corners = np.array(list(np.ndindex(2, 2, 2))) * [40.0, 20.0, 10.0]
    found = soft_lbg(np.repeat(corners, 100, axis=0) + rng.normal(size=(800, 3)), 8)
    np.testing.assert_allclose(found[quantize(corners, found)], corners, atol=0.4)


def test_plain_gaussians_equal_scipys():
    rng = np.random.default_rng(0)
    x, mean, variance = rng.normal(size=(6, 3)), rng.normal(size=3), rng.uniform(0.5, 2, 3)
    wanted = multivariate_normal(mean, np.diag(variance)).logpdf(x)
    np.testing.assert_allclose(plain.log_gaussians(x, mean[None], variance[None])[:, 0], wanted)


@seeded
@given(seeds, st.sampled_from([0, 1, 30, 1100]), st.sampled_from([1, 4, 8]), st.sampled_from([1, 30]))
def test_fast_scores_equal_plain_ones_even_far_from_the_model(seed, n_frames, n_top, scale):
    rng = np.random.default_rng(seed)
    x, some = scale * rng.normal(size=(n_frames, 5)), np.array([4, 1, 2])
    for model, slow in (
        (semicontinuous(rng, n_top), plain.semicontinuous_scores),
        (continuous(rng), plain.continuous_scores),
    ):
        wanted = slow(model, x)
        np.testing.assert_allclose(model.score(x), wanted, rtol=1e-5, atol=1e-4)
        np.testing.assert_allclose(model.score(x, some), wanted[:, some], rtol=1e-5, atol=1e-4)


@seeded
@given(seeds, st.integers(1, 6), st.integers(0, 9))
def test_the_best_gaussians_agree_with_sorting_when_densities_tie(seed, n, n_spare):
    rng = np.random.default_rng(seed)
    means, x = rng.integers(-2, 3, size=(n + n_spare, 1)), rng.integers(-4, 4, size=(70, 1))
    coefficients = np.c_[-np.ones(len(means)), 2 * means, -(means**2)].astype(np.float32)
    everything = -((x - means.T) ** 2)
    best, densities = gaussians.best_gaussians(x, coefficients, n)
    np.testing.assert_array_equal(densities, -np.sort(-everything)[:, :n])
    np.testing.assert_array_equal(np.take_along_axis(everything, best, axis=1), densities)
    assert all(len(set(row)) == n for row in best)


@pytest.mark.parametrize("make", [continuous, semicontinuous])
def test_frames_of_the_wrong_width_never_reach_a_kernel(make):
    with pytest.raises(ValueError, match="do not fit"):
        make(np.random.default_rng(0)).score(np.zeros((40, 4)))


@pytest.mark.parametrize("make", [continuous, lambda rng: semicontinuous(rng, n_top=8)])
def test_responsibilities_give_the_gradient_of_the_score(make):
    """Fisher's identity: d log b / d mean = sum of gamma (x - mean) / variance."""
    rng = np.random.default_rng(0)
    model, x, frames = make(rng), rng.normal(size=(20, 5)), np.arange(20)
    occupancy = Occupancy(frames, frames % 5, rng.uniform(size=20), np.zeros(20), 0.0)
    moments = Moments(*model.means.shape)
    moments.add(x, model.responsibilities(x, occupancy))
    slow = plain.continuous_scores if isinstance(model, ContinuousModel) else plain.semicontinuous_scores

    def total(step):
        return occupancy.weights @ slow(replace(model, means=model.means + step), x)[frames, frames % 5]

    step = 1e-5 * rng.normal(size=model.means.shape)
    gradient = (moments.sums - moments.counts * model.means) / model.variances
    assert (gradient * step).sum() == pytest.approx((total(step) - total(-step)) / 2, rel=1e-3)


def test_splitting_keeps_each_senones_weight_and_mean():
    model = continuous(np.random.default_rng(0))
    grown = model.split(np.array([2, 4, 2, 1, 99]))
    assert np.bincount(grown.owners).tolist() == [2, 4, 2, 1, 8]

    def senone_means(m):
        return np.eye(5)[m.owners].T @ (m.weights[:, None] * np.c_[m.means, np.ones(len(m.means))])

    np.testing.assert_allclose(senone_means(grown), senone_means(model))


@seeded
@given(seeds)
def test_quantize_equals_scipys(seed):
    rng = np.random.default_rng(seed)
    vectors, codewords = rng.normal(size=(2100, 3)), rng.normal(size=(7, 3))
    np.testing.assert_array_equal(quantize(vectors, codewords), vq(vectors, codewords)[0])


@pytest.mark.parametrize("n", [3, 4])
def test_lbg_finds_planted_clusters(n):
    centers = np.array([[0, 0], [0, 8], [30, 0], [30, 8]])[:n] + 1000
    vectors = np.repeat(centers, 200, axis=0) + np.random.default_rng(0).normal(size=(200 * n, 2))
    assert vq(centers.astype(float), lbg(vectors, n))[1].max() < 0.3


def test_lbg_survives_identical_vectors_and_refuses_too_few():
    np.testing.assert_array_equal(lbg(np.ones((10, 2)), 4), np.ones((4, 2)))
    with pytest.raises(rl.RobustlibError, match="n_codewords=16"):
        lbg(np.ones((10, 2)), 16)


def test_tying_finds_a_planted_class_and_covers_an_unseen_triphone():
    spellings = {"MA": "M AA", "NA": "N AA", "SA": "S AA", "TA": "T AA", "ANG": "AA NG"}
    untied, _ = WordModels.monophones(rl.Lexicon(spellings), 1).untied()
    rng, moments = np.random.default_rng(0), Moments(untied.n_senones, 2)
    for left in "MNST":  # AA sounds different after a nasal
        x = rng.normal(size=(200, 2)) + 5 * (left in "MN")
        senones = np.full(200, untied.spell((left, "AA"))[1])
        moments.add(x, [Responsibilities(slice(0, 2), np.arange(200), senones, senones, np.ones(200))])

    tied, mapping = tie_states(untied, moments, n_senones=len(untied.phones) + 1, min_frames=50)
    after = {left: tied.spell((left, "AA"))[1] for left in ("M", "N", "NG", "S", "T")}
    assert after["M"] == after["N"] == after["NG"] != after["S"] == after["T"]
    np.testing.assert_array_equal(tied.base_phones[mapping][untied.table], untied.base_phones[untied.table])
    assert tie_states(untied, moments, n_senones=99, min_frames=401)[0].n_senones == len(untied.phones)


def test_features_beyond_the_memory_budget_come_back_unchanged():
    arrays = [np.random.default_rng(n).normal(size=(n, 3)).astype(np.float32) for n in (5, 0, 9, 2)]
    store = FeatureStore(arrays, budget=70)
    for index in (3, 0, 2, 1, 3):
        np.testing.assert_array_equal(store[index], arrays[index])
    assert store.lengths == [5, 0, 9, 2]


@seeded
@given(seeds, st.sampled_from([0.1, 3, 50]))
def test_mixtures_equal_scipys_sums(seed, spread):
    rng = np.random.default_rng(seed)
    bounds = np.r_[0, rng.integers(1, 6, size=150).cumsum()]
    means, x = spread * rng.normal(size=(bounds[-1], 2)), rng.normal(size=(70, 2))
    coefficients = gaussians.density_coefficients(means, np.ones_like(means))
    densities = plain.log_gaussians(x, means, np.ones_like(means)).T
    wanted = [logsumexp(group, axis=0) for group in np.split(densities, bounds[1:-1])]
    np.testing.assert_allclose(
        gaussians.log_mixtures(x, coefficients, bounds).T, wanted, rtol=1e-5, atol=1e-4
    )


def test_the_quick_exponential_is_as_close_as_it_says():
    x, zero_and_x = np.linspace(-30, 0, 3001)[:, None], np.float32([[0, 0, 0], [0, 1, 0]])
    found = np.expm1(gaussians.log_mixtures(x, zero_and_x, np.array([0, 2])))
    np.testing.assert_allclose(found, np.exp(x), rtol=0, atol=1e-5)
