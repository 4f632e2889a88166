"""How well a fitted model predicts."""

from typing import Any

import numpy as np

from bench.metrics.answer import Answer
from bench.metrics.base import AT_MOST_ONE, COUNT, NOT_NEGATIVE, SHARE, TEST, packaged
from bench.metrics.loss import LOSSES, as_numbers, loss, probabilities, row_mean, squared_error
from bench.metrics.ranking import roc_area
from bench.metrics.response import family, keywords_of

CLASSES = ("classes",)


@packaged("Prediction error", "lower", TEST, limits=NOT_NEGATIVE)
def prediction_error(answer: Answer, sample: Any) -> float | None:
    """On the test rows: the mean of (y - ŷ)², the share misclassified, or 1 - Harrell's C."""
    return loss(answer, sample, sample.X_test, sample.y_test)


@packaged("Test error", "lower", TEST, limits=NOT_NEGATIVE)
def test_error(answer: Answer, sample: Any) -> float | None:
    """On the test rows: the mean of (y - ŷ)², the share misclassified, or 1 - Harrell's C."""
    return prediction_error(answer, sample)


@packaged("RMSE", "lower", TEST, limits=NOT_NEGATIVE)
def rmse(answer: Answer, sample: Any) -> float | None:
    """The square root of the mean of (y - ŷ)² on the test rows."""
    if family(sample) in LOSSES:
        return None
    error = prediction_error(answer, sample)
    return None if error is None else np.sqrt(error)


@packaged("Training error", uses_loss=True, limits=NOT_NEGATIVE)
def train_error(answer: Answer, sample: Any) -> float | None:
    """On the training rows: the mean of (y - ŷ)², the share misclassified, or 1 - Harrell's C."""
    return loss(answer, sample, sample.X, sample.y)


@packaged("Test AUC", "higher", TEST + CLASSES, limits=SHARE)
def test_auc(answer: Answer, sample: Any) -> float | None:
    """The area under the ROC curve of the predicted probabilities on the test rows."""
    second = as_numbers(sample.y_test, sample)
    weights = keywords_of(sample, sample.X_test).get("sample_weight", 1.0)
    positive = weights * second
    negative = weights * (1 - second)
    if not (positive.any() and negative.any()):
        return None
    scores = probabilities(answer, sample, sample.X_test)
    return np.nan if np.isnan(scores).any() else roc_area(scores, positive, negative)


@packaged("Brier score", "lower", TEST + CLASSES, limits=NOT_NEGATIVE)
def brier(answer: Answer, sample: Any) -> float | None:
    """The mean of (y - p̂)² on the test rows, for y of 0 or 1 and its predicted probability p̂."""
    return squared_error(answer, sample, sample.X_test, sample.y_test)


@packaged("Test R²", "higher", TEST, limits=AT_MOST_ONE)
def test_r2(answer: Answer, sample: Any) -> float | None:
    """1 - RSS / TSS on the test rows, with TSS about their own mean."""
    return _r2(answer, sample, sample.X_test, sample.y_test)


@packaged("R²", limits=AT_MOST_ONE)
def r2(answer: Answer, sample: Any) -> float | None:
    """1 - RSS / TSS on the rows that the model was fitted to."""
    return _r2(answer, sample, sample.X, sample.y)


def _r2(answer: Answer, sample: Any, X: np.ndarray, y: np.ndarray) -> float | None:
    error = squared_error(answer, sample, X, y)
    if error is None:
        return None
    y = as_numbers(y, sample)
    variance = row_mean((y - row_mean(y, sample, X)) ** 2, sample, X)
    return 1 - error / np.float64(variance)


@packaged("Adjusted R²", limits=AT_MOST_ONE)
def adjusted_r2(answer: Answer, sample: Any) -> float | None:
    """1 - (1 - R²)(n - 1) / (n - 1 - k), for n rows and k selected columns."""
    k = answer.get_support().sum()
    n = len(sample.y) if sample.sample_weight is None else sample.sample_weight.sum()
    if k >= n - 1:
        return None
    plain = r2(answer, sample)
    return None if plain is None else 1 - (1 - plain) * (n - 1) / (n - 1 - k)


@packaged("Tuning error", brackets=COUNT)
def tuning_error(answer: Answer, sample: Any, up_to: str = "50") -> dict:
    """For k = 1, 2, ..., the tuning score of the path's last model before it passes k columns."""
    sizes = np.arange(1, int(up_to) + 1)
    last = np.searchsorted(np.maximum.accumulate(answer.path_sizes_), sizes, side="right") - 1
    return dict(zip(sizes, answer.path_scores_[last], strict=True))
