"""The columns that a metric's brackets name."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dgps.sample import Sample, numbered_names

# In brackets these stand for all true and all false columns, unless a column has that name.
TRUTH_WORDS = ("true", "false")


def column_names(sample: Sample) -> list[str]:
    return numbered_names(sample.X.shape[1]) if sample.names is None else list(sample.names)


def entries(names: list[str], which: str) -> list[str]:
    """Split what stands in brackets at its commas, unless it is the name of one column."""
    return [which] if which in names else [entry.strip() for entry in which.split(",")]


def is_truth_word(names: list[str], entry: str) -> bool:
    return entry in TRUTH_WORDS and entry not in names


def named_columns(names: list[str], entry: str) -> list[int]:
    """Find the positions of one name, or of a range "A:B" with both ends."""
    if entry in names:
        return [names.index(entry)]
    first, colon, last = entry.partition(":")
    if not colon or first not in names:
        raise KeyError(first)
    if last not in names:
        raise KeyError(last)
    return list(range(names.index(first), names.index(last) + 1))


def chosen_columns(sample: Sample, which: str | None) -> list[int]:
    """Find the positions of all the columns in brackets, which are every column without any."""
    names = column_names(sample)
    if which is None:
        return list(range(len(names)))
    columns = []
    for entry in entries(names, which):
        if is_truth_word(names, entry):
            columns += _by_truth(sample, entry)
        else:
            columns += named_columns(names, entry)
    return columns


def by_column(values: Any, sample: Sample, which: str | None) -> dict[str, float] | None:
    """Give each named column's value, and the mean over the columns for `true` and `false`.

    `values` holds one for each column, or maps the positions of some columns to theirs.
    """
    names = column_names(sample)
    known = values if isinstance(values, Mapping) else dict(enumerate(values))
    if which is None:
        return {names[j]: value for j, value in known.items()} or None
    found: dict[str, float] = {}
    for entry in entries(names, which):
        if not is_truth_word(names, entry):
            found |= {names[j]: known[j] for j in named_columns(names, entry) if j in known}
        elif members := [known[j] for j in _by_truth(sample, entry) if j in known]:
            found[entry] = float(np.mean(members))
    return found or None


def _by_truth(sample: Sample, word: str) -> list[int]:
    if sample.truth is None:
        return []
    return np.flatnonzero(sample.truth.support == (word == "true")).tolist()
