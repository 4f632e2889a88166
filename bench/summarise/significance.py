"""The tests of a difference between two series of replicates, and Holm's rule for many."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtr

from bench.compute.estimates import bootstrap, statistic_of

# The significance level of every test between methods, variants and runs.
ALPHA = 0.05
ROUNDING = 1e-10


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


def holm(p_values: pd.Series) -> pd.Series:
    """Say which tests are significant by Holm's (1979) rule. A NaN is no test."""
    ordered = p_values.dropna().sort_values()
    adjusted = (ordered * np.arange(len(ordered), 0, -1)).cummax()
    return (adjusted < ALPHA).reindex(p_values.index, fill_value=False)
