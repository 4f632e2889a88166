"""Give each of a figure's panels its results and its place."""

import math
from dataclasses import dataclass, replace
from string import ascii_lowercase

import pandas as pd

from bench.compose.schema import FigureSpec
from bench.errors import UsageError
from bench.render.figures.panel import Kind, Panel, Plot
from bench.render.figures.specs import MAX_PANELS
from bench.render.figures.style import USUAL_FONT_SIZE
from bench.render.view import ResultsView

MAX_LABELS = 60
# A figure of a given width gets no more columns than have this many inches, in the usual type.
NARROWEST = 1.5
NARROWEST_HEATMAP = 2.25
# Panels stand in so many columns, but for the counts that make a square.
USUAL_COLUMNS = 3
SQUARES = {4: 2, 16: 4}

# A panel's row and column.
Place = tuple[int, int]


class TooLargeError(UsageError):
    """The figure could not be read."""


@dataclass(frozen=True)
class Grid:
    """A figure's panels, each with its results and its title."""

    kind: Kind
    plot: Plot
    rows: int
    columns: int
    # In the order of reading.
    panels: dict[Place, Panel]
    titles: dict[Place, str]


def make_plot(view: ResultsView, spec: FigureSpec, kind: Kind) -> Plot:
    """Place the dimensions as the kind does. Any other that varies goes to the panels."""
    summary = view.summary(spec)
    summary = summary[summary["estimate"].notna() | (summary["failures"] > 0)]
    # The style may name a dimension for all figures that this one has on x or in its series.
    taken = view.dimensions([spec.x, *spec.series, *spec.y, *spec.loops])
    if spec.kind == "scatter":
        taken.append("metric")
    down = [name for name in view.dimensions(spec.rows) if name not in taken]
    across = [name for name in view.dimensions(spec.columns) if name not in taken]
    others = [name for name in view.dimensions(spec.panels) if name not in [*down, *across]]
    roles = kind.place(view, replace(spec, panels=[*others, *down, *across]), summary)

    placed = [*roles.inner, *roles.series, *roles.panels]
    if roles.x:
        placed.append(roles.x)
    metric = "name" if roles.x == "index" else "metric"  # then a metric goes by its name alone
    others = [*view.unplaced(summary, placed, metric), *others]
    columns: int | None = None
    panels = [*others, *down, *across]
    if across:
        columns = len(across)
    elif down:
        columns = len(others)
        panels = [*down, *others]
    panels = [metric if name == "metric" else name for name in panels]
    return Plot(view, spec, replace(roles, panels=panels, columns=columns), summary)


def make_grid(view: ResultsView, spec: FigureSpec, kind: Kind) -> Grid:
    plot = make_plot(view, spec, kind)
    summaries = dict(view.split(plot.summary, plot.roles.panels))
    _check_size(kind, plot, len(summaries))
    picked = plot.summary[:0]
    if kind.reads_replicates or spec.traces:
        picked = view.replicates(spec)
    replicates = dict(view.split(picked, plot.roles.panels))
    panels = {}
    titles = {}
    places = _places(kind, plot, list(summaries))
    for k, (place, key) in enumerate(sorted(zip(places, summaries, strict=True))):
        panels[place] = Panel(plot, summaries[key], replicates.get(key, picked[:0]))
        titles[place] = _title(plot, key, summaries[key], k)
    rows = 1 + max(row for row, _ in places)
    columns = 1 + max(column for _, column in places)
    return Grid(kind, plot, rows, columns, panels, titles)


def _check_size(kind: Kind, plot: Plot, count: int) -> None:
    advice = "Narrow it with `where`, or use the kind nested"
    if count > MAX_PANELS:
        raise TooLargeError(
            f"it would have {count} panels, and the limit is {MAX_PANELS}. {advice}"
        )
    labels = [0]
    if kind.labels_each_x and not plot.spec.top and plot.roles.x != "index":
        labels.append(plot.across)
    if kind.is_coloured:
        labels.append(len(plot.view.combinations(plot.summary, plot.roles.inner)))
    if max(labels) > MAX_LABELS:
        raise TooLargeError(f"an axis would have more than {MAX_LABELS} labels. {advice}")


def _places(kind: Kind, plot: Plot, panels: list[tuple]) -> list[Place]:
    """Find the row and the column of each panel."""
    names = plot.roles.panels
    if plot.roles.columns is None:
        columns = _columns(kind, plot, len(panels))
        return [divmod(k, columns) for k in range(len(panels))]
    cut = len(names) - plot.roles.columns
    rows = plot.view.combinations(plot.summary, names[:cut])
    across = plot.view.combinations(plot.summary, names[cut:])
    return [(rows.index(key[:cut]), across.index(key[cut:])) for key in panels]


def _columns(kind: Kind, plot: Plot, count: int) -> int:
    """Choose the number of columns. In a full grid, the last dimension runs across."""
    spec = plot.spec
    names = plot.roles.panels
    if spec.columns and spec.columns[0].isdecimal():
        return int(spec.columns[0])
    if spec.rows and spec.rows[0].isdecimal():
        return math.ceil(count / int(spec.rows[0]))
    most = kind.most_columns
    if spec.width:
        narrowest = NARROWEST_HEATMAP if kind.is_coloured else NARROWEST
        narrowest *= spec.font_size / USUAL_FONT_SIZE
        most = min(most, max(int(spec.width / narrowest), 1))
    across = len(plot.view.combinations(plot.summary, names[-1:]))
    if len(names) > 1 and 1 < across <= most and count % across == 0:
        return across
    return min(SQUARES.get(count, USUAL_COLUMNS), count, most)


def _title(plot: Plot, key: tuple, summary: pd.DataFrame, k: int) -> str:
    titled = {
        name: value
        for name, value in zip(plot.roles.panels, key, strict=True)
        if name not in ("metric", "name") and (name, value) != ("setting", "default")
    }
    words = [plot.view.title(list(titled), tuple(titled.values()))]
    if plot.spec.letters:
        rounds, letter = divmod(k, len(ascii_lowercase))  # after (z) comes (aa)
        words.insert(0, f"({ascii_lowercase[letter] * (1 + rounds)})")
    if summary["failures"].any():
        words.append("*")
    return " ".join(filter(None, words))
