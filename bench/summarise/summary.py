"""Each row's estimates, as they are or relative to a reference method."""

from collections.abc import Collection, Container, Iterator

import numpy as np
import pandas as pd

from bench.compute.estimates import estimate, paired_estimate
from bench.summarise.failures import KEYS, values_of

COLUMNS = [*KEYS, "statistic", "estimate", "mcse", "reps", "failures"]


def groups(values: pd.DataFrame, keys: list[str]) -> Iterator[tuple[tuple, np.ndarray]]:
    """Give the positions of each group's lines, in order of appearance."""
    found = values.groupby(keys, sort=False).indices
    return iter(sorted(found.items(), key=lambda group: group[1][0]))


def summarize(
    values: pd.DataFrame, statistics: list[str], mean_only: Container = ()
) -> pd.DataFrame:
    """Estimate each statistic. A row whose every replicate failed is kept, with no estimate."""
    numbers, failed = values["value"].to_numpy(), values["failed"].to_numpy()
    records = []
    for key, lines in groups(values, KEYS):
        sample = numbers[lines][~np.isnan(numbers[lines])]
        for name in ["mean"] if key[2] in mean_only else statistics:
            records.append(
                (*key, name, *estimate(name, sample), len(sample), int(failed[lines].sum()))
            )
    return pd.DataFrame(records, columns=COLUMNS)


def relative_values(
    values: pd.DataFrame, reference: str, statistic: str | None, mean_only: Collection = ()
) -> pd.DataFrame:
    """Divide each value by the reference's statistic, or else by its value in that replicate.

    Only the replicates that the two share count. `own` and `theirs` are the values as they were.
    """
    scale = theirs = values_of(reference, values).where(values["value"].notna())
    rows, is_whole = theirs.groupby([values[key] for key in KEYS]), values["metric"].isin(mean_only)
    if statistic not in (None, "mean"):
        scale = rows.transform(lambda own: estimate(str(statistic), own.dropna().to_numpy())[0])
    scale = scale.mask(is_whole | (statistic == "mean"), rows.transform("mean"))
    own = values["value"].where(theirs.notna())
    failed = values_of(reference, values.assign(value=values["failed"].astype(float))) == 1
    # A ratio that is undefined counts as a failure, so that no replicate is left out in silence.
    failed |= values["failed"] | ((scale == 0) & (statistic is None))
    return values.assign(
        value=own / scale.replace(0, np.nan), own=own, theirs=theirs, failed=failed
    )


def summarize_ratios(
    relative: pd.DataFrame, statistic: str, mean_only: Container = (), per_replicate: bool = False
) -> pd.DataFrame:
    """Estimate ratios, with errors in which what the two sides have in common cancels."""
    summary = summarize(relative, [statistic], mean_only)
    pairs, results = relative[["own", "theirs"]].to_numpy(), []
    for (_, lines), row in zip(groups(relative, KEYS), summary.itertuples(), strict=True):
        own, theirs = pairs[lines][~np.isnan(pairs[lines, 0])].T
        if np.isnan(row.estimate) or (per_replicate and row.metric not in mean_only):
            results.append((row.estimate, row.mcse))
        elif row.statistic == "mean":  # by the delta method
            _, error = estimate("mean", (own - row.estimate * theirs) / abs(theirs.mean()))
            results.append((row.estimate, error))
        else:
            results.append(paired_estimate(statistic, own, theirs, np.divide))
    return summary.assign(estimate=[e for e, _ in results], mcse=[error for _, error in results])
