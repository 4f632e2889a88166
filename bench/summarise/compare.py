"""Set each published value beside ours, and judge the difference. See docs/comparing.md."""

import math
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri, stdtrit

from bench.compose.schema import Paper
from bench.compute.estimates import estimate, quantile_level
from bench.plan.dimensions import matches, with_index
from bench.plan.paper import NOT_RUN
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
    """Give ours minus theirs beyond their rounding, in standard errors of the difference."""
    theirs, half = float(printed), _unit(printed) / 2 * (1 + 1e-9)
    if statistic != "median" and (share := quantile_level(statistic)):
        return _quantile_z(values, theirs - half, theirs + half, share, their_reps)
    if statistic == "sd":
        return _sd_z(values, theirs, half, their_reps)
    if statistic == "median":
        above, below = np.mean(values > theirs + half), np.mean(values < theirs - half)
        scale = np.sqrt(1 / len(values) + 1 / their_reps)
        return float((max(above - 0.5, 0) - max(below - 0.5, 0)) / (0.5 * scale))
    difference, error = values.mean() - theirs, _error(values, printed, statistic, their_reps)
    return float(np.sign(difference) * max(abs(difference) - half, 0) / error) + 0.0


def _quantile_z(values: np.ndarray, low: float, high: float, share: float, reps: int) -> float:
    """Test on ranks. The number of our values below their quantile is beta-binomial."""
    from scipy.stats import betabinom  # slow to import

    # Programs differ in which of two neighbouring values they print, so allow for either.
    ranks = np.clip([math.floor(share * (reps + 1)), math.ceil(share * (reps + 1))], 1, reps)
    below = betabinom(len(values), ranks, reps + 1 - ranks)
    too_few, too_many = (
        below.cdf(np.sum(values <= high)).max(),
        below.sf(np.sum(values < low) - 1).max(),
    )
    z = min(ndtri(max(too_many, 1e-300)), 0) - min(ndtri(max(too_few, 1e-300)), 0)
    # Ranks cannot tell how far beyond all our values a tail's quantile lies, so measure that.
    beyond = max(values.min() - high, 0) - max(low - values.max(), 0)
    n, centre = len(values), np.quantile(values, share)
    tail = values[values >= centre] if beyond < 0 else values[values <= centre]
    scale = max(np.abs(tail - centre).mean(), values.std(ddof=1)) or 1 / np.sqrt(n)
    error = scale * np.sqrt((1 / n + 1 / reps) / min(share, 1 - share))
    return float(max(z, beyond / error, key=abs)) + 0.0


def _sd_z(values: np.ndarray, theirs: float, half: float, their_reps: int) -> float:
    """Test the log of the ratio, whose error follows from the kurtosis, as in Bonett (2006)."""
    n, ours = len(values), values.std(ddof=1)
    if abs(ours - theirs) <= half:
        return 0.0
    if ours <= 1e-9 * half:  # as if one replicate were off by 1
        return -(theirs - half) * np.sqrt(n)
    # A sample understates how long its tail is, and most of all when its spread came out low.
    kurtosis = np.mean((values - np.median(values)) ** 4) / values.var() ** 2
    kurtosis = max(kurtosis, 6 if ours < theirs else 3)
    if np.mean(values == np.median(values)) > 0.5:  # theirs may have missed the rare other values
        theirs = max(theirs, min(np.ptp(values) / np.sqrt(their_reps), ours - half))
    error = np.sqrt((kurtosis - 1) * (1 / (n - 1) + 1 / max(their_reps - 1, 1))) / 2
    return float(np.log(ours / max(theirs + np.sign(ours - theirs) * half, half)) / error)


def _error(values: np.ndarray, printed: str, statistic: str, their_reps: int) -> float:
    """Give the standard error of the difference between their estimate and ours."""
    n, unit, spread = len(values), _unit(printed), values.std(ddof=1)
    if statistic not in ("mean", "value"):
        spread = estimate(statistic, values)[1] * np.sqrt(n)
    elif spread <= 1e-9 * unit:
        # A mean: as if one replicate were off by 1. A single value: the spread of rounding.
        spread = unit / np.sqrt(12) if their_reps == 1 else 1 / np.sqrt(n)
    return spread * np.sqrt(1 / n + 1 / their_reps)


def _unit(printed: str) -> float:
    return 10.0 ** int(Decimal(printed).as_tuple().exponent)


def compare(
    printed: pd.DataFrame,
    as_published: pd.DataFrame,
    paper_rows: list[dict],
    paper: Paper,
    timings: set[str],
) -> pd.DataFrame:
    """Judge each printed value. `as_published` holds our values under the paper's labels."""
    ours = as_published[as_published["metric"].isin(printed["metric"])]
    lines, numbers, lost = dict(groups(ours, KEYS)), ours["value"].to_numpy(), ours["lost"]
    reasons = {(row["setting"], row["method"]): row["reason"] for row in paper_rows}
    records = []
    for row in printed.itertuples():
        own = lines.get((row.setting, row.method, row.metric), np.empty(0, int))
        values = numbers[own][~np.isnan(numbers[own])]
        if reason := _why_not(row, len(own), reasons.get((row.setting, row.method)), timings):
            judged = np.nan, NOT_COMPARABLE, reason
        else:
            their_reps = int(row.replicates or paper.replicates)
            judged = _judge(values, int(lost.iloc[own].sum()), row, their_reps)
        cell = row.setting, row.method, row.metric, row.statistic, row.value, row.spread
        records.append((*cell, *estimate(row.statistic, values), len(values), *judged, row.note))
    table = pd.DataFrame(records, columns=[*COLUMNS, "reason", "note"])
    table = table.assign(relative_to="", ratio="of_estimates")
    return _with_causes(table, paper_rows, paper)


def _why_not(printed: Any, reps: int, absence: str | None, timings: set[str]) -> str:
    if printed.metric in {"runtime", *timings}:
        return "timings depend on the machine and the software"
    if printed.note.lower().startswith("misprint"):
        return printed.note
    return "" if reps else absence or NOT_RUN


def _judge(values: np.ndarray, lost: int, printed: Any, their_reps: int) -> tuple[float, str, str]:
    """Give z, the verdict and its reason."""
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
    """Give the limit on z that allows for how poorly a few values show their spread."""
    if quantile_level(statistic):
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
