"""How metrics are declared, and how they read any estimator."""

from collections.abc import Callable
from typing import Any, Literal, TypeVar

import numpy as np

from bench.metrics.answers import read_support, read_values
from bench.metrics.wrappers import Chain, unwrap
from dgps.sample import Sample, numbered_names

Function = TypeVar("Function", bound=Callable)
# Attributes in which 0 is the place of a column that a pipeline has dropped.
RANKINGS = ("importances_", "feature_importances_", "stay_lambdas_")


def metric(
    title: str, better: Literal["lower", "higher"] | None = None, needs: tuple[str, ...] = ()
) -> Callable[[Function], Function]:
    """Mark a function as a metric. It `needs` "truth", a "test" part, or both."""
    if not isinstance(title, str):
        raise TypeError('metric needs a title, as in @bench.metric("My error")')
    if better not in (None, "lower", "higher"):
        raise ValueError(f'better must be "lower", "higher" or None, not {better!r}')
    needs = (needs,) if isinstance(needs, str) else tuple(needs)
    if not set(needs) <= {"truth", "test"}:
        raise ValueError(f'needs may hold "truth" and "test", not {needs!r}')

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
    """An attribute with one value for each of the sample's columns, or None if there is none."""
    chain = unwrap(estimator, sample.X.shape[1])
    if chain.columns is None or (given := getattr(chain.model, attribute, None)) is None:
        return None
    if (values := read_values(given, attribute, len(chain.columns), _classes(chain))).ndim > 1:
        return None
    if attribute == "coef_":
        return None if chain.scales is None else chain.spread(values * chain.scales, 0.0)
    if attribute in RANKINGS:
        return chain.spread(values, 0.0)
    return chain.spread(values, np.nan) if attribute == "p_values_" or not chain.steps else None


def coefficients(estimator: Any, sample: Sample) -> np.ndarray | None:
    return per_column(estimator, "coef_", sample)


def support(estimator: Any, sample: Sample) -> np.ndarray | None:
    """The mask of selected columns, from `get_support()` (a mask or indices) or `coef_`."""
    chain = unwrap(estimator, sample.X.shape[1])
    if chain.columns is None:
        return None
    p = len(chain.columns)
    if hasattr(chain.model, "get_support"):
        return chain.spread(read_support(chain.model, p, lambda: column_names(sample)), False)
    if (given := getattr(chain.model, "coef_", None)) is None:
        return chain.spread(np.ones(p, bool), False) if chain.selects else None
    coef = read_values(given, "coef_", p, _classes(chain))
    if np.isnan(coef).any():
        raise ValueError("coef_ holds NaN")
    return chain.spread(np.count_nonzero(np.atleast_2d(coef), axis=0) > 0, False)


def importances(estimator: Any, sample: Sample) -> np.ndarray | None:
    """The method's own, or else the sizes of its standardised coefficients."""
    for attribute in ("importances_", "feature_importances_"):
        if (values := per_column(estimator, attribute, sample)) is not None:
            return values
    coef = coefficients(estimator, sample)
    return None if coef is None else np.abs(coef) * sample.X.std(axis=0)


def _classes(chain: Chain) -> int:
    return np.size(getattr(chain.model, "classes_", ()))
