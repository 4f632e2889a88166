"""Which columns a method selects, and how it orders them."""

from typing import Any

import numpy as np

from bench.metrics.base import (
    by_column,
    chosen_columns,
    column_names,
    importances,
    metric,
    per_column,
    support,
)

TRUTH = ("truth",)


@metric("Size")
def size(estimator: Any, sample: Any) -> float | None:
    chosen = support(estimator, sample)
    return None if chosen is None else float(np.count_nonzero(chosen))


@metric("TP", "higher", TRUTH)
def tp(estimator: Any, sample: Any) -> float | None:
    chosen = support(estimator, sample)
    return None if chosen is None else float(np.count_nonzero(chosen & sample.truth.support))


@metric("FP", "lower", TRUTH)
def fp(estimator: Any, sample: Any) -> float | None:
    chosen = support(estimator, sample)
    return None if chosen is None else float(np.count_nonzero(chosen & ~sample.truth.support))


@metric("PSR", "higher", TRUTH)
def psr(estimator: Any, sample: Any) -> float | None:
    """The share of true columns selected; 1 when there is none to find."""
    found, true = tp(estimator, sample), int(np.count_nonzero(sample.truth.support))
    return None if found is None else found / true if true else 1.0


@metric("FDR", "lower", TRUTH)
def fdr(estimator: Any, sample: Any) -> float | None:
    """The share of selected columns that are false; 0 for an empty selection."""
    false = fp(estimator, sample)
    return None if false is None else false / (size(estimator, sample) or 1)


@metric("Correct selection", "higher", TRUTH)
def correct_selection(estimator: Any, sample: Any) -> float | None:
    chosen = support(estimator, sample)
    return None if chosen is None else float(np.array_equal(chosen, sample.truth.support))


@metric("Correct ordering", "higher", TRUTH)
def correct_ordering(estimator: Any, sample: Any) -> float | None:
    """Whether every true column is strictly more important than every other."""
    scores, true = importances(estimator, sample), sample.truth.support
    if scores is None:
        return None
    return float(scores[true].min(initial=np.inf) > scores[~true].max(initial=-np.inf))


@metric("Share of correct orderings", "higher")
def outranks(estimator: Any, sample: Any, columns: str) -> float | None:
    """Whether the first of the columns is more important than all the others."""
    scores = importances(estimator, sample)
    first, *others = chosen_columns(column_names(sample), columns)
    return None if scores is None else float(scores[first] > scores[others].max())


@metric("Importance")
def importance(estimator: Any, sample: Any, columns: str | None = None) -> dict | None:
    return by_column(importances(estimator, sample), sample, columns)


@metric("Share of importance")
def importance_share(estimator: Any, sample: Any, columns: str | None = None) -> dict | None:
    """Importances over their sum."""
    scores = importances(estimator, sample)
    return None if scores is None else by_column(scores / (scores.sum() or 1), sample, columns)


@metric("Largest other importance", "lower", TRUTH)
def max_other_importance(estimator: Any, sample: Any) -> dict | None:
    """The importance of the false column whose mean over the replicates is largest."""
    scores = importances(estimator, sample)
    return None if scores is None else {j: scores[j] for j in np.flatnonzero(~sample.truth.support)}


max_other_importance.keeps_largest_mean = True  # type: ignore[attr-defined]


@metric("Selection rate")
def selected(estimator: Any, sample: Any, columns: str | None = None) -> dict | None:
    return by_column(support(estimator, sample), sample, columns)


@metric("p-value")
def p_value(estimator: Any, sample: Any, columns: str | None = None) -> dict | None:
    return by_column(per_column(estimator, "p_values_", sample), sample, columns)
