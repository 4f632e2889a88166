"""Treat the swept values of a method's own arguments as variants of it, and choose the best."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bench.compute.estimates import estimate
from bench.plan.dimensions import variant_axes
from bench.plan.grid.expand import short_name, show
from bench.summarise.control import EXCEEDS, POWER
from bench.summarise.paired import INTERNAL_COLUMNS, pair_methods
from bench.summarise.standings import DIRECTION

# Comparing every pair of more variants than this would take minutes.
MOST_VARIANTS = 100
ROW = ["setting", "method"]


@dataclass(frozen=True)
class Variants:
    """A run's rows by their setting without the methods' axes, their method and their variant.

    An *entrant* is what takes part in the standings: a method, or one of its variants.
    """

    rows: list[dict]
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

    def base(self, row: dict) -> str:
        """Give a row's setting without the words for the methods' axes."""
        label = f" {row['setting']} "
        for axis in self.axes.keys() & row["axes"].keys():
            parts, value = axis.split("."), show(row["axes"][axis])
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

    @cached_property
    def chosen(self) -> pd.DataFrame:
        """Each method's best variant in each setting, by the even replicates alone."""
        values = self.values[self.values["metric"] == self.metric]
        even = values[values["replicate"] % 2 == 0].groupby(ROW, as_index=False)
        table = self.table.merge(even.agg(mean=("value", "mean"), lost=("lost", "mean")))
        is_over = _among(table, self.control[self.control["verdict"] == EXCEEDS])
        table = table.assign(
            loss=-DIRECTION[self.better.get(self.metric or "")] * table["mean"],
            barred=is_over & (self.metric in POWER),
            # Of equally good values, the middle one says that the range was wide enough.
            off_centre=abs(table.groupby(["base", "method"]).cumcount() - (table["count"] - 1) / 2),
        )
        ranked = table.sort_values(["barred", "lost", "loss", "off_centre"], kind="stable")
        return ranked.drop_duplicates(["base", "method"]).sort_index()

    @cached_property
    def entrants(self) -> pd.DataFrame:
        """The rows that take part in the standings: with `best`, only the chosen variants."""
        if self.metric is None:
            return self.table[self.table["count"] <= MOST_VARIANTS]
        unranked = self.table[self.table["count"] == 1]  # such as a method without the metric
        table = pd.concat([self.chosen[list(self.table)], unranked]).drop_duplicates(ROW)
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
        for method, own in [*table.groupby("method", sort=False)] or [("", table)]:
            own = own.assign(entrant=own["variant"])
            values = self.values.merge(own[[*ROW, "base", "entrant"]])
            values = values.assign(setting=values["base"], method=values["entrant"])
            paired = self._paired(values, own).drop(columns=INTERNAL_COLUMNS)
            paired = paired.rename(columns={"method": "variant"})
            paired.insert(1, "method", method)
            parts.append(paired)
        return pd.concat(parts, ignore_index=True)

    def best(self) -> pd.DataFrame:
        """List the chosen variants, each with an estimate that the choice has not flattered."""
        values = self.entrant_values.loc[lambda v: v["metric"] == self.metric].dropna(
            subset="value"
        )
        samples = values.groupby(ROW)["value"].agg(list).to_dict()
        records = []
        for row in self.chosen.itertuples() if self.metric else ():
            sample = np.array(samples.get((row.base, row.method), []))
            keys = map(row.keys.get, self.axes)
            records.append((row.base, row.method, *keys, *estimate("mean", sample)))
        return pd.DataFrame(records, columns=[*ROW, *self.axes, "estimate", "mcse"])

    def warnings(self) -> Iterator[str]:
        """Name each best value that is at an edge, and each method with too many variants."""
        for method in self.table.loc[self.table["count"] > MOST_VARIANTS, "method"].unique():
            also = "" if self.metric else ", and it has no standing without best="
            yield f"{method} has over {MOST_VARIANTS} variants, so they are not compared{also}."
        at_edges: dict[tuple[str, str, Any], list[str]] = {}
        for row in self.chosen.itertuples() if self.metric else ():
            is_own = (self.table["base"] == row.base) & (self.table["method"] == row.method)
            for axis, value in row.keys.items():
                tried = [keys.get(axis) for keys in self.table.loc[is_own, "keys"]]
                if all(type(each) in (int, float) for each in tried) and len(set(tried)) > 2:
                    for edge, end in (("smallest", min(tried)), ("largest", max(tried))):
                        if value == end:
                            at_edges.setdefault((axis, edge, value), []).append(row.base)
        for (axis, edge, value), settings in at_edges.items():
            more = f" and {len(settings) - 3} more" if settings[3:] else ""
            where = "" if settings == ["default"] else f" in {', '.join(settings[:3])}{more}"
            yield (
                f"The best {axis}{where} is {show(value)}, at the edge: it is the {edge} value "
                "tried, and a better one may lie beyond it."
            )

    def _paired(
        self, values: pd.DataFrame, entrants: pd.DataFrame, references: Collection[str] = ()
    ) -> pd.DataFrame:
        control = self.control.merge(entrants[[*ROW, "base", "entrant"]])
        control = control.assign(setting=control["base"], method=control["entrant"])
        return pair_methods(
            values, self.better, control, references, self.statistic, self.mean_only
        )


def _among(table: pd.DataFrame, others: pd.DataFrame) -> np.ndarray:
    return pd.MultiIndex.from_frame(table[ROW]).isin(list(others[ROW].itertuples(False, None)))
