"""Estimates as colours, which shows many settings in one panel."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from bench.compose.schema import FigureSpec
from bench.render.figures.panel import Kind, Panel, Roles, place
from bench.render.view import ResultsView, keys

# A heatmap with more columns than this has no room for its numbers.
NUMBERED_COLUMNS = 10


def draw(axes: Axes, panel: Panel) -> None:
    view, categories = panel.view, panel.categories()
    rows = {key: k for k, key in enumerate(view.levels(panel.whole_summary, panel.roles.inner))}
    placed = panel.positions(panel.summary, categories)
    down, across = [rows[key] for key in keys(placed, panel.roles.inner)], placed["at"].astype(int)
    cells = np.full((len(rows), len(categories)), np.nan)
    cells[down, across] = placed["estimate"]
    scale = _colour_scale(panel)
    colours = colormaps["RdBu_r" if panel.spec.relative_to else "viridis"]
    axes.imshow(cells, colours, scale, aspect="auto", label=panel.quantity)
    for row, column, failures in zip(down, across, placed["failures"], strict=True):
        value = cells[row, column]
        is_shown = len(categories) <= NUMBERED_COLUMNS and not np.isnan(value)
        if text := (_short(value) if is_shown else "") + ("*" if failures else ""):
            is_dark = is_shown and np.mean(colours(scale(value))[:3]) < 0.5
            ink = "white" if is_dark else "black"
            axes.text(column, row, text, ha="center", va="center", size=6, c=ink, in_layout=False)
    panel.label_axes(axes, categories)
    labels = [view.title(panel.roles.inner, key) for key in rows]
    axes.set_yticks(range(len(rows)), labels)
    axes.set_ylabel("")
    axes.tick_params(length=0, labelleft=axes.get_subplotspec().is_first_col())  # type: ignore[union-attr]
    axes.spines[:].set_visible(False)


def _colour_scale(panel: Panel) -> Normalize:
    """Make one scale for all panels of a metric. For ratios, a half and twice mirror."""
    whole = panel.whole_summary
    values = whole.loc[whole["name"].isin(panel.summary["name"]), "estimate"].dropna()
    if panel.spec.relative_to:
        reach = np.max([1.05, *(positive := values[values > 0]), *(1 / positive)])
        return LogNorm(1 / reach, reach, clip=True)
    is_log = panel.spec.log and (values > 0).all()
    return (LogNorm if is_log else Normalize)(values.min(), values.max())


def _short(value: float) -> str:
    size = abs(float(value))
    return f"{value:.0e}" if size >= 1e4 else f"{value:z.{(size < 100) + (size < 10)}f}"


def _place(view: ResultsView, spec: FigureSpec, summary: pd.DataFrame) -> Roles:
    x, panels = place(view, spec, summary).x, view.dimensions(spec.panels)
    rows = view.dimensions(spec.y) or view.unplaced(summary, [x, *panels, "name"]) or ["setting"]
    return Roles(x, [], panels, rows)


def _size(panel: Panel, rows: int, columns: int) -> tuple[float, float]:
    down = len(panel.view.levels(panel.whole_summary, panel.roles.inner))
    across = 0.34 * panel.across
    return max(0.4 + 2.4 / columns + min(across, 4), 3), 0.9 + max(0.22 * down, 0.8)


KIND = Kind(draw, _place, _size, is_coloured=True)
