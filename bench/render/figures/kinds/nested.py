"""All settings in a row, ordered by nested loops over the axes (Rücker and Schwarzer 2014)."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bench.compose.schema import FigureSpec
from bench.render.figures.panel import Kind, Panel, Roles
from bench.render.view import ResultsView, keys

# The height of each loop's staircase, as a share of the panel's.
STAIR_HEIGHT = 0.11
LISTED_LEVELS = 6


def draw(axes: Axes, panel: Panel) -> None:
    order = {key: k for k, key in enumerate(panel.view.levels(panel.summary, panel.roles.inner))}
    edges = np.arange(len(order) + 1)
    for label, style, part in panel.each_series(panel.summary):
        at = np.array([order[key] for key in keys(part, panel.roles.inner)], int)
        heights = np.full(len(order), np.nan)
        heights[at] = part["estimate"]
        axes.stairs(heights, edges, baseline=None, label=label, color=style["color"], linewidth=0.9)
        if (failed := at[part["failures"] > 0]).size:
            axes.plot(failed + 0.5, heights[failed], "*", color=style["color"], markersize=5)
    axes.set(xlim=(0, len(order)), xticks=[], ylabel=panel.quantity)
    axes.use_sticky_edges = False
    _staircases(axes, panel, pd.DataFrame(list(order), columns=panel.roles.inner, dtype=object))


def _staircases(axes: Axes, panel: Panel, loops: pd.DataFrame) -> None:
    """Draw each loop's level at every setting, under the panel."""
    if not panel.roles.inner:
        return
    height = STAIR_HEIGHT * len(panel.roles.inner)
    below = axes.inset_axes((0, -height - 0.02, 1, height))
    for k, name in enumerate(reversed(panel.roles.inner)):
        levels = [key for (key,) in panel.view.levels(panel.summary, [name])]
        steps = np.array([levels.index(value) for value in loops[name]]) / max(len(levels) - 1, 1)
        below.stairs(k + 0.05 + 0.45 * steps, baseline=None, color="0.45", linewidth=0.6)
        labels = [panel.view.label(name, level) for level in levels]
        if labels[LISTED_LEVELS:]:
            labels = [*labels[:2], "…", labels[-1]]
        below.text(0, k + 0.58, f"{panel.view.heading(name)}: {', '.join(labels)}", size=7)
    below.set(xlim=(0, len(loops)), ylim=(0, len(panel.roles.inner)))
    below.set_axis_off()


def _place(view: ResultsView, spec: FigureSpec, summary: pd.DataFrame) -> Roles:
    series, panels = view.dimensions(spec.series) or ["method"], view.dimensions(spec.panels)
    loops = view.dimensions(spec.loops)
    free = view.unplaced(summary, [*series, *panels, "metric"])
    return Roles("", series, panels, [*(name for name in free if name not in loops), *loops])


def _size(panel: Panel, rows: int, columns: int) -> tuple[float, float]:
    return 10, 3 + 0.25 * len(panel.roles.inner)


KIND = Kind(draw, _place, _size, labels_each_x=False, most_columns=1)
