"""Means and medians with their Monte Carlo standard errors."""

from collections.abc import Callable

import numpy as np
from scipy.special import betainc


def mean(values: np.ndarray) -> tuple[float, float]:
    with np.errstate(invalid="ignore", over="ignore"):
        error = values.std(ddof=1) / np.sqrt(len(values)) if len(values) > 1 else np.nan
        return float(values.mean()), float(error)


def median(values: np.ndarray) -> tuple[float, float]:
    """With the standard error of Maritz and Jarrett (1978): the bootstrap's, computed exactly."""
    n, ordered = len(values), np.sort(values)
    middle = float(np.median(ordered))
    weights = np.diff(betainc((n + 1) / 2, (n + 1) / 2, np.arange(n + 1) / n))
    with np.errstate(invalid="ignore", over="ignore"):
        shifts = ordered - middle
        variance = weights @ (shifts - weights @ shifts) ** 2
    return middle, float(np.sqrt(variance)) if n > 1 else np.nan


STATISTICS: dict[str, Callable[[np.ndarray], tuple[float, float]]] = {
    "mean": mean,
    "median": median,
}
