"""Which groups of columns a method selects. A group is true, or selected, if any column is."""

from typing import Any

import numpy as np

from bench.metrics.answer import Answer
from bench.metrics.base import NOT_NEGATIVE, SHARE, TRUTH, packaged

COLUMN_GROUPS = ("column_groups",)


def _column_groups(mask: np.ndarray, sample: Any) -> set:
    return set(sample.column_groups[mask].tolist())


@packaged("Groups selected", needs=COLUMN_GROUPS, limits=NOT_NEGATIVE)
def group_size(answer: Answer, sample: Any) -> float:
    """The number of groups of columns that have a selected column."""
    return len(_column_groups(answer.get_support(), sample))


@packaged("Group PSR", "higher", TRUTH + COLUMN_GROUPS, limits=SHARE)
def group_psr(answer: Answer, sample: Any) -> float:
    """The share of groups with a true column that have a selected one, or 1 if none is true."""
    chosen = _column_groups(answer.get_support(), sample)
    true = _column_groups(sample.truth.support, sample)
    return len(chosen & true) / len(true) if true else 1.0


@packaged("Group FDR", "lower", TRUTH + COLUMN_GROUPS, limits=SHARE)
def group_fdr(answer: Answer, sample: Any) -> float:
    """The share of groups with a selected column that have no true one, or 0 if there is none."""
    chosen = _column_groups(answer.get_support(), sample)
    true = _column_groups(sample.truth.support, sample)
    return len(chosen - true) / len(chosen) if chosen else 0.0
