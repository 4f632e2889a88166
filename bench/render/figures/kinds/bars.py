"""Estimates as bars."""

from matplotlib.axes import Axes

from bench.render.figures.panel import Kind, Panel
from bench.render.figures.style import INK


def draw(axes: Axes, panel: Panel) -> None:
    for label, look, part, width in panel.side_by_side(panel.summary):
        x, y = part["at"], part["estimate"]
        is_hatched = any(other.area["hatch"] for other in [look, *panel.plot.looks.values()])
        edge = 0.5 if is_hatched or look.area["facecolor"] != look.color else 0
        axes.bar(x, y, width, label=label, edgecolor=INK, linewidth=edge, **look.area)
        if (errors := panel.errors(part)) is not None:
            axes.errorbar(x, y, errors, fmt="none", ecolor=INK, elinewidth=0.6)
    panel.label_categories(axes)


KIND = Kind(draw)
