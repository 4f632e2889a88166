"""Pick results by their dimensions: setting, method, metric, index and the grid's axes."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from bench.compose.schema import TableSpec, Where
from bench.errors import unknown

DIMENSIONS = ("setting", "method", "metric", "index")
INDEXED = re.compile(r"([^\[]+)\[(.+)\]", re.DOTALL)


def split_metric(text: str) -> tuple[str, str | None]:
    """Split a name such as importance[X1] into the metric and its index."""
    match = INDEXED.fullmatch(text)
    if match is None:
        return text, None
    return match[1], match[2]


def dimension(name: str, axes: Iterable[str]) -> str:
    """Find the column for a dimension. An axis may go by the end of its key, as rho does."""
    known = [*DIMENSIONS, *axes]
    if name in known:
        return name
    for axis in known:
        if axis.endswith(f".{name}"):
            return axis
    raise unknown("axis", name, [*known, *(axis.rpartition(".")[2] for axis in known)])


def variant_axes(axes: Iterable[str], methods: Iterable[str]) -> dict[str, str]:
    """Find the axes that vary one method, or an argument of it, and give each its method."""
    by_length = sorted(methods, key=len)  # a label may hold a dot, and the longest match wins
    owners = {}
    for axis in axes:
        for method in by_length:
            if f"{axis}.".startswith(f"methods.{method}."):
                owners[axis] = method
    return owners


def with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Add the column `index`: what a metric has in brackets."""
    indices = {metric: split_metric(metric)[1] or "" for metric in frame["metric"].unique()}
    return frame.assign(index=frame["metric"].map(indices))


def matches(frame: pd.DataFrame, where: Where, axes: Iterable[str]) -> np.ndarray:
    """Mask the rows that have one of the wanted values in each dimension."""
    mask = np.ones(len(frame), bool)
    for name, wanted in where.items():
        column = frame[dimension(name, axes)]
        found = [value for value in column.unique() if is_wanted(value, wanted, name)]
        mask &= column.isin(found).to_numpy()
    return mask


def is_wanted(value: Any, wanted: list[Any], name: str = "") -> bool:
    """Say whether a value is wanted. A metric's name stands for all of its indices."""
    if name == "metric" and split_metric(value)[0] in wanted:
        return True
    # YAML reads the indices true and false as truth values.
    if name == "index" and value in [str(each).lower() for each in wanted if type(each) is bool]:
        return True
    return value in wanted or str(value) in map(str, wanted)


def for_metric(given: Any, metric: str) -> Any:
    """Read a key that has one value for all metrics, or a mapping with a value for some."""
    if not isinstance(given, dict):
        return given
    if metric in given:
        return given[metric]
    return given.get(split_metric(metric)[0])


def is_percent(table: TableSpec, metric: str) -> bool:
    """Say whether a table shows a metric in percent."""
    if isinstance(table.percent, list):
        return is_wanted(metric, table.percent, "metric")
    return bool(for_metric(table.percent, metric))
