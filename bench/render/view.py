"""What tables and figures share: picking their results, and naming things for a reader."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from bench.compose.formulas import START, with_formulas
from bench.compose.overrides import read_interval
from bench.compose.schema import COMMON, OWN, View
from bench.plan.dimensions import dimension, is_wanted, matches, split_metric, with_index
from bench.plan.grid.by_setting import with_marks_by_setting
from bench.plan.grid.expand import axes_in, short_name, show
from bench.summarise.results import Results, axes_of, with_axes
from bench.summarise.summary import relative_values, summarize, summarize_ratios


class ResultsView:
    """A run's results as a reader sees them."""

    def __init__(self, results: Results) -> None:
        self.results = results
        # In the study's order, which a run of only some of them keeps.
        declared = [name for name, given in (results.config.get("methods") or {}).items() if given]
        ran = [row["method"] for row in results.analysis.rows]
        self.methods = list(dict.fromkeys([*map(str, declared), *ran]))
        study = with_marks_by_setting(results.config, results.analysis.study)
        self.study = with_formulas(study, self.methods)
        self.axes = axes_of(results.provenance["rows"])
        axes = (axis for grid in study.grid for axis in axes_in(grid))
        self.intervals = [
            name for name, values in dict(axes).items() if read_interval(name, values)
        ]
        self._summaries: dict[tuple, pd.DataFrame] = {}

    def statistic(self, spec: View) -> str:
        return spec.statistic or self.study.statistics[0]

    def replicates(self, spec: View) -> pd.DataFrame:
        return self.pick(self._described(self._values(spec)), spec)

    def summary(self, spec: View) -> pd.DataFrame:
        if (key := (self.statistic(spec), spec.relative_to, spec.ratio)) not in self._summaries:
            values, mean_only = self._values(spec), self.results.analysis.mean_only
            if spec.relative_to:
                summary = summarize_ratios(values, key[0], mean_only, spec.ratio == "per_replicate")
            else:
                summary = summarize(values, [key[0]], mean_only)
            self._summaries[key] = self._described(summary)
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

    def _values(self, spec: View) -> pd.DataFrame:
        if spec.relative_to is None:
            return self.results.analysis.values
        statistic = self.statistic(spec) if spec.ratio == "of_estimates" else None
        analysis = self.results.analysis
        return relative_values(analysis.values, spec.relative_to, statistic, analysis.mean_only)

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
        places = {
            metric: next(
                (k for k, m in enumerate(spec.metrics) if is_wanted(metric, [m], "metric")), -1
            )
            for metric in frame["metric"].unique()
        }
        frame = frame.assign(place=frame["metric"].map(places))
        return frame[frame["place"] >= 0]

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
        candidates = [*self.axes, "setting", "method", "name", metric]
        for name in candidates:
            fixed = list(dict.fromkeys([*placed, *extra]))
            distinct = len(frame[fixed].drop_duplicates()) if fixed else 1
            if name not in fixed and len(frame[[*fixed, name]].drop_duplicates()) > distinct:
                extra.append(name)
        if {"name", "metric"} <= set(extra):
            extra.remove("name")
        return extra

    def levels(self, frame: pd.DataFrame, names: list[str]) -> list[tuple]:
        """List the combinations that occur, ordered by each dimension's first appearance."""
        if not names:
            return [()]
        by_place = frame.sort_values("place", kind="stable") if "place" in frame else frame
        ranks = []
        for name in names:
            source = by_place if name in ("metric", "name", "index") else frame
            source = source.sort_values(name) if name in self.intervals else source
            ranks.append({value: k for k, value in enumerate(dict.fromkeys(keys(source, [name])))})
        found = dict.fromkeys(keys(frame, names))
        return sorted(found, key=lambda key: [r[(v,)] for r, v in zip(ranks, key, strict=True)])

    def split(self, frame: pd.DataFrame, names: list[str]) -> Iterator[tuple[tuple, pd.DataFrame]]:
        rows: dict[tuple, list[int]] = {}
        for position, key in enumerate(keys(frame, names)):
            rows.setdefault(key, []).append(position)
        return ((key, frame.iloc[rows.get(key, [])]) for key in self.levels(frame, names))

    def heading(self, name: str) -> str:
        """Name a dimension."""
        short = short_name(name, self.axes) if name in self.axes else name
        plain = {"index": "", "name": "Metric"}.get(
            name, short if name in self.axes else name.title()
        )
        return self.study.labels.get(name, self.study.labels.get(short, plain))

    def label(self, name: str, value: Any, alone: bool = False) -> str:
        """Name one value of a dimension; `alone` where no heading says what it is."""
        text, labels = "" if value is None else show(value), self.study.labels
        if name in ("metric", "name") and text not in labels:
            base, index = split_metric(text)
            about = self.results.provenance["metrics"].get(base, {})
            title = labels.get(base, about.get("title", base))
            return title if index is None else f"{title} [{index}]"
        if name == "setting" and text not in labels:  # which is made of the names of its levels
            for level, label in labels.items():
                text = text.replace(level, label) if "$" in level and START in label else text
        if alone and self.is_key(name) and text:
            return f"{self.heading(name)} = {labels.get(text, text)}"
        return labels.get(text, text)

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
        worst = summary.groupby(["method", "setting"], sort=False)["failures"].max()
        counts = worst[worst > 0].groupby("method", sort=False).sum()
        listed = ", ".join(f"{self.label('method', m)} {count}" for m, count in counts.items())
        return listed and f"* Failed replicates: {listed}. {failure_rule(self.study.on_failure)}"

    def title(self, names: list[str], key: tuple) -> str:
        parts = (self.label(name, value, True) for name, value in zip(names, key, strict=True))
        return ", ".join(filter(None, parts))


def failure_rule(rule: str) -> str:
    return {
        OWN: "Each method is summarised over its own successful replicates.",
        COMMON: "A replicate in which any method fails is left out for all.",
    }.get(rule, f"Where a method fails, the result of {rule} takes its place.")


def keys(frame: pd.DataFrame, names: list[str]) -> list[tuple]:
    """List each row's values of some dimensions, with None for an axis that its setting lacks."""
    columns = [frame[name].astype(object).where(frame[name].notna(), None) for name in names]
    return list(zip(*columns, strict=True)) if names else [()] * len(frame)
