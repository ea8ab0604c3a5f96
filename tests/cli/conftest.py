from typing import NamedTuple

import pytest
import soundfile

from robustlib.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def errors(self):
        return [line for line in self.err.splitlines() if line.startswith("robustlib: error: ")]


@pytest.fixture
def run(capsys):
    """Run the command in this process. A traceback would fail the test."""

    def run(*arguments):
        capsys.readouterr()
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def write_folder(tmp_path_factory):
    """Save a corpus as WAV files, with its transcripts in a file named text."""

    def write_folder(corpus, name="speech", *, text=True):
        folder = tmp_path_factory.mktemp("corpus") / name
        folder.mkdir()
        for utterance in corpus:
            soundfile.write(folder / f"{utterance.id}.wav", utterance.samples, utterance.rate)
        if text:
            (folder / "text").write_text("".join(f"{u.id} {u.text}\n" for u in corpus))
        return folder

    return write_folder


@pytest.fixture(scope="session")
def model(small_continuous, tmp_path_factory):
    """The file of a continuous recogniser of synthetic speech."""
    path = tmp_path_factory.mktemp("model") / "model.npz"
    small_continuous.save(path)
    return path
