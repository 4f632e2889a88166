"""How far the coefficients are from the true ones."""

from typing import Any

import numpy as np

from bench.metrics.answer import Answer
from bench.metrics.base import TRUTH, by_column, packaged


@packaged("L1 error", "lower", TRUTH)
def l1_error(answer: Answer, sample: Any) -> float:
    """The sum of |b - β| over the columns, for estimated slopes b and true slopes β."""
    return np.abs(answer.coef_ - sample.truth.coef).sum()


@packaged("Squared L2 error", "lower", TRUTH)
def squared_l2_error(answer: Answer, sample: Any) -> float:
    """The sum of (b - β)² over the columns, for estimated slopes b and true slopes β."""
    error = answer.coef_ - sample.truth.coef
    return error @ error


@packaged("Model error", "lower", TRUTH)
def model_error(answer: Answer, sample: Any) -> float | None:
    """(b - β)'Σ(b - β), for estimated slopes b, true slopes β and the columns' covariance Σ."""
    error, design = answer.coef_ - sample.truth.coef, sample.truth.design
    return None if design is None else design.variance(error)


@packaged("Relative risk", "lower", TRUTH)
def relative_risk(answer: Answer, sample: Any) -> float | None:
    """(b - β)'Σ(b - β) / β'Σβ, which is 0 for the true slopes and 1 for the empty model."""
    risk = model_error(answer, sample)
    return None if risk is None or not (signal := _signal(sample)) else risk / signal


@packaged("Relative test error", "lower", TRUTH)
def relative_test_error(answer: Answer, sample: Any) -> float | None:
    """((b - β)'Σ(b - β) + σ²) / σ², the expected test error over that of the true slopes."""
    risk, noise = model_error(answer, sample), sample.truth.noise
    return None if risk is None or not noise else (risk + noise) / noise


@packaged("PVE", "higher", TRUTH)
def pve(answer: Answer, sample: Any) -> float | None:
    """The proportion of variance explained, 1 - ((b - β)'Σ(b - β) + σ²) / (β'Σβ + σ²)."""
    risk, noise = model_error(answer, sample), sample.truth.noise
    if risk is None or noise is None or not (total := _signal(sample) + noise):
        return None
    return 1 - (risk + noise) / total


def _signal(sample: Any) -> float:
    return sample.truth.design.variance(sample.truth.coef)


@packaged("Coefficient")
def coef(answer: Answer, sample: Any, columns: str | None = None) -> dict:
    """The estimated slope b of the column."""
    return by_column(answer.coef_, sample, columns)
