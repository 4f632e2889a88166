"""Rows that are not the independent, equally telling observations that the methods assume."""

from collections.abc import Iterator

import numpy as np

from methods.core.checks.context import CheckContext, t_statistic
from methods.core.folds import units
from methods.core.scaling import Standardized
from methods.core.warnings import DataWarning

STRONG_CORRELATION = 0.6
STRONG_SKEWNESS = 2.0
FEW_ROWS = 3
# Copies are sought for this many rows, in this many columns. In fewer, chance makes copies.
PROBED_ROWS = 64
PROBED_COLUMNS = 48
LEAST_COLUMNS = 20
# A near copy's squared distance from a row is under this share of nine in ten other rows'.
NEAR = 0.35

Pairs = tuple[np.ndarray, np.ndarray]


def dependent_rows(data: CheckContext) -> Iterator[DataWarning]:
    """Warn of neighbouring or nearly identical rows that share their noise.

    Rows in one of the caller's groups are known to be alike, and are not counted.
    """
    harm = "but the methods take rows as independent, and select noise when they are not"
    unit = units(data.n, data.groups)[0]
    before = np.flatnonzero(np.diff(unit))
    if _share_noise(data, (before, before + 1)) and not _is_sorted_by_response(data):
        yield DataWarning(
            f"neighbouring rows have strongly correlated residuals, {harm}. For repeated "
            "measurements pass `groups`; for a time series, analyse the changes from row to row",
            code="dependent_neighbours",
        )
    elif len(data.selected) and data.p >= LEAST_COLUMNS:
        copies = _near_copies(data, unit)
        if _share_noise(data, copies):
            yield DataWarning(
                f"many rows are near copies of others ({{rows}}, for example), {harm}. For "
                "repeated measurements pass `groups`",
                rows=[int(side[0]) for side in copies],
                code="dependent_copies",
            )


def _share_noise(data: CheckContext, pairs: Pairs) -> bool:
    first, second = pairs
    chance = 1 / np.sqrt(len(first))

    def likeness(values: np.ndarray) -> float:
        one, other = values[first], values[second]
        return one @ other / np.sqrt((one @ one) * (other @ other))

    return bool(
        # Strong effects can mask the noise's likeness; it then does little harm.
        likeness(data.response) > max(STRONG_CORRELATION / 2, 3 * chance)
        # Noise columns absorb much of it, so it must be strong beside few, and evident beside more.
        and likeness(data.residuals(5)) > max(STRONG_CORRELATION, 4 * chance)
        and likeness(data.residuals(10)) > 2 * chance
    )


def _near_copies(data: CheckContext, unit: np.ndarray) -> Pairs:
    """Some rows that are far closer to a row of another unit than to the rest, each with it."""
    columns = Standardized(data.X[:, _spaced(data.p, PROBED_COLUMNS)]).columns
    rows = _spaced(data.n, PROBED_ROWS)
    lengths = np.einsum("ji,ji->i", columns, columns)
    distances = lengths[rows, None] + lengths - 2 * columns[:, rows].T @ columns
    distances[unit[rows, None] == unit] = np.inf
    about_as_near = distances * NEAR <= distances.min(axis=1)[:, None] + 1e-9
    stands_out = np.count_nonzero(about_as_near, axis=1) <= data.n // 10
    return rows[stands_out], distances[stands_out].argmin(axis=1)


def _spaced(count: int, most: int) -> np.ndarray:
    return np.arange(min(count, most)) * count // min(count, most)


def _is_sorted_by_response(data: CheckContext) -> bool:
    """Whether the rows are sorted by the response; for survival, by time or by status."""
    return any(np.ptp(part) and _is_sorted(part) for part in data.y.reshape(data.n, -1).T)


def _is_sorted(values: np.ndarray) -> bool:
    """Whether the rows are in the order of these values, overall or within a few blocks."""
    steps = np.diff(values)
    fewer, more = sorted([np.sum(steps > 0), np.sum(steps < 0)])
    return bool(fewer <= max(4, more / 8))


def skewed_response(data: CheckContext) -> Iterator[DataWarning]:
    """Warn of a Gaussian response whose residuals have one long tail."""
    if data.family.name != "gaussian":
        return
    skewness = _skewness(data.response)
    if not abs(skewness) > STRONG_SKEWNESS:
        return
    # One long tail, and not just a few far values.
    ordered = np.sort(data.response * np.sign(skewness))
    low, middle, high = ordered[[data.n // 10, data.n // 2, -1 - data.n // 10]]
    lopsided = high - middle > 2 * (middle - low)
    if lopsided and abs(_skewness(data.residuals())) > STRONG_SKEWNESS:
        yield DataWarning(
            "the response is strongly skewed, so its few most extreme rows decide what is "
            "selected. Try its logarithm, or `family=poisson` for counts and amounts",
            code="skewed_response",
        )


def _skewness(centered: np.ndarray) -> float:
    squares = centered * centered
    return squares @ centered * np.sqrt(len(centered)) / squares.sum() ** 1.5


def resting_on_few_rows(data: CheckContext) -> Iterator[DataWarning]:
    """Warn of columns whose clear relation to the response vanishes without a few rows."""
    products = data.standardized * data.response
    columns = []
    rows = set()
    # The mean square is near 1 unless the extremes of a column and of the response coincide.
    for k in np.flatnonzero(np.einsum("ki,ki->k", products, products) > 4 * data.n):
        x = data.standardized[k]
        favour = products[k] * np.sign(products[k].sum())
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
            code="few_rows",
        )
