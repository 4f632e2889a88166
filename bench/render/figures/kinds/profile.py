"""Estimates over categories, such as variables, joined by lines."""

import pandas as pd
from matplotlib.axes import Axes

from bench.render.figures.panel import MARKED_POINTS, Kind, Panel


def draw(axes: Axes, panel: Panel) -> None:
    categories = panel.categories()
    if panel.spec.traces:
        placed = panel.positions(panel.replicates, categories)
        for _, trace in placed.groupby([*panel.roles.series, "replicate"], dropna=False):
            axes.plot(trace["at"], trace["value"], color="0.5", alpha=0.25, linewidth=0.5)
    draw_lines(axes, panel, panel.positions(panel.summary, categories))
    panel.label_axes(axes, categories)


def draw_lines(axes: Axes, panel: Panel, placed: pd.DataFrame) -> None:
    for label, style, part in panel.each_series(placed):
        x, y, error = (part[column].to_numpy(float) for column in ("at", "estimate", "mcse"))
        if len(part) > MARKED_POINTS:
            axes.plot(x, y, label=label, **(style | {"marker": ""}))
            axes.fill_between(x, y - error, y + error, color=style["color"], alpha=0.2, linewidth=0)
        else:
            axes.errorbar(x, y, error, label=label, markersize=3.5, elinewidth=0.8, **style)


KIND = Kind(draw)
