"""List a run's figures: those that the study declares, or a default one."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from bench.compose.schema import FigureSpec, Mark
from bench.render.escape import file_name
from bench.render.safe_write import unique_names
from bench.render.view import ResultsView
from bench.summarise.control import FDR, POWER
from bench.summarise.results import with_axes

MAX_PANELS = 48
DEFAULT_METRICS = 6
# A default figure with more curves or boxes than this becomes a nested-loop plot.
DEFAULT_PANELS = 24


def figure_specs(view: ResultsView) -> list[FigureSpec]:
    """List the figures that have results to show, each with the name of its files."""
    specs, study = view.study.figures, view.study
    named = [
        replace(spec, name=spec.name or f"figure{k + 1 if specs[1:] else ''}")
        for k, spec in enumerate(specs)
        if not view.summary(spec).empty
    ]
    if study.sweeps or not named:
        named.insert(0, _default(view))
    named = [*_over_variants(view), *named]
    shown = [spec for spec in named if view.summary(spec)["estimate"].notna().any()]
    names = unique_names(file_name(spec.name) or "figure" for spec in shown)
    return [replace(spec, name=name) for spec, name in zip(shown, names, strict=True)]


def _over_variants(view: ResultsView) -> Iterator[FigureSpec]:
    """Plot the metric of `best` over each method's swept values, or as a heatmap over two."""
    owners, best = view.results.analysis.variants.axes, view.study.best
    for method in dict.fromkeys(owners.values()) if best else ():
        own = view.results.analysis.variants.table.loc[lambda t, m=method: t["method"] == m]
        axes = [axis for axis in owners if len({keys.get(axis) for keys in own["keys"]}) > 1]
        where = {"method": [method], "setting": list(own["setting"])}
        figure = partial(styled_figure, view, metrics=[best], where=where, statistic="mean")
        name = "best" if len(set(owners.values())) == 1 else f"best {method}"
        others = [axis for axis in view.axes if axis not in owners]
        if len(axes) == 2:
            yield figure(name=name, kind="heatmap", x=axes[1], y=axes[:1], panels=others)
            continue
        for axis in axes:
            ending = f" {axis.rpartition('.')[2]}" if axes[1:] else ""
            yield figure(name=name + ending, kind="curve", x=axis, panels=others)


def styled_figure(view: ResultsView, **keys: Any) -> FigureSpec:
    """Make a figure that the study does not declare, in the study's style."""
    style = {key: value for key, value in vars(view.study.style).items() if key != "tables"}
    return FigureSpec(**style | keys)


def _default(view: ResultsView) -> FigureSpec:
    """Plot each metric across the swept or last axis, or as boxes if there is no such axis."""
    summary = view.summary(FigureSpec())
    figure = partial(styled_figure, view, name="sweep" if view.study.sweeps else "figure")
    if keys := _level_keys(view):
        return figure(**keys)
    counts = summary.groupby("name", sort=False)["metric"].nunique()
    metrics = list(counts.index[counts == 1][:DEFAULT_METRICS])
    if not metrics:
        return figure(kind="profile", metrics=list(counts.index[:1]), top=20)
    varying = [axis for axis in view.axes if summary[axis].nunique() > 1]
    numeric = [axis for axis in varying if pd.api.types.is_numeric_dtype(summary[axis])]
    settings = summary["setting"].nunique()
    if across := [axis for axis in view.study.sweeps if axis in varying] or numeric:
        most = MAX_PANELS if view.study.sweeps else DEFAULT_PANELS
        if settings / summary[across[-1]].nunique() * len(metrics) <= most:
            return figure(kind="curve", x=across[-1], metrics=metrics)
    elif not varying:
        return figure(metrics=metrics)
    elif settings <= DEFAULT_PANELS:
        return figure(x="setting", series=["method"], metrics=metrics)
    return figure(kind="nested", metrics=metrics)


def _level_keys(view: ResultsView) -> dict[str, Any]:
    """Draw the FDR beside the power, and mark the level: as the diagonal, if an axis holds it."""
    control = with_axes(view.results.control, view.results.analysis.rows)
    measured = view.results.provenance["metrics"]
    metrics = [FDR, *[name for name in POWER if name in measured][:1]]
    varying = [axis for axis in view.axes if control[axis].nunique() > 1]
    of_level = [axis for axis in varying if control[axis].eq(control["level"]).all()]
    across = of_level or [axis for axis in view.study.sweeps if axis in varying]
    panels = control["setting"].nunique() / (control[across[-1]].nunique() if across else 1)
    if control.empty or panels * len(metrics) > MAX_PANELS:
        return {}
    keys = {"kind": "curve", "x": across[-1]} if across else {"kind": "bars", "x": "method"}
    if of_level:
        diagonal = Mark(diagonal=True, where={"metric": [FDR]})
        return keys | {"metrics": metrics, "marks": [diagonal], "log": []}
    marks = [
        Mark(y=[level], label="level", where={"metric": [FDR], "setting": [*own["setting"]]})
        for level, own in control.groupby("level")
    ]
    return keys | {"metrics": metrics, "marks": marks}
