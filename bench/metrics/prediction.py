"""How well a fitted model predicts."""

from typing import Any

import numpy as np

from bench.metrics.answer import Answer
from bench.metrics.base import TEST, packaged
from bench.metrics.loss import LOSSES, as_numbers, loss, row_mean, squared_error
from bench.metrics.response import family


@packaged("Prediction error", "lower", TEST)
def prediction_error(answer: Answer, sample: Any) -> float | None:
    """On the test rows: the mean of (y - ŷ)², the share misclassified, or 1 - Harrell's C."""
    return loss(answer, sample, sample.X_test, sample.y_test)


@packaged("Test error", "lower", TEST)
def test_error(answer: Answer, sample: Any) -> float | None:
    """On the test rows: the mean of (y - ŷ)², the share misclassified, or 1 - Harrell's C."""
    return prediction_error(answer, sample)


@packaged("RMSE", "lower", TEST)
def rmse(answer: Answer, sample: Any) -> float | None:
    """The square root of the mean of (y - ŷ)² on the test rows."""
    if family(sample) in LOSSES:
        return None
    error = prediction_error(answer, sample)
    return None if error is None else np.sqrt(error)


@packaged("Training error", uses_loss=True)
def train_error(answer: Answer, sample: Any) -> float | None:
    """On the training rows: the mean of (y - ŷ)², the share misclassified, or 1 - Harrell's C."""
    return loss(answer, sample, sample.X, sample.y)


@packaged("R²")
def r2(answer: Answer, sample: Any) -> float | None:
    """1 - RSS / TSS on the rows that the model was fitted to."""
    error = squared_error(answer, sample, sample.X, sample.y)
    if error is None:
        return None
    y = as_numbers(sample.y, sample)
    variance = row_mean((y - row_mean(y, sample, sample.X)) ** 2, sample, sample.X)
    return 1 - error / np.float64(variance)


@packaged("Adjusted R²")
def adjusted_r2(answer: Answer, sample: Any) -> float | None:
    """1 - (1 - R²)(n - 1) / (n - 1 - k), for n rows and k selected columns."""
    chosen, n = answer.get_support(), len(sample.y)
    n = n if sample.sample_weight is None else sample.sample_weight.sum()
    if chosen.sum() >= n - 1 or (plain := r2(answer, sample)) is None:
        return None
    return 1 - (1 - plain) * (n - 1) / (n - 1 - chosen.sum())


@packaged("Tuning error")
def tuning_error(answer: Answer, sample: Any, up_to: str = "50") -> dict:
    """For k = 1, 2, ..., the tuning score of the path's last model before it passes k columns."""
    sizes = np.arange(1, int(up_to) + 1)
    last = np.searchsorted(np.maximum.accumulate(answer.path_sizes_), sizes, side="right") - 1
    return dict(zip(sizes, answer.path_scores_[last], strict=True))
