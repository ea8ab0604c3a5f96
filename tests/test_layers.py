"""Imports point only up the list of packages, and plain recognition needs nothing from the extras."""

import ast
import subprocess
import sys
from pathlib import Path

import robustlib

PACKAGE = Path(robustlib.__file__).parent
LAYERS = [
    {"errors", "storage", "cache", "compiled", "downloads", "network", "cache_files"},
    {"audio"},
    {"corpus"},
    {"environments"},
    {"frontend"},
    {"evaluation"},
    {"recognizer"},
    {"compensation"},
    {"experiments"},
    {"display"},
    {"cli", "commands", "__main__"},
]
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in layer}
DISPLAY_ONLY = {"matplotlib", "ipywidgets", "IPython", "PIL"}


def imported_names(source):
    """Every dotted name that the source imports, inside functions too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ("." * node.level + f"{node.module}.{alias.name}" for alias in node.names)


def forbidden_imports(part, source):
    for name in imported_names(source):
        top, below = [*name.split("."), ""][:2]
        downward = top == "robustlib" and DEPTH.get(below, -1) > DEPTH[part]
        if not top or downward or (top in DISPLAY_ONLY and part != "display"):
            yield name


def test_imports_point_up_the_list():
    found = []
    for path in sorted(set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        assert part in DEPTH, f"give {part} a place in LAYERS"
        names = forbidden_imports(part, path.read_text(encoding="utf-8"))
        found += [f"{path.relative_to(PACKAGE)} imports {name}" for name in names]
    assert not found, "\n".join(found)


def test_the_check_catches_each_kind_of_fault():
    source = (
        "import matplotlib\nfrom . import x\nimport robustlib.audio\ndef f():\n from robustlib import cli"
    )
    assert len(list(forbidden_imports("frontend", source))) == 3


def test_the_public_names_need_no_extra():
    code = "import sys, robustlib as rl; [getattr(rl, n) for n in rl.__all__]; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True, check=True)
    assert not (DISPLAY_ONLY | {"espeakng_loader"}) & set(loaded.stdout.split())
