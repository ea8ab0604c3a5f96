import runpy
import sys
from pathlib import Path

import pytest

SCRIPT = str(Path(__file__).parents[1] / "data_scripts" / "fetch_data.py")


@pytest.fixture
def run(monkeypatch, tmp_path, synthetic):
    monkeypatch.setenv("ROBUSTLIB_DATA", str(tmp_path))
    monkeypatch.setenv("ROBUSTLIB_CACHE", str(tmp_path / "cache"))

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", [SCRIPT, *arguments])
        with pytest.raises(SystemExit) as stop:
            runpy.run_path(SCRIPT, run_name="__main__")
        return stop.value.code

    return run


def test_no_network_is_a_notice_unless_the_data_is_required(run, capsys):
    assert run() == 0
    assert "Synthetic data stands in" in capsys.readouterr().err
    assert "an4 is not on this machine" in run("--require")


def test_a_damaged_file_is_an_error_even_offline(run, tmp_path):
    (tmp_path / "noise").mkdir()
    (tmp_path / "noise/rain.ogg").write_bytes(b"not rain")
    assert "rain.ogg fails its SHA-256" in run()
