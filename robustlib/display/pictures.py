"""Draw Matplotlib figures as pictures, without repeating the work that they have in common."""

from __future__ import annotations

import base64
import functools
import io
from collections.abc import Hashable
from dataclasses import dataclass
from html import escape
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from PIL import Image

from robustlib.display.output import data_uri, medium
from robustlib.errors import RobustlibError

DPI = 150
_SCREEN_DPI = 100  # pictures have more pixels than they are shown at, to stay sharp on a fine screen

Drawing = Figure | Axes | np.ndarray


@dataclass(frozen=True)
class Picture:
    """A drawn figure.

    Attributes
    ----------
    pixels : PIL image
    alt : str
        Its description, for readers who cannot see it.
    kept : str
        The part that the site's dark theme must not invert, as the corners of a CSS polygon.
    """

    pixels: Image.Image
    alt: str
    kept: str

    @property
    def size(self) -> tuple[int, int]:
        """The width and height to show it at, in CSS pixels."""
        return self.pixels.width * _SCREEN_DPI // DPI, self.pixels.height * _SCREEN_DPI // DPI

    def png(self) -> bytes:
        """The picture as a PNG file: quick to make, or small if it is to be committed."""
        file = io.BytesIO()
        if medium() == "stored":
            palette = self.pixels.quantize(256, Image.Quantize.FASTOCTREE)
            # Averaging leaves the background a shade off white.
            palette.putpalette([255 if value >= 248 else value for value in palette.getpalette() or []])
            palette.save(file, "png")
        else:
            self.pixels.save(file, "png", compress_level=1)
        return file.getvalue()

    def tag(self) -> str:
        """The picture as an HTML element; for the site, in the smaller WebP format."""
        if medium() != "site":
            return image_tag(data_uri("image/png", self.png()), self.alt, *self.size)
        file = io.BytesIO()
        self.pixels.save(file, "webp", quality=80, method=1)
        return image_tag(data_uri("image/webp", file.getvalue()), self.alt, *self.size, self.kept)

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        if medium() == "site":
            return {"text/html": self.tag(), "text/plain": "<Figure>"}, {}
        data = {"image/png": base64.b64encode(self.png()).decode(), "text/plain": "<Figure>"}
        return data, {"image/png": {"width": self.size[0], "alt": self.alt}, "kept": self.kept}


def image_tag(source: str, alt: str, width: int, height: int, kept: str = "") -> str:
    """A picture's HTML. The site's dark theme inverts it, and lays the `kept` part over that as it was."""
    cover = f'<div style="background-image:url({source});clip-path:polygon({kept})"></div>' if kept else ""
    return (
        f'<div class="rl-picture"><img class="rl-figure" src="{source}" alt="{escape(alt)}" '
        f'width="{width}" height="{height}" style="max-width:100%;height:auto">{cover}</div>'
    )


class Easel:
    """Draws figures. Those with the same axes, as an explorer's states have, share a layout and a backdrop.

    Laying a figure out and drawing its ticks take several times as long as drawing its data.
    """

    def __init__(self) -> None:
        self._backdrops: dict[Hashable, tuple[list[Any], np.ndarray]] = {}

    def draw(self, drawing: Drawing, alt: str | None = None, *, shared: bool = True) -> Picture:
        """Render a figure, and close it so that the notebook does not show it a second time."""
        figure = figure_of(drawing)
        plt.close(figure)
        alt = " ".join((str(figure.get_label()) or _outline(figure) if alt is None else alt).split())
        if not alt:
            raise RobustlibError("alt is empty: say in a sentence what the figure shows")
        if medium() == "checked":
            return Picture(Image.new("RGB", (1, 1)), alt, "")
        figure.set_dpi(DPI)
        renderer = _Canvas(figure).get_renderer()
        renderer.clear()
        if shared and not figure.texts:  # the layout engine also places a figure's own titles
            self._start_from_backdrop(figure, renderer)
        figure.draw(renderer)
        return Picture(Image.fromarray(np.asarray(renderer.buffer_rgba())).convert("RGB"), alt, _kept(figure))

    def _start_from_backdrop(self, figure: Figure, renderer: RendererAgg) -> None:
        """Lay the figure out and paint its paper, ticks and grid, which it then need not draw."""
        key, pixels = _backdrop_key(figure), np.asarray(renderer.buffer_rgba())
        if key not in self._backdrops and (engine := figure.get_layout_engine()):
            engine.execute(figure)
        figure.set_layout_engine("none")
        backdrop: list[Any] = [figure.patch]
        for ax in figure.axes:
            if ax.axison and ax.get_visible():
                backdrop += [*[ax.patch] * ax.get_frame_on(), ax.xaxis, ax.yaxis]
        if key not in self._backdrops:
            positions = [ax.get_position(original=True).frozen() for ax in figure.axes]
            for ax in figure.axes:
                locator: Any = ax.get_axes_locator()
                ax.apply_aspect(locator(ax, renderer) if locator else None)
            for artist in backdrop:
                artist.draw(renderer)
            self._backdrops[key] = positions, pixels.copy()
        positions, pixels[:] = self._backdrops[key]
        for ax, position in zip(figure.axes, positions, strict=True):
            ax.set_position(position)
        for artist in backdrop:
            artist.set_visible(False)


class _Canvas(FigureCanvasAgg):
    """Matplotlib remembers the sizes of texts and formulas by renderer, so figures of one size share one."""

    def get_renderer(self) -> RendererAgg:
        return _renderer(*self.get_width_height(physical=True))


@functools.lru_cache(maxsize=4)
def _renderer(width: int, height: int) -> RendererAgg:
    return RendererAgg(width, height, DPI)


def figure_of(drawing: Drawing) -> Figure:
    """The figure that a figure, axes or array of axes belongs to."""
    part = drawing.flat[0] if isinstance(drawing, np.ndarray) else drawing
    found = part.get_figure(root=True) if isinstance(part, Axes) else part
    if not isinstance(found, Figure):
        raise RobustlibError(f"expected a Matplotlib figure or axes, not {type(drawing).__name__}")
    return found


def _outline(figure: Figure) -> str:
    """What can be said of a figure that nobody has described: its titles, quantities and curves."""
    sentences = []
    for ax in figure.axes:
        quantities = " against ".join(filter(None, [ax.get_ylabel(), ax.get_xlabel()]))
        curves = ", ".join(ax.get_legend_handles_labels()[1])
        sentences.append(": ".join(filter(None, [ax.get_title("left"), quantities, curves])))
    return " ".join(f"{sentence}." for sentence in dict.fromkeys(["A plot", *sentences]) if sentence)


def _kept(figure: Figure) -> str:
    """The axes in which colour stands for a value: if they were inverted, loud would look quiet."""
    corners = []
    for ax in figure.axes:
        if any(artist.get_array() is not None for artist in [*ax.images, *ax.collections]):
            (left, bottom), (right, top) = ax.get_position().get_points()
            box = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
            corners.append(",".join(f"{x:.1%} {1 - y:.1%}" for x, y in box) + ",0 0")
    return ",".join(corners)


def _backdrop_key(figure: Figure) -> Hashable:
    """What decides the margins and the backdrop: the figure's size, and all that is around each axes."""
    key: list[Hashable] = [*figure.get_size_inches()]
    for ax in figure.axes:
        key += [len((ax.get_title("left") + ax.get_title()).splitlines()), ax.axison, ax.get_facecolor()]
        key += [*ax.get_position(original=True).bounds, ax.get_visible()]
        for axis in (ax.xaxis, ax.yaxis):
            places = list(axis.get_majorticklocs())
            key += [*axis.get_view_interval(), axis.get_label_text(), str(axis.get_tick_params()), *places]
            key += axis.get_major_formatter().format_ticks(places)
            # Ticks are costly to make, and any that have been styled exist already.
            styled = [tick.label1 for tick in vars(axis).get("majorTicks", [])]
            key += [(str(label.get_color()), label.get_fontweight()) for label in styled]
    for legend in filter(None, [*figure.legends, *(ax.get_legend() for ax in figure.axes)]):
        key += [len(text.get_text()) for text in legend.get_texts()]
    return tuple(key)
