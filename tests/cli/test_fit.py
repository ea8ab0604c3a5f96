import shutil

import numpy as np
import pytest
import soundfile

import robustlib as rl
from robustlib.cache import fingerprint
from robustlib.compensation.catalogue import METHODS
from robustlib.corpus.folder import read_folder
from robustlib.corpus.pairs import load_stereo

DELAY = 800  # samples by which the second recorder started late
KINDS = {"dcca": "shared", "dcca2": "shared", "bwca": "shared", "pmc": "plain"}


@pytest.fixture(scope="module")
def room(small):
    return rl.environment(noise="fan", snr=12).at_fixed_level(small.train[::8])


@pytest.fixture(scope="module")
def given(small, room, write_folder, tmp_path_factory):
    """The value for each option that gives data."""
    speech, noise = small.train[::10], tmp_path_factory.mktemp("noise") / "fan.wav"
    soundfile.write(noise, room.record_noise(2).samples, 16000)
    late = room.record(speech).map(lambda utterance: utterance.excerpt(DELAY, 10**9))
    return {"--clean": write_folder(speech, "near"), "--noisy": write_folder(late, "far"), "--noise": noise}


@pytest.fixture(scope="module")
def models(model, small, small_semicontinuous, tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    small_semicontinuous.save(folder / "shared.npz")
    options = {"kind": "continuous", "normalize": "none", "n_components": 1, "speeds": (1.0,)}
    rl.train(small.train, small.lexicon, **options).save(folder / "plain.npz")
    return {"usual": model, "shared": folder / "shared.npz", "plain": folder / "plain.npz"}


@pytest.fixture(scope="module")
def unheard(small, room, write_folder):
    return write_folder(room.record(small.dev[:3]))


@pytest.fixture(scope="module")
def by_hand(given):
    """Each name's method and data, as one would write them in Python."""
    clean, noisy = read_folder(given["--clean"]), read_folder(given["--noisy"])
    stereo, mixed = load_stereo(given["--clean"], given["--noisy"]), {"n_best": 3, "effective_frames": 3.0}
    return {
        "sdcn": (rl.SDCN(), stereo),
        "bsdcn": (rl.BSDCN(), (clean, noisy)),
        "fcdcn": (rl.FCDCN(), stereo),
        "mfcdcn": (rl.MFCDCN(), [stereo]),
        "imfcdcn": (rl.MFCDCN(**mixed), [stereo]),
        "pdcn": (rl.PDCN(), [stereo]),
        "ipdcn": (rl.PDCN(**mixed), [stereo]),
        "spdcn": (rl.PDCN(by_snr=True), [stereo]),
        "ispdcn": (rl.PDCN(by_snr=True, **mixed), [stereo]),
        "dcca": (rl.DCCA(), [stereo]),
        "dcca2": (rl.DCCA(adapt_variances=False), [stereo]),
        "bwca": (rl.BWCA(), noisy),
        "pof": (rl.POF(), stereo),
        "multi-pof": (rl.MultiPOF(), [stereo]),
        "splice": (rl.SPLICE(), stereo),
        "heq-fc": (rl.HEQFC(), clean),
        "heq-ma": (rl.HEQMA(), clean),
        "cdcn": (rl.CDCN(), clean),
        "mllr": (rl.MLLR(), noisy),
        "pmc": (rl.PMC(), rl.Utterance.from_file(given["--noise"])),
    }


def assert_hears_as(run, folder, model, given, method):
    result = run("recognize", folder, "--model", model, "--with", given)
    assert (result.status, result.err) == (0, "")
    assert result.out == rl.load(model).using(method).evaluate(read_folder(folder)).trn()


def data_for(name, given):
    flags = {"clean": ["--clean"], "noise": ["--noise"], "transcribed": ["--noisy"]}
    return [
        part for flag in flags.get(METHODS[name].data, ["--clean", "--noisy"]) for part in (flag, given[flag])
    ]


@pytest.mark.parametrize("name", [name for name, entry in METHODS.items() if entry.data != "nothing"])
def test_every_method_is_fitted_as_in_python(run, name, given, by_hand, models, unheard, tmp_path):
    model = models[KINDS.get(name, "usual")]
    result = run("fit", name, "--model", model, *data_for(name, given), "-o", tmp_path / "m.npz")
    assert (result.status, result.out) == (0, "") and "warning" not in result.err
    if METHODS[name].data in ("stereo", "prototypes"):
        assert "far: aligned 13 pairs; the median delay is -50.0 ms" in result.err
    method, data = by_hand[name]
    fitted = method.fit(data, rl.load(model))
    assert fingerprint(rl.load(tmp_path / "m.npz")) == fingerprint(fitted)
    assert_hears_as(run, unheard, model, tmp_path / "m.npz", fitted)


@pytest.mark.parametrize("name", [name for name, entry in METHODS.items() if entry.ready])
def test_a_method_that_needs_no_fitting_is_used_by_name(run, name, models, unheard):
    (public,) = (each for each in rl.__all__ if each.lower() == name.replace("-", ""))
    method = getattr(rl, public)()
    assert_hears_as(run, unheard, models[KINDS.get(name, "usual")], name.upper(), method)


@pytest.mark.parametrize("name", [name for name, entry in METHODS.items() if entry.ready])
def test_no_method_is_upset_by_a_few_frames_or_a_pure_tone(run, name, model, small, tmp_path):
    x = small.dev[0].samples[8000:]
    for n, samples in enumerate([x[:420], x[:600], x[:1500], np.resize([0.5, 0, -0.5, 0], 8000), x * 1e-9]):
        soundfile.write(tmp_path / f"{n}.wav", samples, 16000, "FLOAT")
    result = run("recognize", tmp_path, "--model", model, "--with", name)
    assert (result.status, result.err, len(result.out.splitlines())) == (0, "", 5)


def test_settings_several_environments_and_a_method_on_top_of_another(run, given, model, tmp_path):
    first, second = tmp_path / "first.npz", tmp_path / "second.npz"
    data = ["--model", model, *data_for("pdcn", given)]
    also = ["--noisy", shutil.copytree(given["--noisy"], tmp_path / "hall")]
    assert (
        run("fit", "imfcdcn", *data, *also, "--set=n_codewords=4", "--set=n_best=2", "-o", first).status == 0
    )
    fitted = rl.load(first)
    assert (fitted.names, fitted.n_codewords, fitted.n_best) == (("clean", "far", "hall"), 4, 2)
    assert "n_codewords: 4" in run("info", first).out
    assert run("fit", "pdcn", *data, "--with", first, "--set", "by_snr=True", "-o", second).status == 0
    assert (rl.load(second).follows[-1], rl.load(second).by_snr) == ("MFCDCN", True)


def test_a_method_fitted_for_another_front_end_is_refused(run, given, models, unheard, tmp_path):
    run("fit", "sdcn", "--model", models["shared"], *data_for("sdcn", given), "-o", tmp_path / "m.npz")
    result = run("recognize", unheard, "--model", models["usual"], "--with", tmp_path / "m.npz")
    (line,) = result.err.splitlines()
    assert (result.status, result.out) == (1, "") and "m.npz" in line and "another front end" in line


def test_training_with_histogram_equalization(run, given, tmp_path):
    options = ["--kind=continuous", "--normalize=heq-fc", "--set=n_components=1", "--set=speeds=1"]
    assert run("train", given["--clean"], *options, "-o", tmp_path / "m.npz").status == 0
    assert "methods: HEQFC" in run("info", tmp_path / "m.npz").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["magic"], "there is no method 'magic'"),
        (["vts", "--noisy"], "needs no fitting"),
        (["fcdcn", "--noisy"], "give --clean too"),
        (["pmc", "--noise"], "trained with CMN"),
        (["dcca", "--clean", "--noisy"], "continuous model"),
        (["pof", "--clean", "--noisy", "--set=n_regions=100000"], "n_regions"),
        (["pof", "--clean", "--noisy", "--set=prior_frames=nan"], "must be a number"),
    ],
)
def test_a_mistake_gives_one_line_and_no_file(run, given, model, tmp_path, arguments, message):
    arguments = [part for each in arguments for part in ([each, given[each]] if each in given else [each])]
    result = run("fit", *arguments, "--model", model, "-o", tmp_path / "m.npz")
    (line,) = result.errors
    assert result.status == 1 and message in line
    assert not list(tmp_path.iterdir())


def test_the_model_is_not_overwritten_by_its_method(run, given, model):
    result = run("fit", "sdcn", "--model", model, *data_for("sdcn", given), "-o", model)
    assert result.status == 1 and "is also an input" in result.err


def test_compare_prints_a_table_and_says_what_it_could_not_try(run, given, model):
    result = run("compare", "--model", model, *data_for("sdcn", given), "--methods", "pof", "pmc")
    rows = result.out.splitlines()[2:]
    assert [row.split()[0] for row in rows] == ["no", "POF", "clean"]
    assert result.status == 1 and "Not tried: PMC" in result.err


def test_compare_goes_on_when_the_folders_are_not_pairs(run, given, model, unheard):
    result = run(
        "compare", "--model", model, "--clean", given["--clean"], "--noisy", unheard, "--methods", "bsdcn"
    )
    assert result.status == 0 and "without stereo pairs" in result.err and "BSDCN" in result.out
