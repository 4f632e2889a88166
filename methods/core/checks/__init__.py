"""The checks of the data that end every fit. docs/data-checks.md describes them."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from methods.core.checks import cells, columns, rows
from methods.core.checks.context import CheckContext
from methods.core.families import FAMILIES
from methods.core.folds import Groups
from methods.core.warnings import DataWarning, unchecked

__all__ = ["Check", "data_warnings", "unchecked"]

Check = Callable[[CheckContext], Iterable[DataWarning]]

CHECKS: list[Check] = [
    cells.outliers_in_predictors,
    cells.outliers_in_response,
    columns.copies_of_response,
    columns.identifiers,
    rows.dependent_rows,
    rows.skewed_response,
    rows.resting_on_few_rows,
]
# Among fewer rows, chance alone makes every one of these patterns.
LEAST_ROWS = 15


def data_warnings(
    X: np.ndarray,
    y: np.ndarray,
    family: str,
    support: np.ndarray,
    groups: Groups = None,
    names: Sequence[str] | None = None,
    more: Sequence[Check] = (),
) -> list[DataWarning]:
    """What the checks, and `more` of them, find in data as `check_data` returns them.

    `support` is a mask of the selected columns, or their indices, best first.
    """
    if len(y) < LEAST_ROWS:
        return []
    selected = np.flatnonzero(support) if support.dtype == bool else support
    context = CheckContext(X, y, FAMILIES[family], selected, groups, names)
    # A constant makes a ratio NaN, which passes no threshold.
    with np.errstate(all="ignore"):
        found = [warning for check in (*CHECKS, *more) for warning in check(context)]
    return [DataWarning(each.message, each.columns, each.rows, names) for each in found]
