"""Importances picked by the truth or by their size, where the columns' names are not known."""

from typing import Any

import numpy as np

from bench.metrics.base import by_column, column_names, importances, metric


@metric("Importance", needs=("truth",))
def true_importance(estimator: Any, sample: Any) -> dict | None:
    """The importance of each true column."""
    scores, names = importances(estimator, sample), column_names(sample)
    if scores is None:
        return None
    return {names[j]: scores[j] for j in np.flatnonzero(sample.truth.support)}


@metric("Smallest importance")
def min_importance(estimator: Any, sample: Any) -> float | None:
    """The smallest importance of any column."""
    scores = importances(estimator, sample)
    return None if scores is None else scores.min()


@metric("Largest importance")
def max_importance(estimator: Any, sample: Any, columns: str | None = None) -> dict | None:
    """The importance of the one among the columns whose mean over the replicates is largest."""
    return by_column(importances(estimator, sample), sample, columns)


max_importance.keeps_largest_mean = True  # type: ignore[attr-defined]
