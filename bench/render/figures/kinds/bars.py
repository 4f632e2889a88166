"""Estimates as bars."""

from matplotlib.axes import Axes

from bench.render.figures.panel import Kind, Panel
from bench.render.figures.style import INK
from bench.render.view import values_in

HIGHLIGHT = "#E69F00"


def draw(axes: Axes, panel: Panel) -> None:
    has_hatching = any(look.area["hatch"] for look in panel.plot.looks.values())
    for label, look, part, width in panel.side_by_side(panel.summary):
        x = part["at"].to_numpy()
        y = part["estimate"].to_numpy()
        is_plain = look.area["facecolor"] == look.color and not has_hatching
        edge = 0 if is_plain else 0.5
        bars = axes.bar(x, y, width, label=label, edgecolor=INK, linewidth=edge, **look.area)
        for bar, value in zip(bars, values_in(part, panel.x), strict=True):
            if str(value) in panel.plot.spec.highlight:
                bar.set_facecolor(HIGHLIGHT)
        errors = panel.errors(part)
        if errors is not None:
            axes.errorbar(x, y, errors, fmt="none", ecolor=INK, elinewidth=0.6)
    panel.label_categories(axes)


KIND = Kind(draw)
