"""The gate's tests: for a shift of many replicates, and for a blow-up of a few."""

import numpy as np
import pandas as pd
from scipy.special import stdtr

FLIPS = 20_000
# Baselines keep 8 digits, and BLAS libraries differ in the last of them.
ROUNDING = 1e-6
# A blow-up is at least this many times the baseline's worst value.
BLOW_UP = 50


def differences(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """Subtract old from new, but give 0 where they agree up to rounding or one is missing."""
    with np.errstate(invalid="ignore"):
        same = np.isclose(new, old, rtol=ROUNDING, atol=0) | np.isnan(new) | np.isnan(old)
        return np.where(same, 0.0, new - old)


def adjusted_p_values(series: list[np.ndarray], two_sided: bool = False) -> np.ndarray:
    """Give each series of differences the chance that any series would lean as far upwards.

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
    rng = np.random.default_rng(0)
    largest = []
    for _ in range(FLIPS // 100):
        largest.append(fold(rng.choice([-1.0, 1.0], (100, len(scores))) @ scores).max(axis=1))
    below = np.searchsorted(np.sort(largest, axis=None), fold(scores.sum(axis=0)) - 1e-9)
    p_values[moved] = (FLIPS - below + 1) / (FLIPS + 1)
    return p_values


def blow_ups(old: np.ndarray, new: np.ndarray, alpha: float) -> np.ndarray:
    """Find the replicates whose new loss is beyond all that the old losses make plausible.

    No test free of assumptions can flag a few replicates, however bad, since k of them lean one
    way by chance once in 2^k. So a loss must pass two bounds: `BLOW_UP` times the worst old one,
    and the bound that all new ones would keep with probability 1 - `alpha` if losses were
    lognormal. The second protects a method whose errors have a long tail by nature.
    """
    origin = min(np.nanmin(old), 0)
    old = old - origin
    new = new - origin
    logs = np.log(old[old > 0])
    if len(logs) < 2:  # such as a count that was always 0, whose unit is then the only scale
        return np.flatnonzero(new > BLOW_UP * max(np.nanmax(old), 1))
    suspects = np.flatnonzero(new > BLOW_UP * np.nanmax(old))
    with np.errstate(divide="ignore"):
        t = (np.log(new[suspects]) - logs.mean()) / (logs.std(ddof=1) * np.sqrt(1 + 1 / len(logs)))
    return suspects[len(new) * stdtr(len(logs) - 1, -t) <= alpha]
