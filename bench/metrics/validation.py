"""Check what a fitted method gives, so that a mistake in it never passes for a result."""

from collections.abc import Callable
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np

from bench.errors import UserCodeError


def read_number(value: Any, source: str) -> float:
    if isinstance(value, float | Real | np.bool_):
        return float(value)
    if np.size(value) == 1 and np.asarray(value).dtype.kind in "biuf":
        return np.nan if np.ma.is_masked(value) else float(np.asarray(value).item())
    raise UserCodeError(
        f"{source} gives {_brief(value)}, where a number is needed, "
        "or a dict with a number for each name"
    )


def read_values(given: Any, name: str, count: int, classes: int = 0) -> np.ndarray:
    """Read `count` numbers, or with several classes a row of them for each."""
    if type(given) is np.ndarray and given.shape == (count,) and given.dtype == float:
        return given
    given = _by_label(given, count)
    values = None
    with suppress(TypeError, ValueError):
        array = np.asarray(given.toarray() if hasattr(given, "toarray") else given)
        values = array.astype(float, copy=False) if array.dtype.kind != "c" else None
    if values is None or given is None:
        raise UserCodeError(
            f"{name} must be an array of numbers, and a {type(given).__name__} is not"
        )
    if values.size == count and np.squeeze(values).ndim <= 1:
        return values.ravel()
    if classes > 1 and values.shape in ((classes, count), (count, classes)):
        return values if values.shape[1] == count else values.T
    has_intercept = name == "coef_" and values.size == count + 1
    hint = "; an intercept goes in intercept_" if has_intercept else ""
    raise UserCodeError(f"{name} has shape {values.shape}, where {count} entries are needed{hint}")


def read_intervals(given: Any, p: int) -> np.ndarray:
    """Read a row for each of p columns, with the lower end and then the upper."""
    try:
        intervals = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise UserCodeError(
            f"intervals_ must be an array of numbers, not {_brief(given)}"
        ) from None
    if intervals.shape != (p, 2):
        raise UserCodeError(
            f"intervals_ has shape {intervals.shape}, where ({p}, 2) is needed: "
            "a row for each column, with the lower end and then the upper"
        )
    if (intervals[:, 0] > intervals[:, 1]).any():
        raise UserCodeError("intervals_ has a lower end that is above its upper end")
    return intervals


def read_support(selector: Any, p: int, names: Callable[[], list[str]] = list) -> np.ndarray:
    """Read the mask from a `get_support()` that gives a mask, indices or the columns' names."""
    if not callable(selector.get_support):
        raise UserCodeError("get_support must be a method, not an attribute")
    answer = selector.get_support()
    if getattr(answer, "dtype", None) == np.bool_:
        answer = _by_label(answer, p)
    given = np.asarray(list(answer) if isinstance(answer, set | frozenset) else answer)
    given = np.array(given.tolist()) if given.dtype == object else given
    if given.dtype.kind not in "biufU" or np.squeeze(given).ndim > 1:
        raise UserCodeError(f"get_support() must give a mask or indices, not {_brief(answer)}")
    given = given.ravel()
    if given.dtype.kind == "U":
        known = names()
        if unknown := sorted(set(given.tolist()) - set(known)):
            raise UserCodeError(f"get_support() gives {unknown[0]!r}, which names no column")
        return np.isin(known, given)
    if given.dtype.kind == "f" and not np.all(given == np.round(given)):
        raise UserCodeError(
            f"get_support() gives {given[given != np.round(given)][0]:.3g}, which is neither True, "
            "False nor an index; scores and probabilities go in importances_"
        )
    return _as_mask(given, p) if _is_mask(given, p) else _from_indices(given, p)


def _by_label(given: Any, count: int) -> Any:
    """Put a pandas Series that is labelled by position back in order."""
    is_labelled = hasattr(given, "sort_index") and set(given.index) == set(range(count))
    return given.sort_index() if is_labelled else given


def _is_mask(given: np.ndarray, p: int) -> bool:
    if given.dtype == bool:
        return True
    if not given.size or given.min() < 0 or given.max() > 1:
        return False
    repeats = given.size > 2 or (given.size == 2 and given[0] == given[1])
    if not repeats and given.size == p and given.tolist() != [1]:
        raise UserCodeError(f"get_support() gives {given}, a mask or indices; give True and False")
    return repeats or given.size == p


def _as_mask(given: np.ndarray, p: int) -> np.ndarray:
    if given.size != p:
        raise UserCodeError(f"get_support() gives a mask of {given.size} entries for {p} columns")
    return given.astype(bool)


def _from_indices(given: np.ndarray, p: int) -> np.ndarray:
    if (outside := given[(given < 0) | (given >= p)]).size:
        raise UserCodeError(
            f"get_support() gives the index {outside[0]:g}, but the columns are 0 to {p - 1}"
        )
    mask = np.zeros(p, bool)
    mask[given.astype(int)] = True
    if given.size == p and not mask.all():
        raise UserCodeError("get_support() gives a count for each column, not a mask or indices")
    return mask


def _brief(answer: Any) -> str:
    return f"an array of shape {answer.shape}" if hasattr(answer, "shape") else repr(answer)[:40]
