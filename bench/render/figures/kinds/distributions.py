"""What the kinds that draw the replicates share."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from bench.render.captions import replicates
from bench.render.figures.panel import Kind, Panel, Plot, place
from bench.render.figures.style import Look

# Draws one series, from its label, its look, its values at their positions, and its width.
DrawSeries = Callable[[Axes, Panel, str, Look, pd.DataFrame, float], None]
MEAN: dict = {"marker": "D", "linestyle": "none", "color": "black", "markerfacecolor": "white"}


def distribution_kind(draw_series: DrawSeries, explain: Callable[[Plot], str]) -> Kind:
    """Make a kind that draws each series' replicates, with a diamond at their mean."""

    def draw(axes: Axes, panel: Panel) -> None:
        finite = panel.replicates[np.isfinite(panel.replicates["value"])]
        for label, look, part, width in panel.side_by_side(finite):
            draw_series(axes, panel, label, look, part, width)
            means = part.groupby("at")["value"].mean()
            axes.plot(means.index, means, gid="mean", markersize=3.2, mew=0.7, zorder=4, **MEAN)
        are_counts = not (finite["value"] % 1).any()
        if are_counts and axes.get_yscale() == "linear" and panel.plot.spec.share_y != "all":
            axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
        panel.label_categories(axes)

    def caption(plot: Plot) -> str:
        return f"{explain(plot).format(replicates(plot.summary))}. A diamond marks the mean"

    return Kind(draw, caption, partial(place, x="method"), reads_replicates=True)


def spacing(part: pd.DataFrame) -> float:
    """Give the least distance between a series' positions, which is seaborn's unit of width."""
    return min(np.diff(np.unique(part["at"])), default=1)
