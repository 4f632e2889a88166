"""The lasso cross-validated on its exact path, and when that path may be left early."""

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from methods.core.data import FitData
from methods.core.families import FAMILIES
from methods.core.joint import hidden_columns
from methods.core.least_angle import GRID, LeastAngle

# Least squares needs this many residual degrees of freedom for its error to be trusted.
LEAST_FREEDOM = 10
# What an estimator that stops early lists among its departures.
EARLY_STOP_DEPARTURE = (
    "Cross-validation leaves the lasso's path once its error is clearly rising again."
)


def cross_validate(
    sample: LeastAngle, folds: np.ndarray, stop_early: bool = True
) -> tuple[np.ndarray, np.ndarray, bool]:
    """The errors along `GRID`, the coefficients where they are least, and whether stopping is safe.

    Two close columns that matter only by their difference enter late, after the error has risen.
    If there are such columns, or least squares on all columns beats the best lasso so far, the
    whole path is followed.
    """
    rows = np.arange(len(folds))
    lambdas = sample.largest_lambda * GRID
    errors, coefs = sample.cross_validate(rows, folds, lambdas, stop_early)
    if len(errors) == len(GRID):
        return errors, coefs, stop_early
    if _least_squares_error(sample) < errors.min() or has_hidden_columns(sample, coefs != 0):
        errors, coefs = sample.cross_validate(rows, folds, lambdas, stop_early=False)
        return errors, coefs, False
    return errors, coefs, stop_early


def has_hidden_columns(sample: LeastAngle, selected: np.ndarray) -> bool:
    """Whether columns outside this mask matter together, though none does alone."""
    data = FitData(sample.X, sample.y, FAMILIES["gaussian"])
    return bool(hidden_columns(data, np.flatnonzero(selected)).size)


def _least_squares_error(sample: LeastAngle) -> float:
    """The expected squared error of least squares on new rows, for the standardised response."""
    n, p = sample.X.shape
    if n - p - 2 < LEAST_FREEDOM:
        return np.inf
    products = sample.y @ sample.X
    try:
        # The ridge lets dependent columns through.
        factor = cho_factor(sample.X.T @ sample.X + 1e-9 * n * np.eye(p), check_finite=False)
    except LinAlgError:
        return np.inf
    rss = sample.y @ sample.y - products @ cho_solve(factor, products, check_finite=False)
    return float(rss / (n - p - 1) * (n - 1) / (n - p - 2))
