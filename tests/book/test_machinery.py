"""The checks on the notebooks can fail: each is shown a deliberately broken copy of the sample chapter."""

import os
import re
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from notebook_rules import problems, tags


def code_cell(notebook, tag):
    return next(cell for cell in notebook.cells if cell.cell_type == "code" and tag in tags(cell))


def pytest_in(folder, *arguments, **variables):
    command = [sys.executable, "-m", "pytest", "-v", "--color=no", "-p", "no:cacheprovider", *arguments]
    variables["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    return subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True)


def test_nbval_fails_just_the_broken_cells(sample, tmp_path):
    notebook = nbformat.read(sample, 4)
    faults = {
        "worked": ("1 + 1", "1 + 2"),
        "starter": ("...", "10 * np.log10(ratio)"),
        "solution": ("10 *", "9 *"),
    }
    for tag, (right, wrong) in faults.items():
        code_cell(notebook, tag).source = code_cell(notebook, tag).source.replace(right, wrong)
    nbformat.write(notebook, tmp_path / "broken.ipynb")
    done = pytest_in(tmp_path, "-p", "nbval.plugin", "--nbval-lax", "--nbval-current-env", "broken.ipynb")
    outcomes = re.findall(r"Cell \d+ (PASSED|FAILED)", done.stdout)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert outcomes == ["FAILED" if set(tags(cell)) & set(faults) else "PASSED" for cell in cells], (
        done.stdout
    )
    assert done.returncode == 1


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        ({"text/html": '<audio src="data:audio/wav;base64,AAAA">'}, "holds audio"),
        ({"application/vnd.jupyter.widget-view+json": {}}, "holds a widget"),
        ({"text/plain": "PosixPath('/home/someone/model.npz')"}, "path of this machine"),
        ({"image/png": "AAAA"}, "no alt text"),
        ({"text/html": '<p class="rl-synthetic">synthetic speech</p>'}, "synthetic speech"),
    ],
)
def test_rules_catch_a_forbidden_output(sample, data, complaint):
    notebook = nbformat.read(sample, 4)
    notebook.cells[1].outputs.append(new_output("display_data", data))
    (problem,) = problems(notebook, chapter=False)
    assert complaint in problem


def test_rules_catch_unsound_exercises(sample):
    notebook = nbformat.read(sample, 4)
    starter, solution = code_cell(notebook, "starter"), code_cell(notebook, "solution")
    starter.outputs, solution.outputs = solution.outputs, starter.outputs
    del notebook.cells[-1]
    found = "\n".join(problems(notebook))
    for complaint in ("which must fail", "fails its checker", "its one solution", "has 2 exercises"):
        assert complaint in found


def test_a_failing_cell_leaves_the_notebook_as_it_was(refresh, tmp_path):
    path = tmp_path / "failing.ipynb"
    nbformat.write(new_notebook(cells=[new_code_cell("1/0")]), path)
    before = path.read_bytes()
    done = refresh(path)
    assert done.returncode == 1 and "ZeroDivisionError" in done.stdout
    assert path.read_bytes() == before


def test_the_built_page_has_alt_text_shared_media_and_folded_code(sample, refresh, tmp_path):
    done = refresh(sample, "--no-run", "--page", tmp_path, "--explorers")
    assert done.returncode == 0, done.stdout
    site = tmp_path / "_build/html"
    page = (site / "book/sample.html").read_text(encoding="utf-8")
    assert 'alt="Two spectrograms of a rising tone.' in page
    assert page.count("Two spectrograms of a rising tone.") == 1  # not in the code as well
    assert ";base64," not in page
    # Six states have three sounds between them, and one of those is among the two players above.
    assert len(list(site.glob("_media/*.mp3"))) == 4
    assert len(list(site.glob("_media/*.webp"))) == 6 + 2
    assert re.search(r'class="solution dropdown(?:(?!</section>).)*tag_solution', page, re.DOTALL)


def test_a_skip_is_a_failure_only_in_ci(tmp_path, pytestconfig):
    (tmp_path / "test_one.py").write_text("import pytest\ndef test_one():\n    pytest.skip('needs a tool')\n")
    arguments = ("-c", pytestconfig.inipath, "--noconftest", "test_one.py")
    assert pytest_in(tmp_path, *arguments, ROBUSTLIB_REQUIRE_ALL="0").returncode == 0
    assert "needs a tool (ROBUSTLIB" in pytest_in(tmp_path, *arguments, ROBUSTLIB_REQUIRE_ALL="1").stdout
