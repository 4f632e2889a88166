"""Box plots of the replicates."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from bench.render.figures.panel import Kind, Panel, place
from bench.render.figures.style import COLOURS


def draw(axes: Axes, panel: Panel) -> None:
    categories = panel.categories()
    groups = list(panel.each_series(panel.positions(panel.replicates, categories)))
    width = 0.75 / max(len(groups), 1)
    for k, (label, style, part) in enumerate(groups):
        for at, values in part[np.isfinite(part["value"])].groupby("at")["value"]:
            colour = style["color"] if panel.roles.series else COLOURS[int(at) % len(COLOURS)]
            axes.boxplot(
                values,
                positions=[at + (k - (len(groups) - 1) / 2) * width],
                widths=0.8 * width,
                label=label,
                patch_artist=True,
                showfliers=panel.spec.outliers,
                manage_ticks=False,
                boxprops={"facecolor": (colour, 0.65)},
                medianprops={"color": "black"},
                flierprops={"markersize": 2.5, "markeredgewidth": 0.5},
            )
    axes.set_xlim(-0.55, len(categories) - 0.45)
    if not (panel.replicates["value"].dropna() % 1).any():  # counts
        axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    panel.label_axes(axes, categories)


KIND = Kind(
    draw, lambda view, spec, summary: place(view, spec, summary, "method"), reads_replicates=True
)
