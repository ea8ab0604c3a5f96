import numpy as np
import pytest
import soundfile
import soxr

import robustlib as rl
from robustlib.corpus.pairs import load_stereo


def write(folder, name, samples, rate=16000):
    folder.mkdir(exist_ok=True)
    soundfile.write(folder / name, soxr.resample(samples, 16000, rate), rate)


@pytest.mark.parametrize("rate", [16000, 44100, 8000])
def test_pairs_that_start_at_different_times_are_aligned(tmp_path, small, rate):
    delays = {"a": 0.5, "b": -0.08, "c": 0.0}
    hiss = np.random.default_rng(0).normal(scale=1e-3, size=8000)
    for (name, delay), speech in zip(delays.items(), small.train, strict=False):
        x, lead = speech.samples, {"a": hiss, "b": [], "c": []}[name]
        write(tmp_path / "near", f"{name}.wav", x)
        y = np.r_[lead, x[max(0, round(-16000 * delay)) :] / 2, hiss[:777], np.zeros(4000)]
        write(tmp_path / "far", f"{name.upper()}.flac", y, rate)
    (tmp_path / "far" / "text").write_text("a YES\nb NO\nc GO\n")
    stereo = load_stereo(tmp_path / "near", tmp_path / "far")
    assert stereo.delays == pytest.approx(delays, abs=2e-4)
    assert (stereo.name, stereo.noisy[0].environment, stereo.clean[1].words) == ("far", "far", ("NO",))
    front_end = rl.FrontEnd().telephone()
    for clean, noisy in stereo:
        x, y = front_end.cepstra(clean), front_end.cepstra(noisy)
        assert x.shape == y.shape
        assert np.median(np.abs(x - y)[:, 1:]) < 0.1


def test_every_pair_that_does_not_match_is_named(tmp_path, small):
    x = [utterance.samples for utterance in small.train[:4]]
    noisy = {"good": x[0], "swapped": x[2], "short": x[2][: len(x[2]) // 2], "silent": 0 * x[3]}
    for clean, (name, y) in zip(x, noisy.items(), strict=True):
        write(tmp_path / "near", f"{name}.wav", clean)
        write(tmp_path / "far", f"{name}.wav", y)
    message = (
        "(?s)3 problems.*short in far is cut short.*silent in far does not.*swapped in far does not match"
    )
    with pytest.raises(rl.RobustlibError, match=message):
        load_stereo(tmp_path / "near", tmp_path / "far")


def test_recordings_without_a_partner(small):
    with pytest.warns(rl.RobustlibWarning, match=f"partner in noisy: {small.train[2].id}$"):
        assert len(load_stereo(small.train[:3], small.train[:2])) == 2
    with pytest.raises(rl.RobustlibError, match="must have the same stem"):
        load_stereo(small.train[:2], small.train[2:4])


def test_no_two_different_utterances_of_an_an4_talker_pass_for_a_pair(an4):
    speech = an4.dev[:25]
    renamed = [rl.Utterance(a.id, b.source) for a, b in zip(speech, speech[1:], strict=False)]
    with pytest.raises(rl.RobustlibError) as error:
        load_stereo(speech[:24], rl.Corpus(renamed))
    assert str(error.value).count("does not match") == 24
