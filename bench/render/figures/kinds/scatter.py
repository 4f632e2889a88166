"""The second metric against the first, with a point for each series."""

from functools import partial

from matplotlib.axes import Axes

from bench.render.figures.panel import Kind, Panel, place


def draw(axes: Axes, panel: Panel) -> None:
    view, (across, up) = panel.plot.view, panel.plot.spec.metrics
    for label, look, part in panel.series(panel.summary):
        x, y = (part[part["metric"] == metric] for metric in (across, up))
        if len(x) and len(y):
            point: dict = look.line | {"linestyle": "none", "markersize": 5, "elinewidth": 0.6}
            errors = panel.errors(y), panel.errors(x)
            axes.errorbar(x["estimate"], y["estimate"], *errors, label=label, **point)
    axes.set(xlabel=view.label("metric", across), ylabel=view.label("metric", up))


KIND = Kind(draw, place=partial(place, x="metric"))
