"""How hard a design is for the lasso, and what a selection or a ranking amounts to."""

from typing import Any

import numpy as np

from bench.metrics.base import chosen_columns, column_names, importances, metric, support


def _standardized(X: np.ndarray) -> np.ndarray:
    varies = np.ptp(X, axis=0) > 0
    return np.divide(X - X.mean(axis=0), X.std(axis=0), out=np.zeros(X.shape), where=varies)


@metric("Irrepresentable constant", needs=("truth",))
def irrepresentable(estimator: Any, sample: Any, columns: str | None = None) -> float:
    """The largest L1 norm of a false column's regression on the true ones, all standardised.

    The irrepresentable condition holds, whatever the signs, where this is below 1 (Tropp 2004).
    """
    X, true = _standardized(sample.X), sample.truth.support
    false = [j for j in chosen_columns(column_names(sample), columns) if not true[j]]
    return np.abs(np.linalg.lstsq(X[:, true], X[:, false])[0]).sum(axis=0).max(initial=0)


@metric("R² of least squares on the selection")
def refit_r2(estimator: Any, sample: Any) -> float | None:
    """1 - RSS / TSS of least squares, with an intercept, on the selected columns."""
    chosen = support(estimator, sample)
    if chosen is None or sample.y.ndim == 2 or not np.ptp(sample.y):
        return None
    X, y = _standardized(sample.X[:, chosen]), _standardized(sample.y[:, None])
    return 1 - np.mean((y - X @ np.linalg.lstsq(X, y)[0]) ** 2)


@metric("Importance by rank")
def ranked_importance(estimator: Any, sample: Any, up_to: str = "10") -> dict | None:
    """The largest importance, the second largest, and so on, whichever columns have them."""
    scores = importances(estimator, sample)
    return None if scores is None else dict(enumerate(np.sort(scores)[::-1][: int(up_to)], 1))
