"""The book's one look: a colour-blind-safe palette, and the same colour for a method on every page."""

from __future__ import annotations

import re
import zlib
from typing import Any

import matplotlib
from cycler import cycler

INK = "#23272e"
GREY = "#7b828c"
FAINT = "#e4e7eb"
SLATE = "#48566a"  # for results that belong to no method
# Okabe and Ito's palette, without its yellow, which is too pale for a line.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
# From Paul Tol's "muted" palette, for the methods that six colours cannot tell apart.
INDIGO, WINE, OLIVE, TEAL = "#332288", "#882255", "#999933", "#44aa99"

WIDTH = 7.2  # inches: a figure this wide fills the text column
SPECTROGRAM = "magma"
DIVERGING = "RdBu_r"

# Relatives share a hue and differ in lightness, which every kind of colour vision can see.
# No method is pale, since the dark theme would make it dim.
_COLORS = {
    "clean": BLUE,
    "degraded": RED,
    "noise": GREY,
    "channel": PURPLE,
    "compensated": GREEN,
    "paper": INK,
    "none": "#b4b9c0",
    "cmn": "#69707a",
    "cmvn": "#8c7355",
    "rasta": "#a89a3c",
    "sdcn": "#a87418",
    "bsdcn": ORANGE,
    "cdcn": "#664000",
    "fcdcn": SKY,
    "mfcdcn": BLUE,
    "imfcdcn": "#003f66",
    "pdcn": GREEN,
    "ipdcn": "#00664a",
    "spdcn": "#45b5a0",
    "ispdcn": "#0b3d2e",
    "dcca": PURPLE,
    "dcca2": "#7a4fa0",
    "bwca": "#5f7d1f",
    "pof": RED,
    "splice": "#e8875a",
    "heqfc": TEAL,
    "heqma": INDIGO,
    "mllr": OLIVE,
    "pmc": "#7b68c8",
    "vts": "#aa4499",
    "matched": INK,
    "multistyle": "#668cb0",
    "ourhmm": GREY,
    "wav2vec2": "#b8860b",
    "whisper": "#1f8fb0",
}
_ALIASES = {
    "baseline": "none",
    "noprocessing": "none",
    "nocompensation": "none",
    "uncompensated": "none",
    "mismatched": "none",
    "noisy": "degraded",
    "multicondition": "multistyle",
    "dpmc": "pmc",
    "heq": "heqfc",
}
_SPARE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INDIGO, OLIVE)
_ROLES = ("clean", "degraded", "noise", "channel", "compensated", "paper")

RC: dict[Any, Any] = {
    "figure.figsize": (WIDTH, 3.0),
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "figure.titlesize": 11,
    "font.size": 9.5,
    "text.color": INK,
    "axes.prop_cycle": cycler(color=_SPARE),
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titley": 1.0,  # a fixed height spares Matplotlib a slow search for one
    "axes.axisbelow": True,
    "grid.color": FAINT,
    "grid.linewidth": 0.7,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.8,
    "lines.markersize": 5,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "image.cmap": SPECTROGRAM,
}


def apply() -> None:
    """Draw every later figure in the book's style."""
    matplotlib.rcParams.update(RC)


def color(method: object) -> str:
    """The colour of a method, or of "clean", "degraded", "noise", "channel" or "compensated" speech.

    `method` is a label or a method object. Case, hyphens and qualifiers are ignored. A combination such as
    "MFCDCN + PDCN" takes the colour of its last method. A label that names no method gets a fixed colour too.

    Examples
    --------
    >>> color("CMN + BSDCN") == color("bsdcn (blind)") != color("SDCN")
    True
    """
    label = method if isinstance(method, str) else type(method).__name__
    names = _methods_in(label) or [name for name in _names_in(label) if name in _ROLES]
    return _COLORS[names[-1]] if names else _SPARE[zlib.crc32(label.encode()) % len(_SPARE)]


def method_color(label: str) -> str | None:
    """As `color`, but None for a label that names no method."""
    return color(label) if _methods_in(label) else None


def hatch(label: str) -> str:
    """The hatching that tells a combination's bar from that of its last method alone. CMN does not count."""
    return "////" if len(set(_methods_in(label)) - {"cmn"}) > 1 else ""


def _methods_in(label: str) -> list[str]:
    """The first method named in each part of "A + B", so that "PDCN (no CMN)" is PDCN."""
    parts = ([name for name in _names_in(part) if name not in _ROLES] for part in label.split("+"))
    return [names[0] for names in parts if names]


def _names_in(label: str) -> list[str]:
    words = re.findall(r"[a-z0-9]+", label.lower())
    names = []
    for word, following in zip(words, [*words[1:], ""], strict=False):
        candidates = (_ALIASES.get(name, name) for name in (word + following, word))
        names += [name for name in candidates if name in _COLORS][:1]
    return names
