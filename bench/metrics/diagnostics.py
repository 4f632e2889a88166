"""How hard a design is for the lasso, and what a selection or a ranking amounts to."""

from typing import Any

import numpy as np

from bench.metrics.answer import Answer
from bench.metrics.base import COLUMNS, COUNT, NOT_NEGATIVE, SHARE, TRUTH, packaged
from bench.metrics.columns import chosen_columns
from bench.metrics.response import times_and_events

COMPLETE = ("complete",)


def _standardized(X: np.ndarray) -> np.ndarray:
    varies = np.ptp(X, axis=0) > 0
    return np.divide(X - X.mean(axis=0), X.std(axis=0), out=np.zeros(X.shape), where=varies)


@packaged("Irrepresentable constant", needs=TRUTH + COMPLETE, brackets=COLUMNS, limits=NOT_NEGATIVE)
def irrepresentable(answer: Answer, sample: Any, columns: str | None = None) -> float:
    """The largest L1 norm of a false column's regression on the true ones, all standardised.

    The irrepresentable condition holds, whatever the signs, where this is below 1 (Tropp 2004).
    """
    X = _standardized(sample.X)
    true = sample.truth.support
    false = [j for j in chosen_columns(sample, columns) if not true[j]]
    return np.abs(np.linalg.lstsq(X[:, true], X[:, false])[0]).sum(axis=0).max(initial=0)


@packaged("Censored", needs=("survival",), limits=SHARE)
def censored(answer: Answer, sample: Any) -> float:
    """The share of the rows that the method was fitted to whose survival time is censored."""
    _, event = times_and_events(sample.y)
    return np.mean(event == 0)


@packaged("R² of least squares on the selection", needs=COMPLETE, limits=SHARE)
def refit_r2(answer: Answer, sample: Any) -> float | None:
    """1 - RSS / TSS of least squares, with an intercept, on the selected columns."""
    chosen = answer.get_support()
    if sample.y.ndim == 2 or not np.ptp(sample.y):
        return None
    X = _standardized(sample.X[:, chosen])
    y = _standardized(sample.y[:, None])
    return 1 - np.mean((y - X @ np.linalg.lstsq(X, y)[0]) ** 2)


@packaged("Importance by rank", brackets=COUNT)
def ranked_importance(answer: Answer, sample: Any, up_to: str = "10") -> dict:
    """The largest importance, the second largest, and so on, whichever columns have them."""
    return dict(enumerate(np.sort(answer.importances_)[::-1][: int(up_to)], 1))
