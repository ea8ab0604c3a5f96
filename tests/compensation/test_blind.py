"""The choice of environment, and the messages, that PDCN, DCCA and BWCA share."""

from dataclasses import replace

import numpy as np
import pytest

import robustlib as rl
from robustlib.compensation.classifier import EnvironmentClassifier

PLACES = [rl.environment(noise="white", snr=10), rl.environment(channel="telephone", noise="fan", snr=20)]
METHODS = [rl.PDCN(), rl.PDCN(by_snr=True), rl.DCCA(), rl.BWCA(n_iterations=1)]


@pytest.fixture(scope="module")
def stereos(small):
    return [place.record_stereo(small.train[::6]) for place in PLACES]


@pytest.fixture(scope="module", params=METHODS, ids=["PDCN", "SPDCN", "DCCA", "BWCA"])
def fitted(request, stereos, small_semicontinuous):
    return request.param.fit(stereos, small_semicontinuous)


def test_planted_environments_get_their_own_tables(fitted, stereos, small, small_semicontinuous):
    recognizer = small_semicontinuous
    for place, stereo in zip(PLACES, stereos, strict=True):
        utterance = place.record(small.test[0])
        alone = recognizer.using(fitted.fit(stereo, recognizer)).scores(utterance)
        np.testing.assert_array_equal(recognizer.using(fitted).scores(utterance), alone)
        assert not np.allclose(alone, recognizer.scores(utterance))


def test_clean_speech_gets_the_baseline_scores(fitted, small, small_semicontinuous):
    recognizer, utterance = small_semicontinuous, small.train[0]
    np.testing.assert_array_equal(recognizer.using(fitted).scores(utterance), recognizer.scores(utterance))


def test_interpolation_over_one_environment_is_selection(fitted, stereos, small_semicontinuous):
    def scores(method):
        return small_semicontinuous.using(method).scores(stereos[0].noisy[0])

    tempered, own = replace(fitted, effective_frames=0.01), fitted.prototype(stereos[0].name)
    np.testing.assert_array_equal(scores(tempered), scores(own))
    np.testing.assert_array_equal(scores(replace(own, n_best=3)), scores(own))
    assert not np.allclose(scores(replace(tempered, n_best=3)), scores(own))


def test_a_blend_is_the_weighted_sum_of_the_tables(stereos, small_semicontinuous):
    method = rl.PDCN(n_best=2, effective_frames=0.1).fit(stereos, small_semicontinuous)
    context = small_semicontinuous.context(stereos[1].noisy[0])
    weights = method.weights(context)
    assert np.count_nonzero(weights > 0.1) == 2
    wanted = np.einsum("e,epd->pd", weights, method.corrections)
    np.testing.assert_allclose(method.table(context)[0][:, 0], wanted, atol=1e-5)


def test_taking_an_environment_out_equals_never_having_met_it(fitted, stereos, small_semicontinuous):
    recognizer, utterance = small_semicontinuous, stereos[0].noisy[0]
    fewer, never = fitted.without([stereos[0].name]), fitted.fit(stereos[1:], recognizer)
    assert fewer.names == never.names
    np.testing.assert_array_equal(*(recognizer.using(each).scores(utterance) for each in (fewer, never)))


def test_it_survives_saving(fitted, stereos, small_semicontinuous, tmp_path):
    fitted.save(tmp_path / "method.npz")
    pair = fitted, rl.load(tmp_path / "method.npz")
    np.testing.assert_array_equal(*(small_semicontinuous.using(m).scores(stereos[1].noisy[0]) for m in pair))


def test_after_mfcdcn_less_is_left_to_correct(stereos, small_semicontinuous):
    recognizer = small_semicontinuous
    mfcdcn = rl.MFCDCN(n_codewords=8).fit(stereos, recognizer)
    alone, stacked = (
        rl.PDCN(snr_first=False).fit(stereos, base, classifier=mfcdcn.classifier)
        for base in (recognizer, recognizer.using(mfcdcn))
    )
    assert np.sum(stacked.corrections[1:] ** 2) < 0.5 * np.sum(alone.corrections[1:] ** 2)
    with pytest.warns(rl.RobustlibWarning, match=r"fitted after CMN \+ MFCDCN but is used after CMN,"):
        recognizer.using(stacked)


@pytest.mark.parametrize("method", METHODS[1:])
def test_mistakes_are_named(method, stereos, small_semicontinuous):
    recognizer, stereo = small_semicontinuous, stereos[0]
    scrap = rl.Corpus([replace(stereo.clean[0].excerpt(0, 16000), words=stereo.clean[0].words[:1])])
    mistakes = {
        "has not been fitted": lambda: recognizer.using(method),
        "attic: 98 frames are too few": lambda: method.fit(
            rl.StereoCorpus(scrap, scrap, "attic"), recognizer
        ),
        "white 10 dB: ": lambda: method.fit(stereo[:0], recognizer),
        "Corpus": lambda: method.fit("folder", recognizer),
        "n_best": lambda: replace(method, n_best=0),
        "classifier knows nothing": lambda: method.fit(
            [stereo], recognizer, classifier=EnvironmentClassifier()
        ),
        "on top of DCCA": lambda: method.fit(stereo, recognizer.using(rl.DCCA().fit(stereo, recognizer))),
    }
    for message, mistake in mistakes.items():
        with pytest.raises(rl.RobustlibError, match=message):
            mistake()
