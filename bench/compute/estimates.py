"""Means, standard deviations and quantiles, with their Monte Carlo standard errors."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import betainc

RESAMPLES = 1000
# Resamples are drawn in batches of about this many numbers, which bounds their memory.
BATCH = 1_000_000


def estimate(statistic: str, values: np.ndarray) -> tuple[float, float]:
    """Give a statistic, such as mean, sd, median or q05, and its standard error."""
    if not len(values):
        return np.nan, np.nan
    share = quantile_level(statistic)
    if share:
        return quantile(values, share)
    return sd(values) if statistic == "sd" else mean(values)


def statistic_of(statistic: str, values: np.ndarray) -> np.ndarray:
    """Give a statistic along the last axis, without its error."""
    share = quantile_level(statistic)
    if share:
        # As np.quantile does it, but sorting many short rows is several times as fast.
        ordered = np.sort(values)
        position = share * (values.shape[-1] - 1)
        low = ordered[..., math.floor(position)]
        high = ordered[..., math.ceil(position)]
        return low + position % 1 * (high - low)
    if statistic == "sd":
        return values.std(axis=-1, ddof=1)
    return values.mean(axis=-1)


def quantile_level(statistic: str) -> float | None:
    """Give 0.05 for q05 and 0.5 for the median, and None for what is not a quantile."""
    if statistic == "median":
        return 0.5
    return float(f"0.{statistic[1:]}") if statistic.startswith("q") else None


def mean(values: np.ndarray) -> tuple[float, float]:
    """Give the mean and its standard error, which is exactly 0 for equal values."""
    with np.errstate(invalid="ignore", over="ignore"):
        centre = float(values.mean())
        if len(values) < 2:
            return centre, np.nan
        if not np.ptp(values):
            return centre, 0.0
        return centre, float(values.std(ddof=1) / np.sqrt(len(values)))


def sd(values: np.ndarray) -> tuple[float, float]:
    """Give the standard deviation, with an error from the fourth moment and not from normality."""
    n = len(values)
    if n < 2:
        return np.nan, np.nan
    if not np.ptp(values):
        return 0.0, 0.0
    with np.errstate(invalid="ignore", over="ignore"):
        spread = values.std(ddof=1)
        kurtosis = np.mean(((values - values.mean()) / values.std()) ** 4)
        return float(spread), float(spread * np.sqrt((kurtosis - (n - 3) / (n - 1)) / n) / 2)


def quantile(values: np.ndarray, share: float) -> tuple[float, float]:
    """Give a quantile, with the error of Maritz and Jarrett (1978): the bootstrap's, but exact."""
    n = len(values)
    ordered = np.sort(values)
    centre = float(np.quantile(ordered, share))
    weights = np.diff(betainc((n + 1) * share, (n + 1) * (1 - share), np.arange(n + 1) / n))
    with np.errstate(invalid="ignore", over="ignore"):
        shifts = ordered - centre
        variance = weights @ (shifts - weights @ shifts) ** 2
    return centre, float(np.sqrt(variance)) if n > 1 else np.nan


def bootstrap(statistic: str, values: np.ndarray) -> np.ndarray:
    """Give the statistic of each resample. Series of equal length share their resamples."""
    rng = np.random.default_rng(0)
    batches = []
    rows = max(BATCH // len(values), 1)
    for first in range(0, RESAMPLES, rows):
        picks = rng.integers(len(values), size=(min(rows, RESAMPLES - first), len(values)))
        batches.append(statistic_of(statistic, values[picks]))
    return np.concatenate(batches)


def paired_estimate(
    statistic: str, first: np.ndarray, second: np.ndarray, combine: Callable
) -> tuple[float, float]:
    """Combine a statistic of two paired series, with an error from resampling whole pairs."""
    fewest = 2 if statistic == "sd" else 1
    if len(first) < fewest:
        return np.nan, np.nan
    with np.errstate(all="ignore"):
        combined = float(combine(statistic_of(statistic, first), statistic_of(statistic, second)))
        if len(first) < 2:
            return combined, np.nan
        resampled = combine(bootstrap(statistic, first), bootstrap(statistic, second))
        return combined, float(resampled.std(ddof=1))


def round_up(count: float) -> float:
    """Round a number of replicates up to two digits, since it is no more exact than that."""
    if not 0 < count < math.inf:
        return math.nan
    unit = 10 ** max(math.floor(math.log10(count)) - 1, 0)
    return math.ceil(count / unit) * unit
