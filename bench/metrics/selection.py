"""Which columns a method selects, and how it orders them."""

from typing import Any, NamedTuple

import numpy as np

from bench.metrics.answer import Answer
from bench.metrics.base import COLUMNS, NOT_NEGATIVE, SHARE, TRUTH, largest_mean, packaged
from bench.metrics.columns import by_column, chosen_columns, column_names, entries, is_truth_word


class Counts(NamedTuple):
    tp: float
    fp: float
    fn: float
    tn: float


def _counts(answer: Answer, sample: Any) -> Counts:
    """Count the columns by selection and truth, as floats, whose products cannot overflow."""
    chosen, true = answer.get_support(), sample.truth.support
    return Counts(
        tp=float(np.count_nonzero(chosen & true)),
        fp=float(np.count_nonzero(chosen & ~true)),
        fn=float(np.count_nonzero(~chosen & true)),
        tn=float(np.count_nonzero(~chosen & ~true)),
    )


@packaged("Size", limits=NOT_NEGATIVE)
def size(answer: Answer, sample: Any) -> float:
    """The number of selected columns, TP + FP."""
    return float(np.count_nonzero(answer.get_support()))


@packaged("TP", "higher", TRUTH, limits=NOT_NEGATIVE)
def tp(answer: Answer, sample: Any) -> float:
    """The number of selected columns that are in the true model."""
    return _counts(answer, sample).tp


@packaged("FP", "lower", TRUTH, limits=NOT_NEGATIVE)
def fp(answer: Answer, sample: Any) -> float:
    """The number of selected columns that are not in the true model."""
    return _counts(answer, sample).fp


@packaged("FN", "lower", TRUTH, limits=NOT_NEGATIVE)
def fn(answer: Answer, sample: Any) -> float:
    """The number of columns that are not selected, though they are in the true model."""
    return _counts(answer, sample).fn


@packaged("TN", "higher", TRUTH, limits=NOT_NEGATIVE)
def tn(answer: Answer, sample: Any) -> float:
    """The number of columns that are neither selected nor in the true model."""
    return _counts(answer, sample).tn


@packaged("PSR", "higher", TRUTH, limits=SHARE)
def psr(answer: Answer, sample: Any) -> float:
    """The share of true columns selected, TP / (TP + FN), or 1 if there is none to find."""
    tp, _, fn, _ = _counts(answer, sample)
    return tp / (tp + fn) if tp + fn else 1.0


@packaged("FDR", "lower", TRUTH, limits=SHARE)
def fdr(answer: Answer, sample: Any) -> float:
    """The share of selected columns that are false, FP / (TP + FP), or 0 if none is selected."""
    tp, fp, _, _ = _counts(answer, sample)
    return fp / (tp + fp or 1)


@packaged("FWER", "lower", TRUTH, limits=SHARE)
def fwer(answer: Answer, sample: Any) -> float:
    """1 if any false column is selected, and otherwise 0."""
    return float(_counts(answer, sample).fp > 0)


@packaged("PPV", "higher", TRUTH, limits=SHARE)
def ppv(answer: Answer, sample: Any) -> float:
    """The share of selected columns that are true, TP / (TP + FP), or 0 if none is selected."""
    tp, fp, _, _ = _counts(answer, sample)
    return tp / (tp + fp or 1)


@packaged("FPR", "lower", TRUTH, limits=SHARE)
def fpr(answer: Answer, sample: Any) -> float:
    """The share of false columns selected, FP / (FP + TN), or 0 if there is no false column."""
    _, fp, _, tn = _counts(answer, sample)
    return fp / (fp + tn or 1)


@packaged("F1", "higher", TRUTH, limits=SHARE)
def f1(answer: Answer, sample: Any) -> float:
    """2 TP / (2 TP + FP + FN), or 1 if no column is true and none is selected."""
    tp, fp, fn, _ = _counts(answer, sample)
    return 2 * tp / (2 * tp + fp + fn) if tp + fp + fn else 1.0


@packaged("MCC", "higher", TRUTH, limits=(-1, 1))
def mcc(answer: Answer, sample: Any) -> float:
    """(TP TN - FP FN) / √((TP + FP)(TP + FN)(TN + FP)(TN + FN)), or 0 if a factor is 0."""
    tp, fp, fn, tn = _counts(answer, sample)
    return (tp * tn - fp * fn) / (np.sqrt((tp + fp) * (tp + fn) * (tn + fp) * (tn + fn)) or 1)


@packaged("Correct selection", "higher", TRUTH, limits=SHARE)
def correct_selection(answer: Answer, sample: Any) -> float:
    """1 if exactly the true columns are selected (FP = FN = 0), and otherwise 0."""
    return float(np.array_equal(answer.get_support(), sample.truth.support))


@packaged("Correct ordering", "higher", TRUTH, limits=SHARE)
def correct_ordering(answer: Answer, sample: Any) -> float:
    """1 if every true column is strictly more important than every other, and otherwise 0."""
    scores, true = answer.importances_, sample.truth.support
    return float(scores[true].min(initial=np.inf) > scores[~true].max(initial=-np.inf))


@packaged("Share of correct orderings", "higher", brackets=COLUMNS, limits=SHARE)
def outranks(answer: Answer, sample: Any, columns: str) -> float | None:
    """1 if the first of the named columns is more important than the rest, and otherwise 0."""
    scores = answer.importances_
    names = column_names(sample)
    chosen = chosen_columns(sample, columns)
    first = entries(names, columns)[0]
    leaders = chosen_columns(sample, first) if is_truth_word(names, first) else chosen[:1]
    others = chosen[len(leaders) :]
    if not (leaders and others):
        return None
    return float(scores[leaders].min() > scores[others].max())


@packaged("Importance", brackets=COLUMNS)
def importance(answer: Answer, sample: Any, columns: str | None = None) -> dict | None:
    """The method's own importance of a column, or else |b| times its standard deviation."""
    return by_column(answer.importances_, sample, columns)


@packaged("Share of importance", brackets=COLUMNS)
def importance_share(answer: Answer, sample: Any, columns: str | None = None) -> dict | None:
    """A column's importance divided by the sum of all importances."""
    scores = answer.importances_
    return by_column(scores / (scores.sum() or 1), sample, columns)


@packaged("Largest other importance", "lower", TRUTH, combine=largest_mean)
def max_other_importance(answer: Answer, sample: Any) -> dict:
    """The importance of the false column whose mean over the replicates is largest."""
    scores = answer.importances_
    return {j: scores[j] for j in np.flatnonzero(~sample.truth.support)}


@packaged("Selection rate", brackets=COLUMNS, limits=SHARE)
def selected(answer: Answer, sample: Any, columns: str | None = None) -> dict | None:
    """1 if the column is selected, and otherwise 0."""
    return by_column(answer.get_support(), sample, columns)


@packaged("p-value", brackets=COLUMNS, limits=SHARE)
def p_value(answer: Answer, sample: Any, columns: str | None = None) -> dict | None:
    """The p-value that the method reports for the column."""
    return by_column(answer.p_values_, sample, columns)
