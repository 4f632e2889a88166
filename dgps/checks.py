"""Argument checks whose messages name the argument and its value."""

import math
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

ByColumn = Mapping[int, float] | Sequence[float]


def whole(name: str, value: Any, minimum: int, maximum: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}")
    if int(value) > maximum:
        raise ValueError(f"{name} must be at most {maximum}, not {value!r}")
    return int(value)


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    if not low <= float(value) <= high:
        bounds = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise ValueError(f"{name} must be {bounds}, not {value!r}")
    return float(value)


def positive(name: str, value: Any) -> float:
    if number(name, value) <= 0:
        raise ValueError(f"{name} must be above 0, not {value!r}")
    return float(value)


def share_below_one(name: str, value: Any) -> float:
    if not 0 <= number(name, value) < 1:
        raise ValueError(f"{name} must be at least 0 and below 1, as 0.3 is for 30%, not {value!r}")
    return float(value)


def per_column(name: str, values: ByColumn, p: int, default: float = 0.0) -> np.ndarray:
    """Expand ``{index: value}``, or a list for the leading columns, to all p columns."""
    if isinstance(values, str) or not isinstance(values, Mapping | Sequence | np.ndarray):
        raise ValueError(f"{name} must be a list or a mapping of index to value, not {values!r}")
    vector = np.full(p, default)
    by_index = values if isinstance(values, Mapping) else dict(enumerate(values))
    for index, value in by_index.items():
        # Indices set on the command line arrive as text.
        if not str(index).isdecimal() or int(index) >= p:
            raise ValueError(
                f"{name} has an entry at index {index}, but p is {p}: indices run from 0 to {p - 1}"
            )
        vector[int(index)] = number(f"{name}[{index}]", value)
    return vector
