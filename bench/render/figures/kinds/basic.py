"""The kinds of figure with one dimension on x: each draws one panel."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from bench.compose.schema import FigureSpec
from bench.render.figures.style import COLOURS, series_style
from bench.render.view import ResultsView, keys

# With more points than this, a curve gets a band in place of markers and error bars.
MARKED_POINTS = 30


@dataclass
class Panel:
    view: ResultsView
    spec: FigureSpec
    x: str
    # The rows of a heatmap, or the loops of a nested-loop plot.
    inner: list[str]
    series: list[str]
    # The series of the whole figure, so that each keeps its style in every panel.
    all_series: list[tuple]
    whole_summary: pd.DataFrame
    summary: pd.DataFrame
    replicates: pd.DataFrame

    def style(self, key: tuple) -> dict[str, Any]:
        return series_style(self.all_series.index(key))

    def each_series(self, frame: pd.DataFrame) -> Iterator[tuple[str, Any, pd.DataFrame]]:
        for key, part in self.view.split(frame, self.series):
            yield self.view.title(self.series, key), self.style(key), part

    def categories(self) -> list:
        """The values on x; with `top`, those with the largest estimates."""
        if self.spec.top:
            largest = self.summary.groupby(self.x, sort=False)["estimate"].max()
            return list(largest.nlargest(self.spec.top).index)
        return [key for (key,) in self.view.levels(self.summary, [self.x])]

    def positions(self, frame: pd.DataFrame, categories: list) -> pd.DataFrame:
        places = {category: k for k, category in enumerate(categories)}
        placed = frame.assign(at=[places.get(key, np.nan) for (key,) in keys(frame, [self.x])])
        return placed.dropna(subset="at").sort_values("at", kind="stable")

    @property
    def quantity(self) -> str:
        """What the estimates are."""
        column = "name" if "index" in (self.x, *self.inner) else "metric"
        metrics, reference = self.summary[column].unique(), self.spec.relative_to
        name = self.view.label(column, metrics[0]) if len(metrics) == 1 else "Value"
        return f"{name}\nrelative to {self.view.label('method', reference)}" if reference else name

    def label_axes(self, axes: Axes, categories: list | None = None) -> None:
        view = self.view
        axes.set_ylabel(self.quantity)
        axes.set_xlabel(view.heading(self.x) or "Variable")
        if categories is not None:
            step = -(-len(categories) // MARKED_POINTS)
            labels = [view.label(self.x, category) for category in categories[::step]]
            room = 13 * axes.figure.get_figwidth() / axes.get_gridspec().ncols  # type: ignore[union-attr]
            crowded = (max(map(len, labels)) + 1) * len(labels) > room
            upright = len(labels) > 12
            turn = (
                {"rotation": 90}
                if upright
                else {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
            )
            axes.set_xticks(range(0, len(categories), step), labels, **(turn if crowded else {}))


def box(axes: Axes, panel: Panel) -> None:
    categories = panel.categories()
    groups = list(panel.each_series(panel.positions(panel.replicates, categories)))
    width = 0.75 / max(len(groups), 1)
    for k, (label, style, part) in enumerate(groups):
        for at, values in part[np.isfinite(part["value"])].groupby("at")["value"]:
            colour = style["color"] if panel.series else COLOURS[int(at) % len(COLOURS)]
            axes.boxplot(
                values,
                positions=[at + (k - (len(groups) - 1) / 2) * width],
                widths=0.8 * width,
                label=label,
                patch_artist=True,
                showfliers=panel.spec.outliers,
                manage_ticks=False,
                boxprops={"facecolor": (colour, 0.65)},
                medianprops={"color": "black"},
                flierprops={"markersize": 2.5, "markeredgewidth": 0.5},
            )
    axes.set_xlim(-0.55, len(categories) - 0.45)
    if not (panel.replicates["value"].dropna() % 1).any():  # counts
        axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    panel.label_axes(axes, categories)


def curve(axes: Axes, panel: Panel) -> None:
    """Over a numeric x; anything else is drawn as a profile."""
    numbers = pd.to_numeric(panel.summary[panel.x], errors="coerce")
    if numbers.isna().any():
        return profile(axes, panel)
    _lines(axes, panel, panel.summary.assign(at=numbers).sort_values("at", kind="stable"))
    panel.label_axes(axes)
    if numbers.nunique() <= 6 and not panel.spec.log:
        axes.set_xticks(numbers.unique(), [f"{value:g}" for value in numbers.unique()])


def profile(axes: Axes, panel: Panel) -> None:
    categories = panel.categories()
    if panel.spec.traces:
        placed = panel.positions(panel.replicates, categories)
        for _, trace in placed.groupby([*panel.series, "replicate"], dropna=False):
            axes.plot(trace["at"], trace["value"], color="0.5", alpha=0.25, linewidth=0.5)
    _lines(axes, panel, panel.positions(panel.summary, categories))
    panel.label_axes(axes, categories)


def _lines(axes: Axes, panel: Panel, placed: pd.DataFrame) -> None:
    for label, style, part in panel.each_series(placed):
        x, y, error = (part[column].to_numpy(float) for column in ("at", "estimate", "mcse"))
        if len(part) > MARKED_POINTS:
            axes.plot(x, y, label=label, **(style | {"marker": ""}))
            axes.fill_between(x, y - error, y + error, color=style["color"], alpha=0.2, linewidth=0)
        else:
            axes.errorbar(x, y, error, label=label, markersize=3.5, elinewidth=0.8, **style)


def bars(axes: Axes, panel: Panel) -> None:
    categories = panel.categories()
    groups = list(panel.each_series(panel.positions(panel.summary, categories)))
    width = 0.8 / len(groups)
    for k, (label, style, part) in enumerate(groups):
        x = part["at"] + (k - (len(groups) - 1) / 2) * width
        axes.bar(x, part["estimate"], width, label=label, color=style["color"], linewidth=0)
        axes.errorbar(x, part["estimate"], part["mcse"], fmt="none", ecolor="0.2", elinewidth=0.6)
    panel.label_axes(axes, categories)


def scatter(axes: Axes, panel: Panel) -> None:
    """The second metric against the first: a point for each series."""
    across, up = panel.spec.metrics
    for label, style, part in panel.each_series(panel.summary):
        x, y = (part[part["metric"] == metric] for metric in (across, up))
        if len(x) and len(y):
            look = style | {"linestyle": "none", "markersize": 5, "elinewidth": 0.6}
            axes.errorbar(x["estimate"], y["estimate"], y["mcse"], x["mcse"], label=label, **look)
    axes.set(xlabel=panel.view.label("metric", across), ylabel=panel.view.label("metric", up))
