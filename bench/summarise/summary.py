"""Each row's estimates, as they are or relative to a reference method."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bench.compute.estimates import STATISTICS
from bench.summarise.failures import KEYS, values_of


def groups(values: pd.DataFrame, keys: list[str]) -> Iterator[tuple[tuple, np.ndarray]]:
    """The positions of each group's lines, in order of appearance."""
    found = values.groupby(keys, sort=False).indices
    return iter(sorted(found.items(), key=lambda group: group[1][0]))


def summarize(values: pd.DataFrame, statistics: list[str]) -> pd.DataFrame:
    """A row whose every replicate failed is kept, with no estimate."""
    numbers, failed = values["value"].to_numpy(), values["failed"].to_numpy()
    records = []
    for key, lines in groups(values, KEYS):
        sample = numbers[lines][~np.isnan(numbers[lines])]
        for name in statistics:
            estimate = STATISTICS[name](sample) if sample.size else (np.nan, np.nan)
            records.append((*key, name, *estimate, len(sample), int(failed[lines].sum())))
    columns = [*KEYS, "statistic", "estimate", "mcse", "reps", "failures"]
    return pd.DataFrame(records, columns=columns)


def relative_values(values: pd.DataFrame, reference: str, statistic: str) -> pd.DataFrame:
    """Each value over the reference's estimate, on the replicates that the two share.

    `paired` has the same estimate as `value`. For a mean its spread also gives the standard
    error of the ratio by the delta method, in which what the two have in common cancels.
    """
    theirs = values_of(reference, values).where(values["value"].notna())
    rows = [values[key] for key in KEYS]
    scale = theirs.groupby(rows).transform(statistic).replace(0, np.nan)
    ratios = values["value"].where(theirs.notna()) / scale
    shared = ratios.groupby(rows).transform("mean") * (theirs / scale - 1)
    failed = values_of(reference, values.assign(value=values["failed"].astype(float))) == 1
    return values.assign(
        value=ratios,
        paired=ratios - shared if statistic == "mean" else ratios,
        failed=values["failed"] | failed,
    )
