import numpy as np
import pytest

import robustlib as rl
from robustlib.frontend import degradation_model as model

FRONT_END = rl.FrontEnd()


def random_cepstra(front_end, seed):
    return np.random.default_rng(seed).normal(scale=3, size=(5, front_end.n_cepstra))


@pytest.mark.parametrize("lifter", [0, 22])
def test_with_all_cepstra_kept_powers_add_exactly(lifter):
    front_end = rl.FrontEnd(n_bands=20, n_cepstra=20, lifter=lifter)
    x, n, q = np.random.default_rng(0).uniform(0.1, 10, size=(3, 20))
    predicted = model.degrade_cepstra(*(np.log([x, n, q]) @ front_end.dct.T), front_end)
    np.testing.assert_allclose(predicted, np.log(x * q + n) @ front_end.dct.T, atol=1e-9)
    np.testing.assert_allclose(model.degrade_log_mel(*np.log([x, n, q])), np.log(x * q + n))


def test_loud_frames_see_only_the_channel_and_quiet_ones_only_the_noise():
    x, n, q = (random_cepstra(FRONT_END, seed) for seed in range(3))
    far = 10000 * np.eye(13)[0]  # enough to overflow a plain exponential
    np.testing.assert_allclose(model.degrade_cepstra(x + far, n, q, FRONT_END), x + far + q, atol=1e-8)
    np.testing.assert_allclose(model.degrade_cepstra(x - far, n, q, FRONT_END), n, atol=1e-8)


def test_a_channel_has_the_gain_that_its_formula_gives():
    omega = 2 * np.pi * FRONT_END.band_centers / 16000
    q = model.channel_log_mel(np.array([1, -0.5]), FRONT_END)
    np.testing.assert_allclose(q, np.log(1.25 - np.cos(omega)), atol=0.02)


@pytest.mark.parametrize("corpus", ["an4", "synthetic"])
def test_the_model_predicts_degraded_waveforms(corpus, request):
    speech = request.getfixturevalue(corpus).dev[::8]
    room = rl.environment("lapel", snr=10).at_fixed_level(speech)
    x, z = (np.vstack([FRONT_END.cepstra(u) for u in part]) for part in (speech, room.record(speech)))
    q = model.channel_log_mel(room.impulse_response, FRONT_END) @ FRONT_END.dct.T
    n = model.noise_log_mel(room.record_noise(5), FRONT_END) @ FRONT_END.dct.T
    error = FRONT_END.to_decibels(z - model.degrade_cepstra(x, n, q, FRONT_END))
    assert np.abs(error.mean(axis=0)).max() < 1.5
    assert np.sqrt(np.mean(error**2)) < 2 < 10 < np.sqrt(np.mean(FRONT_END.to_decibels(z - x - q) ** 2))


def test_a_noise_shorter_than_a_frame_is_refused():
    with pytest.raises(rl.RobustlibError, match="shorter than one frame"):
        model.noise_log_mel(np.ones(100), FRONT_END)
