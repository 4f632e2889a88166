"""Draw the figures that a study declares, or a default one."""

import math
import textwrap
from dataclasses import replace

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from bench.compose.schema import FigureSpec
from bench.plan.dimensions import matches
from bench.render.figures.kinds import KINDS
from bench.render.figures.layout import LABEL_CHARACTER, make_room
from bench.render.figures.panel import Kind, Panel, Roles
from bench.render.figures.style import ALERT
from bench.render.view import ResultsView

MAX_PANELS = 48
MAX_LEVELS = 60
DEFAULT_METRICS = 6
# A default figure with more curves or boxes than this becomes a nested-loop plot.
DEFAULT_PANELS = 24


class TooLargeError(Exception):
    """The figure could not be read."""


def figure_specs(view: ResultsView) -> list[FigureSpec]:
    """List the figures that have results to show, each with a name and a caption."""
    specs, study = view.study.figures, view.study
    named = [
        replace(spec, name=spec.name or f"figure{k + 1 if specs[1:] else ''}")
        for k, spec in enumerate(specs)
        if not view.summary(spec).empty
    ]
    if study.sweeps or not named:
        named.insert(0, _default(view))
    return [
        replace(spec, caption=spec.caption or study.title or study.name)
        for spec in named
        if view.summary(spec)["estimate"].notna().any()
    ]


def _default(view: ResultsView) -> FigureSpec:
    """Plot each metric across the swept or last axis, or as boxes if there is no such axis."""
    summary = view.summary(FigureSpec())
    name = "sweep" if view.study.sweeps else "figure"
    counts = summary.groupby("name", sort=False)["metric"].nunique()
    metrics = list(counts.index[counts == 1][:DEFAULT_METRICS])
    if not metrics:
        return FigureSpec(name=name, kind="profile", metrics=list(counts.index[:1]), top=20)
    varying = [axis for axis in view.axes if summary[axis].nunique() > 1]
    numeric = [axis for axis in varying if pd.api.types.is_numeric_dtype(summary[axis])]
    settings = summary["setting"].nunique()
    if across := [axis for axis in view.study.sweeps if axis in varying] or numeric:
        most = MAX_PANELS if view.study.sweeps else DEFAULT_PANELS
        if settings / summary[across[-1]].nunique() * len(metrics) <= most:
            return FigureSpec(name=name, kind="curve", x=across[-1], metrics=metrics)
    elif not varying:
        return FigureSpec(name=name, metrics=metrics)
    elif settings <= DEFAULT_PANELS:
        return FigureSpec(name=name, x="setting", series=["method"], metrics=metrics)
    return FigureSpec(name=name, kind="nested", metrics=metrics)


def count_panels(view: ResultsView, spec: FigureSpec) -> int:
    summary = view.summary(spec)
    return len(view.levels(summary, _roles(view, spec, summary).panels))


def draw(view: ResultsView, spec: FigureSpec) -> Figure:
    """Draw a figure. Call it within `figure_style()`."""
    kind, summary = KINDS[spec.kind], view.summary(spec)
    failures = view.failures(summary)
    summary = summary[summary["estimate"].notna() | (summary["failures"] > 0)]
    roles = _roles(view, spec, summary)
    picked = view.replicates(spec) if kind.reads_replicates or spec.traces else summary[:0]
    replicates = dict(view.split(picked, roles.panels))
    order = view.levels(summary, roles.series)
    panels = {
        key: Panel(view, spec, roles, order, summary, part, replicates.get(key, picked[:0]))
        for key, part in view.split(summary, roles.panels)
    }
    first = next(iter(panels.values()))
    _check_size(kind, first, len(panels))
    columns = min(_columns(view, summary, roles.panels, len(panels)), kind.most_columns)
    rows = math.ceil(len(panels) / columns)
    width, height = kind.size(first, rows, columns)
    figure = Figure(figsize=(width * columns, 0.5 + height * rows), layout="constrained")
    grid = list(figure.subplots(rows, columns, squeeze=False, sharey=spec.share_y).flat)
    for axes, (key, panel) in zip(grid, panels.items(), strict=False):
        kind.draw(axes, panel)
        axes.set_title(_title(panel, key))
        _finish(axes, panel)
    for axes in grid[len(panels) :]:
        axes.remove()
    make_room(figure, grid[: len(panels)], rows, columns)
    _add_legend(figure)
    _add_colour_bars(figure)
    if failures:
        lines = textwrap.fill(failures, int(15 * figure.get_figwidth()))
        figure.suptitle(lines, color=ALERT, fontsize="small")
    return figure


def _roles(view: ResultsView, spec: FigureSpec, summary: pd.DataFrame) -> Roles:
    """Place the dimensions as the kind does. Any other that varies goes to the panels."""
    roles = KINDS[spec.kind].place(view, spec, summary)
    placed = [*roles.inner, *roles.series, *roles.panels, *filter(None, [roles.x])]
    extra = view.unplaced(summary, placed, "name" if roles.x == "index" else "metric")
    return replace(roles, panels=[*extra, *roles.panels])


def _check_size(kind: Kind, panel: Panel, count: int) -> None:
    if count > MAX_PANELS:
        raise TooLargeError(f"it would have {count} panels, and the limit is {MAX_PANELS}")
    is_thinned = not kind.labels_each_x or panel.spec.top or panel.roles.x == "index"
    rows = panel.view.levels(panel.whole_summary, panel.roles.inner) if kind.is_coloured else []
    if max(0 if is_thinned else panel.across, len(rows)) > MAX_LEVELS:
        raise TooLargeError(f"an axis would have more than {MAX_LEVELS} labels")


def _title(panel: Panel, key: tuple) -> str:
    titled = {
        name: value
        for name, value in zip(panel.roles.panels, key, strict=True)
        if name not in ("metric", "name") and (name, value) != ("setting", "default")
    }
    title = panel.view.title(list(titled), tuple(titled.values()))
    return f"{title} *" if panel.summary["failures"].any() else title


def _columns(view: ResultsView, summary: pd.DataFrame, panels: list[str], count: int) -> int:
    """Choose the number of columns. In a full grid, the last dimension runs across."""
    across = len(view.levels(summary, panels[-1:]))
    if len(panels) > 1 and 1 < across <= 6 and count % across == 0:
        return across
    return {4: 2, 16: 4}.get(count, min(count, 3))


def _finish(axes: Axes, panel: Panel) -> None:
    spec, view = panel.spec, panel.view
    axes.set_xlabel(spec.x_label or axes.get_xlabel())
    axes.set_ylabel(spec.y_label or axes.get_ylabel())
    for name in [] if KINDS[spec.kind].is_coloured else spec.log:
        axes.set(**{f"{name}scale": "log"})
        _label_plainly(getattr(axes, f"{name}axis"))
    for mark in spec.marks:
        where = {k: v for k, v in mark.where.items() if view.dimensions([k])}
        marked = panel.summary[matches(panel.summary, where, view.axes)]
        if marked.empty or where != mark.where:
            continue
        owners = view.levels(marked, panel.roles.series)
        is_own = (
            where and len(owners) == 1 and len(view.levels(panel.summary, panel.roles.series)) > 1
        )
        colour = panel.style(owners[0])["color"] if is_own else "0.3"
        for line, positions in ((axes.axvline, mark.x), (axes.axhline, mark.y)):
            for position in positions:
                line(position, color=colour, linestyle=":", linewidth=1, label=mark.label)


def _label_plainly(axis: Axis) -> None:
    """Write ticks such as 0.5 and 20 on a logarithmic axis."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())
    low, high = axis.get_view_interval()
    if high < 4 * low:
        axis.set_major_locator(MaxNLocator(5))
    elif high < 200 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))


def _add_legend(figure: Figure) -> None:
    handles: dict = {}
    for axes in figure.axes:
        artists: list = [*axes.containers, *axes.lines, *axes.patches]
        for artist in artists:
            label = str(artist.get_label() or "")
            if label and not label.startswith(("_child", "_nolegend", "_container")):
                handles.setdefault(label, artist)
    if len(handles) > 1:
        longest = max(map(len, handles))
        fitting = int(figure.get_figwidth() / (0.6 + LABEL_CHARACTER * longest))
        across = max(min(len(handles), fitting), 1)
        figure.legend(handles.values(), handles, loc="outside lower center", ncols=across)


def _add_colour_bars(figure: Figure) -> None:
    """Add one colour bar for the heatmaps of each metric, which share a scale."""
    sharing: dict[str, list[Axes]] = {}
    for axes in figure.axes:
        for image in axes.images:
            sharing.setdefault(str(image.get_label()), []).append(axes)
    for label, group in sharing.items():
        tall = len({axes.get_subplotspec().rowspan for axes in group})  # type: ignore[union-attr]
        bar = figure.colorbar(group[0].images[0], ax=group, label=label, shrink=min(1, 2 / tall))
        if bar.ax.get_yscale() == "log":
            _label_plainly(bar.ax.yaxis)
