"""Means, standard deviations and quantiles, with their Monte Carlo standard errors."""

from collections.abc import Callable

import numpy as np
from scipy.special import betainc

RESAMPLES = 1000


def estimate(statistic: str, values: np.ndarray) -> tuple[float, float]:
    """Give a statistic, such as mean, sd, median or q05, and its standard error."""
    if not len(values):
        return np.nan, np.nan
    if share := quantile_level(statistic):
        return quantile(values, share)
    return sd(values) if statistic == "sd" else mean(values)


def quantile_level(statistic: str) -> float | None:
    """Give 0.05 for q05 and 0.5 for the median, and None for what is not a quantile."""
    if statistic == "median":
        return 0.5
    return float(f"0.{statistic[1:]}") if statistic.startswith("q") else None


def mean(values: np.ndarray) -> tuple[float, float]:
    with np.errstate(invalid="ignore", over="ignore"):
        error = values.std(ddof=1) / np.sqrt(len(values)) if len(values) > 1 else np.nan
        return float(values.mean()), float(error)


def sd(values: np.ndarray) -> tuple[float, float]:
    """Give the standard deviation, with an error from the fourth moment and not from normality."""
    if (n := len(values)) < 2 or not np.ptp(values):
        return (np.nan, np.nan) if n < 2 else (0.0, 0.0)
    with np.errstate(invalid="ignore", over="ignore"):
        spread = values.std(ddof=1)
        kurtosis = np.mean(((values - values.mean()) / values.std()) ** 4)
        return float(spread), float(spread * np.sqrt((kurtosis - (n - 3) / (n - 1)) / n) / 2)


def quantile(values: np.ndarray, share: float) -> tuple[float, float]:
    """Give a quantile, with the error of Maritz and Jarrett (1978): the bootstrap's, but exact."""
    n, ordered = len(values), np.sort(values)
    centre = float(np.quantile(ordered, share))
    weights = np.diff(betainc((n + 1) * share, (n + 1) * (1 - share), np.arange(n + 1) / n))
    with np.errstate(invalid="ignore", over="ignore"):
        shifts = ordered - centre
        variance = weights @ (shifts - weights @ shifts) ** 2
    return centre, float(np.sqrt(variance)) if n > 1 else np.nan


def paired_estimate(
    statistic: str, first: np.ndarray, second: np.ndarray, combine: Callable
) -> tuple[float, float]:
    """Combine a statistic of two paired series, with an error from resampling whole pairs."""

    def combined(rows: np.ndarray) -> np.ndarray:
        share, sides = quantile_level(statistic), np.stack([first[rows], second[rows]])
        return combine(*(np.quantile(sides, share, axis=-1) if share else sides.std(-1, ddof=1)))

    if (n := len(first)) < 2:
        return float(combined(np.arange(n))) if n and statistic != "sd" else np.nan, np.nan
    rng = np.random.default_rng(0)
    with np.errstate(all="ignore"):
        draws = [combined(rng.integers(n, size=(RESAMPLES // 10, n))) for _ in range(10)]
        return float(combined(np.arange(n))), float(np.std(draws, ddof=1))
