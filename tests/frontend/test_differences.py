import numpy as np
import pytest

import robustlib as rl
from robustlib.frontend.differences import difference, regression

X = np.random.default_rng(0).normal(size=(20, 13))


def test_the_four_streams_are_those_of_the_thesis():
    front_end, t = rl.FrontEnd(), 9
    short, long = X[t + 2] - X[t - 2], X[t + 4] - X[t - 4]
    second = (X[t + 3] - X[t - 1]) - (X[t + 1] - X[t - 3])
    expected = {
        "cepstra": X[t, 1:],
        "deltas": np.r_[short[1:], long[1:]],
        "second_deltas": second[1:],
        "power": [X[t, 0] - X[:, 0].max(), short[0], second[0]],
    }
    assert list(front_end.streams) == list(expected)
    for name, columns in front_end.streams.items():
        np.testing.assert_allclose(front_end.features(X)[t, columns], expected[name])


@pytest.mark.parametrize("width", [1, 2, 3])
def test_regression_is_the_least_squares_slope(width):
    lags = np.arange(-width, width + 1)
    np.testing.assert_allclose(regression(X, width)[9], np.polyfit(lags, X[9 + lags], 1)[0])


def test_the_end_frames_are_repeated():
    assert difference(np.arange(5.0)[:, None], 2).ravel().tolist() == [2, 3, 4, 3, 2]


@pytest.mark.parametrize(("delta", "gain"), [("difference", 4), ("regression", 1)])
def test_the_vector_layout_differentiates_a_parabola(delta, gain):
    parabola = np.tile(np.arange(20.0)[:, None] ** 2, 13)
    features = rl.FrontEnd(layout="vector", delta=delta).features(parabola)
    np.testing.assert_allclose(features[9], np.repeat([81, 18 * gain, 2 * gain**2], 13))


@pytest.mark.parametrize("layout", ["streams", "vector"])
def test_static_columns_find_the_cepstra(layout):
    front_end, cepstra = rl.FrontEnd(layout=layout), X - X.max(axis=0)
    np.testing.assert_array_equal(front_end.features(cepstra)[:, front_end.static_columns], cepstra)
