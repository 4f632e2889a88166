"""Set each published value beside ours, and judge the difference. See docs/printed-values.md."""

import math
from collections.abc import Container
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from bench.compose.schema import Paper
from bench.compute.estimates import estimate, statistic_of
from bench.plan.dimensions import matches, with_index
from bench.plan.paper import NOT_RUN, with_ratio_columns
from bench.summarise.distances import Z_LIMIT, Distance, Printed, distance, of_mean, of_ratio
from bench.summarise.failures import KEYS
from bench.summarise.provenance import PaperRow
from bench.summarise.summary import PER_REPLICATE, groups, ratio_of_estimates

AGREES, DIFFERS = "agrees", "differs"
INCONCLUSIVE, NOT_COMPARABLE = "inconclusive", "not comparable"
# With fewer, a median could not differ from a printed one whatever the data.
MIN_REPS = 10
# With this share of a paper's replicates, the test is half as sharp as any number could make it.
ENOUGH = 1 / 3
LONG_TAIL = "rare extreme values could explain the gap"
TOO_SPREAD = "the values have too long a tail to tell"
NO_RATIO = "the ratio does not exist, since its divisor is 0"
IN_PERCENT = "it would agree as a percentage; if it is one, type it with %"
COLUMNS = [
    *KEYS,
    *("statistic", "published", "spread", "estimate", "mcse", "reps", "z", "verdict", "reason"),
    *("note", "relative_to", "ratio"),
]


@dataclass(frozen=True)
class Ours:
    """Our values behind a printed number."""

    values: np.ndarray
    # The replicates that are missing from them because they failed.
    lost: int = 0
    # For a ratio of estimates, the other method's values in the same replicates.
    divisors: np.ndarray | None = None
    is_ratio: bool = False

    def estimate(self, statistic: str) -> tuple[float, float]:
        statistic = "mean" if statistic == "value" else statistic
        if self.divisors is None or not self.values.size:
            return estimate(statistic, self.values)
        return ratio_of_estimates(statistic, self.values, self.divisors)

    def distance(self, printed: Printed) -> Distance:
        if self.divisors is not None:
            return of_ratio(self.values, self.divisors, printed)
        if self.is_ratio and printed.statistic == "mean":  # which is no rate, even if always 1
            return of_mean(self.values, printed)
        return distance(self.values, printed)


def compare(
    printed: pd.DataFrame,
    as_published: pd.DataFrame,
    paper_rows: list[PaperRow],
    paper: Paper,
    timings: Container[str],
    mean_only: Container[str] = (),
) -> pd.DataFrame:
    """Judge each printed value. `as_published` holds our values under the paper's labels."""
    values = as_published[as_published["metric"].isin(printed["metric"])]
    series = values[["replicate", "value", "lost"]].to_records(index=False)
    lines = dict(groups(values, KEYS))
    absences = {(row["setting"], row["method"]): row["reason"] for row in paper_rows}
    records = []
    for row in with_ratio_columns(printed).itertuples():
        keys = [(row.setting, name, row.metric) for name in (row.method, row.relative_to) if name]
        absent = [absences.get(key[:2]) or NOT_RUN for key in keys if key not in lines]
        ours: Ours | None = Ours(np.empty(0))
        if not absent:
            per_replicate = row.ratio == PER_REPLICATE and row.metric not in mean_only
            ours = _ours([series[lines[key]] for key in keys], row.statistic, per_replicate)
        reasons = [*_why_not(row, timings), *absent]
        if reasons or ours is None:
            judged = np.nan, NOT_COMPARABLE, next(iter(reasons), NO_RATIO)
        else:
            their_reps = int(row.replicates or paper.replicates)
            judged = judge(ours, Printed(row.value, row.statistic, their_reps))
        ours = ours or Ours(np.empty(0))
        cell = row.setting, row.method, row.metric, row.statistic, row.value, row.spread
        numbers = *ours.estimate(row.statistic), len(ours.values)
        records.append((*cell, *numbers, *judged, row.note, row.relative_to, row.ratio))
    return _with_explanations(pd.DataFrame(records, columns=COLUMNS), paper_rows, paper)


def _ours(sides: list[Any], statistic: str, per_replicate: bool) -> Ours | None:
    """Take one method's values, or those of a ratio's two. Give None if the ratio divides by 0."""
    own = sides[0]
    if len(sides) == 1:
        return Ours(own.value[~np.isnan(own.value)], int(own.lost.sum()))
    _, here, there = np.intersect1d(own.replicate, sides[1].replicate, return_indices=True)
    own = own[here]
    other = sides[1][there]
    lost = int((own.lost | other.lost).sum())
    is_shared = ~np.isnan(own.value + other.value)
    values = own.value[is_shared]
    divisors = other.value[is_shared]
    if per_replicate:
        return Ours(values / divisors, lost, is_ratio=True) if divisors.all() else None
    if len(divisors) > 1 and statistic_of(statistic, divisors) == 0:
        return None
    return Ours(values, lost, divisors, is_ratio=True)


def _why_not(row: Any, timings: Container[str]) -> list[str]:
    """Give any reason, in the printed value itself, why it cannot be compared."""
    if row.metric == "runtime" or row.metric in timings:
        return ["timings depend on the machine and the software"]
    return [row.note] if row.note.lower().startswith("misprint") else []


def judge(ours: Ours, printed: Printed) -> tuple[float, str, str]:
    """Give z, the verdict and its reason."""
    n = len(ours.values)
    enough = max(MIN_REPS, math.ceil(ENOUGH * printed.reps))
    failed = f"{ours.lost} of our replicates failed" if ours.lost else ""
    too_few = f"{n} replicates are too few; about {enough} would settle it" if n < enough else ""
    if n < MIN_REPS:
        return np.nan, INCONCLUSIVE, failed or too_few
    z, error, is_certain = ours.distance(printed)
    if not np.isfinite(z + error):  # some resamples of a ratio divide by 0
        return np.nan, INCONCLUSIVE, "the divisor is too near 0 to tell"
    z = float(z) + 0.0  # not -0.0
    if abs(z) > Z_LIMIT:
        if is_certain:
            return z, DIFFERS, failed or _as_percentage(ours, printed)
        return z, INCONCLUSIVE, failed or too_few or LONG_TAIL
    # Agreement says little where even a very different number would have agreed.
    if failed or (too_few and Z_LIMIT * error > abs(printed.value) / 2):
        return z, INCONCLUSIVE, failed or too_few
    is_error_like = printed.statistic == "mean" and ours.values.min() > printed.unit
    if is_error_like and Z_LIMIT * error > printed.value:
        return z, INCONCLUSIVE, TOO_SPREAD
    return z, AGREES, ""


def _as_percentage(ours: Ours, printed: Printed) -> str:
    """Point out a printed ratio that seems to be a percentage."""
    hundredth = replace(printed, text=str(Decimal(printed.text).scaleb(-2)))
    return IN_PERCENT if ours.is_ratio and abs(ours.distance(hundredth).z) <= Z_LIMIT else ""


def corrections(comparison: pd.DataFrame) -> pd.Series:
    """Give the correction behind each value that agrees only under a corrected protocol."""
    reasons = comparison.loc[comparison["verdict"] == AGREES, "reason"]
    return reasons[reasons != ""]


def _with_explanations(
    table: pd.DataFrame, paper_rows: list[PaperRow], paper: Paper
) -> pd.DataFrame:
    """Give the study's causes to values that differ, and its corrections to those that agree."""
    if table.empty:
        return table
    axes = pd.DataFrame.from_dict({row["setting"]: row["axes"] for row in paper_rows}, "index")
    described = with_index(table).join(axes, on="setting")
    explanations = [(DIFFERS, each.where, each.cause) for each in paper.causes]
    explanations += [(AGREES, each.where, each.correction) for each in paper.corrections]
    for verdict, where, text in explanations:
        explained = matches(described, where, list(axes)) & (table["verdict"] == verdict)
        table.loc[explained, "reason"] = text
    return table
