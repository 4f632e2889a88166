"""GCV and Cp, which estimate a Gaussian fit's error on new rows from its degrees of freedom."""

import numpy as np

from methods.core.data import FitData
from methods.core.scaling import Standardized
from methods.kernels.tolerances import EXACT_PENALIZED_FIT

RISK_RULES = {"gcv", "cp"}


def gcv(rss: np.ndarray, freedom: np.ndarray, n: float) -> np.ndarray:
    """``RSS / n / (1 - df / n)^2`` (Craven and Wahba 1979); infinite if no freedom is left."""
    scores = np.full(len(rss), np.inf)
    has_residual = freedom < n - 1e-9
    scores[has_residual] = rss[has_residual] / n / (1 - freedom[has_residual] / n) ** 2
    return scores


def cp(rss: np.ndarray, freedom: np.ndarray, n: float, variance: float) -> np.ndarray:
    """``RSS / variance - n + 2 df`` (Mallows 1973)."""
    return rss / variance - n + 2 * freedom


def full_least_squares(data: FitData, scaled: Standardized) -> tuple[np.ndarray, float]:
    """The slopes and the residual variance of the standardised y on all standardised columns."""
    y = data.family.rescale(data.y, scaled.centered)[0]
    roots = np.ones(scaled.n) if data.family.weights is None else np.sqrt(data.family.weights)
    slopes, _, rank, _ = np.linalg.lstsq((scaled.columns * roots).T, y * roots)
    rss = data.family.deviance(y, slopes @ scaled.columns)
    freedom = scaled.count - rank - scaled.centered
    if freedom <= 0:
        raise ValueError("Cp needs a residual variance, but the rows' weights sum to too little")
    return slopes, max(float(rss / freedom), EXACT_PENALIZED_FIT)


def check_risk_rule(rule: str, family: str, n: int, p: int) -> None:
    """Refuse GCV or Cp where it is not defined."""
    if rule in RISK_RULES and family != "gaussian":
        raise ValueError(f'tune="{rule}" needs family="gaussian"; use "cv" or "aic"')
    if rule == "cp" and n <= p + 1:
        raise ValueError(
            'tune="cp" takes the noise variance from least squares, which leaves no residual with '
            f'n_samples = {n} and {p} columns; use "cv"'
        )
