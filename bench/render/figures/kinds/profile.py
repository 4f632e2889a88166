"""Estimates over categories, such as variables, joined by lines."""

import math
from collections.abc import Callable

import pandas as pd
from matplotlib.axes import Axes

from bench.render.figures.panel import Kind, Panel, Plot

# With more points than this, a curve gets a band in place of markers and error bars.
MARKED_POINTS = 30
# It keeps so many markers, which tell it from the others.
MARKERS = 8
RING: dict = {"marker": "o", "linestyle": "none", "color": "black", "fillstyle": "none"}


def draw(axes: Axes, panel: Panel) -> None:
    draw_lines(axes, panel, panel.placed)
    panel.label_categories(axes)


def draw_lines(axes: Axes, panel: Panel, placed: Callable[[pd.DataFrame], pd.DataFrame]) -> None:
    """Draw each series at the positions that `placed` adds to a frame."""
    if panel.plot.spec.traces:
        by = [*panel.plot.roles.series, "replicate"]
        for _, trace in placed(panel.replicates).groupby(by, dropna=False):
            axes.plot(trace["at"], trace["value"], color="0.5", alpha=0.25, linewidth=0.5)
    summary = placed(panel.summary)
    for label, look, part in panel.series(summary):
        x = part["at"].to_numpy(float)
        y = part["estimate"].to_numpy(float)
        errors = panel.errors(part)
        if panel.plot.across <= MARKED_POINTS:
            axes.errorbar(x, y, errors, label=label, markersize=3.5, elinewidth=0.8, **look.line)
            continue
        every = math.ceil(len(x) / MARKERS)
        axes.plot(x, y, label=label, markevery=every, markersize=3.5, **look.line)
        if errors is not None:
            axes.fill_between(x, y - errors, y + errors, color=look.color, alpha=0.2, linewidth=0)
    chosen = panel.chosen(summary)
    if len(chosen):
        axes.plot(chosen["at"], chosen["estimate"], label="chosen", markersize=11, **RING)


def explain(plot: Plot) -> str:
    text = plot.estimates
    if plot.across > MARKED_POINTS:
        text = text.replace("Error bars", "Bands")
    if plot.spec.traces:
        text += ". Each grey line is one replicate"
    return text


KIND = Kind(draw, explain)
