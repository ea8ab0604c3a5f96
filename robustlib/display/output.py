"""Turn figures into notebook output, in the form that suits where the notebook is being run."""

from __future__ import annotations

import base64
import io
import os
from dataclasses import dataclass
from html import escape
from typing import Any, Literal

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from robustlib.errors import RobustlibError

DPI = 150
_SCREEN_DPI = 100  # pictures have more pixels than they are shown at, to stay sharp on a fine screen

Medium = Literal["live", "site", "stored"]
Drawing = Figure | Axes | np.ndarray


def medium() -> Medium:
    """Where output is going: a running notebook, the built site, or the committed notebook file."""
    choices: dict[str, Medium] = {"site": "site", "stored": "stored"}
    return choices.get(os.environ.get("ROBUSTLIB_DISPLAY", ""), "live")


@dataclass(frozen=True, repr=False)
class Html:
    """A piece of a page, with the text that stands for it in a terminal."""

    html: str
    text: str

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Picture:
    """A drawn figure and its description for readers who cannot see it."""

    pixels: Image.Image
    alt: str

    @classmethod
    def draw(cls, drawing: Drawing, alt: str) -> Picture:
        """Render a figure, and close it so that the notebook does not show it a second time."""
        figure = figure_of(drawing)
        plt.close(figure)
        if not alt.strip():
            raise RobustlibError("alt is empty: say in a sentence what the figure shows")
        figure.set_dpi(DPI)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        return cls(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"), " ".join(alt.split()))

    @property
    def width(self) -> int:
        """The width to show it at, in CSS pixels."""
        return self.pixels.width * _SCREEN_DPI // DPI

    def png(self) -> bytes:
        """The picture as a PNG file: quick to make, or small if it is to be committed."""
        file = io.BytesIO()
        if medium() == "stored":
            palette = self.pixels.quantize(256, Image.Quantize.FASTOCTREE)
            # Averaging leaves the background a shade off white.
            palette.putpalette([255 if value >= 252 else value for value in palette.getpalette() or []])
            palette.save(file, "png")
        else:
            self.pixels.save(file, "png", compress_level=1)
        return file.getvalue()

    def uri(self) -> str:
        """The picture as a data URI; for the site, in the smaller WebP format."""
        if medium() != "site":
            return data_uri("image/png", self.png())
        file = io.BytesIO()
        self.pixels.save(file, "webp", quality=80, method=1)
        return data_uri("image/webp", file.getvalue())

    def tag(self) -> str:
        """The picture as an HTML element."""
        height = self.pixels.height * _SCREEN_DPI // DPI
        return (
            f'<img class="rl-figure" src="{self.uri()}" alt="{escape(self.alt)}" width="{self.width}" '
            f'height="{height}" style="max-width:100%;height:auto">'
        )

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        if medium() == "site":
            return {"text/html": self.tag(), "text/plain": self.alt}, {}
        data = {"image/png": base64.b64encode(self.png()).decode(), "text/plain": self.alt}
        return data, {"image/png": {"width": self.width, "alt": self.alt}}


def figure(drawing: Drawing, *, alt: str) -> None:
    """Show a figure, given it or any of its axes. `alt` says what it shows, for those who cannot see it."""
    display(Picture.draw(drawing, alt))


def figure_of(drawing: Drawing) -> Figure:
    """The figure that a figure, axes or array of axes belongs to."""
    part = drawing.flat[0] if isinstance(drawing, np.ndarray) else drawing
    found = part.get_figure(root=True) if isinstance(part, Axes) else part
    if not isinstance(found, Figure):
        raise RobustlibError(f"expected a Matplotlib figure or axes, not {type(drawing).__name__}")
    return found


def data_uri(mime_type: str, content: bytes) -> str:
    """A file's content as an address. The site's build moves each distinct one into a file of its own."""
    return f"data:{mime_type};base64,{base64.b64encode(content).decode()}"
