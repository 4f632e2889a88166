"""The second metric against the first, with a point for each series."""

from functools import partial

from matplotlib.axes import Axes

from bench.render.figures.panel import Kind, Panel, place


def draw(axes: Axes, panel: Panel) -> None:
    view = panel.plot.view
    across, up = panel.plot.spec.metrics
    for label, look, part in panel.series(panel.summary):
        x = part[part["metric"] == across]
        y = part[part["metric"] == up]
        if len(x) and len(y):
            point: dict = look.line | {"linestyle": "none", "markersize": 5, "elinewidth": 0.6}
            point |= {"xerr": panel.errors(x), "yerr": panel.errors(y)}
            axes.errorbar(x["estimate"], y["estimate"], label=label, **point)
    axes.set(xlabel=view.label("metric", across), ylabel=view.label("metric", up))


KIND = Kind(draw, place=partial(place, x="metric"))
