"""How well a method's ranking of the columns puts the true ones first."""

import math
from typing import Any

import numpy as np

from bench.metrics.answer import Answer
from bench.metrics.base import COUNT, NOT_NEGATIVE, SHARE, TRUTH, packaged

FALSE_POSITIVES = 50


@packaged("AUC", "higher", TRUTH, limits=SHARE)
def auc(answer: Answer, sample: Any) -> float | None:
    """The area under the ROC curve: P(a true column outranks a false one) + P(they tie) / 2."""
    return _area(answer, sample, np.inf)


@packaged("Partial AUC", "higher", TRUTH, limits=SHARE)
def partial_auc(answer: Answer, sample: Any) -> float | None:
    """The area under the ROC curve up to 50 false positives, over that of a perfect ranking."""
    return _area(answer, sample, FALSE_POSITIVES)


@packaged("Minimum model size", "lower", TRUTH, limits=NOT_NEGATIVE)
def min_model_size(answer: Answer, sample: Any) -> float:
    """The number of columns that are at least as important as the least important true one."""
    scores = _ranking(answer.importances_)
    true = sample.truth.support
    return float(np.sum(scores >= scores[true].min())) if true.any() else 0


@packaged("Sure screening", "higher", TRUTH, brackets=COUNT, limits=SHARE)
def screened(answer: Answer, sample: Any, size: str | None = None) -> float | None:
    """1 if the D most important columns hold all true ones, however ties are broken, and otherwise
    0. D stands in brackets, or else is n / log n rounded up, for n rows.
    """
    n = len(sample.X)
    kept = math.ceil(n / math.log(n)) if size is None else int(size)
    needed = min_model_size(answer, sample)
    return None if needed is None else float(needed <= kept)


def _area(answer: Answer, sample: Any, most_false: float) -> float | None:
    scores = answer.stay_lambdas_ if hasattr(answer, "stay_lambdas_") else answer.importances_
    true = sample.truth.support
    if true.all() or not true.any():
        return None
    return roc_area(_ranking(scores), true, ~true, most_false)


def _ranking(scores: np.ndarray) -> np.ndarray:
    if np.isnan(scores).any():
        raise ValueError("the importances hold NaN, so they do not rank the columns")
    return scores


def roc_area(
    scores: np.ndarray, positive: np.ndarray, negative: np.ndarray, most_false: float = np.inf
) -> float:
    """Compute the mean height of the ROC curve, which crosses ties in a straight line.

    `positive` and `negative` say how much each score counts as one of either kind.
    """
    _, ranks = np.unique(-scores, return_inverse=True)
    hits = np.bincount(ranks, positive)
    misses = np.bincount(ranks, negative)
    widths = np.diff(np.minimum(misses.cumsum(), most_false), prepend=0)
    heights = hits.cumsum() - hits + hits * widths / (2 * np.where(misses > 0, misses, 1))
    return widths @ heights / (widths.sum() * hits.sum())
