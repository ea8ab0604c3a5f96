"""Plain rooms against their formulas, and the spread of the random ones."""

import numpy as np
import pytest
import scipy.signal

import robustlib as rl
from robustlib.audio.filters import response
from robustlib.environments.rooms import plain_room, random_room

SPEECH = rl.Corpus([rl.Utterance.from_array(np.random.default_rng(0).normal(0, 0.1, 8000), 16000)])


def test_a_plain_room_has_its_band_and_its_colour():
    room = plain_room((100, 4000), 0.8, 20)
    gains = response(room.impulse_response, np.array([100, 700, 4000]), rate=16000)
    assert gains == pytest.approx([-3, 0, -3], abs=0.1)
    assert np.corrcoef(room.noise[1:], room.noise[:-1])[0, 1] == pytest.approx(0.8, abs=0.01)
    assert np.std(scipy.signal.lfilter([1, -0.8], [1], room.noise)) == pytest.approx(1, abs=0.01)


def test_a_seed_decides_the_room():
    first, again, other = (random_room(seed, SPEECH) for seed in (3, 3, 4))
    np.testing.assert_array_equal(first.record(SPEECH[0]).samples, again.record(SPEECH[0]).samples)
    assert first.cache_key == again.cache_key != other.cache_key
    assert first.snr != other.snr


def test_the_rooms_are_of_every_kind_and_say_which():
    rooms = [random_room(seed, SPEECH) for seed in range(12)]
    for kind in ("tilt", "echo", "fixed"):
        assert 0 < sum(kind in room.name for room in rooms) < len(rooms)
    for room in rooms:
        assert 10 <= room.snr <= 25
        assert ("fixed" in room.name) == (room.speech_power is not None)
        late = np.sum(room.impulse_response[512:] ** 2) / np.sum(room.impulse_response**2)
        assert ("echo" in room.name) == (late > 1e-4)


def test_mistakes_are_named():
    for name, band, pole in [("band", (4000, 300), 0), ("band", (300, 8000), 0), ("pole", (300, 4000), 1)]:
        with pytest.raises(rl.RobustlibError, match=name):
            plain_room(band, pole, 10)
    with pytest.raises(rl.RobustlibError, match="seed"):
        random_room(-1, SPEECH)
