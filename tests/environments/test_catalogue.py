import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import robustlib as rl
from robustlib.audio import degrade
from robustlib.audio.filters import response
from robustlib.environments import catalogue
from robustlib.environments.catalogue import PROTOTYPES, RECIPES, TEST_ENVIRONMENTS, UNSEEN
from robustlib.environments.channels import CHANNELS, load_channel
from robustlib.environments.noises import NOISES, load_noise, mix_babble


def parts(names):
    recipes = [RECIPES[name] for name in names if name != "clean"]
    return {part for recipe in recipes for part in [*recipe.channel.split("+"), recipe.noise]}


def test_unseen_environments_share_nothing_with_the_prototypes():
    assert (len(PROTOTYPES), len(UNSEEN), len(TEST_ENVIRONMENTS)) == (16, 4, 6)
    assert set(TEST_ENVIRONMENTS) < set(PROTOTYPES)
    assert not parts(UNSEEN) & parts(PROTOTYPES)


@pytest.mark.parametrize("name", RECIPES)
def test_every_environment_works_on_stand_ins_and_keeps_frames_paired(name, synthetic):
    speech, front_end = synthetic.test[0], rl.FrontEnd()
    recorded = rl.environment(name, synthetic=True).record(speech)
    clean, noisy = (np.exp(front_end.log_mel(u)[:, 5:25]).sum(axis=1) ** 0.5 for u in (speech, recorded))
    lag = np.correlate(noisy - noisy.mean(), clean - clean.mean(), "full").argmax() - (len(clean) - 1)
    assert abs(lag) <= (2 if name == "meeting" else 0)  # reverberation drags the envelope a little


def test_the_telephones_pass_only_the_telephone_band():
    for name in catalogue.TELEPHONE_ENVIRONMENTS:
        h = rl.environment(name, synthetic=True).impulse_response
        assert response(h, np.arange(4000, 8000), rate=16000).max() < -40
    flat = response(rl.environment("telephone").impulse_response, np.arange(400, 3300), rate=16000)
    assert np.abs(flat).max() < 0.5


def test_the_real_recordings_are_used_when_they_are_here(an4):
    for load, names in [(load_channel, CHANNELS), (load_noise, NOISES)]:
        for name in names:
            samples, stands_in = load(name)
            if stands_in and os.environ.get("ROBUSTLIB_REQUIRE_ALL") != "1":
                pytest.skip(f"needs the recording of {name}: run data_scripts/fetch_data.py")
            assert not stands_in, name
            assert np.isfinite(samples).all() and samples.any()


def test_with_no_data_stand_ins_are_used_and_say_so(monkeypatch, tmp_path):
    monkeypatch.delenv("ROBUSTLIB_DATA", raising=False)
    monkeypatch.setenv("ROBUSTLIB_CACHE", str(tmp_path))
    with pytest.warns(rl.RobustlibWarning, match="stand-in for the channel 'doremi'"):
        assert load_channel("telephone+doremi")[1]
    with pytest.warns(rl.RobustlibWarning, match="stand-in for the noise 'rain'"):
        assert load_noise("rain")[1]
    assert not load_channel("telephone")[1] and not load_noise("white")[1]


def keys(speech):
    """The cache keys of an environment that is made afresh, and of others made from it."""
    made = catalogue._build.__wrapped__("lapel", RECIPES["lapel"], False)
    fixed = made.at_fixed_level(speech)
    others = [made.at_snr(5), made.at_snr(6), made.at_fixed_level(speech[:1]), fixed.record_noise(1)]
    return [each.cache_key for each in (made, fixed, *others, made.record(speech))]


def test_cache_keys_do_not_depend_on_how_a_processor_rounds(synthetic, monkeypatch):
    here = keys(synthetic.dev[:2])
    monkeypatch.setattr(
        catalogue, "load_noise", lambda *a, **k: (np.nextafter(load_noise(*a, **k)[0], 9), False)
    )
    monkeypatch.setattr(degrade, "band_power", lambda *a, exact=degrade.band_power: exact(*a) * 1.000001)
    assert keys(synthetic.dev[:2]) == here and len(set(here)) == len(here)


def test_cache_keys_tell_apart_stand_ins_and_changed_parts(monkeypatch):
    lapel = rl.environment("lapel")
    found = [lapel, replace(lapel, noise=lapel.noise[::-1]), replace(lapel, seed=1)]
    for stand_ins in [(False, False), (False, True), (True, False), (True, True)]:
        monkeypatch.setattr(catalogue, "load_chain", lambda *_, flags=stand_ins: (np.ones(1), flags))
        found.append(catalogue._build.__wrapped__("laptop", RECIPES["laptop"], False))
    assert len({each.cache_key for each in found}) == len(found)


def test_babble_has_no_pauses(synthetic):
    front_end = rl.FrontEnd()
    levels = front_end.frame_level(front_end.cepstra(mix_babble(synthetic.train, seconds=5)))
    assert np.ptp(np.percentile(levels, [5, 95])) < 15


def test_options_replace_the_parts_of_an_entry_and_its_name():
    assert rl.environment("telephone", snr=25).name == "telephone"
    assert rl.environment("telephone", snr=5).name == "telephone, white 5 dB"
    assert rl.environment("lapel", snr=np.inf).noise is None
    assert rl.environment(noise="pink", snr=0).impulse_response is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "moon"}, "choose from clean, desktop"),
        ({"noise": "moon", "snr": 5}, "no noise 'moon'"),
        ({"channel": "lapel+moon"}, "no channel 'moon'"),
        ({"noise": "white"}, "needs a level"),
        ({"snr": 5}, "needs a noise"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(rl.RobustlibError, match=message):
        rl.environment(**options)


def test_the_manual_lists_the_catalogue_as_it_is():
    manual = (Path(__file__).parents[2] / "book/reference/data.md").read_text(encoding="utf-8")
    for name, (channel, noise, snr) in RECIPES.items():
        assert name == "clean" or f"| `{name}` | `{channel}` | `{noise}` | {snr:g} |" in manual
    assert [name for name in (*CHANNELS, *NOISES) if f"`{name}`" not in manual] == []
