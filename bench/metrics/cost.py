"""What a method costs."""

from typing import Any

from bench.metrics.answer import Answer
from bench.metrics.base import NOT_NEGATIVE, packaged


@packaged("Runtime (s)", "lower", timing=True, limits=NOT_NEGATIVE)
def runtime(answer: Answer, sample: Any) -> float:
    """CPU time of the fit."""
    return answer.runtime_


@packaged("Leaves", limits=NOT_NEGATIVE)
def leaves(answer: Answer, sample: Any) -> float:
    """Mean number of leaves of a forest's trees."""
    return answer.n_leaves_
