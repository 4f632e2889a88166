"""Importances picked by the truth or by their size, where the columns' names are not known."""

from typing import Any

import numpy as np

from bench.metrics.answer import Answer
from bench.metrics.base import COLUMNS, TRUTH, largest_mean, packaged
from bench.metrics.columns import chosen_columns, column_names


@packaged("Importance", needs=TRUTH)
def true_importance(answer: Answer, sample: Any) -> dict:
    """The importance of each true column."""
    scores, names = answer.importances_, column_names(sample)
    return {names[j]: scores[j] for j in np.flatnonzero(sample.truth.support)}


@packaged("Smallest importance")
def min_importance(answer: Answer, sample: Any) -> float:
    """The smallest importance of any column."""
    return answer.importances_.min()


@packaged("Largest importance", brackets=COLUMNS, combine=largest_mean)
def max_importance(answer: Answer, sample: Any, columns: str | None = None) -> dict:
    """The importance of the one among the columns whose mean over the replicates is largest."""
    scores = answer.importances_
    names = column_names(sample)
    return {names[j]: scores[j] for j in chosen_columns(sample, columns)}
