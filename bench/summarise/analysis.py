"""The steps between a run's replicates and its frames, tables and figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bench.compose.schema import Study
from bench.compose.yaml_files import Config
from bench.plan.checks.views import check_fallback
from bench.plan.grid.by_setting import studies_by_setting
from bench.summarise.claims import check_claims
from bench.summarise.control import judge_levels
from bench.summarise.failures import KEYS, counted_values
from bench.summarise.paired import pair_methods
from bench.summarise.provenance import Provenance, RowRecord
from bench.summarise.standings import REFERENCE, UNRANKED, Contests, shown_standings
from bench.summarise.summary import (
    OF_ESTIMATES,
    PER_REPLICATE,
    groups,
    relative_values,
    summarize,
    summarize_ratios,
)
from bench.summarise.variants import Variants

# The one method of the releases that did not record which methods take the true support.
RELEASED_ORACLE = "methods.Oracle"


@dataclass(frozen=True)
class Analysis:
    """What the frames of `Results`, and the tables and figures, are computed from."""

    replicates: pd.DataFrame
    failures: pd.DataFrame
    config: Config
    study: Study
    provenance: Provenance
    _known: dict[tuple, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def statistic(self) -> str:
        """The statistic by which methods, variants and runs are compared. A spread ranks none."""
        return next((name for name in self.study.statistics if name != "sd"), "mean")

    @cached_property
    def references(self) -> set[str]:
        """The methods that are shown, but never ranked or named best."""
        configs = self.config.get("methods") or {}
        found = set(self.study.reference)
        for row in self.rows:
            config = configs.get(row["method"])
            is_oracle = isinstance(config, dict) and config.get("_target_") == RELEASED_ORACLE
            if row.get("takes_truth", is_oracle):
                found.add(row["method"])
        return found

    def relative(
        self, statistic: str, relative_to: str | None = None, ratio: str = OF_ESTIMATES
    ) -> pd.DataFrame:
        """Give the replicates' values, divided as in a table with these keys."""
        if not relative_to:
            return self.values
        of_divisor = statistic if ratio == OF_ESTIMATES else None
        key = "relative", relative_to, of_divisor
        if key not in self._known:
            self._known[key] = relative_values(self.values, relative_to, of_divisor, self.mean_only)
        return self._known[key]

    def summary(
        self, statistic: str, relative_to: str | None = None, ratio: str = OF_ESTIMATES
    ) -> pd.DataFrame:
        """Estimate a statistic of each result. `undefined` counts the ratios that do not exist."""
        key = "summary", statistic, relative_to, ratio
        if key in self._known:
            return self._known[key]
        if relative_to:
            values = self.relative(statistic, relative_to, ratio)
            summary = summarize_ratios(values, statistic, self.mean_only, ratio == PER_REPLICATE)
            summary = summary.assign(relative_to=relative_to, ratio=ratio)
        else:
            summary = summarize(self.values, [statistic], self.mean_only)
            summary = summary.assign(undefined=0, relative_to="", ratio=OF_ESTIMATES)
        self._known[key] = summary
        return summary

    def standings_of(self, shown: pd.DataFrame) -> np.ndarray:
        """Place each of these rows of summaries among those that differ only in their method."""
        standings = np.full(len(shown), UNRANKED, object)
        methods = shown["method"].to_numpy()
        estimates = shown["estimate"].to_numpy(float)
        alike = ["setting", "metric", "statistic", "relative_to", "ratio"]
        for (setting, metric, statistic, relative_to, ratio), rows in groups(shown, alike):
            rows = rows[~np.isnan(estimates[rows])]
            if statistic == "sd" or metric not in self.better or not rows.size:
                continue
            contests, lines_of = self._contests(statistic, relative_to, ratio)
            keys = [(setting, method, metric) for method in methods[rows]]
            if all(key in lines_of for key in keys):
                lines = np.concatenate([lines_of[key] for key in keys])
                contest = contests.of(setting, metric, lines)
                standings[rows] = shown_standings(contest, estimates[rows])
        standings[shown["method"].isin(self.references)] = REFERENCE
        return standings

    def _contests(self, statistic: str, relative_to: str, ratio: str) -> tuple[Contests, dict]:
        """Give the contests of a summary, and the lines of each result that can take part."""
        key = "contests", statistic, relative_to, ratio
        if key not in self._known:
            values = self.relative(statistic, relative_to, ratio)
            if relative_to:
                # A negative divisor turns the better side round, so such ratios are not ranked.
                lowest = values.groupby(KEYS)["divisor"].transform("min")
                values = values[lowest >= 0]
                if ratio == OF_ESTIMATES:  # a divisor that the methods share changes no test
                    values = values.assign(value=values["own"])
            contests = Contests(
                values, self.better, self.control, self.references, statistic, self.mean_only
            )
            self._known[key] = contests, dict(groups(values, KEYS))
        return self._known[key]

    @cached_property
    def statements(self) -> pd.DataFrame:
        """The claims, and the statements that the paper denies or is silent on."""
        rows = self.provenance["paper_rows"] or self.rows
        complete = with_axes(pd.DataFrame(rows, columns=["setting", "method"]), rows)
        complete["fixed_axes"] = [row.get("fixed_axes", []) for row in rows]
        studies = studies_by_setting(self.config, self.study, ["claims"])
        ours = {
            row["setting"]: row.get("ours", row["setting"]) for row in rows if row.get("ours", 1)
        }
        by_setting = {label: studies[own].claims for label, own in ours.items() if own in studies}
        return check_claims(
            self.study,
            by_setting,
            self.as_published,
            axes_of(rows),
            complete,
            self.better,
            self.mean_only,
        )

    @cached_property
    def control(self) -> pd.DataFrame:
        return judge_levels(self.values, self.rows)

    @cached_property
    def paired(self) -> pd.DataFrame:
        return pair_methods(
            self.values, self.better, self.control, self.references, self.statistic, self.mean_only
        )

    @cached_property
    def variants(self) -> Variants:
        return Variants(
            self.rows,
            self.values,
            self.better,
            self.control,
            self.study.best,
            self.references,
            self.statistic,
            self.mean_only,
        )

    @cached_property
    def contest(self) -> pd.DataFrame:
        """The comparisons behind the standings, in which a method's variants are no settings."""
        if self.variants.axes:
            return self.variants.contest()
        return self.paired.assign(owner=self.paired["method"])

    @property
    def mean_only(self) -> set[str]:
        """The labels of the metrics that are one value over all replicates."""
        return {
            name for name, about in self.provenance["metrics"].items() if about.get("mean_only")
        }

    @property
    def rows(self) -> list[RowRecord]:
        """One record for each setting and method: its axes, replicates and warnings."""
        return self.provenance["rows"]

    @property
    def better(self) -> dict[str, str]:
        """Whether "lower" or "higher" is better, for each metric that says so."""
        metrics = self.provenance["metrics"].items()
        return {name: about["better"] for name, about in metrics if about["better"]}

    @property
    def timings(self) -> set[str]:
        """The labels of the metrics that measure time."""
        return {name for name, about in self.provenance["metrics"].items() if about.get("timing")}

    @cached_property
    def values(self) -> pd.DataFrame:
        """The replicates under the study's rule for failures, from which all else follows."""
        names = [(row["setting"], row["method"]) for row in self.rows]
        # The rule may have been edited in config.yaml since the run.
        check_fallback(self.study.on_failure, names)
        return counted_values(self.replicates, self.failures, self.rows, self.study.on_failure)

    @cached_property
    def as_published(self) -> pd.DataFrame:
        """The values of the rows that the paper describes, under the paper's labels."""
        if not (rows := self.provenance["paper_rows"]):
            return with_axes(self.values, self.rows)
        labels = pd.DataFrame(rows, columns=["setting", "method", "ours"]).dropna().astype(str)
        ours = self.values.rename(columns={"setting": "ours"})
        return with_axes(labels.merge(ours, on=["ours", "method"]).drop(columns="ours"), rows)


def axes_of(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    return list(dict.fromkeys(axis for row in rows for axis in row["axes"]))


def with_axes(frame: pd.DataFrame, rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """Add one column for each axis of the grid."""
    columns = {}
    for axis in axes_of(rows):
        values = pd.Series({row["setting"]: row["axes"].get(axis) for row in rows})
        if values.dtype == object:  # grids that give one axis numbers here and text there
            values = values.map(str, na_action="ignore")
        columns[axis] = frame["setting"].map(values)
    return frame.assign(**columns)
