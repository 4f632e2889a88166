"""Give each of a figure's panels its results and its place."""

import math
from dataclasses import dataclass, replace

import pandas as pd

from bench.compose.schema import FigureSpec
from bench.errors import UsageError
from bench.render.figures.panel import Kind, Panel, Plot
from bench.render.figures.specs import MAX_PANELS
from bench.render.view import ResultsView

MAX_LEVELS = 60
# A figure of a given width gets no more columns than have this many inches, in type of 9 points.
NARROWEST = 1.5


class TooLargeError(UsageError):
    """The figure could not be read."""


@dataclass(frozen=True)
class Grid:
    kind: Kind
    plot: Plot
    rows: int
    columns: int
    # By row and column, in the order of reading.
    panels: dict[tuple[int, int], Panel]
    titles: dict[tuple[int, int], str]


def make_plot(view: ResultsView, spec: FigureSpec, kind: Kind) -> Plot:
    """Place the dimensions as the kind does. Any other that varies goes to the panels."""
    summary = view.summary(spec)
    summary = summary[summary["estimate"].notna() | (summary["failures"] > 0)]
    # The style may name a dimension for all figures that this one has on x or in its series.
    taken = view.dimensions([spec.x, *spec.series, *spec.y, *spec.loops])
    taken += ["metric"] if spec.kind == "scatter" else []
    down, across = (
        [name for name in view.dimensions(names) if name not in taken]
        for names in (spec.rows, spec.columns)
    )
    others = [name for name in view.dimensions(spec.panels) if name not in [*down, *across]]
    roles = kind.place(view, replace(spec, panels=[*others, *down, *across]), summary)
    placed = [*roles.inner, *roles.series, *roles.panels, *filter(None, [roles.x])]
    others = [*view.unplaced(summary, placed, "name" if roles.x == "index" else "metric"), *others]
    panels = [*down, *others] if down and not across else [*others, *down, *across]
    if roles.x == "index":  # then a metric goes by its name alone
        panels = ["name" if name == "metric" else name for name in panels]
    columns = len(across) if across else len(others) if down else None
    return Plot(view, spec, replace(roles, panels=panels, columns=columns), summary)


def make_grid(view: ResultsView, spec: FigureSpec, kind: Kind) -> Grid:
    plot = make_plot(view, spec, kind)
    names = plot.roles.panels
    parts = dict(view.split(plot.summary, names))
    _check_size(kind, plot, len(parts))
    reads = kind.reads_replicates or spec.traces
    picked = view.replicates(spec) if reads else plot.summary[:0]
    replicates = dict(view.split(picked, names))
    places = dict(sorted(zip(_places(kind, plot, list(parts)), parts, strict=True)))
    return Grid(
        kind,
        plot,
        rows=1 + max(row for row, _ in places),
        columns=1 + max(column for _, column in places),
        panels={
            place: Panel(plot, parts[key], replicates.get(key, picked[:0]))
            for place, key in places.items()
        },
        titles={
            place: _title(plot, key, parts[key], k) for k, (place, key) in enumerate(places.items())
        },
    )


def _check_size(kind: Kind, plot: Plot, count: int) -> None:
    advice = "Narrow it with `where`, or use the kind nested"
    if count > MAX_PANELS:
        raise TooLargeError(
            f"it would have {count} panels, and the limit is {MAX_PANELS}. {advice}"
        )
    is_thinned = not kind.labels_each_x or plot.spec.top or plot.roles.x == "index"
    rows = plot.view.levels(plot.summary, plot.roles.inner) if kind.is_coloured else []
    if max(0 if is_thinned else plot.across, len(rows)) > MAX_LEVELS:
        raise TooLargeError(f"an axis would have more than {MAX_LEVELS} labels. {advice}")


def _places(kind: Kind, plot: Plot, panels: list[tuple]) -> list[tuple[int, int]]:
    """Find the row and the column of each panel."""
    names = plot.roles.panels
    if plot.roles.columns is None:
        columns = _columns(kind, plot, len(panels))
        return [divmod(k, columns) for k in range(len(panels))]
    cut = len(names) - plot.roles.columns
    rows, across = (plot.view.levels(plot.summary, side) for side in (names[:cut], names[cut:]))
    return [(rows.index(key[:cut]), across.index(key[cut:])) for key in panels]


def _columns(kind: Kind, plot: Plot, count: int) -> int:
    """Choose the number of columns. In a full grid, the last dimension runs across."""
    spec, names = plot.spec, plot.roles.panels
    if spec.columns and spec.columns[0].isdecimal():
        return int(spec.columns[0])
    if spec.rows and spec.rows[0].isdecimal():
        return math.ceil(count / int(spec.rows[0]))
    most = kind.most_columns
    if spec.width:
        narrowest = NARROWEST * spec.font_size / 9 * (1.5 if kind.is_coloured else 1)
        most = min(most, max(int(spec.width / narrowest), 1))
    across = len(plot.view.levels(plot.summary, names[-1:]))
    if len(names) > 1 and 1 < across <= most and count % across == 0:
        return across
    return min({4: 2, 16: 4}.get(count, min(count, 3)), most)


def _title(plot: Plot, key: tuple, summary: pd.DataFrame, k: int) -> str:
    titled = {
        name: value
        for name, value in zip(plot.roles.panels, key, strict=True)
        if name not in ("metric", "name") and (name, value) != ("setting", "default")
    }
    words = [plot.view.title(list(titled), tuple(titled.values()))]
    if plot.spec.letters:
        words.insert(0, f"({chr(ord('a') + k % 26) * (1 + k // 26)})")
    if summary["failures"].any():
        words.append("*")
    return " ".join(filter(None, words))
