"""A paired test over many series at once, with the chance of any false alarm controlled."""

import numpy as np
import pandas as pd

FLIPS = 20_000
# Baselines keep 8 digits, and BLAS libraries differ in the last of them.
ROUNDING = 1e-6


def differences(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """New minus old, and 0 where they agree up to rounding or either is missing."""
    with np.errstate(invalid="ignore"):
        same = np.isclose(new, old, rtol=ROUNDING, atol=0) | np.isnan(new) | np.isnan(old)
        return np.where(same, 0.0, new - old)


def adjusted_p_values(series: list[np.ndarray], two_sided: bool = False) -> np.ndarray:
    """For each series of differences, the chance that any series would lean as far upwards.

    If a method is as accurate as before, old and new are exchangeable in each replicate. So
    flipping whole replicates at random gives the null distribution of the largest signed-rank
    statistic, whatever the metrics' distributions and correlations (Westfall and Young 1993).
    """
    p_values = np.ones(len(series))
    moved = [k for k, gaps in enumerate(series) if gaps.any()]
    if not moved:
        return p_values
    scores = np.zeros((max(map(len, series)), len(moved)))
    for column, k in enumerate(moved):
        rows = np.flatnonzero(series[k])
        ranks = np.sign(series[k][rows]) * pd.Series(np.abs(series[k][rows])).rank().to_numpy()
        scores[rows, column] = ranks / np.linalg.norm(ranks)
    fold = np.abs if two_sided else np.asarray
    rng, largest = np.random.default_rng(0), []
    for _ in range(FLIPS // 100):
        largest.append(fold(rng.choice([-1.0, 1.0], (100, len(scores))) @ scores).max(axis=1))
    below = np.searchsorted(np.sort(largest, axis=None), fold(scores.sum(axis=0)) - 1e-9)
    p_values[moved] = (FLIPS - below + 1) / (FLIPS + 1)
    return p_values
