"""How well a method's intervals and p-values describe the true slopes."""

import warnings
from typing import Any

import numpy as np

from bench.errors import UserCodeError
from bench.metrics.answer import Answer
from bench.metrics.base import COLUMNS, NOT_NEGATIVE, SHARE, SLOPES, packaged
from bench.metrics.columns import by_column


@packaged("Coverage", needs=SLOPES, brackets=COLUMNS, limits=SHARE)
def coverage(answer: Answer, sample: Any, columns: str | None = None) -> dict | None:
    """1 if the column's interval holds its true slope, and otherwise 0."""
    lower, upper = answer.intervals_.T
    covers = (lower <= sample.truth.coef) & (sample.truth.coef <= upper)
    return by_column(_with_interval(covers, answer), sample, columns)


@packaged("Interval length", "lower", brackets=COLUMNS, limits=NOT_NEGATIVE)
def interval_length(answer: Answer, sample: Any, columns: str | None = None) -> dict | None:
    """The upper end of the column's interval minus the lower end."""
    lower, upper = answer.intervals_.T
    return by_column(_with_interval(upper - lower, answer), sample, columns)


def _with_interval(values: np.ndarray, answer: Answer) -> dict[int, float]:
    """Keep the values of the columns that have an interval, as after a selection only some do."""
    has_none = np.isnan(answer.intervals_).any(axis=1)
    if has_none.any():
        warnings.warn("columns without an interval count in no metric of intervals", stacklevel=1)
    return {j: values[j] for j in np.flatnonzero(~has_none).tolist()}


@packaged("Rejection rate", brackets=COLUMNS, limits=SHARE)
def rejected(
    answer: Answer, sample: Any, columns: str | None = None, *, alpha: float = 0.05
) -> dict | None:
    """1 if the column's p-value is at most alpha, which is 0.05 unless stated, and otherwise 0."""
    p_values = answer.p_values_
    if not 0 <= alpha <= 1:
        raise UserCodeError(f"the alpha of rejected must be between 0 and 1, not {alpha}")
    if (p_values < 0).any() or (p_values > 1).any():
        raise UserCodeError("p_values_ must be between 0 and 1")
    if np.isnan(p_values).any():
        warnings.warn("columns without a p-value count as not rejected", stacklevel=1)
    return by_column(p_values <= alpha, sample, columns)
