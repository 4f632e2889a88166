"""Set each published value beside ours, and judge the difference. See docs/comparing.md."""

from decimal import Decimal

import numpy as np
import pandas as pd

from bench.compose.schema import Paper
from bench.compute.estimates import STATISTICS
from bench.plan.dimensions import matches, with_index
from bench.plan.published import NOT_RUN, published_values
from bench.summarise.summary import KEYS, samples

AGREES, DIFFERS, NOT_COMPARABLE = "agrees", "differs", "not comparable"
Z_LIMIT = 3.0
# With fewer, a median could not differ from a printed one whatever the data.
MIN_REPS = 10
COLUMNS = [*KEYS, "statistic", "published", "spread", "estimate", "mcse", "reps", "z", "verdict"]


def z_score(values: np.ndarray, printed: str, statistic: str, their_reps: int) -> float:
    """Ours minus theirs beyond their rounding, in standard errors of the difference."""
    theirs, unit = float(printed), 10.0 ** int(Decimal(printed).as_tuple().exponent)
    half, n = unit / 2 * (1 + 1e-9), len(values)
    scale = np.sqrt(1 / n + 1 / their_reps)
    if statistic == "median":
        above, below = np.mean(values > theirs + half), np.mean(values < theirs - half)
        return float((max(above - 0.5, 0) - max(below - 0.5, 0)) / (0.5 * scale))
    if not np.isfinite(values).all():
        return np.inf
    difference, spread = values.mean() - theirs, values.std(ddof=1)
    if spread <= 1e-9 * unit:
        # A mean: as if one replicate were off by 1. A single value: the spread of rounding.
        spread = unit / np.sqrt(12) if their_reps == 1 else 1 / np.sqrt(n)
    return float(np.sign(difference) * max(abs(difference) - half, 0) / (spread * scale)) + 0.0


def compare(as_published: pd.DataFrame, paper_rows: list[dict], paper: Paper) -> pd.DataFrame:
    """`as_published` holds the replicates of the paper's own settings, under its labels."""
    printed = published_values(paper.exhibit)
    ours = dict(samples(as_published[as_published["metric"].isin(printed["metric"])], KEYS))
    reasons = {(row["setting"], row["method"]): row["reason"] for row in paper_rows}
    records = []
    for row in printed.itertuples():
        values = ours.get((row.setting, row.method, row.metric), np.empty(0))
        estimator = STATISTICS.get(row.statistic, STATISTICS["mean"])
        estimate = estimator(values) if values.size else (np.nan, np.nan)
        reason = _why_not(row.metric, row.note, len(values), reasons.get((row.setting, row.method)))
        z, verdict = np.nan, NOT_COMPARABLE
        if not reason:
            z = z_score(values, row.value, row.statistic, int(row.replicates or paper.replicates))
            verdict = AGREES if abs(z) <= Z_LIMIT else DIFFERS
        cell = row.setting, row.method, row.metric, row.statistic, row.value, row.spread
        records.append((*cell, *estimate, len(values), z, verdict, reason, row.note))
    table = pd.DataFrame(records, columns=[*COLUMNS, "reason", "note"])
    return _with_causes(table, paper_rows, paper)


def _why_not(metric: str, note: str, reps: int, absence: str | None) -> str:
    if metric == "runtime":
        return "timings depend on the machine and the software"
    if note.startswith("misprint"):
        return note
    if not reps:
        return absence or NOT_RUN
    return f"too short to tell: {reps} of at least {MIN_REPS} replicates" if reps < MIN_REPS else ""


def _with_causes(table: pd.DataFrame, paper_rows: list[dict], paper: Paper) -> pd.DataFrame:
    axes = pd.DataFrame.from_dict({row["setting"]: row["axes"] for row in paper_rows}, "index")
    described = with_index(table).join(axes, on="setting") if len(table) else table
    for cause in paper.causes if len(table) else []:
        explained = matches(described, cause.where, list(axes)) & (table["verdict"] == DIFFERS)
        table.loc[explained, "reason"] = cause.cause
    return table
