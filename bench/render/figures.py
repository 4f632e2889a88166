"""Draw the figures that a study declares, or a default one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from bench.compose.schema import FigureSpec
from bench.plan.dimensions import matches
from bench.render.escape import file_name
from bench.render.figure_kinds import PLOTS, Panel
from bench.render.scene import Scene

MAX_PANELS = 48
MAX_LEVELS = 60
DEFAULT_METRICS = 6


@dataclass(frozen=True)
class Drawing:
    name: str
    caption: str
    figure: Figure


def draw_figures(scene: Scene) -> Iterator[Drawing]:
    """Call it within `figure_style()`."""
    specs = scene.study.figures
    named = [
        replace(spec, name=spec.name or f"figure{k + 1 if specs[1:] else ''}")
        for k, spec in enumerate(specs)
        if not scene.summary(spec).empty
    ]
    if scene.study.sweeps or not named:
        named.insert(0, _default(scene))
    for spec in named:
        if figure := _draw(scene, spec):
            caption = spec.caption or scene.study.title or scene.study.name
            yield Drawing(file_name(spec.name), caption, figure)


def _default(scene: Scene) -> FigureSpec:
    """Each metric across the swept or last axis; box plots where there is no such axis."""
    summary = scene.summary(FigureSpec())
    name = "sweep" if scene.study.sweeps else "figure"
    counts = summary.groupby("name", sort=False)["metric"].nunique()
    metrics = list(counts.index[counts == 1][:DEFAULT_METRICS])
    if not metrics:
        return FigureSpec(name=name, kind="profile", metrics=list(counts.index[:1]), top=20)
    varying = [axis for axis in scene.axes if summary[axis].nunique() > 1]
    numeric = [axis for axis in varying if pd.api.types.is_numeric_dtype(summary[axis])]
    if across := [axis for axis in scene.study.sweeps if axis in varying] or numeric:
        return FigureSpec(name=name, kind="curve", x=across[-1], metrics=metrics)
    if varying:
        return FigureSpec(name=name, x="setting", series=["method"], metrics=metrics)
    return FigureSpec(name=name, metrics=metrics)


def _draw(scene: Scene, spec: FigureSpec) -> Figure | None:
    summary = scene.summary(spec).dropna(subset="estimate")
    if summary.empty:
        return None
    by_index = spec.kind != "box" and (summary["index"] != "").all()
    default_x = "metric" if spec.kind == "scatter" else "index" if by_index else "method"
    [x] = scene.dimensions([spec.x]) or [default_x]
    series = scene.dimensions(spec.series) or ([] if x == "method" else ["method"])
    panels = scene.dimensions(spec.panels)
    extra = scene.unplaced(summary, [x, *series, *panels], "name" if x == "index" else "metric")
    panels = [*extra, *panels]
    parts = dict(scene.split(summary, panels))
    is_numeric = spec.kind == "curve" or spec.top or x == "index"
    if len(parts) > MAX_PANELS or (summary[x].nunique() > MAX_LEVELS and not is_numeric):
        return None
    needs_replicates = spec.kind == "box" or spec.traces
    picked = scene.pick(scene.replicates, spec) if needs_replicates else summary[:0]
    replicates = dict(scene.split(picked, panels))

    columns = _columns(scene, summary, panels, len(parts))
    rows = math.ceil(len(parts) / columns)
    width = 5.2 if columns == 1 else 3.4
    figure = Figure(figsize=(width * columns, 0.5 + (3.0 if len(parts) == 1 else 2.4) * rows))
    figure.set_layout_engine("constrained")
    grid = list(figure.subplots(rows, columns, squeeze=False, sharey=spec.share_y).flat)
    order = scene.levels(summary, series)
    for axes, (key, part) in zip(grid, parts.items(), strict=False):
        panel = Panel(scene, spec, x, series, order, part, replicates.get(key, picked[:0]))
        PLOTS[spec.kind](axes, panel)
        titled = [
            (name, value)
            for name, value in zip(panels, key, strict=True)
            if name not in ("metric", "name") and (name, value) != ("setting", "default")
        ]
        axes.set_title(scene.title([n for n, _ in titled], tuple(v for _, v in titled)))
        _finish(axes, panel)
    for axes in grid[len(parts) :]:
        axes.remove()
    _add_legend(figure, columns)
    return figure


def _columns(scene: Scene, summary: pd.DataFrame, panels: list[str], count: int) -> int:
    """The last dimension runs across, where the panels form a full grid."""
    across = len(scene.levels(summary, panels[-1:]))
    if len(panels) > 1 and 1 < across <= 6 and count % across == 0:
        return across
    return {4: 2, 16: 4}.get(count, min(count, 3))


def _finish(axes: Axes, panel: Panel) -> None:
    spec, scene = panel.spec, panel.scene
    axes.set_xlabel(spec.x_label or axes.get_xlabel())
    axes.set_ylabel(spec.y_label or axes.get_ylabel())
    for name in spec.log:
        axes.set(**{f"{name}scale": "log"})
        axis = getattr(axes, f"{name}axis")
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
        low, high = axis.get_view_interval()
        if high < 40 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    for mark in spec.marks:
        where = {k: v for k, v in mark.where.items() if scene.dimensions([k])}
        marked = panel.summary[matches(panel.summary, where, scene.axes)]
        if marked.empty or where != mark.where:
            continue
        owners = scene.levels(marked, panel.series)
        is_own = where and len(owners) == 1 and len(scene.levels(panel.summary, panel.series)) > 1
        colour = panel.style(owners[0])["color"] if is_own else "0.3"
        for position in mark.x:
            axes.axvline(position, color=colour, linestyle=":", linewidth=1, label=mark.label)


def _add_legend(figure: Figure, columns: int) -> None:
    handles: dict = {}
    for axes in figure.axes:
        artists: list = [*axes.containers, *axes.lines, *axes.patches]
        for artist in artists:
            label = str(artist.get_label() or "")
            if label and not label.startswith(("_child", "_nolegend", "_container")):
                handles.setdefault(label, artist)
    if len(handles) > 1:
        longest = max(map(len, handles))
        fitting = int(figure.get_figwidth() / (0.6 + 0.07 * longest))
        across = max(min(len(handles), fitting), 1)
        figure.legend(handles.values(), handles, loc="outside lower center", ncols=across)
