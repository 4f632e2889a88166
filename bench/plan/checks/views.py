"""Check that tables, figures and claims name what the study has, and can be drawn."""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from bench.compose.formulas import with_formulas
from bench.compose.modules import modules_of
from bench.compose.schema import COMMON, FIGURE_KINDS, GREY, OWN, FigureSpec, FigureStyle, Study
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
    wheres = [cause.where for cause in study.paper.causes]
    names: list[str] = []
    for claim in study.claims:
        wheres += [claim.this, claim.where, {"metric": claim.metric}]
        wheres += [claim.than] if isinstance(claim.than, dict) else []
    for table in study.tables:
        wheres += [table.where, {"metric": table.metrics}]
        names += [*table.panels, *table.rows, *table.columns]
        wheres += [{"metric": list(table.statistics)}] if isinstance(table.statistics, dict) else []
    for style in [study.style, *study.figures]:
        wheres += [mark.where for mark in style.marks]
        names += [name for name in [*style.rows, *style.columns] if not name.isdecimal()]
    for figure in study.figures:
        wheres += [figure.where, {"metric": figure.metrics}]
        names += [*figure.panels, *figure.series, *figure.y, *figure.loops]
        names += [figure.x] if figure.x else []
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
    """Check the methods that tables and figures name, and the formulas in all labels."""
    with_formulas(study, methods)
    for view in [*study.tables, *study.figures]:
        if view.relative_to not in (None, *methods):
            raise unknown("method", view.relative_to, methods, "relative_to")
    # A colour can also be for a value of another dimension that makes a figure's series.
    if all(figure.series in ([], ["method"]) for figure in study.figures):
        for label in (label for style in [study.style, *study.figures] for label in style.colors):
            if label not in methods:
                raise unknown("method", label, methods, "colors")


def check_exhibits(study: Study) -> None:
    """Check the keys of tables, figures and the style that need no knowledge of the results."""
    _check_style(study.style, "style")
    for k, figure in enumerate(study.figures):
        _check_style(figure, f"figures.{k}")
        _check_figure(figure, study.style, f"figures.{k}")
    for k, table in enumerate(study.tables):
        if not re.fullmatch(r"[A-Za-z0-9:._=/+-]*", table.label):
            raise UsageError(f"tables.{k}.label can hold letters, digits and : . _ = / + -")
        if table.statistics and table.kind != "pivot":
            raise UsageError(f"tables.{k}.statistics is for the kind pivot")


def _check_style(style: FigureStyle, where: str) -> None:
    for key, largest in LARGEST.items():
        if (getattr(style, key) or 0) > largest:
            unit = "points" if key == "font_size" else "inches"
            raise UsageError(f"{where}.{key} is in {unit}, and can be at most {largest}")
    for key, ends in {"x_lim": style.x_lim, "y_lim": style.y_lim}.items():
        if ends and (len(ends) != 2 or (None not in ends and ends[0] >= ends[1])):  # type: ignore[operator]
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


def _check_colours(style: FigureStyle, where: str) -> None:
    from matplotlib import colormaps, colors  # slow to import, and few studies need it

    names = [*SEABORN_PALETTES.split(), "grey", *colormaps]
    is_named = len(style.palette) == 1 and not colors.is_color_like(style.palette[0])
    if is_named and style.palette[0] not in names:
        raise unknown("palette", style.palette[0], names, f"{where}.palette")
    for colour in [*style.colors.values(), *([] if is_named else style.palette)]:
        if not colors.is_color_like(colour):
            raise unknown("colour", colour, colors.CSS4_COLORS, where)


def _check_figure(figure: FigureSpec, style: FigureStyle, where: str) -> None:
    is_users = "." in figure.kind
    if not is_users and figure.kind not in FIGURE_KINDS:
        raise unknown("value", figure.kind, FIGURE_KINDS, f"{where}.kind")
    if figure.kind == "scatter" and len(figure.metrics) != 2:
        raise UsageError("a scatter figure needs two metrics: its x and its y")
    for axis in figure.log or []:
        if any(end is not None and end <= 0 for end in getattr(figure, f"{axis}_lim")):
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
