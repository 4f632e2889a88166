"""Add a figure's legend, and its note on failures."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure

from bench.compose.schema import FigureSpec
from bench.render.figures import text
from bench.render.figures.panel import Plot
from bench.render.figures.style import ALERT, INCH

# The width of a legend's symbol and the gaps beside it, over the font's size.
SYMBOL = 3.7
# The height of one of its rows.
ROW = 1.6
# A legend on the right takes at most this share of the figure's width.
RIGHT_SHARE = 1 / 3
# How much more text fits a line in the note's small type.
SMALL_TYPE = 1.1
OUTSIDE = {"bottom": "lower center", "top": "upper center", "right": "right center"}


def add_legend(figure: Figure, panels: list[Axes], plot: Plot) -> tuple[float, float]:
    """Add one legend for all panels, and give the width and height that it takes, in points."""
    size = plot.spec.font_size
    series = [plot.view.title(plot.roles.series, key) for key in plot.looks]
    handles = _handles(panels, series)
    place = "bottom" if plot.spec.legend is True else plot.spec.legend
    if not handles or place in ("none", False):
        return 0, 0
    if place not in OUTSIDE:
        corner: Any = "best" if place == "inside" else place
        panels[0].legend(handles.values(), handles, loc=corner).set_in_layout(False)
        return 0, 0

    widest = INCH * figure.get_figwidth() - size
    if place == "right":
        widest *= RIGHT_SHARE
    labels = [text.wrap(label, widest - SYMBOL * size) for label in handles]
    widths = [text.width(label) + SYMBOL * size for label in labels]
    location: Any = f"outside {OUTSIDE[place]}"
    if place == "right":
        figure.legend(handles.values(), labels, loc=location)
        return max(widths), 0
    rows = 1
    while rows < len(labels) and _width(widths, rows) > widest:
        rows += 1
    figure.legend(handles.values(), labels, loc=location, ncols=math.ceil(len(labels) / rows))
    return 0, ROW * size * rows


def add_note(figure: Figure, note: str, spec: FigureSpec) -> float:
    """Write a note on the side that has no legend, and give its height in points."""
    lines = text.wrap(note, SMALL_TYPE * INCH * figure.get_figwidth())
    write = figure.supxlabel if spec.legend == "top" else figure.suptitle
    write(lines, color=ALERT, fontsize="small")
    return spec.font_size * (lines.count("\n") + 1)


def _width(widths: list[float], rows: int) -> float:
    """Measure a legend with so many rows. Matplotlib makes its columns as even as it can."""
    columns = np.array_split(widths, math.ceil(len(widths) / rows))
    return sum(column.max() for column in columns)


def _handles(panels: list[Axes], series: list[str]) -> dict[str, Any]:
    """Find an artist for each label, the series before the marks."""
    handles: dict[str, Any] = {}
    order = {label: k for k, label in enumerate(series)}
    for group in ("containers", "patches", "collections", "lines"):
        artists = [artist for axes in panels for artist in getattr(axes, group)]
        for artist in artists:
            label = str(artist.get_label() or "")
            is_automatic = label.startswith(("_child", "_nolegend", "_container"))
            if label and not is_automatic and not isinstance(artist, QuadMesh):
                handles.setdefault(label, artist)
    return dict(sorted(handles.items(), key=lambda item: order.get(item[0], len(order))))
