"""How well a fitted model predicts."""

from typing import Any

import numpy as np

from bench.metrics.base import metric, support
from bench.metrics.loss import LOSSES, as_numbers, family, loss, squared_error


@metric("Prediction error", "lower", ("test",))
def prediction_error(estimator: Any, sample: Any) -> float | None:
    """On the test rows: the mean of (y - ŷ)², the share misclassified, or 1 - Harrell's C."""
    return loss(estimator, sample, sample.X_test, sample.y_test)


@metric("Test error", "lower", ("test",))
def test_error(estimator: Any, sample: Any) -> float | None:
    """On the test rows: the mean of (y - ŷ)², the share misclassified, or 1 - Harrell's C."""
    return prediction_error(estimator, sample)


@metric("RMSE", "lower", ("test",))
def rmse(estimator: Any, sample: Any) -> float | None:
    """The square root of the mean of (y - ŷ)² on the test rows."""
    if family(sample) in LOSSES:
        return None
    error = prediction_error(estimator, sample)
    return None if error is None else np.sqrt(error)


@metric("Training error")
def train_error(estimator: Any, sample: Any) -> float | None:
    """On the training rows: the mean of (y - ŷ)², the share misclassified, or 1 - Harrell's C."""
    return loss(estimator, sample, sample.X, sample.y)


@metric("R²")
def r2(estimator: Any, sample: Any) -> float | None:
    """1 - RSS / TSS on the rows that the model was fitted to."""
    error = squared_error(estimator, sample, sample.X, sample.y)
    return None if error is None else 1 - error / as_numbers(sample.y, sample).var()


@metric("Adjusted R²")
def adjusted_r2(estimator: Any, sample: Any) -> float | None:
    """1 - (1 - R²)(n - 1) / (n - 1 - k), for n rows and k selected columns."""
    chosen, n = support(estimator, sample), len(sample.y)
    if chosen is None or chosen.sum() >= n - 1 or (plain := r2(estimator, sample)) is None:
        return None
    return 1 - (1 - plain) * (n - 1) / (n - 1 - chosen.sum())


@metric("Tuning error")
def tuning_error(estimator: Any, sample: Any, up_to: str = "50") -> dict | None:
    """For k = 1, 2, ..., the tuning score of the path's last model before it passes k columns."""
    if not hasattr(estimator, "path_scores_"):
        return None
    sizes = np.arange(1, int(up_to) + 1)
    last = np.searchsorted(np.maximum.accumulate(estimator.path_sizes_), sizes, side="right") - 1
    return dict(zip(sizes, estimator.path_scores_[last], strict=True))
