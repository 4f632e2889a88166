"""Set each published value beside ours, and judge the difference. See docs/comparing.md."""

import math
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtrit

from bench.compose.schema import Paper
from bench.compute.estimates import STATISTICS, median
from bench.plan.dimensions import matches, with_index
from bench.plan.paper import NOT_RUN, published_values
from bench.summarise.failures import KEYS
from bench.summarise.summary import groups

AGREES, DIFFERS = "agrees", "differs"
INCONCLUSIVE, NOT_COMPARABLE = "inconclusive", "not comparable"
Z_LIMIT = 3.0
# With fewer, a median could not differ from a printed one whatever the data.
MIN_REPS = 10
# With this share of a paper's replicates, the test is half as sharp as any number could make it.
ENOUGH = 1 / 3
COLUMNS = [*KEYS, "statistic", "published", "spread", "estimate", "mcse", "reps", "z", "verdict"]


def z_score(values: np.ndarray, printed: str, statistic: str, their_reps: int) -> float:
    """Ours minus theirs beyond their rounding, in standard errors of the difference."""
    theirs, half = float(printed), _unit(printed) / 2 * (1 + 1e-9)
    if statistic == "median":
        above, below = np.mean(values > theirs + half), np.mean(values < theirs - half)
        scale = np.sqrt(1 / len(values) + 1 / their_reps)
        return float((max(above - 0.5, 0) - max(below - 0.5, 0)) / (0.5 * scale))
    difference, error = values.mean() - theirs, _error(values, printed, statistic, their_reps)
    return float(np.sign(difference) * max(abs(difference) - half, 0) / error) + 0.0


def _error(values: np.ndarray, printed: str, statistic: str, their_reps: int) -> float:
    """The standard error of the difference between their estimate and ours."""
    n, unit, spread = len(values), _unit(printed), values.std(ddof=1)
    if statistic == "median":
        spread = median(values)[1] * np.sqrt(n)
    elif spread <= 1e-9 * unit:
        # A mean: as if one replicate were off by 1. A single value: the spread of rounding.
        spread = unit / np.sqrt(12) if their_reps == 1 else 1 / np.sqrt(n)
    return spread * np.sqrt(1 / n + 1 / their_reps)


def _unit(printed: str) -> float:
    return 10.0 ** int(Decimal(printed).as_tuple().exponent)


def compare(
    as_published: pd.DataFrame, paper_rows: list[dict], paper: Paper, timings: set[str]
) -> pd.DataFrame:
    """Judge each printed value. `as_published` holds our values under the paper's labels."""
    printed = published_values(paper.exhibit)
    ours = as_published[as_published["metric"].isin(printed["metric"])]
    lines, numbers, lost = dict(groups(ours, KEYS)), ours["value"].to_numpy(), ours["lost"]
    reasons = {(row["setting"], row["method"]): row["reason"] for row in paper_rows}
    records = []
    for row in printed.itertuples():
        own = lines.get((row.setting, row.method, row.metric), np.empty(0, int))
        values = numbers[own][~np.isnan(numbers[own])]
        estimator = STATISTICS.get(row.statistic, STATISTICS["mean"])
        estimate = estimator(values) if values.size else (np.nan, np.nan)
        if reason := _why_not(row, len(own), reasons.get((row.setting, row.method)), timings):
            judged = np.nan, NOT_COMPARABLE, reason
        else:
            their_reps = int(row.replicates or paper.replicates)
            judged = _judge(values, int(lost.iloc[own].sum()), row, their_reps)
        cell = row.setting, row.method, row.metric, row.statistic, row.value, row.spread
        records.append((*cell, *estimate, len(values), *judged, row.note))
    table = pd.DataFrame(records, columns=[*COLUMNS, "reason", "note"])
    return _with_causes(table, paper_rows, paper)


def _why_not(printed: Any, reps: int, absence: str | None, timings: set[str]) -> str:
    if printed.metric in {"runtime", *timings}:
        return "timings depend on the machine and the software"
    if printed.note.startswith("misprint"):
        return printed.note
    return "" if reps else absence or NOT_RUN


def _judge(values: np.ndarray, lost: int, printed: Any, their_reps: int) -> tuple[float, str, str]:
    """z, the verdict and its reason."""
    failed = f"{lost} of our replicates failed" if lost else ""
    enough = max(MIN_REPS, math.ceil(ENOUGH * their_reps))
    too_few = f"{len(values)} replicates are too few; about {enough} would settle it"
    if len(values) < MIN_REPS:
        return np.nan, INCONCLUSIVE, failed or too_few
    test = values, printed.value, printed.statistic, their_reps
    if abs(z := z_score(*test)) > Z_LIMIT:
        is_doubtful = len(values) < enough and abs(z) <= _limit_for_few(values, printed.statistic)
        return (z, INCONCLUSIVE, failed or too_few) if is_doubtful else (z, DIFFERS, failed)
    is_blunt = len(values) < enough and Z_LIMIT * _error(*test) > abs(float(printed.value)) / 2
    return (z, INCONCLUSIVE, failed or too_few) if failed or is_blunt else (z, AGREES, "")


def _limit_for_few(values: np.ndarray, statistic: str) -> float:
    """The limit on z that allows for how poorly a few values show their spread."""
    if statistic == "median":
        return Z_LIMIT
    n, spread = len(values), values.std(ddof=1)
    # Values that are mostly equal may have missed their rare large ones, as equal values may.
    is_lumpy = 0.5 < np.mean(values == np.median(values)) < 1
    understated = max(1 / np.sqrt(n) / spread, 1) if is_lumpy else 1
    return float(stdtrit(n - 1, ndtr(Z_LIMIT)) * understated)


def _with_causes(table: pd.DataFrame, paper_rows: list[dict], paper: Paper) -> pd.DataFrame:
    axes = pd.DataFrame.from_dict({row["setting"]: row["axes"] for row in paper_rows}, "index")
    described = with_index(table).join(axes, on="setting") if len(table) else table
    for cause in paper.causes if len(table) else []:
        explained = matches(described, cause.where, list(axes)) & (table["verdict"] == DIFFERS)
        table.loc[explained, "reason"] = cause.cause
    return table
