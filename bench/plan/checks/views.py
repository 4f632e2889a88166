"""Check that tables, figures and claims name what the study has, and can be drawn."""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from bench.compose.formulas import with_formulas
from bench.compose.modules import modules_of
from bench.compose.schema import (
    COMMON,
    FIGURE_KINDS,
    GREY,
    OWN,
    FigureSpec,
    FigureStyle,
    Study,
    TableSpec,
    View,
    Where,
)
from bench.errors import UsageError, first_line, unknown
from bench.metrics import packaged_metrics
from bench.plan.dimensions import dimension, split_metric

# In inches and in points. Beyond them a picture takes gigabytes.
LARGEST = {"width": 50, "height": 50, "font_size": 36}
MOST_ACROSS = 48
SEABORN_PALETTES = "deep muted pastel bright dark colorblind hls husl rocket mako flare crest"


def check_views(study: Study, axes: list[str], metrics: set[str]) -> None:
    """Check that tables, figures and claims name dimensions and metrics that exist."""
    check_exhibits(study)
    wheres = _wheres(study)
    for name in _placed_dimensions(study):
        dimension(name, axes)
    for where in wheres:
        for name in where:
            dimension(name, axes)
    if not metrics:
        return
    for metric in study.target.metrics:
        if split_metric(metric)[0] not in metrics:
            raise unknown("metric", metric, metrics, "target.metrics")
    if "metrics" in study.overrides:  # which may leave a view without some of its own
        return
    known = {*metrics, *packaged_metrics()}
    for where in wheres:
        for metric in where.get("metric", []):
            if split_metric(metric)[0] not in known:
                raise unknown("metric", metric, known)


def _wheres(study: Study) -> list[Where]:
    """List all that picks results. A list of metrics does so too."""
    wheres = [cause.where for cause in study.paper.causes]
    wheres += [correction.where for correction in study.paper.corrections]
    for claim in study.claims:
        wheres += [claim.this, claim.where, {"metric": claim.metric}]
        if isinstance(claim.than, dict):
            wheres.append(claim.than)
    for view in [*study.tables, *study.figures]:
        wheres += [view.where, {"metric": _named_metrics(view)}]
    for style in [study.style, *study.figures]:
        wheres += [mark.where for mark in style.marks]
    return wheres


def _named_metrics(view: View) -> list[str]:
    """List the metrics that a view shows, and those for which it has a value of some key."""
    names = list(view.metrics)
    for key in ("relative_to", "statistics", "percent", "digits"):
        given = getattr(view, key, None)
        if isinstance(given, dict):
            names += given
    if isinstance(view, TableSpec) and isinstance(view.percent, list):
        names += view.percent
    return names


def _placed_dimensions(study: Study) -> list[str]:
    names: list[str] = []
    for table in study.tables:
        names += [*table.panels, *table.rows, *table.columns]
    for style in [study.style, *study.figures]:
        names += [name for name in [*style.rows, *style.columns] if not name.isdecimal()]
    for figure in study.figures:
        names += [*figure.panels, *figure.series, *figure.y, *figure.loops]
        if figure.x:
            names.append(figure.x)
    return names


def check_references(study: Study, methods: list[str]) -> None:
    """Check the methods that the study and its exhibits name, and the formulas in all labels."""
    with_formulas(study, methods)
    named = {"reference": list(study.reference), "relative_to": [], "colors": []}
    for view in [*study.tables, *study.figures]:
        if isinstance(view.relative_to, dict):
            named["relative_to"] += view.relative_to.values()
        elif view.relative_to is not None:
            named["relative_to"].append(view.relative_to)
    # A colour can also be for a value of another dimension that makes a figure's series.
    if all(figure.series in ([], ["method"]) for figure in study.figures):
        for style in [study.style, *study.figures]:
            named["colors"] += style.colors
    for key, labels in named.items():
        for label in labels:
            if label not in methods:
                raise unknown("method", label, methods, key)


def check_exhibits(study: Study) -> None:
    """Check the keys of tables, figures and the style that need no knowledge of the results."""
    _check_style(study.style, "style")
    for k, figure in enumerate(study.figures):
        _check_style(figure, f"figures.{k}")
        _check_figure(figure, study.style, f"figures.{k}")
    for k, table in enumerate(study.tables):
        _check_table(table, f"tables.{k}")


def _check_table(table: TableSpec, where: str) -> None:
    if not re.fullmatch(r"[A-Za-z0-9:._=/+-]*", table.label):
        raise UsageError(f"{where}.label can hold letters, digits and : . _ = / + -")
    if table.statistics and table.kind != "pivot":
        raise UsageError(f"{where}.statistics is for the kind pivot")
    if table.percent and table.kind not in ("pivot", "ranking"):
        raise UsageError(f"{where}.percent is for the kinds pivot and ranking")


def _check_style(style: FigureStyle, where: str) -> None:
    for key, largest in LARGEST.items():
        if (getattr(style, key) or 0) > largest:
            unit = "points" if key == "font_size" else "inches"
            raise UsageError(f"{where}.{key} is in {unit}, and can be at most {largest}")
    for key, ends in {"x_lim": style.x_lim, "y_lim": style.y_lim}.items():
        if ends and not _are_limits(ends):
            raise UsageError(f"{where}.{key} must be a lower and a higher limit, such as [0, 1]")
    sides = [*style.rows, *style.columns]
    counts = [int(name) for name in sides if name.isdecimal()]
    if counts and (len(sides) > 1 or not 1 <= counts[0] <= MOST_ACROSS):
        raise UsageError(
            f"{where}: rows and columns take dimensions, or one takes a number up to {MOST_ACROSS}"
        )
    if len(set(sides)) < len(sides):
        raise UsageError(f"{where}: rows and columns name a dimension twice")
    if not all(mark.x or mark.y or mark.diagonal for mark in style.marks):
        raise UsageError(
            "a mark needs x, for a vertical line, or y, for a horizontal one, or diagonal: true"
        )
    if style.colors or style.palette not in ([], *GREY):
        _check_colours(style, where)


def _are_limits(ends: list[float | None]) -> bool:
    if len(ends) != 2:
        return False
    low, high = ends
    return low is None or high is None or low < high


def _check_colours(style: FigureStyle, where: str) -> None:
    from matplotlib import colormaps, colors  # slow to import, and few studies need it

    listed = list(style.colors.values())
    if len(style.palette) == 1 and not colors.is_color_like(style.palette[0]):
        names = [*SEABORN_PALETTES.split(), "grey", *colormaps]
        if style.palette[0] not in names:
            raise unknown("palette", style.palette[0], names, f"{where}.palette")
    else:
        listed += style.palette
    for colour in listed:
        if not colors.is_color_like(colour):
            raise unknown("colour", colour, colors.CSS4_COLORS, where)


def _check_figure(figure: FigureSpec, style: FigureStyle, where: str) -> None:
    is_users = "." in figure.kind
    if not is_users and figure.kind not in FIGURE_KINDS:
        raise unknown("value", figure.kind, FIGURE_KINDS, f"{where}.kind")
    if figure.kind == "scatter" and len(figure.metrics) != 2:
        raise UsageError("a scatter figure needs two metrics: its x and its y")
    if figure.highlight and figure.kind != "bars":
        raise UsageError(f"{where}: highlight is for the kind bars")
    for axis, ends in {"x": figure.x_lim, "y": figure.y_lim}.items():
        if figure.is_log(axis) and any(end is not None and end <= 0 for end in ends):
            raise UsageError(f"{where}: a logarithmic axis needs a {axis}_lim above 0")
    # What the style sets for all figures is passed over where it has no meaning.
    has_diagonal = any(mark.diagonal and mark not in style.marks for mark in figure.marks)
    needs_numbers = has_diagonal or figure.x_lim not in ([], style.x_lim)
    if needs_numbers and not (is_users or figure.kind in ("curve", "scatter")):
        raise UsageError(f"{where}: x_lim and a diagonal need numbers on x: use curve or scatter")


def check_kinds(study: Study) -> None:
    """Check that the functions which draw the user's own kinds of figure can be imported."""
    for kind in {figure.kind for figure in study.figures} - set(FIGURE_KINDS):
        with modules_of(Path(study.folder or ".")):
            import_kind(kind)


def import_kind(kind: str) -> Callable:
    module, _, name = kind.rpartition(".")
    try:
        function = getattr(import_module(module), name)
    except Exception as error:
        raise UsageError(f"cannot import the kind {kind}: {first_line(error)}") from None
    if not callable(function):
        raise UsageError(f"the kind {kind} must be a function draw(axes, panel)")
    return function


def check_fallback(rule: str, rows: list[tuple[str, str]]) -> None:
    """Check that a method to fall back on runs in every setting of the `rows`."""
    if rule in (OWN, COMMON):
        return
    covered = {setting for setting, method in rows if method == rule}
    if rows and not covered:
        raise unknown("value", rule, [OWN, COMMON, *(method for _, method in rows)], "on_failure")
    for setting, _ in rows:
        if setting not in covered:
            raise UsageError(f"on_failure={rule}, but the setting {setting} does not run it")
