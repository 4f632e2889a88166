"""Treat the swept values of a method's own arguments as variants of it, and choose the best."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from bench.compute.estimates import estimate
from bench.plan.dimensions import variant_axes
from bench.plan.grid.axes import short_name
from bench.plan.grid.labels import show
from bench.prose import listed
from bench.summarise.control import EXCEEDS, HOLDS, INCONCLUSIVE, POWER
from bench.summarise.paired import INTERNAL_COLUMNS, pair_methods
from bench.summarise.provenance import RowRecord
from bench.summarise.significance import paired_tests
from bench.summarise.standings import DIRECTION, shown_worse
from bench.summarise.summary import groups, summarize

# Comparing every pair of more variants than this would take minutes.
MOST_VARIANTS = 100
MOST_NAMED = 3
ROW = ["setting", "method"]
# What the variants of one method in one setting have in common.
FAMILY = ["base", "method"]
# For power under a level, the order of preference. One that is not shown to hold the level is
# still better if its estimate lies within it.
PREFERENCE = {HOLDS: 0, INCONCLUSIVE: 1, EXCEEDS: 3}


@dataclass(frozen=True)
class Variants:
    """A run's rows by their setting without the methods' axes, their method and their variant.

    An *entrant* is what takes part in the standings: a method, or one of its variants.
    """

    rows: list[RowRecord]
    values: pd.DataFrame
    better: dict[str, str]
    control: pd.DataFrame
    metric: str | None
    references: Collection[str] = ()
    statistic: str = "mean"
    mean_only: Collection[str] = ()

    @cached_property
    def axes(self) -> dict[str, str]:
        """The method that each axis of variants belongs to."""
        axes = dict.fromkeys(axis for row in self.rows for axis in row["axes"])
        return variant_axes(axes, {row["method"] for row in self.rows})

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row for each variant in each setting, though a sweep of another method repeats it."""
        records = []
        for row in self.rows:
            own = {a: v for a, v in row["axes"].items() if self.axes.get(a) == row["method"]}
            variant = " ".join(f"{short_name(a, [*own])}={show(v)}" for a, v in sorted(own.items()))
            records.append((row["setting"], row["method"], self.base(row), variant, own))
        table = pd.DataFrame(records, columns=[*ROW, "base", "variant", "keys"])
        table = table.drop_duplicates(["base", "method", "variant"], ignore_index=True)
        count = table.groupby(["base", "method"])["variant"].transform("size")
        named = table["method"] + " (" + table["variant"] + ")"
        return table.assign(count=count, entrant=named.where(count > 1, table["method"]))

    def base(self, row: RowRecord) -> str:
        """Give a row's setting without the words for the methods' axes."""
        label = f" {row['setting']} "
        for axis in self.axes.keys() & row["axes"].keys():
            parts = axis.split(".")
            value = show(row["axes"][axis])
            ends = (f" {'.'.join(parts[start:])}={value} " for start in range(len(parts)))
            label = label.replace(next((end for end in ends if end in label), " "), " ", 1)
        return label.strip() or "default"

    @property
    def settings(self) -> list[dict]:
        """The settings without the methods' axes, as `with_axes` takes them."""
        return [
            {
                "setting": self.base(row),
                "axes": {a: v for a, v in row["axes"].items() if a not in self.axes},
            }
            for row in self.rows
        ]

    @property
    def choosing_statistic(self) -> str:
        return "mean" if self.metric in self.mean_only else self.statistic

    @cached_property
    def _candidates(self) -> pd.DataFrame:
        """The variants with the metric, the most preferred first, by the even replicates alone."""
        values = self.values[self.values["metric"] == self.metric]
        even = values[values["replicate"] % 2 == 0]
        estimates = summarize(even, [self.choosing_statistic])[[*ROW, "estimate"]]
        lost = even.groupby(ROW, as_index=False)["lost"].mean()
        table = self.table.merge(lost).merge(estimates)
        # Only power rewards a variant for exceeding the level.
        control = self.control if self.metric in POWER else self.control.iloc[:0]
        levels = table[ROW].merge(control, how="left")
        is_over = (levels["verdict"] == INCONCLUSIVE) & (levels["estimate"] > levels["level"])
        table = table.assign(
            control=levels["verdict"].fillna(""),
            preference=levels["verdict"].map(PREFERENCE).fillna(0) + is_over,
            loss=-DIRECTION[self.better.get(self.metric or "")] * table["estimate"],
            # Of equally good values, the middle one says that the range was wide enough.
            off_centre=abs(table.groupby(FAMILY).cumcount() - (table["count"] - 1) / 2),
        )
        return table.sort_values(["preference", "lost", "loss", "off_centre"], kind="stable")

    @cached_property
    def _first_choices(self) -> pd.DataFrame:
        """What stands for each method in each setting, even if all variants exceed the level."""
        return self._candidates.drop_duplicates(FAMILY).sort_index()

    @cached_property
    def chosen(self) -> pd.DataFrame:
        """Each method's best variant in each setting, unless all of them exceed the level."""
        return self._first_choices[self._first_choices["control"] != EXCEEDS]

    @cached_property
    def choices(self) -> pd.DataFrame:
        """The first choices, with an estimate that the choice has not flattered.

        `tied` lists the other variants that paired tests on all replicates do not show to be worse.
        """
        values = self.entrant_values[self.entrant_values["metric"] == self.metric]
        samples = values.dropna(subset="value").groupby(ROW)["value"].agg(list).to_dict()
        candidates = self._candidates
        own = self.values[self.values["metric"] == self.metric]
        series = own.pivot(index=ROW, columns="replicate", values="value")
        series = series.loc[pd.MultiIndex.from_frame(candidates[ROW])].to_numpy()
        rows = list(candidates.itertuples())
        found: dict[int, tuple[float, float, list[str]]] = {}
        for key, family in groups(candidates, FAMILY):
            first = rows[family[0]]
            if first.control == EXCEEDS and first.count > 1:
                found[first.Index] = np.nan, np.nan, []
                continue
            sample = np.array(samples.get(key, []))
            tied = self._tied([rows[k] for k in family], series[family])
            found[first.Index] = *estimate(self.choosing_statistic, sample), tied
        columns = pd.DataFrame(found.values(), list(found), ["estimate", "mcse", "tied"])
        return self._first_choices.assign(**columns)

    def _tied(self, family: list[Any], series: np.ndarray) -> list[str]:
        """Name the variants that could have been chosen, and that are not shown to be worse."""
        first = family[0]
        eligible = [
            k
            for k, row in enumerate(family)
            if (row.preference, row.lost) == (first.preference, first.lost)
        ]
        direction = DIRECTION[self.better.get(self.metric or "")]
        p_values = []
        for k in eligible:
            tests = paired_tests(series[[0, k]], self.choosing_statistic)
            is_behind = direction * tests.difference[0, 1] > 0
            p_values.append(tests.p_value[0, 1] if is_behind else 1.0)
        is_tied = ~shown_worse(np.array(p_values))
        others = [family[k] for k in compress(eligible, is_tied) if k]
        return [row.variant for row in sorted(others, key=lambda row: row.Index)]

    @cached_property
    def entrants(self) -> pd.DataFrame:
        """The rows that take part in the standings: with `best`, only the chosen variants."""
        if self.metric is None:
            return self.table[self.table["count"] <= MOST_VARIANTS]
        unranked = self.table[self.table["count"] == 1]  # such as a method without the metric
        table = pd.concat([self._first_choices[list(self.table)], unranked]).drop_duplicates(ROW)
        return self.table[ROW].merge(table).assign(entrant=lambda t: t["method"])

    @cached_property
    def entrant_values(self) -> pd.DataFrame:
        """Their values. A chosen variant has only those that had no part in the choice."""
        values = self.values.merge(self.entrants[[*ROW, "base", "entrant", "count"]])
        if self.metric is not None:
            values = values[(values["count"] == 1) | (values["replicate"] % 2 == 1)]
        return values.assign(setting=values["base"], method=values["entrant"])

    def contest(self) -> pd.DataFrame:
        """Compare each entrant with each other. `owner` is the entrant's method."""
        is_reference = self.entrants["method"].isin(self.references)
        references = set(self.entrants.loc[is_reference, "entrant"])
        paired = self._paired(self.entrant_values, self.entrants, references)
        owners = dict(zip(self.entrants["entrant"], self.entrants["method"], strict=True))
        return paired.assign(owner=paired["method"].map(owners))

    def pairs(self) -> pd.DataFrame:
        """Compare each method's variants with each other, on all replicates."""
        table = self.table[self.table["count"].between(2, MOST_VARIANTS)]
        parts = []
        by_method = list(table.groupby("method", sort=False))
        for method, own in by_method or [("", table)]:  # without any, for the columns' sake
            own = own.assign(entrant=own["variant"])
            values = self.values.merge(own[[*ROW, "base", "entrant"]])
            values = values.assign(setting=values["base"], method=values["entrant"])
            paired = self._paired(values, own).drop(columns=INTERNAL_COLUMNS)
            paired = paired.rename(columns={"method": "variant"})
            paired.insert(1, "method", method)
            parts.append(paired)
        return pd.concat(parts, ignore_index=True)

    def best(self) -> pd.DataFrame:
        """List the choices as best.csv has them. A method with no best variant has no keys."""
        columns = [*ROW, *self.axes, "estimate", "mcse", "statistic", "tied", "control"]
        if self.metric is None:
            return pd.DataFrame(columns=columns)
        records = []
        for row in self.choices.itertuples():
            keys = {} if row.control == EXCEEDS else row.keys
            numbers = row.estimate, row.mcse, self.choosing_statistic
            verdicts = "; ".join(row.tied), row.control
            records.append((row.base, row.method, *map(keys.get, self.axes), *numbers, *verdicts))
        return pd.DataFrame(records, columns=columns)

    def warnings(self) -> Iterator[str]:
        """Name each best value that is at an edge, and each method with too many variants."""
        for method in self.table.loc[self.table["count"] > MOST_VARIANTS, "method"].unique():
            also = "" if self.metric else ", and it has no standing without best="
            yield f"{method} has over {MOST_VARIANTS} variants, so they are not compared{also}."
        if self.metric is None:
            return
        for (axis, edge, value), settings in self._at_edges().items():
            where = "" if settings == ["default"] else f" in {listed(settings, most=MOST_NAMED)}"
            yield (
                f"The best {axis}{where} is {show(value)}, at the edge: it is the {edge} value "
                "tried, and a better one may lie beyond it."
            )

    def _at_edges(self) -> dict[tuple[str, str, Any], list[str]]:
        """Find by axis, edge and value the settings whose choice is the first or last number."""
        found = defaultdict(list)
        for row in self.chosen.itertuples():
            is_own = (self.table["base"] == row.base) & (self.table["method"] == row.method)
            for axis, value in row.keys.items():
                tried = [keys.get(axis) for keys in self.table.loc[is_own, "keys"]]
                is_range = all(type(each) in (int, float) for each in tried) and len(set(tried)) > 2
                if is_range and value in (min(tried), max(tried)):
                    edge = "smallest" if value == min(tried) else "largest"
                    found[axis, edge, value].append(row.base)
        return found

    def _paired(
        self, values: pd.DataFrame, entrants: pd.DataFrame, references: Collection[str] = ()
    ) -> pd.DataFrame:
        control = self.control.merge(entrants[[*ROW, "base", "entrant"]])
        control = control.assign(setting=control["base"], method=control["entrant"])
        return pair_methods(
            values, self.better, control, references, self.statistic, self.mean_only
        )
