"""Whether each method keeps its FDR at the study's level. docs/levels.md has the rules."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri, stdtrit

from bench.summarise.summary import groups

HOLDS, EXCEEDS, INCONCLUSIVE = "holds", "exceeds", "inconclusive"
COLUMNS = ["setting", "method", "level", "fdr", "mcse", "verdict"]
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


def judge_levels(values: pd.DataFrame, rows: list[dict]) -> pd.DataFrame:
    """Judge the FDR of each method in each setting that has a level."""
    levels = {row["setting"]: row["level"] for row in rows if row.get("level")}
    values = values[(values["metric"] == FDR) & values["setting"].isin(levels)]
    records = []
    for (setting, method), lines in groups(values, ["setting", "method"]):
        own, level = values.iloc[lines], levels[setting]
        shares, lost = own["value"].dropna(), int(own["lost"].sum())
        judged = verdict(shares.to_numpy(), level, lost)
        records.append((setting, method, level, shares.mean(), shares.sem(), judged))
    return pd.DataFrame(records, columns=COLUMNS)


def verdict(shares: np.ndarray, level: float, lost: int = 0) -> str:
    """Judge the replicates' false shares. It must stand whatever the `lost` ones would have had."""
    if len(shares) < MIN_REPS:
        return INCONCLUSIVE
    n = len(shares) + lost
    best, worst = (np.append(shares, np.full(lost, share)) for share in (0.0, 1.0))
    error = best.std(ddof=1) / np.sqrt(n)
    if best.mean() - stdtrit(n - 1, EXCEEDS_CONFIDENCE) * error > level + ROUNDING:
        return EXCEEDS
    limit, mean = MARGIN * level, worst.mean()
    # Mostly zeros hide their spread. As in Wilson's interval, also try the spread that they would
    # have at the limit, if false selections came more often but in the same sizes.
    size = np.mean(worst**2) / mean if mean else 1.0
    reach = max(
        stdtrit(n - 1, HOLDS_CONFIDENCE) * worst.std(ddof=1),
        ndtri(HOLDS_CONFIDENCE) * np.sqrt(limit * max(size - limit, 0)),
    )
    return (
        HOLDS if mean <= level + ROUNDING and mean + reach / np.sqrt(n) <= limit else INCONCLUSIVE
    )


def exceeding(control: pd.DataFrame | None) -> dict[str, set[str]]:
    """For each setting with a level, find the methods whose FDR exceeds it."""
    settings = [] if control is None else control.groupby("setting", sort=False)
    return {name: set(own.loc[own["verdict"] == EXCEEDS, "method"]) for name, own in settings}
