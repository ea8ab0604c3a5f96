"""The package works once installed, from a wheel or a git URL, with the checkout out of its sight."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import av
import pytest
import soundfile

from robustlib import Utterance
from robustlib.recognizer.shipped import shipped_recognizer

CHECKOUT = Path(__file__).parents[1]
QUICK = ["--no-deps", "--no-build-isolation", "--no-index", "--no-cache-dir", "--disable-pip-version-check"]


def call(*command, **options):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, capture_output=True, encoding="utf-8", env=environment, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, tmp_path_factory):
    """Run a program of a new environment that has its own robustlib, and borrows only the dependencies."""
    home = tmp_path_factory.mktemp(request.param)
    if request.param == "wheel":
        call(sys.executable, "-m", "pip", "wheel", *QUICK, "--wheel-dir", home, CHECKOUT)
        (source,) = home.glob("*.whl")
    elif shutil.which("git") and (CHECKOUT / ".git").exists():
        source = f"git+{CHECKOUT.as_uri()}"
    else:
        pytest.skip("needs git and a clone")
    venv.create(home / "env", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": home / "env", "platbase": home / "env"})
    # The borrowed folder's own .pth files are not read, so an editable install stays out of sight.
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    def run(program, *arguments):
        return call(shutil.which(program, path=paths["scripts"]), *arguments, cwd=home)

    run("python", "-m", "pip", "install", *QUICK, "--no-compile", "--ignore-installed", source)
    assert run("python", "-c", "import robustlib; print(robustlib.__file__)").startswith(paths["purelib"])
    return run


def test_a_voice_memo_is_recognized_with_no_download(installed, small, tmp_path):
    frame = av.AudioFrame.from_ndarray(small.dev[0].samples[None].copy(), format="fltp", layout="mono")
    frame.sample_rate = small.dev[0].rate
    with av.open(str(tmp_path / "my.m4a"), "w") as memo:
        stream = memo.add_stream("aac", rate=frame.sample_rate, layout="mono")
        memo.mux([*stream.encode(frame), *stream.encode(None)])
    expected = shipped_recognizer().recognize(Utterance.from_file(tmp_path / "my.m4a")).text
    assert expected and installed("robustlib", "recognize", tmp_path / "my.m4a") == f"{expected} (my)\n"


def test_the_dictionary_comes_with_its_licence(installed):
    program = (
        "from robustlib.corpus import cmudict as c;"
        "print(*c.cmu_lexicon(['no'])['NO'][0], c._FILE.with_name('LICENSE').read_text())"
    )
    assert installed("python", "-c", program).startswith("N OW Copyright")


def test_lab_copies_the_chapters(installed, tmp_path):
    installed("robustlib", "lab", tmp_path, "--no-launch")
    assert [path.name[:2] for path in sorted(tmp_path.glob("*.ipynb"))][:13] == [f"{n:02}" for n in range(13)]


def test_reproduce_writes_its_claims(installed, small, tmp_path):
    for part, corpus in {"train": small.train[::4], "test": small.test[::3]}.items():
        folder = tmp_path / "tiny" / part
        folder.mkdir(parents=True)
        for utterance in corpus:
            soundfile.write(folder / f"{utterance.id}.wav", utterance.samples, utterance.rate)
            (folder / f"{utterance.id}.txt").write_text(utterance.text)
    options = ["--out", tmp_path, "--corpus", tmp_path / "tiny", "--jobs=1"]
    shown = installed("robustlib", "reproduce", "degradation", *options)
    report = json.loads((tmp_path / "degradation.json").read_text(encoding="utf-8"))
    assert report["corpus"] == "tiny"
    assert report["claims"][0]["verdict"] in shown
