"""How far the coefficients are from the true ones."""

from typing import Any

import numpy as np

from bench.metrics.base import by_column, coefficients, metric


def _error(estimator: Any, sample: Any) -> np.ndarray | None:
    coef = coefficients(estimator, sample)
    return None if coef is None else coef - sample.truth.coef


@metric("L1 error", "lower", ("truth",))
def l1_error(estimator: Any, sample: Any) -> float | None:
    """The sum of |b - β| over the columns, for estimated slopes b and true slopes β."""
    error = _error(estimator, sample)
    return None if error is None else np.abs(error).sum()


@metric("Squared L2 error", "lower", ("truth",))
def squared_l2_error(estimator: Any, sample: Any) -> float | None:
    """The sum of (b - β)² over the columns, for estimated slopes b and true slopes β."""
    error = _error(estimator, sample)
    return None if error is None else error @ error


@metric("Model error", "lower", ("truth",))
def model_error(estimator: Any, sample: Any) -> float | None:
    """(b - β)'Σ(b - β), for estimated slopes b, true slopes β and the columns' covariance Σ."""
    error, design = _error(estimator, sample), sample.truth.design
    return None if error is None or design is None else design.variance(error)


@metric("Relative risk", "lower", ("truth",))
def relative_risk(estimator: Any, sample: Any) -> float | None:
    """(b - β)'Σ(b - β) / β'Σβ, which is 0 for the true slopes and 1 for the empty model."""
    risk = model_error(estimator, sample)
    return None if risk is None or not (signal := _signal(sample)) else risk / signal


@metric("Relative test error", "lower", ("truth",))
def relative_test_error(estimator: Any, sample: Any) -> float | None:
    """((b - β)'Σ(b - β) + σ²) / σ², the expected test error over that of the true slopes."""
    risk, noise = model_error(estimator, sample), sample.truth.noise
    return None if risk is None or not noise else (risk + noise) / noise


@metric("PVE", "higher", ("truth",))
def pve(estimator: Any, sample: Any) -> float | None:
    """The proportion of variance explained, 1 - ((b - β)'Σ(b - β) + σ²) / (β'Σβ + σ²)."""
    risk, noise = model_error(estimator, sample), sample.truth.noise
    if risk is None or noise is None or not (total := _signal(sample) + noise):
        return None
    return 1 - (risk + noise) / total


def _signal(sample: Any) -> float:
    return sample.truth.design.variance(sample.truth.coef)


@metric("Coefficient")
def coef(estimator: Any, sample: Any, columns: str | None = None) -> dict | None:
    """The estimated slope b of the column."""
    return by_column(coefficients(estimator, sample), sample, columns)
