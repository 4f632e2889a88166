"""Whether each method keeps its error rate at the study's level. See docs/error-control.md."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri, stdtrit

from bench.summarise.failures import KEYS
from bench.summarise.provenance import RowRecord
from bench.summarise.summary import groups

HOLDS, EXCEEDS, INCONCLUSIVE = "holds", "exceeds", "inconclusive"
COLUMNS = ["setting", "method", "level", "fdr", "mcse", "verdict", "metric", "estimate"]
FDR = "fdr"
# The metrics that selecting more always improves.
POWER = ("psr", "tp")
# Fewer replicates show their own spread too poorly for a verdict.
MIN_REPS = 10
# Three standard errors, so that a large study of sound methods seldom has a false alarm.
EXCEEDS_CONFIDENCE = ndtr(3)
# No run can show that an FDR is exactly at its level, so "holds" rules out a quarter more.
HOLDS_CONFIDENCE, MARGIN = 0.95, 1.25
ROUNDING = 1e-9


def judge_levels(values: pd.DataFrame, rows: list[RowRecord]) -> pd.DataFrame:
    """Judge each method's error rate, the FDR or the FWER, in each setting that has a level."""
    promises = {row["setting"]: promise_of(row) for row in rows if row.get("level")}
    values = values[values["setting"].isin(promises)]
    fdrs = values[values["metric"] == FDR].groupby(["setting", "method"])["value"].mean()
    records = []
    for (setting, method, metric), lines in groups(values, KEYS):
        rate, level = promises[setting]
        if metric == rate and level:
            own = values.iloc[lines]
            shares = own["value"].dropna()
            judged = verdict(shares.to_numpy(), level, int(own["lost"].sum()))
            fdr = fdrs.get((setting, method), np.nan)
            records.append((setting, method, level, fdr, shares.sem(), judged, rate, shares.mean()))
    return pd.DataFrame(records, columns=COLUMNS)


def promise_of(row: RowRecord) -> tuple[str, float | None]:
    """Give the error rate that a row's level is for, and the level."""
    return row.get("level_of", FDR), row.get("level")


def verdict(shares: np.ndarray, level: float, lost: int = 0) -> str:
    """Judge the replicates' false shares. It must stand whatever the `lost` ones would have had."""
    if len(shares) < MIN_REPS:
        return INCONCLUSIVE
    n = len(shares) + lost
    best, worst = (np.append(shares, np.full(lost, share)) for share in (0.0, 1.0))
    error = best.std(ddof=1) / np.sqrt(n)
    if best.mean() - stdtrit(n - 1, EXCEEDS_CONFIDENCE) * error > level + ROUNDING:
        return EXCEEDS
    limit = MARGIN * level
    mean = worst.mean()
    # Mostly zeros hide their spread. As in Wilson's interval, also try the spread that they would
    # have at the limit, if false selections came more often but in the same sizes.
    size = np.mean(worst**2) / mean if mean else 1.0
    reach = max(
        stdtrit(n - 1, HOLDS_CONFIDENCE) * worst.std(ddof=1),
        ndtri(HOLDS_CONFIDENCE) * np.sqrt(limit * max(size - limit, 0)),
    )
    is_within = mean <= level + ROUNDING and mean + reach / np.sqrt(n) <= limit
    return HOLDS if is_within else INCONCLUSIVE
