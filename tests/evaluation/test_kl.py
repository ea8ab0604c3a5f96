import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robustlib.errors import RobustlibError
from robustlib.evaluation.kl import average_kl, gaussian_kl
from robustlib.recognizer.continuous import ContinuousModel


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.floats(-3, 3), st.floats(0.2, 4), st.floats(-3, 3), st.floats(0.2, 4))
def test_the_closed_form_equals_the_integral(true_mean, true_variance, mean, variance):
    x = np.linspace(-30, 30, 6001)
    log_p, log_q = (
        -((x - m) ** 2) / (2 * v) - np.log(2 * np.pi * v) / 2
        for m, v in [(true_mean, true_variance), (mean, variance)]
    )
    integral = (np.exp(log_p) * (log_p - log_q)).sum() * 0.01
    assert gaussian_kl(true_mean, true_variance, mean, variance) == pytest.approx(integral, abs=1e-8)


def test_the_average_is_over_gaussians_with_the_target_as_the_truth():
    target = ContinuousModel.single(np.zeros((2, 3)), np.ones((2, 3)))
    model = ContinuousModel.single(np.array([[0, 2.0, 0], [0, 0, 0]]), np.array([[1, 1, np.e]] * 2))
    np.testing.assert_allclose(average_kl(target, model), [0, 1, 1 / (2 * np.e)])


def test_models_that_cannot_be_compared_are_refused():
    model = ContinuousModel.single(np.zeros((2, 3)), np.ones((2, 3)))
    with pytest.raises(RobustlibError, match="single_pass_retrain"):
        average_kl(model, ContinuousModel.single(np.zeros((1, 3)), np.ones((1, 3))))
    with pytest.raises(RobustlibError, match="positive"):
        average_kl(model, ContinuousModel.single(np.zeros((2, 3)), np.zeros((2, 3))))
