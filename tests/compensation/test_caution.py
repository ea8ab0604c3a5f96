from dataclasses import replace

import numpy as np
import pytest

import robustlib as rl
from robustlib.compensation.caution import trust
from robustlib.recognizer.pipeline import Pipeline
from robustlib.recognizer.together import joined

BLIND = [rl.VTS(), rl.CDCN(), rl.HEQMA(), rl.BandHEQMA()]


@pytest.mark.parametrize("method", BLIND, ids=type)
def test_the_prior_moves_a_method_part_of_the_way(method, small_continuous, small):
    utterance = rl.environment(noise="pink", snr=10).record(small.test[0])

    def result(*methods):
        pipeline = Pipeline(small_continuous.using(*methods), utterance)
        return np.r_[pipeline.cepstra.ravel(), pipeline.model.means.ravel(), pipeline.model.variances.ravel()]

    share = trust(small_continuous.context(utterance), 100)
    assert 0.1 < share < 0.9
    expected = (1 - share) * result() + share * result(method)
    assert result(replace(method, prior_frames=100)) == pytest.approx(expected, abs=1e-3)
    with pytest.raises(rl.RobustlibError, match="prior_frames"):
        replace(method, prior_frames=-1)


def test_trust_grows_with_speech_and_not_with_pauses(small_continuous):
    rng = np.random.default_rng(0)
    word, pause = 0.1 * rng.normal(size=8000), 1e-4 * rng.normal(size=32000)
    alone, padded = (rl.Utterance.from_array(x, 16000) for x in (word, np.r_[pause, word, pause]))
    ten = joined([alone] * 10, small_continuous.front_end)
    shares = [trust(small_continuous.context(each), 48) for each in (alone, padded, ten)]
    assert shares == pytest.approx([0.5, 0.5, 100 / 101], abs=0.05)


def test_heq_ma_can_find_the_noise_when_the_speech_starts_at_once(small_continuous, small):
    context = small_continuous.context(small.test[0])
    loudest_first = replace(context, raw=np.roll(context.raw, -context.raw[:, 0].argmax(), axis=0))
    features = small_continuous.features(small.test[0])
    for quietest in (False, True):
        method = rl.HEQMA(quietest=quietest)
        one, other = (method.adapt(small_continuous.model, features, c) for c in (context, loudest_first))
        assert np.allclose(one.variances, other.variances) == quietest
