"""List a run's figures: those that the study declares, or a default one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from bench.compose.schema import FigureSpec, Mark
from bench.render.escape import file_name
from bench.render.safe_write import unique_names
from bench.render.view import ResultsView
from bench.summarise.analysis import with_axes
from bench.summarise.control import POWER

MAX_PANELS = 48
DEFAULT_METRICS = 6
# A default figure with more curves or boxes than this becomes a nested-loop plot.
DEFAULT_PANELS = 24
DEFAULT_VARIABLES = 20


@dataclass(frozen=True)
class DefaultFigure(FigureSpec):
    """A figure whose metrics the user did not choose, so that its caption names the others."""


def named_figures(view: ResultsView) -> list[FigureSpec]:
    """List the figures that the study declares, each with a name."""
    specs = view.study.figures
    if len(specs) == 1:
        return [replace(specs[0], name=specs[0].name or "figure")]
    return [replace(spec, name=spec.name or f"figure{k}") for k, spec in enumerate(specs, 1)]


def figure_specs(view: ResultsView) -> list[FigureSpec]:
    """List the figures that have results to show, each with the name of its files."""
    specs = [spec for spec in named_figures(view) if not view.summary(spec).empty]
    if view.study.sweeps or not specs:
        specs.insert(0, _default(view))
    if view.study.best:
        specs = [*_over_variants(view, view.study.best), *specs]
    shown = [spec for spec in specs if view.summary(spec)["estimate"].notna().any()]
    names = unique_names(file_name(spec.name) or "figure" for spec in shown)
    return [replace(spec, name=name) for spec, name in zip(shown, names, strict=True)]


def styled_figure(view: ResultsView, **keys: Any) -> FigureSpec:
    """Make a figure that the study does not declare, in the study's style."""
    style = {key: value for key, value in vars(view.study.style).items() if key != "tables"}
    return FigureSpec(**style | keys)


def _over_variants(view: ResultsView, metric: str) -> Iterator[FigureSpec]:
    """Plot the metric of `best` over each method's swept values, or as a heatmap over two."""
    analysis = view.results.analysis
    owners = analysis.variants.axes
    methods = list(dict.fromkeys(owners.values()))
    variants = analysis.variants.table
    for method in methods:
        own = variants[variants["method"] == method]
        axes = [axis for axis in owners if len({keys.get(axis) for keys in own["keys"]}) > 1]
        figure = styled_figure(
            view,
            name="best" if len(methods) == 1 else f"best {method}",
            kind="curve",
            metrics=[metric],
            where={"method": [method], "setting": list(own["setting"])},
            statistic=analysis.statistic,
            panels=[axis for axis in view.axes if axis not in owners],
        )
        if len(axes) == 1:
            yield replace(figure, x=axes[0])
        elif len(axes) == 2:
            yield replace(figure, kind="heatmap", x=axes[1], y=axes[:1])
        else:
            for axis in axes:
                yield replace(figure, name=f"{figure.name} {axis.rpartition('.')[2]}", x=axis)


def _default(view: ResultsView) -> FigureSpec:
    name = "sweep" if view.study.sweeps else "figure"
    keys = _keys_with_level(view) or _usual_keys(view)
    return DefaultFigure(**vars(styled_figure(view, name=name, **keys)))


def _usual_keys(view: ResultsView) -> dict[str, Any]:
    """Plot each metric across the swept or last axis, or as boxes if there is no such axis."""
    summary = view.summary(FigureSpec())
    counts = summary.groupby("name", sort=False)["metric"].nunique()
    metrics = list(counts.index[counts == 1][:DEFAULT_METRICS])
    if not metrics:
        return {"kind": "profile", "metrics": list(counts.index[:1]), "top": DEFAULT_VARIABLES}
    varying = [axis for axis in view.axes if summary[axis].nunique() > 1]
    if not varying:
        return {"metrics": metrics}
    swept = [axis for axis in view.study.sweeps if axis in varying]
    across = swept or [axis for axis in varying if pd.api.types.is_numeric_dtype(summary[axis])]
    settings = summary["setting"].nunique()
    if across:
        panels = settings / summary[across[-1]].nunique() * len(metrics)
        most = MAX_PANELS if view.study.sweeps else DEFAULT_PANELS
        if panels <= most:
            return {"kind": "curve", "x": across[-1], "metrics": metrics}
    elif settings <= DEFAULT_PANELS:
        return {"x": "setting", "series": ["method"], "metrics": metrics}
    return {"kind": "nested", "metrics": metrics}


def _keys_with_level(view: ResultsView) -> dict[str, Any]:
    """Draw the error rate beside the power, and mark the level: as the diagonal, if it is on x."""
    if view.results.control.empty:
        return {}
    control = with_axes(view.results.control, view.results.analysis.rows)
    rates = list(control["metric"].unique())
    powers = [name for name in POWER if name in view.results.provenance["metrics"]]
    keys: dict[str, Any] = {"metrics": [*rates, *powers[:1]], "kind": "bars", "x": "method"}
    varying = [axis for axis in view.axes if control[axis].nunique() > 1]
    of_level = [axis for axis in varying if control[axis].eq(control["level"]).all()]
    across = of_level or [axis for axis in view.study.sweeps if axis in varying]
    panels = control["setting"].nunique() * len(keys["metrics"])
    if across:
        keys |= {"kind": "curve", "x": across[-1]}
        panels /= control[across[-1]].nunique()
    if panels > MAX_PANELS:
        return {}
    if of_level:
        return keys | {"marks": [Mark(diagonal=True, where={"metric": rates})], "log": []}
    marks = [
        Mark(y=[level], label="level", where={"metric": [rate], "setting": [*own["setting"]]})
        for (rate, level), own in control.groupby(["metric", "level"])
    ]
    return keys | {"marks": marks}
