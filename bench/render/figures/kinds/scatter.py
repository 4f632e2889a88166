"""The second metric against the first, with a point for each series."""

from matplotlib.axes import Axes

from bench.render.figures.panel import Kind, Panel, place


def draw(axes: Axes, panel: Panel) -> None:
    across, up = panel.spec.metrics
    for label, style, part in panel.each_series(panel.summary):
        x, y = (part[part["metric"] == metric] for metric in (across, up))
        if len(x) and len(y):
            look = style | {"linestyle": "none", "markersize": 5, "elinewidth": 0.6}
            axes.errorbar(x["estimate"], y["estimate"], y["mcse"], x["mcse"], label=label, **look)
    axes.set(xlabel=panel.view.label("metric", across), ylabel=panel.view.label("metric", up))


KIND = Kind(draw, lambda view, spec, summary: place(view, spec, summary, "metric"))
