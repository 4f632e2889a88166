"""Draw a figure's panels, with their scales and marks."""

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

from bench.compose.schema import Mark
from bench.plan.dimensions import matches
from bench.render.figures.grid import Grid, Place
from bench.render.figures.layout import lay_out
from bench.render.figures.panel import Panel
from bench.render.figures.style import SAVING

# A logarithmic axis whose ends differ by less than these factors gets evenly spaced ticks, or
# ticks at 1, 2 and 5.
NEARLY_LINEAR = 4
FEW_DECADES = 200
MARK_COLOUR = "0.3"


class StudyFigure(Figure):
    """A figure that embeds its fonts as journals ask, and shows in a notebook without pyplot."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with matplotlib.rc_context(SAVING):
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        png = BytesIO()
        self.savefig(png, format="png")
        return png.getvalue()


def draw(grid: Grid) -> tuple[Figure, list[str]]:
    """Draw a figure, and give the warnings about it. Call it within `figure_style(spec)`."""
    spec = grid.plot.spec
    figure = StudyFigure(layout=ConstrainedLayoutEngine(h_pad=0.06))
    cells = figure.add_gridspec(grid.rows, grid.columns)
    drawn: dict[Place, Axes] = {}
    first_with_scale: dict[object, Axes] = {}
    for place, panel in grid.panels.items():
        scale = _y_scale(grid, panel) or place
        drawn[place] = figure.add_subplot(cells[place], sharey=first_with_scale.get(scale))
        first_with_scale.setdefault(scale, drawn[place])
        _draw_panel(drawn[place], grid, place)
    for axes in drawn.values():
        if spec.y_lim and not grid.kind.is_coloured:
            axes.set_ylim(*spec.y_lim)
        _label_plainly(axes.xaxis)
        _label_plainly(axes.yaxis)
    if grid.kind.is_coloured:
        _add_colour_bars(figure)
    return figure, lay_out(figure, grid, drawn)


def _draw_panel(axes: Axes, grid: Grid, place: Place) -> None:
    spec = grid.plot.spec
    panel = grid.panels[place]
    if spec.is_log("y") and not grid.kind.is_coloured:
        axes.set_yscale("log")
    grid.kind.draw(axes, panel)
    if spec.is_log("x") and not panel.has_categories:
        axes.set_xscale("log")
    if spec.x_lim and not panel.has_categories:
        axes.set_xlim(*spec.x_lim)
    axes.set_title(axes.get_title() or grid.titles[place])
    axes.set_xlabel(spec.x_label or axes.get_xlabel())
    axes.set_ylabel(spec.y_label or axes.get_ylabel())
    if not grid.kind.is_coloured:
        _shade_truth(axes, panel)
    for mark in spec.marks:
        # The marks of the study's style are meant for axes with a scale.
        if not (grid.kind.is_coloured and mark in grid.plot.view.study.style.marks):
            _add_mark(axes, panel, mark, grid.kind.is_coloured)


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


def _add_mark(axes: Axes, panel: Panel, mark: Mark, has_cells: bool) -> None:
    """Draw a reference line, if it is for this panel. One for a single series has its colour."""
    view = panel.plot.view
    if len(view.dimensions(list(mark.where))) < len(mark.where):
        return
    marked = panel.summary[matches(panel.summary, mark.where, view.axes)]
    if marked.empty:
        return
    line: dict = {"color": MARK_COLOUR, "linestyle": ":", "linewidth": 1, "label": mark.label}
    owners = view.combinations(marked, panel.plot.roles.series)
    if len(owners) == 1 < len(view.combinations(panel.summary, panel.plot.roles.series)):
        line["color"] = panel.plot.looks[owners[0]].color
    shift = 0.5 if has_cells else 0  # a heatmap's cells are counted from their centres
    for x in mark.x:
        axes.axvline(x + shift, **line)
    for y in mark.y:
        axes.axhline(y + shift, **line)
    if mark.diagonal and not panel.has_categories:
        ends = axes.set_xlim(axes.get_xlim())
        # Many points, since it is a curve where only one axis is logarithmic.
        spaced = np.geomspace if axes.get_xscale() == "log" else np.linspace
        points = spaced(*ends, 100)
        axes.plot(points, points, **line)


def _label_plainly(axis: Axis) -> None:
    """Write ticks such as 0.5 and 20, if the axis is logarithmic."""
    if axis.get_scale() != "log":
        return
    axis.set_major_formatter(FuncFormatter(_plain))
    axis.set_minor_formatter(NullFormatter())
    low, high = sorted(axis.axes.get_xlim() if axis is axis.axes.xaxis else axis.axes.get_ylim())
    if high < NEARLY_LINEAR * low:
        axis.set_major_locator(MaxNLocator(5))
    elif high < FEW_DECADES * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))


def _plain(value: float, position: int) -> str:
    return f"{value:g}"


def _add_colour_bars(figure: Figure) -> None:
    """Add one colour bar for the heatmaps of each metric, which share a scale."""
    sharing: dict[str, list[Axes]] = {}
    for axes in figure.axes:
        sharing.setdefault(str(axes.collections[0].get_label()), []).append(axes)
    for label, group in sharing.items():
        rows = len({axes.get_subplotspec().rowspan for axes in group})  # type: ignore[union-attr]
        mesh = group[0].collections[0]
        bar = figure.colorbar(mesh, ax=group, label=label, shrink=min(1, 2 / rows), aspect=25)
        _label_plainly(bar.ax.yaxis)
