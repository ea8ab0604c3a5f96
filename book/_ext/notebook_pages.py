"""Turn an executed notebook into what Sphinx needs: MyST in place of plain Markdown, and figures as HTML."""

from __future__ import annotations

import ast
import base64
import io
import itertools
import re

from nbformat import NotebookNode
from PIL import Image

from notebook_format import (
    CODE,
    DETAILS,
    EXERCISE,
    TAG,
    holds_solution,
    labels,
    prose,
    replace_references,
    tags,
)
from notebook_runs import CAPTION
from robustlib.display.pictures import image_tag

_DISPLAYED = re.compile(r"^\$\$\n(.*?)\n\$\$", re.MULTILINE | re.DOTALL)
_ASIDE = re.compile(r"^> \*\*(.+?)[.:]?\*\*\s*(.*(?:\n>.*)*)", re.MULTILINE)
_ALT_ARGUMENT = re.compile(r',\s+(?:alt|caption)=f?"[^"\n]*"(?:\s+f?"[^"\n]*")*(?=,?\s*\)|,\s)')
_LONE_ARGUMENTS = re.compile(r"^(.*show\.(?:figure|results|View))\(\n +([^#\n]+?),?\n *\)", re.MULTILINE)
_CLAIMS = re.compile(r'<table class="dataframe">((?:(?!</table>).)*>verdict</th>.*?)</table>')
_CODE_WIDTH = 88


def prepare(notebook: NotebookNode, file: str) -> None:
    """Rewrite an unfolded notebook, in place. Its page offers `file` for download."""
    known = {(kind, label) for kind, names in labels(notebook).items() for label in names}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = without_descriptions(cell.source)
            if only_draws(cell.source) and "solution" not in tags(cell):
                cell.metadata.tags = [*tags(cell), "remove-input"]
            # "Not yet" is for someone who can type an answer.
            cell.outputs = [] if "starter" in tags(cell) else _with_figures(cell)
            known |= {("figure", n) for n in re.findall(r"<b>Figure ([\d.]+)\.</b>", str(cell.outputs))}

    def link(kind: str, number: str) -> str:
        return f'<a href="#{_anchor(kind, number)}">{number}</a>' if (kind, number) in known else number

    for cell in prose(notebook):
        text = CODE.sub("", cell.source) if holds_solution(cell) else cell.source
        cell.source = _myst(replace_references(text, link))
    if cells := prose(notebook):
        title, _, rest = cells[0].source.partition("\n")
        cells[0].source = f"{title}\n\n{{download}}`Download this notebook <{file}>`\n{rest}"


def _anchor(kind: str, number: str) -> str:
    return f"{kind}-{number.replace('.', '-')}"


def _myst(text: str) -> str:
    text = _DISPLAYED.sub(_equation, text)
    text = _ASIDE.sub(
        lambda m: _box(m[1], "warning" if "Warning" in m[1] else "note", re.sub(r"\n> ?", "\n", m[2])), text
    )
    text = DETAILS.sub(
        lambda m: _box(m[1], f"{'solution' if m[1] == 'Solution' else 'debrief'} dropdown", m[2], 4), text
    )
    if exercise := EXERCISE.match(text):
        target = f'<div id="{_anchor("exercise", exercise[1])}"></div>\n\n'
        text = target + _box(exercise[0].removeprefix("### "), "exercise", text[exercise.end() :], 5)
    return text


def _equation(match: re.Match[str]) -> str:
    """MathJax sets the notebook's own number, which Sphinx's wrapping of a formula would forbid."""
    if not (tag := TAG.search(match[1])):
        return match[0]
    target = f'<div id="{_anchor("equation", tag[1])}"></div>'
    return f"{target}\n\n```{{math}}\n:nowrap:\n\n\\[{match[1]}\\]\n```\n"


def _box(title: str, classes: str, body: str, depth: int = 3) -> str:
    fence = ":" * depth
    return f"{fence}{{admonition}} {title}\n:class: {classes}\n\n{body.strip() or '&#8203;'}\n{fence}\n"


def without_descriptions(code: str) -> str:
    """Take captions and alt text out of the code on show. They are long, and the figure has them."""

    def on_one_line(call: re.Match[str]) -> str:
        line = f"{call[1]}({call[2]})"
        return line if len(line) <= _CODE_WIDTH else call[0]

    code = re.sub(
        r"^( *).*show\.(?:figure|results|View)\(.*(?:\n\1[ )].*)*",
        lambda call: _ALT_ARGUMENT.sub("", call[0]),
        code,
        flags=re.MULTILINE,
    )
    return _LONE_ARGUMENTS.sub(on_one_line, code)


def only_draws(code: str) -> bool:
    """Whether a cell is one call for a chapter's ready-made figure, experiment or explorer."""
    called = re.match(r"show\.\w+\(\s*chapter\.(plot\.|run\()|chapter\.explore\.", code)
    return bool(called) and len(ast.parse(code).body) == 1


def _with_figures(cell: NotebookNode) -> list[NotebookNode]:
    """A cell's outputs, with each picture as HTML and joined to its caption."""
    outputs: list[NotebookNode] = []
    for output in cell.outputs:
        data = output.get("data", {})
        if "image/png" in data:
            data["text/html"] = _image(data.pop("image/png"), output.metadata)
        elif "text/html" in data:
            data["text/html"] = _CLAIMS.sub(_stacked, data["text/html"])
        if not (caption := CAPTION.fullmatch(data.get("text/html", ""))):
            outputs.append(output)
            continue
        # A reader's notebook does not run the solutions, so their figures have no numbers.
        numbered = "solution" not in tags(cell)
        name = f' id="{_anchor("figure", caption[1])}"' * numbered
        label = f"<b>Figure {caption[1]}.</b> " * numbered
        picture = outputs[-1].data
        picture["text/html"] = (
            f"<figure{name}>{picture['text/html']}<figcaption>{label}{caption[2]}</figcaption></figure>"
        )
    return outputs


def _stacked(table: re.Match[str]) -> str:
    """Label each cell of a table of verdicts, so that on a phone its rows can wrap."""
    names = itertools.cycle(re.findall(r"<th colspan[^>]*>(.*?)</th>", table[1])[1:] or [""])
    cells = re.sub("<td ", lambda _: f'<td data-label="{next(names)}" ', table[1])
    return f'<table class="dataframe rl-stacked">{cells}</table>'


def _image(png: str, metadata: NotebookNode) -> str:
    pixels, own = Image.open(io.BytesIO(base64.b64decode(png))), metadata.get("image/png", {})
    width = own.get("width", pixels.width)
    source = f"data:image/png;base64,{''.join(png.split())}"
    return image_tag(
        source, own.get("alt", ""), width, width * pixels.height // pixels.width, metadata.get("kept", "")
    )
