"""Selected columns that are no ordinary predictors."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from methods.core.checks.context import CheckContext
from methods.core.marginal import ridges_for, with_intercept
from methods.core.risk_sets import nested
from methods.core.warnings import DataWarning
from methods.kernels.marginal import fit_subsets

ID_NAME = re.compile(r"(.*[\W_]|u?subj(ect)?|pat(ient)?|sample|record|case)?id|mrn", re.IGNORECASE)
# Fewer distinct values than this can fall in order, or follow each other, by chance or design.
LEAST_DISTINCT = 10


def copies_of_response(data: CheckContext) -> Iterator[DataWarning]:
    """Warn of selected columns that put the rows in the order of the response."""
    if copies := _copies(data):
        yield DataWarning(
            "the rows are ranked by {columns} just as by the response, so it is probably the "
            "response in another form, and hides the real effects. If so, `drop` it",
            copies,
            code="copy_of_response",
        )


def _copies(data: CheckContext) -> list[int]:
    order = np.argsort(data.outcome)
    rises = np.flatnonzero(np.diff(data.outcome[order]))
    if len(rises) < LEAST_DISTINCT:
        return []
    steps = data.values[:, order[rises + 1]] - data.values[:, order[rises]]
    copies = []
    for k in np.flatnonzero((steps.min(axis=1) >= 0) != (steps.max(axis=1) <= 0)):
        x = data.values[k] * np.sign(steps[k].sum())
        in_order = np.diff(x[np.lexsort((x, data.outcome))]).min() >= 0
        if in_order and np.count_nonzero(steps[k]) >= LEAST_DISTINCT / 2:
            copies.append(int(data.leading[k]))
    return copies


def identifiers(data: CheckContext) -> Iterator[DataWarning]:
    """Warn of selected columns that seem to number the rows or subjects."""
    whole = data.leading[(data.values == np.rint(data.values)).all(axis=1)].tolist()
    named = [] if data.names is None else [j for j in whole if ID_NAME.fullmatch(data.names[j])]
    found = [j for j in whole if _numbers_rows(data.X[:, j], j in named)]
    if found:
        yield DataWarning(
            "the selection holds {columns}, whose values look like the numbers of rows or "
            "subjects. An identifier explains the response only through the order of the rows; "
            "`drop` it, or pass it as `groups` if it marks repeated measurements",
            found,
            code="identifier",
        )


def _numbers_rows(x: np.ndarray, named: bool) -> bool:
    """Whether whole numbers count up, each as often as the others, or are `named` as an ID."""
    values, counts = np.unique(x, return_counts=True)
    if len(values) < LEAST_DISTINCT:
        return False
    consecutive = np.ptp(values) == len(values) - 1
    return bool(named or (consecutive and counts.min() == counts.max() <= len(values) / 2))


class SeparationWarning(DataWarning, ConvergenceWarning):
    """A column separates the classes on its own."""


def separation(
    problem: str, X: np.ndarray, y: np.ndarray, selected: np.ndarray, names: Sequence[str] | None
) -> Warning:
    """The warning of a fit that separates the classes; it names any column that does so alone."""
    zeros = X[:, selected][y == 0]
    ones = X[:, selected][y == 1]
    alone = (zeros.max(axis=0) < ones.min(axis=0)) | (zeros.min(axis=0) > ones.max(axis=0))
    if not alone.any():
        return ConvergenceWarning(problem)
    advice = "To separate them takes only {columns}; `drop` what was recorded after the outcome"
    return SeparationWarning(
        f"{problem}. {advice}", selected[alone].tolist(), names=names, code="separation"
    )


def unbounded_coefficients(data: CheckContext) -> Iterator[DataWarning]:
    """Warn of selected columns along which the likelihood rises without end."""
    if data.family.name == "gaussian" or not data.leading.size:
        return
    unbounded = _unbounded_alone(data)
    if not unbounded.any():
        unbounded = _unbounded_together(data)
    found = [j for j in data.leading[unbounded].tolist() if j not in _copies(data)]
    if found:
        cause = {"binomial": "are all of one class", "poisson": "count 0", "cox": "have no event"}
        yield DataWarning(
            "the data do not bound the coefficient of {columns}, as when the rows of one group "
            f"{cause[data.family.name]}. Its size and importance show only where the fit stopped. "
            "Report its sign alone, or `drop` the column if it was recorded after the outcome",
            found,
            code="unbounded",
        )


def _unbounded_alone(data: CheckContext) -> np.ndarray:
    """Whether the likelihood rises without end along each leading column."""
    x = np.vstack([data.values, -data.values])
    y = data.y
    if data.family.name == "binomial":
        endless = x[:, y == 0].max(axis=1) <= x[:, y == 1].min(axis=1)
    elif data.family.name == "poisson":
        endless = x[:, y > 0].min(axis=1) == x.max(axis=1)
    else:
        order, deaths = nested(*y.T)
        # Each event has the largest value among those at risk.
        x = x[:, order]
        ends = np.repeat(np.arange(data.n), deaths.astype(int))
        endless = (x[:, y[order, 1] == 1] == np.maximum.accumulate(x, axis=1)[:, ends]).all(axis=1)
    return endless.reshape(2, -1).any(axis=0) & (data.variances[data.leading] > 0)


def _unbounded_together(data: CheckContext) -> np.ndarray:
    """Find indicators that are unbounded together, as all levels but one without events are.

    Their slopes then depend on a ridge that is too small to move any that the data bound.
    """
    low = data.values.min(axis=1, keepdims=True)
    high = data.values.max(axis=1, keepdims=True)
    indicators = ((data.values == low) | (data.values == high)).all(axis=1)
    # Many indicators on few rows separate some of them by chance.
    k = int(indicators.sum())
    if not 2 <= k <= data.n // 20:
        return np.zeros(len(indicators), bool)
    design = with_intercept(data.standardized[indicators])
    slopes = []
    for factor in (1, 100):
        coefs = np.zeros((1, k + 1))
        ridges = factor * ridges_for(data.family, k)
        coefs[0, 0] = np.nan_to_num(data.family.null_intercept(data.y))
        fit_subsets(design, data.family.for_kernels(data.y), ridges, np.arange(k + 1)[None], coefs)
        slopes.append(coefs[0, 1:])
    indicators[indicators] = np.abs(slopes[0] - slopes[1]) > 0.1
    return indicators
