"""How far the coefficients are from the true ones."""

from typing import Any

import numpy as np

from bench.metrics.answer import Answer
from bench.metrics.base import AT_MOST_ONE, COLUMNS, NOT_NEGATIVE, SLOPES, TRUTH, packaged
from bench.metrics.columns import by_column
from bench.metrics.needs import has_linear_population
from bench.metrics.response import family

POPULATION = (*SLOPES, "covariance")


@packaged("L1 error", "lower", SLOPES, limits=NOT_NEGATIVE)
def l1_error(answer: Answer, sample: Any) -> float:
    """The sum of |b - β| over the columns, for estimated slopes b and true slopes β."""
    return np.abs(answer.coef_ - sample.truth.coef).sum()


@packaged("Squared L2 error", "lower", SLOPES, limits=NOT_NEGATIVE)
def squared_l2_error(answer: Answer, sample: Any) -> float:
    """The sum of (b - β)² over the columns, for estimated slopes b and true slopes β."""
    error = answer.coef_ - sample.truth.coef
    return error @ error


@packaged("Largest slope error", "lower", SLOPES, limits=NOT_NEGATIVE)
def max_error(answer: Answer, sample: Any) -> float:
    """The largest |b - β| of any column, for estimated slopes b and true slopes β."""
    return np.abs(answer.coef_ - sample.truth.coef).max()


@packaged("Bias", needs=SLOPES, brackets=COLUMNS)
def bias(answer: Answer, sample: Any, columns: str | None = None) -> dict | None:
    """b - β, for the column's estimated slope b and its true slope β. A method that stores
    `estimates_`, as the debiased lasso does, is judged by those that it has.
    """
    if not hasattr(answer, "estimates_"):
        return by_column(answer.coef_ - sample.truth.coef, sample, columns)
    errors = answer.estimates_ - sample.truth.coef
    estimated = np.flatnonzero(~np.isnan(errors)).tolist()
    return by_column({j: errors[j] for j in estimated}, sample, columns)


@packaged("Model error", "lower", (*TRUTH, "predictor"), limits=NOT_NEGATIVE)
def model_error(answer: Answer, sample: Any) -> float | None:
    """(b - β)'Σ(b - β), for estimated slopes b, true slopes β and the columns' covariance Σ.
    Where the truth is a formula, it is the mean of (η̂ - η)² on the test rows, for the estimated
    and the true linear predictor.
    """
    if has_linear_population(sample):
        return _risk(answer, sample)
    if family(sample) == "gaussian":
        return np.mean((answer.predict(sample.X_test) - sample.eta_test) ** 2)
    # Other predictions are not on the scale of the linear predictor, so the slopes give it.
    errors = sample.X_test @ answer.coef_ + getattr(answer, "intercept_", 0.0) - sample.eta_test
    if family(sample) == "cox":  # whose linear predictor is defined only up to a constant
        return np.var(errors)
    return np.mean(errors**2)


@packaged("Relative risk", "lower", POPULATION, limits=NOT_NEGATIVE)
def relative_risk(answer: Answer, sample: Any) -> float | None:
    """(b - β)'Σ(b - β) / β'Σβ, which is 0 for the true slopes and 1 for the empty model."""
    signal = _signal(sample)
    return _risk(answer, sample) / signal if signal else None


@packaged("Relative test error", "lower", (*POPULATION, "noise"), limits=NOT_NEGATIVE)
def relative_test_error(answer: Answer, sample: Any) -> float | None:
    """((b - β)'Σ(b - β) + σ²) / σ², the expected test error over that of the true slopes."""
    noise = sample.truth.noise
    return (_risk(answer, sample) + noise) / noise if noise else None


@packaged("PVE", "higher", (*POPULATION, "noise"), limits=AT_MOST_ONE)
def pve(answer: Answer, sample: Any) -> float | None:
    """The proportion of variance explained, 1 - ((b - β)'Σ(b - β) + σ²) / (β'Σβ + σ²)."""
    noise = sample.truth.noise
    total = _signal(sample) + noise
    return 1 - (_risk(answer, sample) + noise) / total if total else None


def _risk(answer: Answer, sample: Any) -> float:
    return sample.truth.design.variance(answer.coef_ - sample.truth.coef)


def _signal(sample: Any) -> float:
    return sample.truth.design.variance(sample.truth.coef)


@packaged("Coefficient", brackets=COLUMNS)
def coef(answer: Answer, sample: Any, columns: str | None = None) -> dict | None:
    """The estimated slope b of the column."""
    return by_column(answer.coef_, sample, columns)
