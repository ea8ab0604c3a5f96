import subprocess
import sys

import numpy as np
import pytest
import soundfile
import soxr

import robustlib as rl
from robustlib.recognizer.shipped import MODEL_FILE, shipped_recognizer


def disguises(x):
    """Ways to save a 16 kHz waveform that must not change its words: name -> (samples, rate, options)."""
    zeros = np.zeros(12345)
    at = {rate: soxr.resample(x, 16000, rate) for rate in (22050, 44100, 48000)}
    return {
        "24.wav": (x, 16000, {"subtype": "PCM_24"}),
        "32.wav": (x, 16000, {"subtype": "PCM_32"}),
        "float.wav": (x, 16000, {"subtype": "FLOAT"}),
        "extensible.wav": (x, 16000, {"format": "WAVEX", "subtype": "PCM_24"}),
        "lossless.flac": (x, 16000, {}),
        "sphere.sph": (x, 16000, {"format": "NIST"}),
        "apple.aiff": (x, 16000, {}),
        "22.wav": (at[22050], 22050, {}),
        "44.wav": (at[44100], 44100, {}),
        "48.wav": (at[48000], 48000, {}),
        "equal.wav": (np.c_[x, x], 16000, {}),
        "left.wav": (np.c_[x, 0 * x], 16000, {}),
        "right.wav": (np.c_[0 * x, x], 16000, {}),
        "Prise de son (é).WAV": (x, 16000, {}),
        "quiet.wav": (x / 100, 16000, {"subtype": "PCM_24"}),
        "offset.wav": (x + 0.2, 16000, {}),
        "silence.wav": (np.r_[zeros, x, zeros], 16000, {}),
        "all.flac": (
            np.outer(np.r_[zeros, at[48000], zeros] / 4 + 0.1, [0, 1]),
            48000,
            {"subtype": "PCM_24"},
        ),
    }


@pytest.mark.parametrize("speech", ["synthetic", "an4"])
def test_any_ordinary_file_or_array_gives_the_words_of_the_clean_one(run, request, tmp_path, model, speech):
    model = MODEL_FILE if speech == "an4" else model
    recognizer = rl.load(model)
    for utterance in request.getfixturevalue(speech).dev[::40]:
        x, expected = utterance.samples, recognizer.recognize(utterance).text
        assert expected
        files = disguises(x)
        for name, (samples, rate, options) in files.items():
            soundfile.write(tmp_path / name, samples, rate, **options)
        result = run("recognize", *(tmp_path / name for name in files), "--model", model)
        assert (result.status, result.err) == (0, "")
        assert result.out.splitlines() == [f"{expected} ({name.rpartition('.')[0]})" for name in files]
        integers = np.round(x * 32768).astype(np.int16)
        for array in (integers, np.c_[integers, 0 * integers], np.array([0 * x, x], dtype=float)):
            assert recognizer.recognize(rl.Utterance.from_array(array, 16000)).text == expected


def test_digital_silence_between_words_does_no_harm(an4):
    recognizer, speech = shipped_recognizer(), an4.dev[::8]

    def with_a_gap(u):
        return rl.Utterance.from_array(np.insert(u.samples, 1600, np.zeros(8000)), 16000, words=u.words)

    assert recognizer.evaluate(speech.map(with_a_gap)).errors <= recognizer.evaluate(speech).errors + 2


def test_without_a_model_the_shipped_one_is_used_and_described(run, write_folder, small):
    result = run("recognize", write_folder(small.dev[:2]))
    assert (result.status, len(result.out.splitlines())) == (0, 2)
    assert "shipped model" in result.err
    assert set(shipped_recognizer().lexicon.words) < set(run("info").out.split())


def test_each_faulty_file_gets_one_line_and_the_others_are_still_done(run, tmp_path, model, small):
    x = small.dev[0].samples
    audio = {"good": x, "cut": x, "zero": 0 * x, "nan": x * np.nan, "short": x[:99], "last": x}
    for name, samples in audio.items():
        soundfile.write(tmp_path / f"{name}.wav", samples, 16000, "FLOAT")
    (tmp_path / "cut.wav").write_bytes((tmp_path / "cut.wav").read_bytes()[:9999])
    (tmp_path / "empty.wav").touch()
    causes = {"cut": "truncated", "zero": "silence", "nan": "NaN", "short": "shorter than one frame"}
    causes |= {"empty": "is empty", "missing": "cannot open"}
    result = run("recognize", "--model", model, *(tmp_path / f"{n}.wav" for n in ["good", *causes, "last"]))
    words = rl.load(model).recognize(small.dev[0]).text
    assert result.status == 1
    assert result.out.splitlines() == [f"{words} (good)", "(zero)", "(short)", f"{words} (last)"]
    for line, (name, cause) in zip(result.err.splitlines(), causes.items(), strict=True):
        assert f"{name}.wav" in line and cause in line


def test_narrow_audio_gets_one_warning_with_cause_and_remedy(run, tmp_path, model, small):
    for name in "ab":
        soundfile.write(tmp_path / f"{name}.wav", soxr.resample(small.dev[0].samples, 16000, 8000), 8000)
    result = run("recognize", tmp_path / "*.wav", "--model", model)
    (line,) = result.err.splitlines()
    assert line.startswith("robustlib: warning: ") and "8000 Hz" in line and "--telephone" in line
    assert (result.status, len(result.out.splitlines())) == (0, 2)


def test_times_count_from_the_start_of_the_file(run, tmp_path, model, small):
    soundfile.write(tmp_path / "a b.wav", np.r_[np.zeros(32000), small.dev[0].samples], 16000, "FLOAT")
    heard = rl.load(model).recognize(small.dev[0])
    (start, end), word = heard.times[0], heard.words[0]
    result = run("recognize", tmp_path / "a b.wav", "--model", model, "--times")
    assert result.out.splitlines()[0] == f"a_b 1 {start + 2:.2f} {end - start:.2f} {word}"


def test_a_language_model_limits_the_words(run, tmp_path, model, small, write_folder):
    (tmp_path / "a.lm").write_text("\\data\\\n\\1-grams:\n-0.3 </s>\n-99 <s>\n-0.3 seven\n\\end\\\n")
    result = run("recognize", write_folder(small.dev[:4]), "--model", model, "--lm", tmp_path / "a.lm")
    assert {word for word in result.out.split() if not word.startswith("(")} == {"SEVEN"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--model", "nothing.npz"], "cannot open nothing.npz"),
        (["--model", "cut.npz"], "cut.npz is damaged"),
        (["--model", "foreign.npz"], "not a robustlib file"),
        (["--model", "cmn.npz"], "holds a CMN, not a model"),
        (["--with", "model.npz"], "holds a model, not a method"),
        (["--with", "sdcn"], "must be fitted first"),
        (["--with", "magic"], "expected a file from robustlib fit"),
        (["--colour"], "unrecognized arguments"),
    ],
)
def test_a_mistake_gives_one_line(run, tmp_path, monkeypatch, model, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.npz").write_bytes(model.read_bytes())
    (tmp_path / "cut.npz").write_bytes(model.read_bytes()[:5000])
    np.savez("foreign.npz", a=1)
    rl.CMN().save("cmn.npz")
    result = run("recognize", "a.wav", *arguments)
    (line,) = result.err.splitlines()
    assert result.status and not result.out and message in line


def test_help_needs_none_of_the_slow_imports():
    shown = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "robustlib", "fit", "--help"],
        capture_output=True,
        text=True,
    )
    assert shown.returncode == 0 and "bsdcn" in shown.stdout
    assert "numpy" not in shown.stderr
