"""How well a method's ranking of the columns puts the true ones first."""

from typing import Any

import numpy as np

from bench.metrics.base import importances, metric, per_column

FALSE_POSITIVES = 50


@metric("AUC", "higher", ("truth",))
def auc(estimator: Any, sample: Any) -> float | None:
    """The area under the ROC curve: P(a true column outranks a false one) + P(they tie) / 2."""
    return _area(estimator, sample, np.inf)


@metric("Partial AUC", "higher", ("truth",))
def partial_auc(estimator: Any, sample: Any) -> float | None:
    """The area under the ROC curve up to 50 false positives, over that of a perfect ranking."""
    return _area(estimator, sample, FALSE_POSITIVES)


def _area(estimator: Any, sample: Any, most_false: float) -> float | None:
    """The mean height of the ROC curve, which crosses a group of ties in a straight line."""
    scores, true = per_column(estimator, "stay_lambdas_", sample), sample.truth.support
    if scores is None:
        scores = importances(estimator, sample)
    if scores is None or true.all() or not true.any():
        return None
    if np.isnan(scores).any():
        raise ValueError("the importances hold NaN, so they do not rank the columns")
    _, ranks = np.unique(-scores, return_inverse=True)
    hits, misses = np.bincount(ranks, true), np.bincount(ranks, ~true)
    widths = np.diff(np.minimum(misses.cumsum(), most_false), prepend=0)
    heights = hits.cumsum() - hits + hits * widths / (2 * misses.clip(1))
    return widths @ heights / (widths.sum() * hits.sum())
