"""Rows that are not the independent, equally telling observations that the methods assume."""

from collections.abc import Iterator

import numpy as np

from methods.core.checks.evidence import Evidence, t_statistic
from methods.core.remarks import DataWarning

STRONG_CORRELATION = 0.6
STRONG_SKEWNESS = 2.0
FEW_ROWS = 3


def dependent_rows(data: Evidence) -> Iterator[DataWarning]:
    """Neighbours in one of the caller's groups are known to be alike, and are not counted."""
    pairs = np.ones(data.n - 1, bool) if data.groups is None else np.diff(data.groups) != 0
    chance = 1 / np.sqrt(np.count_nonzero(pairs))

    def likeness(values: np.ndarray) -> float:
        before, after = values[:-1][pairs], values[1:][pairs]
        return before @ after / np.sqrt((before @ before) * (after @ after))

    # Strong effects can mask the noise's likeness; it then does little harm.
    if not likeness(data.response) > max(STRONG_CORRELATION / 2, 3 * chance) or _is_sorted(
        data.outcome
    ):
        return
    # Noise columns absorb much of it, so it must be strong beside few, and evident beside more.
    strong = likeness(data.residuals(5)) > max(STRONG_CORRELATION, 4 * chance)
    if strong and likeness(data.residuals(10)) > 2 * chance:
        yield DataWarning(
            "neighbouring rows have strongly correlated residuals, but the methods take rows as "
            "independent, and select noise when they are not. For repeated measurements pass "
            "`groups`; for a time series, analyse the changes from row to row"
        )


def _is_sorted(values: np.ndarray) -> bool:
    """Whether the rows are in the order of these values, overall or within a few blocks."""
    steps = np.diff(values)
    fewer, more = sorted([np.sum(steps > 0), np.sum(steps < 0)])
    return bool(fewer <= max(4, more / 8))


def skewed_response(data: Evidence) -> Iterator[DataWarning]:
    if (
        data.family.name != "gaussian"
        or not abs(skewness := _skewness(data.response)) > STRONG_SKEWNESS
    ):
        return
    # One long tail, and not just a few far values.
    low, middle, high = np.sort(data.response * np.sign(skewness))[
        [data.n // 10, data.n // 2, -1 - data.n // 10]
    ]
    lopsided = high - middle > 2 * (middle - low)
    if lopsided and abs(_skewness(data.residuals())) > STRONG_SKEWNESS:
        yield DataWarning(
            "the response is strongly skewed, so its few most extreme rows decide what is "
            "selected. Try its logarithm, or `family=poisson` for counts and amounts"
        )


def _skewness(centered: np.ndarray) -> float:
    squares = centered * centered
    return squares @ centered * np.sqrt(len(centered)) / squares.sum() ** 1.5


def resting_on_few_rows(data: Evidence) -> Iterator[DataWarning]:
    """Columns whose clear relation to the response vanishes without the few rows that favour it."""
    products = data.standardized * data.response
    columns, rows = [], set()
    # The mean square is near 1 unless the extremes of a column and of the response coincide.
    for k in np.flatnonzero(np.einsum("ki,ki->k", products, products) > 4 * data.n):
        x, favour = data.standardized[k], products[k] * np.sign(products[k].sum())
        rest, few = np.split(np.argsort(favour), [-FEW_ROWS])
        clear = t_statistic(x, data.response) > 3
        if clear and t_statistic(x[rest], data.response[rest]) < 2:
            columns.append(int(data.leading[k]))
            rows |= set(few[favour[few] > favour.max() / 4].tolist())
    if columns:
        yield DataWarning(
            "the selection of {columns} rests on a few extreme rows ({rows}), and may be chance. "
            "Check those rows, or take logarithms of skewed variables",
            columns,
            sorted(rows),
        )
