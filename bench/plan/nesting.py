"""Find the estimators inside an estimator, as in a pipeline or a search."""

from collections.abc import Iterator
from typing import Any


def arguments_held(estimator: Any) -> dict[str, Any]:
    """Give an estimator's parameters, or the attributes of a plain class."""
    if hasattr(estimator, "get_params"):
        return estimator.get_params()
    return dict(getattr(estimator, "__dict__", {}))


def with_nested(estimator: Any) -> list[Any]:
    """List an estimator, and then all that it holds at any depth."""
    found = {id(estimator): estimator}
    pending = [estimator]
    while pending:
        for inner in _estimators_in(arguments_held(pending.pop(0))):
            if id(inner) not in found:
                found[id(inner)] = inner
                pending.append(inner)
    return list(found.values())


def _estimators_in(value: Any) -> Iterator[Any]:
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            yield from _estimators_in(item)
    elif hasattr(type(value), "fit"):
        yield value
