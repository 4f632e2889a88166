"""Estimates as colours, which shows many settings in one panel."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from bench.compose.schema import GREY, FigureSpec
from bench.render import captions
from bench.render.figures import text
from bench.render.figures.panel import Kind, Panel, Plot, Roles, place
from bench.render.view import ResultsView, keys

# A heatmap with more columns than this has no room for its numbers.
NUMBERED_COLUMNS = 10
# In points. Numbers that would have to be smaller are left out.
SMALLEST = 4.5


def draw(axes: Axes, panel: Panel) -> None:
    import seaborn

    plot, categories, placed = panel.plot, panel.categories, panel.placed(panel.summary)
    view, inner = plot.view, plot.roles.inner
    rows = {key: k for k, key in enumerate(view.levels(plot.summary, inner))}
    down, across = [rows[key] for key in keys(placed, inner)], placed["at"].astype(int)
    cells = np.full((len(rows), len(categories)), np.nan)
    cells[down, across] = placed["estimate"]
    scale, colours = _colour_scale(panel), colormaps[_colour_map(plot.spec)]
    bare = dict.fromkeys(["cbar", "xticklabels", "yticklabels"], False)
    # With the limits given, seaborn does not look for them in a panel that may have no number.
    seaborn.heatmap(cells, vmin=0, vmax=1, cmap=colours, norm=scale, ax=axes, **bare)
    axes.collections[0].set(label=panel.quantity, edgecolor="face", linewidth=0.2)
    for row, column, failures in zip(down, across, placed["failures"], strict=True):
        value = cells[row, column]
        is_shown = len(categories) <= NUMBERED_COLUMNS and not np.isnan(value)
        if number := (_short(value) if is_shown else "") + ("*" if failures else ""):
            is_dark = not np.isnan(value) and np.mean(colours(scale(value))[:3]) < 0.5
            ink, centre = "white" if is_dark else "black", (column + 0.5, row + 0.5)
            axes.text(*centre, number, ha="center", va="center", c=ink, in_layout=False)
    panel.label_categories(axes, offset=0.5)
    axes.set_yticks(
        np.arange(len(rows)) + 0.5, [view.title(inner, key) for key in rows], rotation=0
    )
    axes.set_ylabel("")
    axes.tick_params(length=0)


def _colour_map(spec: FigureSpec) -> str:
    """Take the figure's palette if it is a continuous one, and else one that suits the values."""
    if spec.palette in GREY:
        return "Greys"
    if (
        len(spec.palette) == 1
        and spec.palette[0] in colormaps
        and colormaps[spec.palette[0]].N > 99
    ):
        return spec.palette[0]
    return "RdBu_r" if spec.relative_to else "viridis"


def _colour_scale(panel: Panel) -> Normalize:
    """Make one scale for all panels of a metric. For ratios, a half and twice mirror."""
    whole, spec = panel.plot.summary, panel.plot.spec
    values = whole.loc[whole["name"].isin(panel.summary["name"]), "estimate"].dropna()
    low, high = values.min(), values.max()
    is_log = bool(spec.log) and low > 0
    if spec.relative_to:
        high = np.max([1.05, *(positive := values[values > 0]), *(1 / positive)])
        low, is_log = 1 / high, True
    given = spec.y_lim or [None, None]
    low, high = (own if end is None else end for end, own in zip(given, (low, high), strict=True))
    return (LogNorm if is_log and low > 0 else Normalize)(low, high, clip=True)


def _short(value: float) -> str:
    size = abs(float(value))
    return f"{value:.0e}" if size >= 1e4 else f"{value:z.{(size < 100) + (size < 10)}f}"


def _fit(axes: Axes, width: float, height: float) -> None:
    """Shrink the rows' labels and the numbers until they fit their cells."""
    usual = axes.title.get_fontproperties().get_size()
    row, column = height / max(axes.get_ylim()), width / max(axes.get_xlim())
    axes.tick_params("y", labelsize=min(usual, row / 1.1))
    longest = max((number.get_text() for number in axes.texts), key=len, default="0")
    size = min(0.8 * usual, row / 1.1, 0.9 * usual * column / text.width(longest))
    for number in axes.texts:
        is_kept = size >= SMALLEST or number.get_text().endswith("*")
        number.set(size=max(size, SMALLEST), visible=is_kept)


def _place(view: ResultsView, spec: FigureSpec, summary: pd.DataFrame) -> Roles:
    x, panels = place(view, spec, summary).x, view.dimensions(spec.panels)
    rows = view.dimensions(spec.y) or view.unplaced(summary, [x, *panels, "name"]) or ["setting"]
    return Roles(x, [], panels, rows)


def _size(plot: Plot, rows: int, columns: int) -> tuple[float, float]:
    down = len(plot.view.levels(plot.summary, plot.roles.inner))
    width = 0.4 + 2.4 / columns + min(0.34 * plot.across, 4)
    return max(width, 3), 0.9 + max(0.22 * down, 0.8)


def _explain(plot: Plot) -> str:
    return f"Colours show {captions.estimates(plot.summary)}"


KIND = Kind(draw, _explain, _place, _size, _fit, is_coloured=True)
