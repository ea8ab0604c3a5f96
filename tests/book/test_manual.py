"""The examples in the README and the manual run as printed."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# Without AN4 the examples run on synthetic speech, as they would for a user.
pytestmark = pytest.mark.filterwarnings("ignore::robustlib.errors.RobustlibWarning")


def run_examples(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)
    assert blocks
    names = {}
    for block in blocks:
        exec(block, names)
    return names


def test_the_readme_breaks_a_recognizer_and_mends_it(capsys):
    run_examples("README.md")
    clean, broken, mended = map(float, re.findall(r"([\d.]+)% word errors", capsys.readouterr().out))
    assert clean < broken > mended


def test_the_manuals_own_method_raises_only_the_quiet_bands():
    names = run_examples("book/reference/recognizer.md")
    recognizer, utterance = names["recognizer"], names["data"].dev[0]
    before = recognizer.cepstra(utterance)[:, 0]
    after = recognizer.using(names["Floor"]()).cepstra(utterance)[:, 0]
    assert (after >= before - 1e-9).all()
    assert after.min() > before.min()
