"""What a metric may need of a sample, and why it has no value without it."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from bench.metrics.response import family


class Need(NamedTuple):
    is_met: Callable[[Any], bool]
    reason: str


def has_slopes(sample: Any) -> bool:
    coef = getattr(sample.truth, "coef", None)
    return coef is not None and not np.isnan(coef).any()


def has_linear_population(sample: Any) -> bool:
    """Say whether the true slopes and the covariance of the columns are both known."""
    return has_slopes(sample) and getattr(sample.truth, "design", None) is not None


NEEDS = {
    "truth": Need(
        lambda sample: sample.truth is not None,
        "the true model of the data is not known",
    ),
    "test": Need(
        lambda sample: sample.X_test is not None,
        "the data have no test rows",
    ),
    "slopes": Need(
        has_slopes,
        "the truth is a formula or a set of columns, and so there are no true slopes",
    ),
    "covariance": Need(
        has_linear_population,
        "the covariance of the columns is not known",
    ),
    "noise": Need(
        lambda sample: getattr(sample.truth, "noise", None) is not None,
        "the response is not a mean plus noise of a known variance",
    ),
    "predictor": Need(
        lambda sample: has_linear_population(sample) or sample.eta_test is not None,
        "it needs true slopes and the covariance of the columns, or a formula and test rows",
    ),
    "column_groups": Need(
        lambda sample: sample.column_groups is not None,
        "the data have no groups of columns",
    ),
    "complete": Need(
        lambda sample: not np.isnan(sample.X).any(),
        "X has missing cells",
    ),
    "classes": Need(
        lambda sample: family(sample) == "binomial",
        "the response is not one of two classes",
    ),
    "survival": Need(
        lambda sample: family(sample) == "cox",
        "the response is not a survival time",
    ),
}


def unmet_need(needs: Iterable[str], sample: Any) -> str | None:
    """Say why a metric with these needs has no value on a sample, or give None if it has one."""
    for need in needs:
        if not NEEDS[need].is_met(sample):
            return NEEDS[need].reason
    return None
