"""The results that a user gets: a run's frames, with its tables and figures."""

import warnings
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from bench.compose.formulas import as_typed, with_formulas
from bench.compose.python_values import plain
from bench.compose.schema import FIGURE_KINDS, FigureSpec, Study, TableSpec
from bench.compose.typecheck import convert
from bench.errors import UsageError, unknown
from bench.plan.checks.views import check_references, check_views
from bench.render.origin import origin_note
from bench.render.reports.messages import failures_tally, has_failures, tallies
from bench.render.reports.pages import fill
from bench.render.tables.build import build, build_tables, styled_table
from bench.render.tables.table import Table
from bench.render.view import ResultsView
from bench.summarise.results import Frames

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# In a notebook: the tables, or else the rows of the summary.
MOST_SHOWN = 4
MOST_ROWS = 40
Spec = TypeVar("Spec", FigureSpec, TableSpec)


# A subclass, since the stage that computes the frames cannot import the one that draws them.
@dataclass(repr=False)
class Results(Frames):
    __doc__ = Frames.__doc__

    # Whether drawing may import the functions that the study names. A folder's study may not.
    runs_code: bool = field(default=False, kw_only=True)

    @cached_property
    def view(self) -> ResultsView:
        """What tables, figures and reports read. It is internal, and may change."""
        return ResultsView(self)

    @cached_property
    def tables(self) -> list[Table]:
        """Each panel of the run's tables, laid out. It is internal, and may change."""
        return build_tables(self.view)

    def _repr_html_(self) -> str:
        """Show the run's first tables in a notebook."""
        shown = [table for table in self.tables if not table.is_long][:MOST_SHOWN]
        if not shown:
            note = origin_note(self.provenance)
            return (note and f"<p>{escape(note)}</p>") + self.summary.to_html(max_rows=MOST_ROWS)
        lines = list(tallies(self))
        if has_failures(self):
            lines.append(failures_tally(self))
        more = len(shown) < len(self.tables)
        report = self.folder / "report.html"
        return fill("notebook.html", tables=shown, tallies=lines, more=more, report=report)

    def table(self, name: str | None = None, **keys: Any) -> pd.DataFrame:
        """Return a table's unrounded numbers, with all of its panels.

        Parameters
        ----------
        name : str, optional
            A table of the run, or one panel by its file's name. By default it is the first
            table, or a new one if there are keys.
        **keys
            Keys of a table, as in a study file. They replace those of the named table.
        """
        view = self.view
        if not keys:
            panels = _find("table", name, _panels_by_name(self.tables))
        elif name is None:
            panels = build(view, [_with_keys(view, styled_table(view, name="table"), keys)])
        else:
            base = _find("table", name, {table.whole: table.style for table in self.tables})
            panels = build(view, [_with_keys(view, base, keys)])
        if not panels:
            raise UsageError("the run has no results for this table")
        frames = [panel.to_frame() for panel in panels]
        for frame, panel in zip(frames, panels, strict=True):
            for heading, label in reversed(panel.panel.items()):
                frame.insert(0, as_typed(heading), as_typed(label), allow_duplicates=True)
        return pd.concat(frames, ignore_index=True)

    def figure(self, name: str | None = None, **keys: Any) -> "Figure":
        """Draw a figure, and return it to be changed or saved. No file is written.

        Parameters
        ----------
        name : str, optional
            A figure of the run. By default it is the first one, or a new one if there are keys.
        **keys
            Keys of a figure, as in a study file. They replace those of the named figure.
            `kind` can also be a function ``draw(axes, panel)``.
        """
        from bench.render.figures import files, specs, text  # slow to import

        view = self.view
        function = None
        if callable(keys.get("kind")):
            function = keys["kind"]
            keys["kind"] = "own.function"
        if name is None and keys:
            base = specs.styled_figure(view, name="figure")
        else:
            base = _find("figure", name, {spec.name: spec for spec in specs.figure_specs(view)})
        spec = _with_keys(view, base, keys)
        if not (spec.kind in FIGURE_KINDS or "kind" in keys or self.runs_code):
            raise UsageError(
                f"{spec.name} is drawn by {spec.kind}, and a loaded run imports no code of its "
                f"study; allow it with figure({spec.name!r}, kind={spec.kind!r})"
            )
        if view.summary(spec)["estimate"].isna().all():
            raise UsageError("the run has no results for this figure")
        figure, _, problems = files.make_figure(view, spec, function)
        for problem in problems:
            warnings.warn(problem, stacklevel=2)
        text.allow_math(figure)
        return figure


def with_exhibits(frames: Frames) -> Results:
    """Give the frames of a study that has just run the methods `table` and `figure`."""
    return Results(**{f.name: getattr(frames, f.name) for f in fields(frames)}, runs_code=True)


def _panels_by_name(tables: list[Table]) -> dict[str, list[Table]]:
    """Give each whole table its panels, and let a panel go by its own name too."""
    found: dict[str, list[Table]] = {}
    for table in tables:
        found.setdefault(table.whole, []).append(table)
    for table in tables:
        found.setdefault(table.name, [table])
    return found


def _find(kind: str, name: str | None, known: dict[str, Any]) -> Any:
    if name is None and known:
        return next(iter(known.values()))
    if name not in known:
        raise unknown(kind, name, known)
    return known[name]


def _with_keys(view: ResultsView, base: Spec, keys: dict[str, Any]) -> Spec:
    """Replace some keys of a table or a figure, and check them as those of a study file are."""
    if not keys:
        return base
    is_figure = isinstance(base, FigureSpec)
    group = "figures" if is_figure else "tables"
    given = convert(plain(keys), FigureSpec if is_figure else TableSpec, group.removesuffix("s"))
    study = with_formulas(Study(math=view.study.math, **{group: [given]}), [])  # type: ignore[arg-type]
    changes = {key: getattr(getattr(study, group)[0], key) for key in keys}
    if isinstance(base, FigureSpec) and "colors" in changes:
        changes["colors"] = base.colors | changes["colors"]
    spec = replace(base, **changes)
    study = Study(style=replace(view.study.style, colors={}), **{group: [spec]})  # type: ignore[arg-type]
    check_views(study, view.axes, set(view.results.provenance["metrics"]))
    check_references(study, view.methods)
    return spec
