from dataclasses import replace

import numpy as np
import pytest
import soundfile
import soxr

import robustlib as rl

TINY = ["--set", "n_codewords=16", "--set", "n_senones=140", "--set", "n_components=1", "--set", "speeds=1"]
DIGITS = ("ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE")


@pytest.fixture(scope="module")
def folder(write_folder, small):
    return write_folder(small.train[::3])


def isolated_digits(corpus, recognizer):
    """Each digit cut out at its edges, and sampled at 8 kHz."""
    for utterance in corpus.where(lambda u: set(u.words) & set(DIGITS)):
        x, alignment = soxr.resample(utterance.samples, 16000, 8000), recognizer.align(utterance)
        for n, (word, (start, end)) in enumerate(zip(alignment.words, alignment.times, strict=True)):
            if word in DIGITS:
                cut = x[round(8000 * start) : round(8000 * end)]
                yield rl.Utterance.from_array(cut, 8000, id=f"{utterance.id}-{n}", words=word)


@pytest.mark.parametrize("kind", ["semicontinuous", "continuous"])
def test_tightly_trimmed_words_at_8_khz(run, write_folder, tmp_path, synthetic, small_continuous, kind):
    train, test = (
        write_folder(list(isolated_digits(part, small_continuous)))
        for part in (synthetic.train[::2], synthetic.dev)
    )
    result = run("train", train, "-o", tmp_path / "m.npz", "--kind", kind, "--set", "speeds=1")
    assert result.status == 0 and "telephone band" in result.err and "8000 Hz holds nothing" not in result.err
    heard = run("recognize", test, "--model", tmp_path / "m.npz")
    assert (heard.status, heard.err) == (0, "")
    (tmp_path / "heard.trn").write_text(heard.out)
    assert float(run("score", test / "text", tmp_path / "heard.trn").out.split()[3].rstrip("%")) < 10


def test_options_reach_the_model(run, folder, tmp_path):
    (tmp_path / "a.lm").write_text("\\data\\\n\\1-grams:\n-0.3 </s>\n-99 <s>\n-0.3 sever\n\\end\\\n")
    options = ["--telephone", "--normalize", "RASTA", "--lm", tmp_path / "a.lm", *TINY]
    assert run("train", folder, "-o", tmp_path / "m.npz", *options)[:2] == (0, "")
    model = rl.load(tmp_path / "m.npz")
    assert (model.front_end, model.normalization) == (rl.FrontEnd().telephone(), (rl.RASTA(),))
    assert model.language_model.words == ("SEVER",) and "SEVER" in model.lexicon
    assert len(model.model.means) == 16
    assert "200-3700 Hz" in run("info", tmp_path / "m.npz").out


def test_an_utterance_too_short_for_its_words_is_reported_and_left_out(run, write_folder, tmp_path, small):
    short = replace(small.train[1].excerpt(4000, 4800), id="clipped")
    folder = write_folder([*small.train[::3], short])
    (folder / "test").mkdir()
    soundfile.write(folder / "test" / "x.wav", small.dev[0].samples, 16000)
    (folder / "test" / "x.txt").write_text(small.dev[0].text)
    result = run("train", folder, "-o", tmp_path / "m.npz", "--kind", "continuous", *TINY)
    assert result.status == 0 and result.out.startswith("test: ")
    assert (
        "robustlib: warning: too short for their transcripts, and left out of training: clipped" in result.err
    )
    assert np.isfinite(rl.load(tmp_path / "m.npz").model.means).all()


def test_an_interrupted_run_leaves_no_model_and_resumes_from_the_cache(run, folder, tmp_path, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setenv("ROBUSTLIB_CACHE", str(tmp_path / "cache"))
    command = ["train", folder, "-o", tmp_path / "m.npz", "--kind", "continuous", *TINY]
    with monkeypatch.context() as patch:
        patch.setattr(np, "savez_compressed", interrupt)
        result = run(*command)
    assert result.status == 130 and "interrupted" in result.err
    assert [path.name for path in tmp_path.iterdir()] == ["cache"]
    monkeypatch.setattr("robustlib.recognizer.trainer.Trainer.__init__", interrupt)
    assert run(*command).status == 0
    assert isinstance(rl.load(tmp_path / "m.npz"), rl.Recognizer)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "nowhere/m.npz"], "there is no folder nowhere"),
        (["-o", "."], "it is a folder"),
        (["-o", "notes.txt"], "exists and is not an .npz file"),
        (["-o", "m.npz", "--lexicon", "a.dic"], "cannot open a.dic"),
        (["-o", "m.npz", "--set", "colour=3"], "n_codewords=256"),
        (["-o", "m.npz", "--set", "n_senones=1.5"], "n_senones must be a whole number"),
        (["-o", "m.npz", "--kind", "neural"], "invalid choice"),
    ],
)
def test_a_mistake_gives_one_line_before_training(run, folder, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    result = run("train", folder, *arguments)
    (line,) = result.err.splitlines()
    assert result.status and message in line
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
