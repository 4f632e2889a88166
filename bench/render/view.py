"""What tables and figures share: picking their results, and naming things for a reader."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import pandas as pd

from bench.compose.formulas import START, with_formulas
from bench.compose.overrides import read_interval
from bench.compose.schema import COMMON, OWN, Study, View
from bench.plan.dimensions import (
    dimension,
    for_metric,
    is_wanted,
    matches,
    split_metric,
    with_index,
)
from bench.plan.grid.axes import axes_in, short_name
from bench.plan.grid.by_setting import with_marks_by_setting
from bench.plan.grid.labels import show
from bench.summarise.analysis import axes_of, with_axes
from bench.summarise.results import Frames


class ResultsView:
    """A run's results as a reader sees them.

    Its frames have a column for each dimension. `name` and `index` are the two parts of a metric
    such as importance[X1], and `place` is the metric's position in the exhibit's `metrics`.
    """

    def __init__(self, results: Frames) -> None:
        self.results = results
        # In the study's order, which a run of only some of them keeps.
        configs = results.config.get("methods") or {}
        declared = [str(name) for name, config in configs.items() if config]
        ran = [row["method"] for row in results.analysis.rows]
        self.methods = list(dict.fromkeys([*declared, *ran]))
        study = with_marks_by_setting(results.config, results.analysis.study)
        self.study = with_formulas(study, self.methods)
        self.axes = axes_of(results.provenance["rows"])
        given = _given_values(study)
        self.intervals = [axis for axis in given if read_interval(axis, given[axis][-1])]
        self._descending = {axis for axis in given if _is_descending(given[axis])}
        self._summaries: dict[tuple, pd.DataFrame] = {}

    def statistic(self, spec: View) -> str:
        return spec.statistic or self.study.statistics[0]

    def replicates(self, spec: View) -> pd.DataFrame:
        """Pick the spec's values, one for each replicate."""
        relative = partial(self.results.analysis.relative, self.statistic(spec), ratio=spec.ratio)
        return self.pick(self._described(_divided(relative, spec.relative_to)), spec)

    def summary(self, spec: View) -> pd.DataFrame:
        """Pick the spec's estimates."""
        statistic = self.statistic(spec)
        key = statistic, str(spec.relative_to), spec.ratio
        if key not in self._summaries:
            summary = partial(self.results.analysis.summary, statistic, ratio=spec.ratio)
            self._summaries[key] = self._described(_divided(summary, spec.relative_to))
        return self.pick(self._summaries[key], spec)

    def paired(self, spec: View) -> pd.DataFrame:
        """Pick the comparisons between the spec's own methods, or between their variants."""
        analysis = self.results.analysis
        # A view that names the variants' own axes treats their values as settings.
        if {"setting", *analysis.variants.axes} & set(self.dimensions([*spec.where, *spec.panels])):
            paired = self.pick(self._described(analysis.paired), spec)
        else:
            contest = analysis.contest.rename(columns={"method": "entrant", "owner": "method"})
            paired = self.pick(self._described(contest, analysis.variants.settings), spec)
            paired = paired.assign(owner=paired["method"], method=paired["entrant"])
        return paired[paired["versus"].isin(paired["method"])]

    def _described(self, frame: pd.DataFrame, rows: list[dict] | None = None) -> pd.DataFrame:
        """Add the axes, and each metric's name and index."""
        names = {metric: split_metric(metric)[0] for metric in frame["metric"].unique()}
        frame = with_axes(frame, rows or self.results.analysis.rows)
        return with_index(frame).assign(name=frame["metric"].map(names))

    def pick(self, frame: pd.DataFrame, spec: View) -> pd.DataFrame:
        """Pick the spec's rows, with its metrics in its order."""
        try:
            frame = frame[matches(frame, spec.where, self.axes)]
        except ValueError:  # it is about an axis that only settings which were left out have
            return frame.iloc[:0]
        if not spec.metrics:
            return frame
        places: dict[str, int] = {}
        for metric in frame["metric"].unique():
            for place, wanted in enumerate(spec.metrics):
                if is_wanted(metric, [wanted], "metric"):
                    places.setdefault(metric, place)
        frame = frame[frame["metric"].isin(list(places))]
        return frame.assign(place=frame["metric"].map(places))

    def dimensions(self, names: list[str]) -> list[str]:
        """Find the columns for these names, without the axes that this run lacks."""
        columns = []
        for name in names:
            try:
                columns.append(dimension(name, self.axes))
            except ValueError:
                continue
        return columns

    def unplaced(self, frame: pd.DataFrame, placed: list[str], metric: str = "metric") -> list[str]:
        """List the dimensions that still tell results apart once the placed ones are fixed."""
        extra: list[str] = []
        told_apart = keys(frame, placed)
        for name in [*self.axes, "setting", "method", "name", metric]:
            finer = list(zip(told_apart, values_in(frame, name), strict=True))
            if len(set(finer)) > len(set(told_apart)):
                extra.append(name)
                told_apart = finer
        if {"name", "metric"} <= set(extra):
            extra.remove("name")
        return extra

    def values(self, frame: pd.DataFrame, name: str) -> list:
        """List a dimension's values as they first appear, but with an axis's numbers in order."""
        if name in ("metric", "name", "index") and "place" in frame:
            frame = frame.sort_values("place", kind="stable")
        found = list(dict.fromkeys(values_in(frame, name)))
        if name not in self.axes:
            return found
        positions = [k for k, value in enumerate(found) if _is_number(value)]
        numbers = sorted((found[k] for k in positions), key=float, reverse=name in self._descending)
        for k, number in zip(positions, numbers, strict=True):
            found[k] = number
        return found

    def combinations(self, frame: pd.DataFrame, names: list[str]) -> list[tuple]:
        """List the combinations of some dimensions' values that occur, in the order of each."""
        if not names:
            return [()]
        ranks = [{value: k for k, value in enumerate(self.values(frame, name))} for name in names]

        def position(key: tuple) -> list[int]:
            return [rank[value] for rank, value in zip(ranks, key, strict=True)]

        return sorted(set(keys(frame, names)), key=position)

    def split(self, frame: pd.DataFrame, names: list[str]) -> Iterator[tuple[tuple, pd.DataFrame]]:
        """Give each combination of some dimensions' values with its rows."""
        rows: dict[tuple, list[int]] = {}
        for position, key in enumerate(keys(frame, names)):
            rows.setdefault(key, []).append(position)
        for key in self.combinations(frame, names):
            yield key, frame.iloc[rows.get(key, [])]

    def heading(self, name: str) -> str:
        """Name a dimension."""
        labels = self.study.labels
        if name in labels:
            return labels[name]
        if name in self.axes:
            short = short_name(name, self.axes)
            return labels.get(short, short)
        return {"index": "", "name": "Metric"}.get(name, name.title())

    def label(self, name: str, value: Any, alone: bool = False) -> str:
        """Name one value of a dimension; `alone` where no heading says what it is."""
        labels = self.study.labels
        text = "" if value is None else show(value)
        if name in ("metric", "name") and text not in labels:
            return self._metric_label(text)
        if name == "setting" and text not in labels:  # which is made of the axes' values
            for typed, label in labels.items():
                if "$" in typed and START in label:
                    text = text.replace(typed, label)
        if alone and self.is_key(name) and text:
            return f"{self.heading(name)} = {labels.get(text, text)}"
        return labels.get(text, text)

    def _metric_label(self, metric: str) -> str:
        name, index = split_metric(metric)
        about = self.results.provenance["metrics"].get(name)
        title = self.study.labels.get(name, about["title"] if about else name)
        return title if index is None else f"{title} [{index}]"

    def title(self, names: list[str], key: tuple) -> str:
        """Name a combination of values, as in "Lasso, n = 100"."""
        parts = (self.label(name, value, True) for name, value in zip(names, key, strict=True))
        return ", ".join(filter(None, parts))

    def is_key(self, name: str) -> bool:
        """Whether a dimension sets a key, so that its values mean little without its name."""
        return name == "seed" or (name in self.axes and "." in name)

    def true_variables(self, frame: pd.DataFrame) -> set[str]:
        """Name the true variables, if the frame's settings are known to have the same ones."""
        known = self.results.provenance.get("true_variables", {})
        found = {frozenset(known.get(setting, ())) for setting in frame["setting"].unique()}
        return set(found.pop()) if len(found) == 1 else set()

    def failures(self, summary: pd.DataFrame) -> str:
        """Describe the failures among these results, if there are any."""
        if not summary["failures"].any():
            return ""
        worst = summary.groupby(["method", "setting"], sort=False)["failures"].max()
        counts = worst[worst > 0].groupby("method", sort=False).sum()
        listed = ", ".join(f"{self.label('method', m)} {count}" for m, count in counts.items())
        return f"* Failed replicates: {listed}. {failure_rule(self.study.on_failure)}"


def failure_rule(rule: str) -> str:
    """Put the study's `on_failure` into a sentence."""
    if rule == OWN:
        return "Each method is summarised over its own successful replicates."
    if rule == COMMON:
        return "A replicate in which any method fails is left out for all."
    return f"Where a method fails, the result of {rule} takes its place."


def values_in(frame: pd.DataFrame, name: str) -> list:
    """List each row's value of a dimension, with None for an axis that its setting lacks."""
    return frame[name].to_numpy(object, na_value=None).tolist()


def keys(frame: pd.DataFrame, names: list[str]) -> list[tuple]:
    """List each row's values of some dimensions."""
    if not names:
        return [()] * len(frame)
    return list(zip(*(values_in(frame, name) for name in names), strict=True))


def _divided(
    frame_for: Callable[[str | None], pd.DataFrame], relative_to: str | dict[str, str] | None
) -> pd.DataFrame:
    """Take each metric's rows from the frame that is relative to the method named for it."""
    if not isinstance(relative_to, dict):
        return frame_for(relative_to)
    parts = []
    for method in dict.fromkeys([None, *relative_to.values()]):
        frame = frame_for(method)
        own = [m for m in frame["metric"].unique() if for_metric(relative_to, m) == method]
        parts.append(frame[frame["metric"].isin(own)])
    return pd.concat(parts).sort_index()


def _given_values(study: Study) -> dict[str, list]:
    """Collect what each of the study's grids gives for an axis."""
    given: dict[str, list] = {}
    for grid in study.grid:
        for axis, values in axes_in(grid):
            given.setdefault(axis, []).append(values)
    return given


def _is_descending(given: list) -> bool:
    """Whether every grid that has several numbers for an axis lists them from the largest down."""
    steps: list[bool] = []
    for values in given:
        if isinstance(values, list | dict):
            numbers = [float(value) for value in values if _is_number(value)]
            steps += [first > second for first, second in pairwise(numbers)]
    return bool(steps) and all(steps)


def _is_number(value: Any) -> bool:
    """Whether a value is a number, or the text of one, as in an axis that also has words."""
    try:
        float(value)
    except (TypeError, ValueError):
        return False
    return not isinstance(value, bool)
