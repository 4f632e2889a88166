"""Draw a figure's panels, with their scales and marks, and write its caption."""

from io import BytesIO
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from bench.plan.dimensions import matches
from bench.render import captions
from bench.render.figures.grid import Grid
from bench.render.figures.layout import lay_out
from bench.render.figures.panel import Panel
from bench.render.figures.style import SAVING
from bench.render.origin import origin_note


class StudyFigure(Figure):
    """A figure that embeds its fonts as journals ask, and shows in a notebook without pyplot."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with matplotlib.rc_context(SAVING):
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        self.savefig(png := BytesIO(), format="png")
        return png.getvalue()


def draw(grid: Grid) -> tuple[Figure, list[str]]:
    """Draw a figure, and give the warnings about it. Call it within `figure_style(spec)`."""
    spec, figure = grid.plot.spec, StudyFigure(layout=ConstrainedLayoutEngine(h_pad=0.06))
    cells = figure.add_gridspec(grid.rows, grid.columns)
    drawn: dict[tuple[int, int], Axes] = {}
    scales: dict[object, Axes] = {}
    for place, panel in grid.panels.items():
        scale = _y_scale(grid, panel) or place
        axes = drawn[place] = figure.add_subplot(cells[place], sharey=scales.get(scale))
        scales.setdefault(scale, axes)
        if "y" in (spec.log or []) and not grid.kind.is_coloured:
            axes.set_yscale("log")
        grid.kind.draw(axes, panel)
        if "x" in (spec.log or []) and not panel.has_categories:
            axes.set_xscale("log")
        axes.set_title(axes.get_title() or grid.titles[place])
        axes.set(xlabel=spec.x_label or axes.get_xlabel(), ylabel=spec.y_label or axes.get_ylabel())
        if spec.x_lim and not panel.has_categories:
            axes.set_xlim(*spec.x_lim)
        if not grid.kind.is_coloured:
            _shade_truth(axes, panel)
        _add_marks(axes, panel, grid.kind.is_coloured)
    for axes in drawn.values():
        if spec.y_lim and not grid.kind.is_coloured:
            axes.set_ylim(*spec.y_lim)
        for axis in (axes.xaxis, axes.yaxis):
            _label_plainly(axis)
    if grid.kind.is_coloured:
        _add_colour_bars(figure)
    return figure, lay_out(figure, grid, drawn)


def caption(grid: Grid) -> tuple[str, str]:
    """Give a drawn figure its title, and the sentences that explain it."""
    plot = grid.plot
    view, spec, roles, summary = plot.view, plot.spec, plot.roles, plot.summary
    metrics = ""
    if spec.kind == "scatter":
        metrics = " against ".join(view.label("metric", name) for name in reversed(spec.metrics))
    by = [roles.x, *roles.series, *roles.inner, *roles.panels]
    has_truth = any(panel.true_ticks for panel in grid.panels.values())
    return spec.caption or captions.subject(view, summary, by, metrics), captions.sentences(
        captions.scope(view, spec, summary),
        grid.kind.explain(grid.plot),
        "The true variables are in bold" if has_truth else "",
        "Values of 0 or less are off the logarithmic scale" if _has_lost_values(grid) else "",
        view.failures(summary),
        origin_note(view.results.provenance),
    )


def _has_lost_values(grid: Grid) -> bool:
    if grid.kind.is_coloured or "y" not in (grid.plot.spec.log or []):
        return False
    if grid.kind.reads_replicates:
        return any((panel.replicates["value"] <= 0).any() for panel in grid.panels.values())
    summary, spec = grid.plot.summary, grid.plot.spec
    on_y = summary[summary["metric"] == spec.metrics[1]] if spec.kind == "scatter" else summary
    return bool((on_y["estimate"] <= 0).any())


def _y_scale(grid: Grid, panel: Panel) -> object:
    """Name the scale that a panel shares with others, if it does."""
    share = grid.plot.spec.share_y
    if not share or grid.kind.is_coloured:
        return None
    by_metric = share != "all" and {"metric", "name"} & set(grid.plot.roles.panels)
    return frozenset(panel.summary["name"]) if by_metric else "all"


def _shade_truth(axes: Axes, panel: Panel) -> None:
    if panel.true_ticks:
        corners = [(-0.5, 0), (0.5, 0), (0.5, 1), (-0.5, 1)]
        bands = [[(at + x, y) for x, y in corners] for at in panel.true_ticks]
        shade = PolyCollection(bands, facecolor="0.91", zorder=0, label="true variable")
        shade.set_transform(axes.get_xaxis_transform())
        axes.add_collection(shade, autolim=False)


def _add_marks(axes: Axes, panel: Panel, has_cells: bool) -> None:
    view, series = panel.plot.view, panel.plot.roles.series
    shift = 0.5 if has_cells else 0  # a heatmap's cells are counted from their centres
    for mark in panel.plot.spec.marks:
        if has_cells and mark in view.study.style.marks:  # those are meant for axes with a scale
            continue
        if len(view.dimensions(list(mark.where))) < len(mark.where):
            continue
        marked = panel.summary[matches(panel.summary, mark.where, view.axes)]
        if marked.empty:
            continue
        owners = view.levels(marked, series)
        is_own = mark.where and len(owners) == 1 and len(view.levels(panel.summary, series)) > 1
        colour = panel.plot.looks[owners[0]].color if is_own else "0.3"
        line: dict = {"color": colour, "linestyle": ":", "linewidth": 1, "label": mark.label}
        for x in mark.x:
            axes.axvline(x + shift, **line)
        for y in mark.y:
            axes.axhline(y + shift, **line)
        if mark.diagonal and not panel.has_categories:
            ends = axes.set_xlim(axes.get_xlim())
            # Many points, since it is a curve where only one axis is logarithmic.
            points = (np.geomspace if axes.get_xscale() == "log" else np.linspace)(*ends, 100)
            axes.plot(points, points, **line)


def _label_plainly(axis: Axis) -> None:
    """Write ticks such as 0.5 and 20, if the axis is logarithmic."""
    if axis.get_scale() != "log":
        return
    axis.set_major_formatter(FuncFormatter(_plain))
    axis.set_minor_formatter(NullFormatter())
    low, high = sorted(axis.axes.get_xlim() if axis is axis.axes.xaxis else axis.axes.get_ylim())
    if high < 4 * low:
        axis.set_major_locator(MaxNLocator(5))
    elif high < 200 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))


def _plain(value: float, position: int) -> str:
    return f"{value:g}"


def _add_colour_bars(figure: Figure) -> None:
    """Add one colour bar for the heatmaps of each metric, which share a scale."""
    sharing: dict[str, list[Axes]] = {}
    for axes in figure.axes:
        sharing.setdefault(str(axes.collections[0].get_label()), []).append(axes)
    for label, group in sharing.items():
        tall = len({axes.get_subplotspec().rowspan for axes in group})  # type: ignore[union-attr]
        mesh = group[0].collections[0]
        bar = figure.colorbar(mesh, ax=group, label=label, shrink=min(1, 2 / tall), aspect=25)
        _label_plainly(bar.ax.yaxis)
