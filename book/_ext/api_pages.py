"""Fill in the API reference from the package's list of public names, so that none can be left out.

A line ``% api: compensation`` in a page becomes a section for each module of that subpackage which defines
a name in ``robustlib/__init__.pyi``. A line that names a module, ``% api: evaluation.results``, becomes one.
"""

from __future__ import annotations

import ast
import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

import robustlib

PACKAGE = Path(robustlib.__file__).parent
_REQUEST = re.compile(r"^% api: (.+)$", re.MULTILINE)
_SECTION = """## {name}

```{{eval-rst}}
.. automodule:: robustlib.{name}
   :members:
   :exclude-members: display
```
"""


def public_modules() -> list[str]:
    """The modules, relative to the package, that define its top-level names."""
    stub = ast.parse((PACKAGE / "__init__.pyi").read_text(encoding="utf-8"))
    return sorted({line.module for line in stub.body if isinstance(line, ast.ImportFrom) and line.module})


def requested_modules(names: str) -> list[str]:
    """The modules that one request stands for."""
    modules = []
    for name in names.split():
        inside = [module for module in public_modules() if module.startswith(f"{name}.")]
        # A family's first method has the family's name, and comes first.
        modules += sorted(inside, key=lambda module: module.split(".")[-1] != name.split(".")[-1]) or [name]
    return list(dict.fromkeys(modules))


def expand(app: Sphinx, page: str, source: list[str]) -> None:
    def sections(request: re.Match[str]) -> str:
        return "\n".join(_SECTION.format(name=name) for name in requested_modules(request[1]))

    if _REQUEST.search(source[0]):
        app.env.note_dependency(str(PACKAGE / "__init__.pyi"))
        source[0] = _REQUEST.sub(sections, source[0])


def skip_fields(app: Sphinx, what: str, name: str, member: Any, *_: Any) -> bool | None:
    """Leave out a named tuple's fields, of which Python says only "Alias for field number 0"."""
    return True if str(getattr(member, "__doc__", "")).startswith("Alias for field number") else None


def keep_colon(app: Sphinx, what: str, name: str, member: Any, options: Any, lines: list[str]) -> None:
    """Napoleon takes whatever precedes a colon in the first line about a constant for its type."""
    if what in ("data", "attribute", "property") and lines and ": " in lines[0]:
        lines[0] = f": {lines[0]}"  # an empty type


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("source-read", expand)
    app.connect("autodoc-skip-member", skip_fields)
    app.connect("autodoc-process-docstring", keep_colon, priority=400)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
