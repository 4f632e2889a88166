"""A kind of figure, and what it is given to draw one panel."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bench.compose.schema import FigureSpec
from bench.render.figures.style import series_style
from bench.render.view import ResultsView, keys

# With more points than this, a curve gets a band in place of markers and error bars.
MARKED_POINTS = 30


@dataclass(frozen=True)
class Roles:
    """Which dimensions go on x, into the series and into the panels."""

    x: str
    series: list[str]
    panels: list[str]
    # The rows of a heatmap, or the loops of a nested-loop plot.
    inner: list[str] = field(default_factory=list)


@dataclass
class Panel:
    view: ResultsView
    spec: FigureSpec
    roles: Roles
    # The series of the whole figure, so that each keeps its style in every panel.
    all_series: list[tuple]
    whole_summary: pd.DataFrame
    summary: pd.DataFrame
    replicates: pd.DataFrame

    def style(self, key: tuple) -> dict[str, Any]:
        return series_style(self.all_series.index(key))

    def each_series(self, frame: pd.DataFrame) -> Iterator[tuple[str, Any, pd.DataFrame]]:
        for key, part in self.view.split(frame, self.roles.series):
            yield self.view.title(self.roles.series, key), self.style(key), part

    def categories(self) -> list:
        """The values on x; with `top`, those with the largest estimates."""
        if self.spec.top:
            largest = self.summary.groupby(self.roles.x, sort=False)["estimate"].max()
            return list(largest.nlargest(self.spec.top).index)
        return [key for (key,) in self.view.levels(self.summary, [self.roles.x])]

    def positions(self, frame: pd.DataFrame, categories: list) -> pd.DataFrame:
        places = {category: k for k, category in enumerate(categories)}
        placed = frame.assign(
            at=[places.get(key, np.nan) for (key,) in keys(frame, [self.roles.x])]
        )
        return placed.dropna(subset="at").sort_values("at", kind="stable")

    @property
    def across(self) -> int:
        """The number of values on x in the whole figure."""
        count = self.whole_summary[self.roles.x].nunique()
        return min(count, self.spec.top or count)

    @property
    def quantity(self) -> str:
        """What the estimates are."""
        column = "name" if "index" in (self.roles.x, *self.roles.inner) else "metric"
        metrics, reference = self.summary[column].unique(), self.spec.relative_to
        name = self.view.label(column, metrics[0]) if len(metrics) == 1 else "Value"
        return f"{name}\nrelative to {self.view.label('method', reference)}" if reference else name

    def label_axes(self, axes: Axes, categories: list | None = None) -> None:
        view = self.view
        axes.set_ylabel(self.quantity)
        axes.set_xlabel(view.heading(self.roles.x) or "Variable")
        if categories is not None:
            step = -(-len(categories) // MARKED_POINTS)
            labels = [view.label(self.roles.x, category) for category in categories[::step]]
            room = 13 * axes.figure.get_figwidth() / axes.get_gridspec().ncols  # type: ignore[union-attr]
            crowded = (max(map(len, labels)) + 1) * len(labels) > room
            upright = len(labels) > 12
            turn = (
                {"rotation": 90}
                if upright
                else {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
            )
            axes.set_xticks(range(0, len(categories), step), labels, **(turn if crowded else {}))


def place(view: ResultsView, spec: FigureSpec, summary: pd.DataFrame, x: str = "") -> Roles:
    """Give the dimensions the roles that the spec names. `x` is the kind's default."""
    default = x or ("index" if (summary["index"] != "").all() else "method")
    [x] = view.dimensions([spec.x]) or [default]
    series = view.dimensions(spec.series) or ([] if x == "method" else ["method"])
    return Roles(x, series, view.dimensions(spec.panels))


def _size(panel: Panel, rows: int, columns: int) -> tuple[float, float]:
    return 5.2 if columns == 1 else 3.4, 3 if rows * columns == 1 else 2.4


@dataclass(frozen=True)
class Kind:
    """How a kind of figure draws a panel, and what it needs for that."""

    draw: Callable[[Axes, Panel], None]
    place: Callable[[ResultsView, FigureSpec, pd.DataFrame], Roles] = place
    # A panel's size in inches, from the figure's numbers of rows and columns.
    size: Callable[[Panel, int, int], tuple[float, float]] = _size
    reads_replicates: bool = False
    labels_each_x: bool = True
    # The estimates are colours, and the y axis lists the inner dimensions.
    is_coloured: bool = False
    most_columns: int = 6
