"""The default estimate of the columns' correlations, for model-X knockoffs."""

import numpy as np
from scipy.special import stdtrit
from sklearn.covariance import ledoit_wolf_shrinkage

# Columns are copies when one leaves less than this share of the other's variance.
COPY = 1e-7
# The estimate stays clear of singular even if some columns are sums of others.
LEAST_SHRINKAGE = 1e-3
# About the chance that any pair of unrelated columns is taken for a strong one.
PAIR_LEVEL = 0.05


def copies(correlation: np.ndarray) -> np.ndarray:
    """The columns that repeat an earlier one, in any units."""
    return np.tril(correlation**2 > 1 - COPY, -1).any(axis=1)


def shrunken_correlation(X: np.ndarray) -> np.ndarray:
    """The estimate of Ledoit and Wolf (2004), for standardised columns."""
    shrinkage = max(ledoit_wolf_shrinkage(X, assume_centered=True), LEAST_SHRINKAGE)
    estimate = X.T @ X * ((1 - shrinkage) / len(X))
    np.fill_diagonal(estimate, 1.0)
    return estimate


def estimate_correlation(X: np.ndarray, correlation: np.ndarray) -> np.ndarray:
    """Shrink the sample `correlation` of standardised columns, but keep its strong pairs.

    Shrinkage alone (Ledoit and Wolf 2004) makes two close columns look far apart, and the idle one
    then beats its knockoff. So each column is first regressed on the earlier one that is closest
    to it, if that is beyond chance, and only the correlations of the residuals are shrunk.
    """
    n, p = X.shape
    parents = np.abs(np.tril(correlation, -1)).argmax(axis=1)
    slopes = correlation[np.arange(p), parents] * (np.arange(p) > 0)
    t = stdtrit(n - 2, PAIR_LEVEL / p**2)
    least_r_squared = t * t / (t * t + n - 2)
    slopes[slopes**2 < least_r_squared] = 0.0
    scales = np.sqrt(1 - slopes**2)
    residuals = (X - X[:, parents] * slopes) / scales
    estimate = shrunken_correlation(residuals)
    # Put each parent back, first in the rows and then in the columns.
    for _ in range(2):
        for j in np.flatnonzero(slopes):
            estimate[j] = scales[j] * estimate[j] + slopes[j] * estimate[parents[j]]
        estimate = estimate.T.copy()
    return estimate
