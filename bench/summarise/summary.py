"""Each row's estimates, as they are or relative to another method."""

from collections.abc import Collection, Container, Iterator

import numpy as np
import pandas as pd

from bench.compute.estimates import estimate, paired_estimate
from bench.summarise.failures import KEYS, values_of

COLUMNS = [*KEYS, "statistic", "estimate", "mcse", "reps", "failures"]
OF_ESTIMATES, PER_REPLICATE = "of_estimates", "per_replicate"


def groups(values: pd.DataFrame, keys: list[str]) -> Iterator[tuple[tuple, np.ndarray]]:
    """Give the positions of each group's lines, in order of appearance."""
    found = values.groupby(keys, sort=False).indices
    return iter(sorted(found.items(), key=lambda group: group[1][0]))


def summarize(
    values: pd.DataFrame, statistics: list[str], mean_only: Container = ()
) -> pd.DataFrame:
    """Estimate each statistic. A row whose every replicate failed is kept, with no estimate."""
    numbers = values["value"].to_numpy()
    failed = values["failed"].to_numpy()
    records = []
    for key, lines in groups(values, KEYS):
        sample = numbers[lines][~np.isnan(numbers[lines])]
        counts = len(sample), int(failed[lines].sum())
        names = ["mean"] if key[2] in mean_only else statistics
        records += [(*key, name, *estimate(name, sample), *counts) for name in names]
    return pd.DataFrame(records, columns=COLUMNS)


def relative_values(
    values: pd.DataFrame, method: str, statistic: str | None, mean_only: Collection = ()
) -> pd.DataFrame:
    """Divide each value by that method's statistic, or else by its value in the same replicate.

    Only the replicates that the two share count. `own` and `theirs` are the values as they were,
    `divisor` is what `own` was divided by, and `undefined` marks where that is 0.
    """
    theirs = values_of(method, values).where(values["value"].notna())
    own = values["value"].where(theirs.notna())
    by_row = theirs.groupby([values[key] for key in KEYS])
    if statistic is None:
        divisor = theirs
    elif statistic == "mean":
        divisor = by_row.transform("mean")
    else:
        divisor = by_row.transform(lambda row: estimate(statistic, row.dropna().to_numpy())[0])
    divisor = divisor.mask(values["metric"].isin(mean_only), by_row.transform("mean"))
    they_failed = values_of(method, values.assign(value=values["failed"].astype(float))) == 1
    return values.assign(
        value=own / divisor.replace(0, np.nan),
        own=own,
        theirs=theirs,
        divisor=divisor,
        failed=values["failed"] | they_failed,
        undefined=own.notna() & (divisor == 0),
    )


def summarize_ratios(
    relative: pd.DataFrame, statistic: str, mean_only: Container = (), per_replicate: bool = False
) -> pd.DataFrame:
    """Estimate ratios, with errors in which what the two sides have in common cancels."""
    summary = summarize(relative, [statistic], mean_only)
    pairs = relative[["own", "theirs"]].to_numpy()
    undefined = relative["undefined"].to_numpy()
    records = []
    for (_, lines), row in zip(groups(relative, KEYS), summary.itertuples(), strict=True):
        own, theirs = pairs[lines][~np.isnan(pairs[lines, 0])].T
        if np.isnan(row.estimate) or (per_replicate and row.metric not in mean_only):
            ratio = row.estimate, row.mcse
        else:
            ratio = ratio_of_estimates(row.statistic, own, theirs)
        records.append((*ratio, undefined[lines].sum()))
    columns = ["estimate", "mcse", "undefined"]
    return summary.assign(**pd.DataFrame(records, columns=columns))


def ratio_of_estimates(statistic: str, own: np.ndarray, theirs: np.ndarray) -> tuple[float, float]:
    """Divide the statistics of two paired series, and give the ratio's standard error."""
    if statistic != "mean":
        return paired_estimate(statistic, own, theirs, np.divide)
    ratio = own.mean() / theirs.mean()
    _, error = estimate("mean", (own - ratio * theirs) / abs(theirs.mean()))  # the delta method
    return float(ratio), error
