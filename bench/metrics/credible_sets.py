"""Credible sets: groups of columns, each of which claims to hold at least one true column."""

from typing import Any

import numpy as np

from bench.metrics.answer import Answer
from bench.metrics.base import NOT_NEGATIVE, SHARE, TRUTH, packaged


@packaged("Credible sets", limits=NOT_NEGATIVE)
def cs_count(answer: Answer, sample: Any) -> float:
    """The number of credible sets."""
    return len(answer.credible_sets_)


@packaged("Coverage of the sets", "higher", TRUTH, limits=SHARE)
def cs_coverage(answer: Answer, sample: Any) -> float | None:
    """The share of the credible sets that hold a true column, in replicates that have a set."""
    holds = [sample.truth.support[columns].any() for columns in answer.credible_sets_]
    return float(np.mean(holds)) if holds else None


@packaged("Power of the sets", "higher", TRUTH, limits=SHARE)
def cs_power(answer: Answer, sample: Any) -> float:
    """The share of true columns that are in some credible set, or 1 if there is none to find."""
    true = set(np.flatnonzero(sample.truth.support))
    missed = true.difference(*answer.credible_sets_)
    return 1 - len(missed) / max(len(true), 1)


@packaged("Size of the sets", "lower", limits=NOT_NEGATIVE)
def cs_size(answer: Answer, sample: Any) -> float | None:
    """The mean number of columns in a credible set, in replicates that have a set."""
    sizes = [len(columns) for columns in answer.credible_sets_]
    return float(np.mean(sizes)) if sizes else None
