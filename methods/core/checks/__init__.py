"""The checks of the data that end every fit. docs/data-checks.md describes them.

Nothing in this folder may change a fitted value, since a study's stored results outlast its edits.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from methods.core.checks import cells, columns, rows
from methods.core.checks.context import CheckContext
from methods.core.data import FitData
from methods.core.families import FAMILIES
from methods.core.folds import Groups
from methods.core.warnings import DataWarning, unchecked

__all__ = ["Check", "data_warnings", "run_checks", "unchecked"]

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
) -> list[DataWarning]:
    """Check the data of another library's estimator, given the mask of the columns it selects."""
    return run_checks(FitData(X, y, FAMILIES[family], groups), np.flatnonzero(support), names)


def run_checks(
    data: FitData, selected: np.ndarray, names: Sequence[str] | None, more: Sequence[Check] = ()
) -> list[DataWarning]:
    """What the checks, and `more` of them, find. The selected columns come best first."""
    if len(data.y) < LEAST_ROWS:
        return []
    context = CheckContext(data, selected, names)
    positions = range(len(data.y)) if data.positions is None else data.positions.tolist()
    # A constant makes a ratio NaN, which passes no threshold.
    with np.errstate(all="ignore"):
        found = [warning for check in (*CHECKS, *more) for warning in check(context)]
    return [
        DataWarning(w.message, w.columns, [positions[i] for i in w.rows], names, code=w.code)
        for w in found
    ]
