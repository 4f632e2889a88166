"""How metrics are declared, and how they read any estimator."""

from collections.abc import Callable
from typing import Any, Literal, TypeVar

import numpy as np

from dgps.sample import Sample, numbered_names

Function = TypeVar("Function", bound=Callable)


def metric(
    title: str, better: Literal["lower", "higher"] | None = None, needs: tuple[str, ...] = ()
) -> Callable[[Function], Function]:
    """Mark a function as a metric. It `needs` "truth", a "test" part, or both."""

    def mark(function: Function) -> Function:
        function.__dict__.update(title=title, better=better, needs=needs)
        return function

    return mark


def column_names(sample: Sample) -> list[str]:
    return numbered_names(sample.X.shape[1]) if sample.names is None else list(sample.names)


def chosen_columns(names: list[str], which: str | None) -> list[int]:
    """Positions for one name, a list "A,B", a range "A:B" with both ends, or all."""
    if which is None:
        return list(range(len(names)))
    if which in names:
        return [names.index(which)]
    if "," in which:
        return [j for part in which.split(",") for j in chosen_columns(names, part.strip())]
    first, colon, last = which.partition(":")
    if not (colon and first in names and last in names):
        raise KeyError(last if colon and first in names else first)
    return list(range(names.index(first), names.index(last) + 1))


def by_column(values: np.ndarray | None, sample: Sample, which: str | None) -> dict | None:
    if values is None:
        return None
    names = column_names(sample)
    return {names[j]: values[j] for j in chosen_columns(names, which)}


def per_column(estimator: Any, attribute: str, sample: Sample) -> np.ndarray | None:
    values = getattr(_tuned(estimator), attribute, None)
    if values is None:
        return None
    values, p = np.ravel(values).astype(float, copy=False), sample.X.shape[1]
    if values.size != p:
        raise ValueError(f"{attribute} has {values.size} entries for {p} columns")
    return values


def coefficients(estimator: Any, sample: Sample) -> np.ndarray | None:
    return per_column(estimator, "coef_", sample)


def support(estimator: Any, sample: Sample) -> np.ndarray | None:
    """The mask of selected columns, from `get_support()` (a mask or indices) or `coef_`."""
    if not hasattr(_tuned(estimator), "get_support"):
        coef = coefficients(estimator, sample)
        if coef is not None and np.isnan(coef).any():
            raise ValueError("coef_ holds NaN")
        return None if coef is None else coef != 0
    given, p = np.asarray(_tuned(estimator).get_support()), sample.X.shape[1]
    if given.dtype == bool or (given.shape == (p,) and p > 2 and given.max() <= 1):
        if given.shape != (p,):
            raise ValueError(f"get_support() has {given.size} entries for {p} columns")
        return given.astype(bool)
    mask = np.zeros(p, bool)
    mask[given.astype(int)] = True
    return mask


def importances(estimator: Any, sample: Sample) -> np.ndarray | None:
    """The method's own, or else the sizes of its standardised coefficients."""
    for attribute in ("importances_", "feature_importances_"):
        if (values := per_column(estimator, attribute, sample)) is not None:
            return values
    coef = coefficients(estimator, sample)
    return None if coef is None else np.abs(coef) * sample.X.std(axis=0)


def _tuned(estimator: Any) -> Any:
    return getattr(estimator, "best_estimator_", estimator)
