"""Checks of SOIL's `candidates` and `splits`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

PATHS = ("lasso", "adaptive_lasso", "scad", "mcp")
MAX_ALL_SUBSETS = 16


def check_candidates(sources: list[Any], p: int) -> None:
    """Refuse all but names of paths, "all" for few columns, and lists of columns."""
    are_names = bool(sources) and all(isinstance(source, str) for source in sources)
    if not are_names:
        _check_lists("candidates", sources, "column", p)
    elif sources != ["all"] and not set(sources) <= set(PATHS):
        raise ValueError(f"candidates names {sources}, but the paths are {list(PATHS)}")
    elif sources == ["all"] and p > MAX_ALL_SUBSETS:
        raise ValueError(f'candidates="all" allows {MAX_ALL_SUBSETS} columns, but n_features = {p}')


def check_splits(splits: Sequence[Sequence[int]], n: int) -> None:
    """Refuse lists of training rows that leave nothing to fit or to test."""
    _check_lists("splits", splits, "row", n)
    if not all(2 <= len(set(rows)) == len(rows) < n for rows in splits):
        raise ValueError(f"each of the splits must list 2 to {n - 1} distinct rows")


def _check_lists(name: str, lists: Any, what: str, count: int) -> None:
    def valid(indices: np.ndarray) -> bool:
        whole = indices.dtype.kind in "iu" or not indices.size
        return indices.ndim == 1 and whole and bool(np.all((indices >= 0) & (indices < count)))

    if not (len(lists) and all(valid(np.asarray(indices)) for indices in lists)):
        raise ValueError(f"{name} must be lists of {what} indices from 0 to {count - 1}")
