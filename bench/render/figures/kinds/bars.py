"""Estimates as bars."""

from matplotlib.axes import Axes

from bench.render.figures.panel import Kind, Panel


def draw(axes: Axes, panel: Panel) -> None:
    categories = panel.categories()
    groups = list(panel.each_series(panel.positions(panel.summary, categories)))
    width = 0.8 / len(groups)
    for k, (label, style, part) in enumerate(groups):
        x = part["at"] + (k - (len(groups) - 1) / 2) * width
        axes.bar(x, part["estimate"], width, label=label, color=style["color"], linewidth=0)
        axes.errorbar(x, part["estimate"], part["mcse"], fmt="none", ecolor="0.2", elinewidth=0.6)
    panel.label_axes(axes, categories)


KIND = Kind(draw)
