"""The tests of a difference between two series of replicates, and Holm's rule for many."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtr

from bench.compute.estimates import bootstrap, quantile_level, statistic_of

# The significance level of every test between methods, variants and runs.
ALPHA = 0.05
ROUNDING = 1e-10
PERMUTATIONS = 10_000
# A p-value that rests on fewer permutations than this gets more of them, if they are wanted.
ENOUGH_HITS = 20
# Permutations are drawn in batches of about this many numbers.
BATCH = 1_000_000


class Differences(NamedTuple):
    """Each series' statistic minus each other's, on the replicates that the two share."""

    difference: np.ndarray
    mcse: np.ndarray
    p_value: np.ndarray
    reps: np.ndarray


def gaps_between(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    """Subtract, but give 0 for rounding errors, which a paired test could find significant."""
    return np.where(np.isclose(ours, theirs, rtol=ROUNDING, atol=0), 0.0, ours - theirs)


def paired_tests(series: np.ndarray, statistic: str = "mean") -> Differences:
    """Test each row of `series` against each other. A column is a replicate, and may hold NaN.

    For means this is the paired t test. For another statistic, the t ratio's error comes from
    resampling whole replicates.
    """
    is_known = ~np.isnan(series)
    shared = is_known[:, None] & is_known[None]
    reps = shared.sum(axis=-1)
    with np.errstate(all="ignore"):
        if statistic == "mean":
            difference, error = _mean_differences(series, shared)
        else:
            difference, error = _resampled_differences(series, shared, statistic)
        error[reps < 2] = np.nan
        error[error <= ROUNDING * np.abs(difference)] = 0.0
        p_value = 2 * stdtr(reps - 1, -np.abs(difference) / error)
    # Where every pair differs alike, it is a sign test's case.
    by_signs = np.where(difference == 0, 1.0, 0.5 ** (reps - 1))
    return Differences(difference, error, np.where(error == 0, by_signs, p_value), reps)


def _mean_differences(series: np.ndarray, shared: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    gaps = gaps_between(series[:, None], series[None])
    reps = shared.sum(axis=-1)
    difference = gaps.sum(axis=-1, where=shared) / reps
    squares = np.square(gaps - difference[..., None]).sum(axis=-1, where=shared)
    return difference, np.sqrt(squares / (reps - 1) / reps)


def _resampled_differences(
    series: np.ndarray, shared: np.ndarray, statistic: str
) -> tuple[np.ndarray, np.ndarray]:
    known: dict[tuple[int, bytes], np.ndarray] = {}

    def estimates(row: int, replicates: np.ndarray) -> np.ndarray:
        """Give a row's statistic on these replicates, and after it that of each resample."""
        key = row, replicates.tobytes()
        if key not in known:
            values = series[row, replicates]
            known[key] = np.append(statistic_of(statistic, values), bootstrap(statistic, values))
        return known[key]

    difference = np.full(shared.shape[:2], np.nan)
    error = difference.copy()
    for i, j in np.argwhere(shared.any(axis=-1)):
        gaps = gaps_between(estimates(i, shared[i, j]), estimates(j, shared[i, j]))
        difference[i, j] = gaps[0]
        error[i, j] = gaps[1:].std(ddof=1)
    return difference, error


def permutation_tests(old: np.ndarray, new: np.ndarray, least_p: float = ALPHA) -> np.ndarray:
    """Give the p-value for the means of each row of `old` and of `new`, which are independent.

    Welch's t is referred to its distribution when the replicates are dealt to the two runs at
    random (Janssen 1997). That is exact if nothing has changed, whatever the shape of the values.
    A p-value as small as `least_p` can be told from a larger one.
    """
    pooled = np.hstack([old, new])
    pooled = pooled - np.median(pooled, axis=1, keepdims=True)
    is_new = np.repeat([0.0, 1.0], [old.shape[1], new.shape[1]])
    observed = _welch_t(pooled, is_new[None])
    slack = 1e-9 * np.abs(np.nan_to_num(observed, posinf=0, neginf=0)) + 1e-12
    rng = np.random.default_rng(0)
    batch = max(min(BATCH // max(pooled.shape), PERMUTATIONS), 1)
    # The runs as they are count as one permutation, which is a hit in either tail.
    hits = np.ones((2, len(pooled)))
    drawn = np.ones(len(pooled))
    open_rows = np.arange(len(pooled))
    while open_rows.size:
        t = _welch_t(pooled[open_rows], rng.permuted(np.tile(is_new, (batch, 1)), axis=1))
        hits[0, open_rows] += (t >= (observed - slack)[open_rows]).sum(axis=1)
        hits[1, open_rows] += (t <= (observed + slack)[open_rows]).sum(axis=1)
        drawn[open_rows] += batch
        is_vague = (hits.min(axis=0) < ENOUGH_HITS) & (drawn < 4 / least_p)
        open_rows = np.flatnonzero((drawn < PERMUTATIONS) | is_vague)
    return np.minimum(2 * hits.min(axis=0) / drawn, 1)


def _welch_t(pooled: np.ndarray, is_new: np.ndarray) -> np.ndarray:
    """Give Welch's t for each row of values, and each row of 0 and 1 that splits them in two."""
    difference = variance = np.zeros((len(pooled), len(is_new)))
    for sign, members in ((1, is_new), (-1, 1 - is_new)):
        n = members[0].sum()
        mean = pooled @ members.T / n
        mean_square = pooled**2 @ members.T / n
        difference = difference + sign * mean
        variance = variance + np.maximum(mean_square - mean**2, 0) / (n - 1)
    # This keeps t finite, and the same in every split, where neither side has any spread.
    floor = ROUNDING * np.mean(pooled**2, axis=1, keepdims=True) + np.finfo(float).tiny
    return difference / np.sqrt(np.maximum(variance, floor))


def quantile_test(old: np.ndarray, new: np.ndarray, statistic: str) -> float:
    """Give the p-value of Mood's test: Fisher's, on how many of each run pass their joint quantile.

    It is the permutation test of that count.
    """
    from scipy.stats import fisher_exact  # slow to import

    pooled = np.concatenate([old, new])
    centre = statistic_of(statistic, pooled)
    # Values that equal the quantile go to whichever side leaves the split nearer its level.
    splits = pooled < centre, pooled <= centre
    is_low = min(splits, key=lambda split: abs(split.mean() - quantile_level(statistic)))
    table = [[side.sum(), (~side).sum()] for side in np.split(is_low, [len(old)])]
    return float(fisher_exact(table).pvalue)


def holm(p_values: pd.Series) -> pd.Series:
    """Say which tests are significant by Holm's (1979) rule. A NaN is no test."""
    ordered = p_values.dropna().sort_values()
    adjusted = (ordered * np.arange(len(ordered), 0, -1)).cummax()
    return (adjusted < ALPHA).reindex(p_values.index, fill_value=False)
