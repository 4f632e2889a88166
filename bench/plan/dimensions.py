"""Pick results by their dimensions: setting, method, metric, index and the grid's axes."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from bench.compose.schema import Where
from bench.errors import unknown

DIMENSIONS = ("setting", "method", "metric", "index")
INDEXED = re.compile(r"([^\[]+)\[(.+)\]", re.DOTALL)


def split_metric(text: str) -> tuple[str, str | None]:
    """Split a name such as importance[X1] into the metric and its index."""
    match = INDEXED.fullmatch(text)
    return (match[1], match[2]) if match else (text, None)


def dimension(name: str, axes: Iterable[str]) -> str:
    """Find the column for a dimension. An axis may go by the end of its key, as rho does."""
    known = [*DIMENSIONS, *axes]
    if name in known:
        return name
    if matches := [axis for axis in known if axis.endswith(f".{name}")]:
        return matches[0]
    raise unknown("axis", name, [*known, *(axis.rpartition(".")[2] for axis in known)])


def variant_axes(axes: Iterable[str], methods: Iterable[str]) -> dict[str, str]:
    """Find the axes that vary one method, or an argument of it, and give each its method."""
    by_length = sorted(methods, key=len)  # a label may hold a dot
    return {a: m for a in axes for m in by_length if f"{a}.".startswith(f"methods.{m}.")}


def with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Add the column `index`: what a metric has in brackets."""
    indices = {metric: split_metric(metric)[1] or "" for metric in frame["metric"].unique()}
    return frame.assign(index=frame["metric"].map(indices))


def matches(frame: pd.DataFrame, where: Where, axes: Iterable[str]) -> np.ndarray:
    """Mask the rows that have one of the wanted values in each dimension."""
    mask = np.ones(len(frame), bool)
    for name, wanted in where.items():
        column = frame[dimension(name, axes)]
        mask &= column.isin([v for v in column.unique() if is_wanted(v, wanted, name)]).to_numpy()
    return mask


def is_wanted(value: Any, wanted: list[Any], name: str = "") -> bool:
    """Say whether a value is wanted. A metric's name stands for all of its indices."""
    if name == "metric" and split_metric(value)[0] in wanted:
        return True
    return value in wanted or str(value) in map(str, wanted)
