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
    """The number of selected columns, TP + FP."""
    chosen = support(estimator, sample)
    return None if chosen is None else float(np.count_nonzero(chosen))


@metric("TP", "higher", TRUTH)
def tp(estimator: Any, sample: Any) -> float | None:
    """The number of selected columns whose true slope is not 0."""
    chosen = support(estimator, sample)
    return None if chosen is None else float(np.count_nonzero(chosen & sample.truth.support))


@metric("FP", "lower", TRUTH)
def fp(estimator: Any, sample: Any) -> float | None:
    """The number of selected columns whose true slope is 0."""
    chosen = support(estimator, sample)
    return None if chosen is None else float(np.count_nonzero(chosen & ~sample.truth.support))


@metric("PSR", "higher", TRUTH)
def psr(estimator: Any, sample: Any) -> float | None:
    """The share of true columns selected, TP / (TP + FN), or 1 if there is none to find."""
    found, true = tp(estimator, sample), int(np.count_nonzero(sample.truth.support))
    return None if found is None else found / true if true else 1.0


@metric("FDR", "lower", TRUTH)
def fdr(estimator: Any, sample: Any) -> float | None:
    """The share of selected columns that are false, FP / (TP + FP), or 0 if none is selected."""
    false = fp(estimator, sample)
    return None if false is None else false / (size(estimator, sample) or 1)


@metric("PPV", "higher", TRUTH)
def ppv(estimator: Any, sample: Any) -> float | None:
    """The share of selected columns that are true, TP / (TP + FP), or 0 if none is selected."""
    found = tp(estimator, sample)
    return None if found is None else found / (size(estimator, sample) or 1)


@metric("FPR", "lower", TRUTH)
def fpr(estimator: Any, sample: Any) -> float | None:
    """The share of false columns selected, FP / (FP + TN), or 0 if there is no false column."""
    false = fp(estimator, sample)
    return None if false is None else false / (int(np.count_nonzero(~sample.truth.support)) or 1)


@metric("F1", "higher", TRUTH)
def f1(estimator: Any, sample: Any) -> float | None:
    """2 TP / (2 TP + FP + FN), or 1 if no column is true and none is selected."""
    if (counts := _confusion(estimator, sample)) is None:
        return None
    _, fp, fn, tp = counts
    return 2 * tp / (2 * tp + fp + fn) if tp + fp + fn else 1.0


@metric("MCC", "higher", TRUTH)
def mcc(estimator: Any, sample: Any) -> float | None:
    """(TP TN - FP FN) / sqrt((TP + FP)(TP + FN)(TN + FP)(TN + FN)), or 0 if a factor is 0."""
    if (counts := _confusion(estimator, sample)) is None:
        return None
    tn, fp, fn, tp = counts
    return (tp * tn - fp * fn) / (np.sqrt((tp + fp) * (tp + fn) * (tn + fp) * (tn + fn)) or 1)


def _confusion(estimator: Any, sample: Any) -> np.ndarray | None:
    """TN, FP, FN and TP, as floats, whose products cannot overflow."""
    if (chosen := support(estimator, sample)) is None:
        return None
    return np.bincount(2 * sample.truth.support + chosen, minlength=4).astype(float)


@metric("Correct selection", "higher", TRUTH)
def correct_selection(estimator: Any, sample: Any) -> float | None:
    """1 if exactly the true columns are selected (FP = FN = 0), and otherwise 0."""
    chosen = support(estimator, sample)
    return None if chosen is None else float(np.array_equal(chosen, sample.truth.support))


@metric("Correct ordering", "higher", TRUTH)
def correct_ordering(estimator: Any, sample: Any) -> float | None:
    """1 if every true column is strictly more important than every other, and otherwise 0."""
    scores, true = importances(estimator, sample), sample.truth.support
    if scores is None:
        return None
    return float(scores[true].min(initial=np.inf) > scores[~true].max(initial=-np.inf))


@metric("Share of correct orderings", "higher")
def outranks(estimator: Any, sample: Any, columns: str) -> float | None:
    """1 if the first of the named columns is more important than the rest, and otherwise 0."""
    scores = importances(estimator, sample)
    first, *others = chosen_columns(column_names(sample), columns)
    return None if scores is None else float(scores[first] > scores[others].max())


@metric("Importance")
def importance(estimator: Any, sample: Any, columns: str | None = None) -> dict | None:
    """The method's own importance of a column, or else |b| times its standard deviation."""
    return by_column(importances(estimator, sample), sample, columns)


@metric("Share of importance")
def importance_share(estimator: Any, sample: Any, columns: str | None = None) -> dict | None:
    """A column's importance divided by the sum of all importances."""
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
    """1 if the column is selected, and otherwise 0."""
    return by_column(support(estimator, sample), sample, columns)


@metric("p-value")
def p_value(estimator: Any, sample: Any, columns: str | None = None) -> dict | None:
    """The p-value that the method reports for the column."""
    return by_column(per_column(estimator, "p_values_", sample), sample, columns)
