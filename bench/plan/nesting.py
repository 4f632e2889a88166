"""Find the estimators inside an estimator, as in a pipeline or a search."""

from collections.abc import Callable, Iterator
from typing import Any

from bench.plan.instantiate import takes


def inner_estimators(estimator: Any) -> list[Any]:
    """List the estimators among an estimator's parameters, or a plain class's attributes."""
    if takes(getattr(type(estimator), "get_params", None), "deep"):
        held = estimator.get_params(deep=False)
    else:
        held = getattr(estimator, "__dict__", {})
    return list(_estimators_in(held))


def with_nested(estimator: Any, through: Callable[[Any], bool] = lambda _: True) -> list[Any]:
    """List an estimator, and then all that it holds at any depth, `through` those that qualify."""
    found = [estimator]
    for outer in found:  # the list grows meanwhile
        if through(outer):
            for inner in inner_estimators(outer):
                if not any(inner is known for known in found):
                    found.append(inner)
    return found


def _estimators_in(value: Any) -> Iterator[Any]:
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            yield from _estimators_in(item)
    elif hasattr(type(value), "fit"):
        yield value
