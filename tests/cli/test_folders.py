"""The commands on corpora that are laid out in their own ways."""

from dataclasses import replace

import soundfile
import soxr

import robustlib as rl
from robustlib.cli.train import _front_end


def save(path, utterance):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, utterance.samples, utterance.rate)


def test_info_shows_what_was_understood(run, tmp_path, small):
    for name in ("train/ann/a.wav", "train/bob/b.wav", "test/ann/c.wav", "spare.wav"):
        save(tmp_path / name, small.dev[0].excerpt(4000, 20000))
    (tmp_path / "text").write_text("a YES\nb QWXZ\nc NO\nlost GO\n")
    (tmp_path / "ages.csv").write_text("ann,30\n")
    result = run("info", tmp_path)
    assert result.status == 0
    for expected in [
        "layout: recordings with lists",
        "train: 2 utterances, 2 talkers, 0.00 hours (2 s)",
        "dev: none",
        "test: 1 utterance, 1 talker",
        "both trained on and held out: ann",
        "skipped: for want of a transcript, spare.wav",
        "ages.csv: none of its ids",
        "also has QWXZ",
        "text:4: missing audio",
    ]:
        assert expected in result.out


def test_equal_stems_are_told_apart_from_recognition_to_scoring(run, tmp_path, small, model):
    for name, utterance in zip(("ann/1", "bob/1", "bob/2"), small.dev, strict=False):
        save(tmp_path / "speech" / f"{name}.wav", utterance)
        (tmp_path / "speech" / f"{name}.txt").write_text(utterance.text)
    scores = []
    for options in (["--times"], []):
        heard = run("recognize", tmp_path / "speech", "--model", model, *options).out
        (tmp_path / "heard").write_text(heard)
        scores.append(run("score", tmp_path / "speech", tmp_path / "heard"))
    assert [line.split()[-1] for line in heard.splitlines()] == ["(ann/1)", "(bob/1)", "(2)"]
    assert scores[0] == scores[1] and f"words: {sum(len(u.words) for u in small.dev[:3])}" in scores[0].out


def test_a_folder_that_is_all_held_out_is_not_trained_on(run, tmp_path, small):
    save(tmp_path / "test" / "a.wav", small.dev[0])
    (tmp_path / "text").write_text("a YES")
    result = run("train", tmp_path, "-o", tmp_path / "m.npz")
    assert result.status == 1 and "held out" in result.err


def test_upsampled_calls_get_the_telephone_band(small):
    def upsampled(utterance):
        samples = soxr.resample(soxr.resample(utterance.samples, 16000, 8000), 8000, 16000)
        return replace(rl.Utterance.from_array(samples, 16000), id=utterance.id)

    wide, calls = small.dev[:3], small.dev[:3].map(upsampled)
    assert _front_end(calls + wide[:1], "semicontinuous", False) == rl.FrontEnd().telephone()
    assert _front_end(calls[:1] + wide, "semicontinuous", False) == rl.FrontEnd()
