"""Notice, from the numbers alone, columns that play a part for which there is an option."""

import warnings
from collections.abc import Iterator

import numpy as np
from scipy.special import fdtrc

from dgps import Dataset
from methods.core.families import FAMILIES
from methods.core.warnings import DataWarning, unchecked

# So many columns are tried as the exposure, and the slope of its logarithm is this near to 1.
TRIED, NEAR_ONE = 3, 0.3
# Entry times would pass so many exit times if the rows were shuffled, yet pass none.
LEAST_CLASHES = 7
# Fewer values than this always get a warning, and more are taken as amounts.
CLASSES = range(6, 31)
# The chance that any column's means seem to jump among the classes when they do not.
JUMP_LEVEL = 1e-6
# A table of frequencies has at least so many rows, at most so many columns, and on average so many
# responses for each combination of the predictors.
TABLE_ROWS, TABLE_COLUMNS, TABLE_RESPONSES = 8, 60, 1.6
# An exposure needs so many rows to show, and its logarithm must gain so many times the dispersion.
EXPOSURE_ROWS, EXPOSURE_GAIN = 15, 3


def hints(data: Dataset, family: str, is_inferred: bool) -> Iterator[DataWarning]:
    """Warnings of options that the data seem to need. The response's family may be inferred."""
    X, y = data.X, data.y
    if family == "cox":
        if data.entry is None:
            yield from _entry_times(X, y[:, 0])
        return
    is_whole = not (y % 1).any()
    if data.sample_weight is None:
        yield from _frequencies(X, y)
    if is_whole and family != "binomial" and data.offset is None and y.min() >= 0:
        yield from _exposure(X, y)
    if is_whole and is_inferred:
        yield from _classes(X, y)


def _entry_times(X: np.ndarray, time: np.ndarray) -> Iterator[DataWarning]:
    """Warn of a column that lies below the time in every row, and not by chance."""
    earlier = np.flatnonzero(((X >= 0) & (time[:, None] > X)).all(axis=0))
    clashes = np.searchsorted(np.sort(time), X[:, earlier], side="right").mean(axis=0)
    if clashes.max(initial=0) >= LEAST_CLASHES:
        yield DataWarning(
            "{columns} is always below the time, as the start of a start-and-stop row is. If it "
            "says when each row came to be at risk, name it with `entry`; the effects are "
            "biased without that",
            [earlier[clashes.argmax()]],
            code="entry",
        )


def _frequencies(X: np.ndarray, y: np.ndarray) -> Iterator[DataWarning]:
    """Warn of a column of counts, beside which every combination of values occurs just once."""
    n, p = X.shape
    if n < TABLE_ROWS or p > TABLE_COLUMNS:
        return
    levels = np.array([len(np.unique(column)) for column in X.T])
    j = int(levels.argmax())
    rest = np.unique(np.column_stack([np.delete(X, j, axis=1), y]), axis=0)
    is_count = levels[j] > max(n / 4, 4) and not (X[:, j] % 1).any() and X[:, j].min() >= 0
    combinations = len(np.unique(rest[:, :-1], axis=0)) if p > 1 else n
    is_crossed = len(rest) == n >= TABLE_RESPONSES * combinations
    if is_count and is_crossed and len(np.unique(y)) <= n / 4:
        yield DataWarning(
            "no two rows are alike apart from {columns}, as in a table of frequencies. If it "
            "counts the cases of each row, name it with `weights`",
            [j],
            code="weights",
        )


def _exposure(X: np.ndarray, y: np.ndarray) -> Iterator[DataWarning]:
    """Warn of a column to which the counts are proportional, and whose log fits them better."""
    positive = np.flatnonzero((X.min(axis=0) > 0) & (X.max(axis=0) > 2 * X.min(axis=0)))
    if not positive.size or len(y) < EXPOSURE_ROWS:
        return
    logs = np.log(X[:, positive])
    logs -= logs.mean(axis=0)
    most_correlated = np.argsort(-(y @ logs) / logs.std(axis=0))[:TRIED]
    for j in positive[most_correlated]:
        logged = X.copy()
        logged[:, j] = np.log(X[:, j])
        slope, deviance, dispersion, others = _poisson_fit(logged, y, [j])
        if abs(slope - 1) > NEAR_ONE:
            continue
        linear = _poisson_fit(X[:, others], y, list(range(len(others))))[1]
        if linear - deviance > EXPOSURE_GAIN * dispersion:
            advice = "If it is the time or size over which they were counted, use `exposure`"
            if not (X[:, j] % 1).any() and (y <= X[:, j]).all():
                advice += "; if they are successes out of so many, use `trials`"
            yield DataWarning(
                "the counts are about proportional to {columns}, so whatever raises it will seem "
                f"to raise their rate. {advice}",
                [j],
                code="exposure",
            )
            return


def _poisson_fit(
    X: np.ndarray, y: np.ndarray, keep: list
) -> tuple[float, float, float, np.ndarray]:
    """The first kept column's slope, and the deviance, dispersion and columns of the model."""
    from methods import ISIS

    with unchecked(), warnings.catch_warnings(action="ignore"):
        fit = ISIS("poisson", keep=keep, look_ahead=False).fit(X, y)
    deviance = float(FAMILIES["poisson"].deviance(y, fit.predict(X, "link")))
    return fit.coef_[keep[0]], deviance, fit.dispersion_, fit.get_support(indices=True)


def _classes(X: np.ndarray, y: np.ndarray) -> Iterator[DataWarning]:
    """Warn of values of y among which some column's mean jumps about, along no smooth curve."""
    values, codes, counts = np.unique(y, return_inverse=True, return_counts=True)
    n, p = X.shape
    k = len(values)
    if k not in CLASSES or n < 3 * k:
        return
    X = X - X.mean(axis=0)
    root = np.sqrt(counts)[:, None]
    means = (codes == np.arange(k)[:, None]) @ X / root
    between = np.sum(means**2, axis=0)
    smooth = np.linalg.qr(root * np.vander(np.linspace(-1, 1, k), 3))[0]
    jumps = between - np.sum((smooth.T @ means) ** 2, axis=0)
    within = (np.sum(X**2, axis=0) - between).clip(1e-12 * between + 1e-300)
    chances = fdtrc(k - 3, n - k, jumps.clip(0) / (k - 3) / (within / (n - k)))
    found = (chances < JUMP_LEVEL / p) & (jumps > between / 3)
    if found.any():
        yield DataWarning(
            f"the response has {k} values, among which the mean of {{columns}} jumps up and down, "
            "so they may be classes and not amounts. If so, `positive` sets some against the rest",
            np.flatnonzero(found).tolist(),
            code="classes",
        )
