"""The kinds of figure that show many settings in one panel."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from bench.render.figures.kinds.basic import Panel
from bench.render.view import keys

# A heatmap with more columns than this has no room for its numbers.
NUMBERED_COLUMNS = 10
# The height of each loop's staircase, as a share of the panel's.
STAIR_HEIGHT = 0.11
LISTED_LEVELS = 6


def heatmap(axes: Axes, panel: Panel) -> None:
    view, categories = panel.view, panel.categories()
    rows = {key: k for k, key in enumerate(view.levels(panel.whole_summary, panel.inner))}
    placed = panel.positions(panel.summary, categories)
    down, across = [rows[key] for key in keys(placed, panel.inner)], placed["at"].astype(int)
    cells = np.full((len(rows), len(categories)), np.nan)
    cells[down, across] = placed["estimate"]
    scale = _colour_scale(panel)
    colours = colormaps["RdBu_r" if panel.spec.relative_to else "viridis"]
    axes.imshow(cells, colours, scale, aspect="auto", label=panel.quantity)
    for row, column, failures in zip(down, across, placed["failures"], strict=True):
        value = cells[row, column]
        is_shown = len(categories) <= NUMBERED_COLUMNS and not np.isnan(value)
        if text := _short(value) * is_shown + "*" * bool(failures):
            is_dark = is_shown and np.mean(colours(scale(value))[:3]) < 0.5
            ink = "white" if is_dark else "black"
            axes.text(column, row, text, ha="center", va="center", size=6, c=ink, in_layout=False)
    panel.label_axes(axes, categories)
    labels = [view.title(panel.inner, key) for key in rows]
    axes.set_yticks(range(len(rows)), labels)
    axes.set_ylabel("")
    axes.tick_params(length=0, labelleft=axes.get_subplotspec().is_first_col())  # type: ignore[union-attr]
    axes.spines[:].set_visible(False)


def _colour_scale(panel: Panel) -> Normalize:
    """One for all panels of a metric. Ratios get one on which a half and twice mirror."""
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


def nested(axes: Axes, panel: Panel) -> None:
    """All settings in a row, ordered by nested loops over the axes (Rücker and Schwarzer 2014)."""
    order = {key: k for k, key in enumerate(panel.view.levels(panel.summary, panel.inner))}
    edges = np.arange(len(order) + 1)
    for label, style, part in panel.each_series(panel.summary):
        at = np.array([order[key] for key in keys(part, panel.inner)], int)
        heights = np.full(len(order), np.nan)
        heights[at] = part["estimate"]
        axes.stairs(heights, edges, baseline=None, label=label, color=style["color"], linewidth=0.9)
        if (failed := at[part["failures"] > 0]).size:
            axes.plot(failed + 0.5, heights[failed], "*", color=style["color"], markersize=5)
    axes.set(xlim=(0, len(order)), xticks=[], ylabel=panel.quantity)
    axes.use_sticky_edges = False
    _staircases(axes, panel, pd.DataFrame(list(order), columns=panel.inner, dtype=object))


def _staircases(axes: Axes, panel: Panel, loops: pd.DataFrame) -> None:
    """Under the panel, each loop's level at every setting."""
    if not panel.inner:
        return
    height = STAIR_HEIGHT * len(panel.inner)
    below = axes.inset_axes((0, -height - 0.02, 1, height))
    for k, name in enumerate(reversed(panel.inner)):
        levels = [key for (key,) in panel.view.levels(panel.summary, [name])]
        steps = np.array([levels.index(value) for value in loops[name]]) / max(len(levels) - 1, 1)
        below.stairs(k + 0.05 + 0.45 * steps, baseline=None, color="0.45", linewidth=0.6)
        labels = [panel.view.label(name, level) for level in levels]
        if labels[LISTED_LEVELS:]:
            labels = [*labels[:2], "…", labels[-1]]
        below.text(0, k + 0.58, f"{panel.view.heading(name)}: {', '.join(labels)}", size=7)
    below.set(xlim=(0, len(loops)), ylim=(0, len(panel.inner)))
    below.set_axis_off()
