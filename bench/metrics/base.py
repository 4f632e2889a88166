"""Declare metrics."""

import inspect
import math
from collections.abc import Callable
from functools import wraps
from typing import Any, Literal, TypeVar

from bench.metrics.answer import Answer, is_missing_part
from bench.metrics.needs import unmet_need
from bench.metrics.reading import read_answer
from dgps.sample import Sample

Function = TypeVar("Function", bound=Callable)
Better = Literal["lower", "higher"] | None
TRUTH = ("truth",)
SLOPES = ("truth", "slopes")
TEST = ("test",)
# The needs that a user's metric can declare.
PUBLIC_NEEDS = ("truth", "slopes", "test", "column_groups")
# What a packaged metric takes in its brackets: names of columns, or a whole number.
COLUMNS = "columns"
COUNT = "count"
# The least and the greatest value that a metric can take.
SHARE = (0, 1)
NOT_NEGATIVE = (0, math.inf)
AT_MOST_ONE = (-math.inf, 1)


def metric(
    title: str,
    better: Better = None,
    needs: tuple[str, ...] = (),
    reads: Literal["estimator", "answer"] = "estimator",
    timing: bool = False,
) -> Callable[[Function], Function]:
    """Mark a function of a fit and its sample as a metric.

    Parameters
    ----------
    title : str
        Its name in tables and figures.
    better : {"lower", "higher"}, optional
        Its better side, if it has one.
    needs : tuple of {"truth", "slopes", "test", "column_groups"}, optional
        The parts of a sample without which it has no value.
    reads : {"estimator", "answer"}, default="estimator"
        What its first argument is. The store keeps each fit's `Answer`, so a metric that reads
        the answer can be added to a finished study without fitting anything.
    timing : bool, default=False
        It measures time, so it enters no baseline and decides no number of replicates.
    """
    if not isinstance(title, str):
        raise TypeError('metric needs a title, as in @bench.metric("My error")')
    if better not in (None, "lower", "higher"):
        raise ValueError(f'better must be "lower", "higher" or None, not {better!r}')
    needs = (needs,) if isinstance(needs, str) else tuple(needs)
    if not set(needs) <= set(PUBLIC_NEEDS):
        raise ValueError(f"needs may hold any of {PUBLIC_NEEDS}, not {needs!r}")
    if reads not in ("estimator", "answer"):
        raise ValueError(f'reads must be "estimator" or "answer", not {reads!r}')

    def mark(function: Function) -> Function:
        vars(function).update(title=title, better=better, needs=needs, reads=reads, timing=timing)
        return function

    return mark


def packaged(
    title: str, better: Better = None, needs: tuple[str, ...] = (), **flags: Any
) -> Callable[[Callable], Callable]:
    """Mark one of our metrics. It reads the answer, but a user's code may pass an estimator.

    It may have any of `needs.NEEDS`. Among the `flags`, `brackets` says what it takes in them,
    `limits` bounds its values, and `combine` is a function from all replicates' values to the
    reported ones.
    """

    def mark(function: Callable) -> Callable:
        @wraps(function)
        def on_any_fit(fit: Any, sample: Sample, *arguments: Any, **named: Any) -> Any:
            if unmet_need(needs, sample):
                return None
            answer = fit if isinstance(fit, Answer) else read_answer(fit, sample)
            return if_it_applies(function, answer, sample, *arguments, **named)

        metric(title, better, reads="answer")(on_any_fit)
        vars(on_any_fit).update(needs=needs, **flags)
        return on_any_fit

    return mark


def if_it_applies(function: Callable, fit: Any, *arguments: Any, **named: Any) -> Any:
    """Call a metric, and give None if it asks for a part that the method does not have."""
    try:
        return function(fit, *arguments, **named)
    except AttributeError as error:
        if is_missing_part(error, fit):
            return None
        raise


def takes_argument(function: Callable) -> bool:
    """Say whether a metric can be given what stands in its brackets, after the fit and sample."""
    try:
        inspect.signature(function).bind_partial("fit", "sample", "argument")
    except (TypeError, ValueError):
        return False
    return True


def largest_mean(values: dict[int, dict[str, float]]) -> dict[int, float]:
    """Keep of each replicate's values the one whose mean over the replicates is largest."""
    import pandas as pd  # which workers do without

    table = pd.DataFrame(list(values.values()), index=list(values))
    return table[table.mean().idxmax()].to_dict() if table.size else {}
