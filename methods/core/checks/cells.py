"""Cells that are far from all the others of their column."""

from collections.abc import Iterator

import numpy as np

from methods.core.checks.context import CheckContext, beyond_chance, spread, t_statistic
from methods.core.warnings import DataWarning

# Outliers hold this share of the squared distance from the median,
SHARE = 0.6
# and are this many times as far from it as any other cell.
GAP = 5
# Where more columns than this have heavy tails, such tails are in the nature of the table.
MANY_HEAVY = 30
ADVICE = "Correct any slip, and treat a code such as -9 or 999 as missing (`na_values`)"


def outliers_in_predictors(data: CheckContext) -> Iterator[DataWarning]:
    """Warn of a few cells that hold most of a column's variance.

    In a table full of heavy tails, only if they fill a row or hide a column's effect.
    """
    heavy = np.flatnonzero(data.kurtoses > _least_kurtosis(data.n))
    if not heavy.size:
        return
    far = _far_cells(data.X.T[heavy])
    gross = np.count_nonzero(far, axis=1) > 0
    if len(heavy) > MANY_HEAVY and far.sum(axis=0).max() < len(heavy) / 2:
        for k in np.flatnonzero(gross):
            gross[k] = _hides_effect(data, heavy[k], far[k])
    by_rows: dict[tuple[int, ...], list[int]] = {}
    for k in np.flatnonzero(gross):
        by_rows.setdefault(tuple(np.flatnonzero(far[k]).tolist()), []).append(int(heavy[k]))
    for rows, columns in by_rows.items():
        yield DataWarning(
            "most of the variance of {columns} comes from {rows}, which can hide a real "
            f"effect. {ADVICE}",
            columns,
            rows,
            code="outliers",
        )


def outliers_in_response(data: CheckContext) -> Iterator[DataWarning]:
    """Warn of a few rows that hold most of the response's variance."""
    if data.family.name in ("binomial", "cox"):
        return
    heavy = spread(data.response[:, None])[1][0] > _least_kurtosis(data.n)
    if not heavy:
        return
    far = _far_cells(data.response[None])[0]
    if far.any():
        # The response may only be following a selected column, as counts follow its exponential.
        extreme = np.abs(data.standardized[:, far]).max(axis=0, initial=0) > 3
        if data.family.name == "gaussian" or not extreme.all():
            yield DataWarning(
                "most of the variance of the response comes from {rows}, which can hide every "
                f"real effect. {ADVICE}",
                rows=np.flatnonzero(far).tolist(),
                code="response_outliers",
            )


def _few(n: int) -> int:
    return max(3, n // 20)


def _least_kurtosis(n: int) -> float:
    """The kurtosis below which no few cells can hold most of a column's variance."""
    return 0.4 * n / _few(n)


def _far_cells(columns: np.ndarray) -> np.ndarray:
    """A mask of each column's gross outliers. A column that is otherwise constant has none."""
    n = columns.shape[1]
    distances = np.abs(columns - np.sort(columns)[:, [n // 2]])
    largest = np.sort(distances)[:, : -_few(n) - 2 : -1]
    shares = np.cumsum(largest[:, :-1] ** 2, axis=1) / np.sum(distances**2, axis=1, keepdims=True)
    cuts = (largest[:, :-1] > GAP * largest[:, 1:]) & (shares > SHARE) & (largest[:, -1:] > 0)
    return distances >= np.where(cuts, largest[:, :-1], np.inf).min(axis=1, keepdims=True)


def _hides_effect(data: CheckContext, column: int, far: np.ndarray) -> bool:
    """Whether the column, without these cells, is clearly related to y, and rivals the best."""
    x, y = data.X[:, column], data.response
    best = t_statistic(data.values[0], y) if data.leading.size else 0.0
    bar = max(beyond_chance(data.n - 2, data.p), 2 * t_statistic(x, y), best / 2)
    return t_statistic(x[~far], y[~far]) > bar
