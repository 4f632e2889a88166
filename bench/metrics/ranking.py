"""How well a method's ranking of the columns puts the true ones first."""

from typing import Any

import numpy as np

from bench.metrics.answer import Answer
from bench.metrics.base import TRUTH, packaged

FALSE_POSITIVES = 50


@packaged("AUC", "higher", TRUTH)
def auc(answer: Answer, sample: Any) -> float | None:
    """The area under the ROC curve: P(a true column outranks a false one) + P(they tie) / 2."""
    return _area(answer, sample, np.inf)


@packaged("Partial AUC", "higher", TRUTH)
def partial_auc(answer: Answer, sample: Any) -> float | None:
    """The area under the ROC curve up to 50 false positives, over that of a perfect ranking."""
    return _area(answer, sample, FALSE_POSITIVES)


def _area(answer: Answer, sample: Any, most_false: float) -> float | None:
    """Compute the mean height of the ROC curve, which crosses ties in a straight line."""
    scores = answer.stay_lambdas_ if hasattr(answer, "stay_lambdas_") else answer.importances_
    true = sample.truth.support
    if true.all() or not true.any():
        return None
    if np.isnan(scores).any():
        raise ValueError("the importances hold NaN, so they do not rank the columns")
    _, ranks = np.unique(-scores, return_inverse=True)
    hits, misses = np.bincount(ranks, true), np.bincount(ranks, ~true)
    widths = np.diff(np.minimum(misses.cumsum(), most_false), prepend=0)
    heights = hits.cumsum() - hits + hits * widths / (2 * misses.clip(1))
    return widths @ heights / (widths.sum() * hits.sum())
