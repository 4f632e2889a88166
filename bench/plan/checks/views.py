"""Check that tables, figures and claims name what the study has."""

from bench.compose.schema import COMMON, OWN, Study
from bench.errors import UsageError, unknown
from bench.metrics import packaged_metrics
from bench.plan.dimensions import dimension, split_metric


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
