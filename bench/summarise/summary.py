"""Each row's estimates, and the paired differences between methods."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np
import pandas as pd
from scipy.special import stdtr

from bench.compute.estimates import STATISTICS, mean

KEYS = ["setting", "method", "metric"]
LEVEL = 0.05


def samples(replicates: pd.DataFrame, keys: list[str]) -> Iterator[tuple[tuple, np.ndarray]]:
    """The values of each group in order of appearance, without those that are NaN."""
    values = replicates["value"].to_numpy()
    groups = replicates.groupby(keys, sort=False).indices
    for key, rows in sorted(groups.items(), key=lambda group: group[1][0]):
        yield key, values[rows][~np.isnan(values[rows])]


def summarize(replicates: pd.DataFrame, rows: list[dict], statistics: list[str]) -> pd.DataFrame:
    """A row whose every replicate failed is kept, with no estimate."""
    found: dict[tuple[str, str], dict[str, np.ndarray]] = {}
    for (setting, method, metric), values in samples(replicates, KEYS):
        found.setdefault((setting, method), {})[metric] = values
    records = []
    for row in rows:
        nothing = dict.fromkeys(row["metrics"] if row["failures"] else [], np.empty(0))
        for metric, values in found.get((row["setting"], row["method"]), nothing).items():
            for name in statistics:
                estimate = STATISTICS[name](values) if values.size else (np.nan, np.nan)
                cell = row["setting"], row["method"], metric
                records.append((*cell, name, *estimate, len(values), row["failures"]))
    columns = [*KEYS, "statistic", "estimate", "mcse", "reps", "failures"]
    return pd.DataFrame(records, columns=columns)


def paired_test(differences: np.ndarray) -> tuple[float, float, float]:
    """Mean difference, its standard error and the two-sided p-value of the t test."""
    if len(differences) < 2:
        return (float(differences[0]) if len(differences) else np.nan), np.nan, np.nan
    difference, error = mean(differences)
    if error == 0:  # every pair differs alike, which is a sign test's case
        return difference, error, 0.5 ** (len(differences) - 1) if difference else 1.0
    return difference, error, float(2 * stdtr(len(differences) - 1, -abs(difference) / error))


def _standing(p_value: float, rivals: int) -> str:
    if np.isnan(p_value):
        return "untested"
    return "worse" if p_value < LEVEL / rivals else "tied"


def pair_methods(replicates: pd.DataFrame, better: dict[str, str]) -> pd.DataFrame:
    """Each method minus each other on the same data, for the metrics that have a better side.

    A method's `standing` is "best", "tied" when the paired test cannot tell it from the best
    (Bonferroni over the rivals of the best), "worse", or "untested" with under two pairs.
    """
    records = []
    ranked = replicates[replicates["metric"].isin(list(better))]
    for (setting, metric), group in ranked.groupby(["setting", "metric"], sort=False):
        positions, methods = pd.factorize(group["method"])
        wide = np.full((len(methods), group["replicate"].max() + 1), np.nan)
        wide[positions, group["replicate"]] = group["value"]
        if len(methods) < 2 or np.isnan(wide).all(axis=1).any():
            continue
        with np.errstate(invalid="ignore"):
            pairs = {(i, j): wide[i] - wide[j] for i, j in permutations(range(len(methods)), 2)}
            means = np.nanmean(wide, axis=1)
        best = int(means.argmin() if better[metric] == "lower" else means.argmax())
        tests = {pair: paired_test(gaps[~np.isnan(gaps)]) for pair, gaps in pairs.items()}
        for (i, j), test in tests.items():
            standing = "best" if i == best else _standing(tests[i, best][2], len(methods) - 1)
            reps = np.count_nonzero(~np.isnan(pairs[i, j]))
            records.append((setting, methods[i], metric, methods[j], *test, reps, standing))
    columns = [*KEYS, "versus", "difference", "mcse", "p_value", "reps", "standing"]
    return pd.DataFrame(records, columns=columns)
