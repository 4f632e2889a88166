"""All settings in a row, ordered by nested loops over the axes (Rücker and Schwarzer 2014)."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation, blended_transform_factory

from bench.compose.schema import GREY, FigureSpec
from bench.render import captions
from bench.render.figures import text
from bench.render.figures.panel import Kind, Panel, Plot, Roles
from bench.render.figures.style import INCH
from bench.render.view import ResultsView, keys

# The height of each loop's staircase with its label, over the font's size.
STAIR_HEIGHT = 2.1
# A staircase's label lists up to so many values, and else the first two and the last.
LISTED_VALUES = 6


def draw(axes: Axes, panel: Panel) -> None:
    plot = panel.plot
    loops = plot.roles.inner
    order = {key: k for k, key in enumerate(plot.view.combinations(panel.summary, loops))}
    edges = np.arange(len(order) + 1)
    for label, look, part in panel.series(panel.summary):
        at = np.array([order[key] for key in keys(part, loops)], int)
        heights = np.full(len(order), np.nan)
        heights[at] = part["estimate"]
        # Dashes blur short steps, so they are drawn only where colour cannot tell series apart.
        is_dashed = plot.spec.palette in GREY or len(plot.roles.series) > 1
        line = {"color": look.color, "linestyle": look.line["linestyle"] if is_dashed else "-"}
        axes.stairs(heights, edges, baseline=None, label=label, linewidth=0.9, **line)
        failed = at[part["failures"] > 0]
        if failed.size:
            axes.plot(failed + 0.5, heights[failed], "*", color=look.color, markersize=5)
    axes.set(xlim=(0, len(order)), xticks=[], ylabel=panel.quantity)
    axes.use_sticky_edges = False
    panel.has_categories = True
    if loops:
        _staircases(axes, panel, pd.DataFrame(list(order), columns=loops, dtype=object))


def _staircases(axes: Axes, panel: Panel, loops: pd.DataFrame) -> None:
    """Draw each loop's value at every setting, under the panel."""
    view = panel.plot.view
    height = STAIR_HEIGHT * loops.shape[1] * panel.plot.spec.font_size / INCH
    inches = axes.figure.dpi_scale_trans + ScaledTranslation(0, 0, axes.transAxes)  # type: ignore[arg-type]
    transform = blended_transform_factory(axes.transAxes, inches)
    below = axes.inset_axes((0, -height - 0.04, 1, height), transform=transform)
    for k, name in enumerate(reversed(loops.columns)):
        values = view.values(panel.summary, name)
        steps = np.array([values.index(value) for value in loops[name]]) / max(len(values) - 1, 1)
        below.stairs(k + 0.05 + 0.4 * steps, baseline=None, color="0.45", linewidth=0.6)
        labels = [view.label(name, value) for value in values]
        if len(labels) > LISTED_VALUES:
            labels = [*labels[:2], "…", labels[-1]]
        below.text(0, k + 0.58, f"{view.heading(name)}: {', '.join(labels)}", in_layout=False)
    below.set(xlim=(0, len(loops)), ylim=(0, loops.shape[1]))
    below.set_axis_off()


def _fit(axes: Axes, width: float, height: float) -> None:
    usual = axes.title.get_fontproperties().get_size()
    for below in axes.child_axes:
        for label in below.texts:
            label.set_fontsize(usual * min(0.8, width / text.width(label.get_text())))


def _place(view: ResultsView, spec: FigureSpec, summary: pd.DataFrame) -> Roles:
    series = view.dimensions(spec.series) or ["method"]
    panels = view.dimensions(spec.panels)
    loops = view.dimensions(spec.loops)
    free = view.unplaced(summary, [*series, *panels, "metric"])
    return Roles("", series, panels, [*(name for name in free if name not in loops), *loops])


def _size(plot: Plot, rows: int, columns: int) -> tuple[float, float]:
    return 10, 2.8 + 0.27 * len(plot.roles.inner)


def _explain(plot: Plot) -> str:
    return (
        f"Each step is a setting, and the heights are {captions.estimates(plot.summary)}. "
        "The staircases below show each setting's values"
    )


KIND = Kind(draw, _explain, _place, _size, _fit, labels_each_x=False, most_columns=1)
