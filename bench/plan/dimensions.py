"""Pick results by their dimensions: setting, method, metric, index and the grid's axes."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from bench.compose.schema import COMMON, OWN, Study, Where
from bench.errors import UsageError, unknown
from bench.metrics import packaged_metrics
from bench.plan.metric_specs import split_metric

DIMENSIONS = ("setting", "method", "metric", "index")


def dimension(name: str, axes: Iterable[str]) -> str:
    """The column for a dimension. An axis may go by the end of its key, as rho does."""
    known = [*DIMENSIONS, *axes]
    if name in known:
        return name
    if matches := [axis for axis in known if axis.endswith(f".{name}")]:
        return matches[0]
    raise unknown("axis", name, [*known, *(axis.rpartition(".")[2] for axis in known)])


def with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Add the column `index`: what a metric has in brackets."""
    indices = {metric: split_metric(metric)[1] or "" for metric in frame["metric"].unique()}
    return frame.assign(index=frame["metric"].map(indices))


def matches(frame: pd.DataFrame, where: Where, axes: Iterable[str]) -> np.ndarray:
    """The mask of the rows that have one of the wanted values in each dimension."""
    mask = np.ones(len(frame), bool)
    for name, wanted in where.items():
        column = frame[dimension(name, axes)]
        mask &= column.isin([v for v in column.unique() if is_wanted(v, wanted, name)]).to_numpy()
    return mask


def is_wanted(value: Any, wanted: list[Any], name: str = "") -> bool:
    """A metric's name stands for all of its indices."""
    if name == "metric" and split_metric(value)[0] in wanted:
        return True
    return value in wanted or str(value) in map(str, wanted)


def check_views(study: Study, axes: list[str], metrics: set[str]) -> None:
    """Tables, figures and claims name dimensions and metrics that exist."""
    wheres = [cause.where for cause in study.paper.causes]
    names: list[str] = []
    for claim in study.claims:
        wheres += [claim.this, claim.where, {"metric": claim.metric}]
        wheres += [claim.than] if isinstance(claim.than, dict) else []
    for table in study.tables:
        wheres += [table.where, {"metric": table.metrics}]
        names += [*table.panels, *table.rows, *table.columns]
    for figure in study.figures:
        wheres += [figure.where, {"metric": figure.metrics}, *(m.where for m in figure.marks)]
        names += [*figure.panels, *figure.series, *figure.y, *figure.loops]
        names += [figure.x] if figure.x else []
        if not all(mark.x or mark.y for mark in figure.marks):
            raise UsageError("a mark needs x, for a vertical line, or y, for a horizontal one")
        if figure.kind == "scatter" and len(figure.metrics) != 2:
            raise UsageError("a scatter figure needs two metrics: its x and its y")
    for name in [*names, *(name for where in wheres for name in where)]:
        dimension(name, axes)
    # With an override of `metrics`, a view may be left without some of its own.
    known = {*metrics, *packaged_metrics()}
    for metric in (metric for where in wheres for metric in where.get("metric", [])):
        if metrics and "metrics" not in study.overrides and split_metric(metric)[0] not in known:
            raise unknown("metric", metric, known)
    for metric in study.target.metrics:
        if metrics and split_metric(metric)[0] not in metrics:
            raise unknown("metric", metric, metrics, "target.metrics")


def check_references(study: Study, methods: list[str]) -> None:
    for view in [*study.tables, *study.figures]:
        if view.relative_to not in (None, *methods):
            raise unknown("method", view.relative_to, methods, "relative_to")


def check_fallback(rule: str, rows: list[tuple[str, str]]) -> None:
    """A method to fall back on runs in every setting. `rows` has each setting and method."""
    if rule in (OWN, COMMON):
        return
    covered = {setting for setting, method in rows if method == rule}
    if rows and not covered:
        raise unknown("value", rule, [OWN, COMMON, *(method for _, method in rows)], "on_failure")
    for setting, _ in rows:
        if setting not in covered:
            raise UsageError(f"on_failure={rule}, but the setting {setting} does not run it")
