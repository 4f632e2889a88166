"""A kind of figure, and what it is given to draw one panel."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import stdtrit

from bench.compose.schema import FigureSpec
from bench.plan.dimensions import for_metric
from bench.render import captions
from bench.render.figures.style import INK, Look, look, palette
from bench.render.view import ResultsView, keys, values_in
from bench.summarise.failures import KEYS

# The share of a category's width that its bars or boxes fill.
FILLED = 0.8
# The axis reaches so far past the outer categories, or this share of their number if that is more.
END_MARGIN = 0.55
END_SHARE = 0.01
CONFIDENCE = 0.95


@dataclass(frozen=True)
class Roles:
    """Which dimensions go on x, into the series and into the panels."""

    x: str
    series: list[str]
    panels: list[str]
    # The rows of a heatmap, or the loops of a nested-loop plot.
    inner: list[str] = field(default_factory=list)
    # How many of the last of `panels` run across, if the figure names its rows or columns.
    columns: int | None = None


@dataclass
class Plot:
    """What the panels of a figure share."""

    view: ResultsView
    spec: FigureSpec
    roles: Roles
    summary: pd.DataFrame

    @cached_property
    def looks(self) -> dict[tuple, Look]:
        """The look of each series. A method's is the same in every figure of the study."""
        names = self.roles.series
        if not names:
            return {(): look(self.spec, INK, 0)}
        series = self.view.combinations(self.summary, names)
        if "method" not in names:
            colours = palette(self.spec, len(series))
            return {key: self._look(key[0], colours, k) for k, key in enumerate(series)}
        at = names.index("method")
        others = self.view.combinations(self.summary, [name for name in names if name != "method"])
        looks = {}
        for key in series:
            variant = others.index(key[:at] + key[at + 1 :]) if len(others) > 1 else None
            looks[key] = self.method_look(key[at], variant)
        return looks

    def method_look(self, method: str, variant: int | None = None) -> Look:
        methods = self.view.methods
        return self._look(method, palette(self.spec, len(methods)), methods.index(method), variant)

    def _look(self, value: Any, colours: list, k: int, variant: int | None = None) -> Look:
        colour = self.spec.colors.get(str(value), colours[k % len(colours)])
        return look(self.spec, colour, k, variant)

    @cached_property
    def chosen(self) -> set[tuple]:
        """The setting, method and metric of each variant that `best` chose, if it is along x."""
        variants = self.view.results.analysis.variants
        if not self.view.study.best or self.roles.x not in variants.axes:
            return set()
        rows = variants.chosen[variants.chosen["method"] == variants.axes[self.roles.x]]
        return {(*key, self.view.study.best) for key in keys(rows, ["setting", "method"])}

    @property
    def across(self) -> int:
        """The number of values on x."""
        count = self.summary[self.roles.x].nunique()
        return min(count, self.spec.top or count)

    @property
    def estimates(self) -> str:
        """The caption's sentence on the estimates and their error bars."""
        text = f"The estimates are {captions.estimates(self.summary)}"
        if self.spec.error_bars == "none" or self.summary["mcse"].isna().all():
            return text
        if self.spec.error_bars == "ci":
            return f"{text}. Error bars are {CONFIDENCE:.0%} Monte Carlo confidence intervals"
        return f"{text}. Error bars reach one Monte Carlo standard error to each side"


@dataclass
class Panel:
    """One panel's results. A user's kind may rely on what docs/tables-and-figures.md lists."""

    plot: Plot
    summary: pd.DataFrame
    replicates: pd.DataFrame
    # The labels of x by position. The layout shows as many as fit, the true variables first.
    ticks: dict[float, str] = field(default_factory=dict)
    true_ticks: list[float] = field(default_factory=list)
    has_categories: bool = False
    marks_choice: bool = False

    @property
    def x(self) -> str:
        return self.plot.roles.x

    def series(self, frame: pd.DataFrame) -> Iterator[tuple[str, Look, pd.DataFrame]]:
        """Split the summary or the replicates into series, each with its label and its look."""
        view = self.plot.view
        names = self.plot.roles.series
        looks = self.plot.looks
        needs_legend = len(looks) > 1 and not set(names) <= set(self.plot.roles.panels)
        for key, part in view.split(frame, names):
            if key in looks:
                label = view.title(names, key) if needs_legend else ""
                yield label, looks[key], part

    def chosen(self, summary: pd.DataFrame) -> pd.DataFrame:
        """Pick the variants that `best` chose. The caption will say that the kind marks them."""
        is_chosen = [key in self.plot.chosen for key in keys(summary, KEYS)]
        self.marks_choice |= any(is_chosen)
        return summary[np.array(is_chosen, bool)]

    def errors(self, summary: pd.DataFrame) -> np.ndarray | None:
        """Give the half lengths of the error bars, or None if the figure has none."""
        if self.plot.spec.error_bars == "none":
            return None
        errors = summary["mcse"].to_numpy(float)
        if self.plot.spec.error_bars == "ci":
            return errors * stdtrit(summary["reps"].to_numpy() - 1, (1 + CONFIDENCE) / 2)
        return errors

    @cached_property
    def categories(self) -> list:
        """The values on x; with `top`, those with the largest estimates."""
        if self.plot.spec.top:
            largest = self.summary.groupby(self.x, sort=False)["estimate"].max()
            return list(largest.nlargest(self.plot.spec.top).index)
        return self.plot.view.values(self.summary, self.x)

    def placed(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Keep the rows of the categories, in order, with their position in the column `at`."""
        places = {category: k for k, category in enumerate(self.categories)}
        at = np.array([places.get(value, np.nan) for value in values_in(frame, self.x)])
        order = np.argsort(at, kind="stable")
        order = order[~np.isnan(at[order])]
        return frame.iloc[order].assign(at=at[order])

    def side_by_side(self, frame: pd.DataFrame) -> Iterator[tuple[str, Look, pd.DataFrame, float]]:
        """Split into series as `series` does, with `at` shifted apart, and give their width."""
        plot = self.plot
        placed = self.placed(frame)
        if self.x == "method" and not plot.roles.series:
            for (method,), part in plot.view.split(placed, ["method"]):
                yield "", plot.method_look(method), part, FILLED
            return
        present = set(keys(self.summary, plot.roles.series))
        order = [key for key in plot.looks if key in present]
        width = FILLED / len(order)
        for label, own, part in self.series(placed):
            if len(part):
                k = order.index(keys(part, plot.roles.series)[0])
                shift = (k - (len(order) - 1) / 2) * width
                yield label, own, part.assign(at=part["at"] + shift), width

    @property
    def quantity(self) -> str:
        """The name of what is estimated."""
        view = self.plot.view
        column = "name" if "index" in (self.x, *self.plot.roles.inner) else "metric"
        metrics = self.summary[column].unique()
        name = view.label(column, metrics[0]) if len(metrics) == 1 else "Value"
        if self.divisor:
            name += f"\nrelative to {view.label('method', self.divisor)}"
        return name

    @property
    def divisor(self) -> str | None:
        """The method that all of the panel's values are relative to, if there is one."""
        methods = {for_metric(self.plot.spec.relative_to, m) for m in set(self.summary["metric"])}
        return methods.pop() if len(methods) == 1 else None

    def label_axes(self, axes: Axes) -> None:
        axes.set(xlabel=self.plot.view.heading(self.x) or "Variable", ylabel=self.quantity)

    def label_categories(self, axes: Axes, offset: float = 0) -> None:
        """Label both axes, with the categories on x."""
        view = self.plot.view
        categories = self.categories
        self.label_axes(axes)
        self.has_categories = True
        self.ticks = {k + offset: view.label(self.x, c) for k, c in enumerate(categories)}
        truth = view.true_variables(self.summary) if self.x == "index" else set()
        if not truth.issuperset(categories):
            self.true_ticks = [k + offset for k, c in enumerate(categories) if c in truth]
        margin = offset or max(END_MARGIN, END_SHARE * len(categories))
        axes.set_xlim(offset - margin, len(categories) - 1 + offset + margin)


def place(view: ResultsView, spec: FigureSpec, summary: pd.DataFrame, x: str = "") -> Roles:
    """Give the dimensions the roles that the spec names. `x` is the kind's default."""
    if not x:
        x = "index" if (summary["index"] != "").all() else "method"
    [x] = view.dimensions([spec.x]) or [x]
    series = view.dimensions(spec.series)
    if not series and x != "method":
        series = ["method"]
    return Roles(x, series, view.dimensions(spec.panels))


def _size(plot: Plot, rows: int, columns: int) -> tuple[float, float]:
    width = 5.2 if columns == 1 else 3.4
    height = 3 if rows == columns == 1 else 2.4
    return width, height


@dataclass(frozen=True)
class Kind:
    """How a kind of figure draws a panel, and what it needs for that."""

    draw: Callable[[Axes, Panel], object]
    # The caption's sentences on what is drawn.
    explain: Callable[[Plot], str] = lambda plot: plot.estimates
    place: Callable[[ResultsView, FigureSpec, pd.DataFrame], Roles] = place
    # A panel's usual size in inches, from the figure's numbers of rows and columns.
    size: Callable[[Plot, int, int], tuple[float, float]] = _size
    # Adapts the kind's own text to the panel's width and height, in points.
    fit: Callable[[Axes, float, float], None] = lambda axes, width, height: None
    reads_replicates: bool = False
    labels_each_x: bool = True
    # The estimates are colours, and the y axis lists the inner dimensions.
    is_coloured: bool = False
    most_columns: int = 6
