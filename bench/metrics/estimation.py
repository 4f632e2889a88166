"""How far the coefficients are from the true ones."""

from typing import Any

import numpy as np

from bench.metrics.base import by_column, coefficients, metric


def _error(estimator: Any, sample: Any) -> np.ndarray | None:
    coef = coefficients(estimator, sample)
    return None if coef is None else coef - sample.truth.coef


@metric("L1 error", "lower", ("truth",))
def l1_error(estimator: Any, sample: Any) -> float | None:
    error = _error(estimator, sample)
    return None if error is None else np.abs(error).sum()


@metric("Squared L2 error", "lower", ("truth",))
def squared_l2_error(estimator: Any, sample: Any) -> float | None:
    error = _error(estimator, sample)
    return None if error is None else error @ error


@metric("Model error", "lower", ("truth",))
def model_error(estimator: Any, sample: Any) -> float | None:
    """(b - beta)' Sigma (b - beta)."""
    error, design = _error(estimator, sample), sample.truth.design
    return None if error is None or design is None else design.variance(error)


@metric("Coefficient")
def coef(estimator: Any, sample: Any, columns: str | None = None) -> dict | None:
    return by_column(coefficients(estimator, sample), sample, columns)
