"""The steps of solar: Algorithms 1 and 2 of Xu, Fisher and Hong."""

import numpy as np

from methods.core.data import Data
from methods.core.folds import Groups, among, units
from methods.core.least_angle import LeastAngle
from methods.core.ranking import nested_models

VALIDATION_SHARE = 0.2


def draw_subsamples(
    n: int, count: int, parts: int, rng: np.random.Generator, groups: Groups
) -> np.ndarray:
    """Algorithm 1, line 1: `count` masks that each leave out a random 1 / `parts` of the rows."""
    unit_of_row, n_units = units(n, groups)
    n_kept = max(n_units * (parts - 1) // parts, 2)
    in_order = np.tile(np.arange(n_units) < n_kept, (count, 1))
    return rng.permuted(in_order, axis=1).take(unit_of_row, axis=1)


def average_path(orders: list[np.ndarray], stages: int, p: int) -> np.ndarray:
    """Algorithm 1, lines 5 to 8: each column's mean score over the subsamples' orders of entry.

    The column that enters at stage l scores ``(stages + 1 - l) / stages``, and one that does not
    enter scores 0.
    """
    totals = np.zeros(p)
    for order in orders:
        stage = np.arange(1, len(order) + 1)
        totals[order] += np.maximum(stages + 1 - stage, 0)
    return totals / (stages * len(orders))


def hold_out(
    X: np.ndarray, y: np.ndarray, rows: np.ndarray, rng: np.random.Generator, groups: Groups = None
) -> tuple[Data, Data, Groups]:
    """Algorithm 2, step 1: a training and a validation part of `rows`, and the first one's groups.

    Copies of a row stay together, as do the rows of a group.
    """
    unit_of_row = units(len(y), groups)[0][rows]
    shuffled = rng.permutation(np.unique(unit_of_row))
    n_held = max(round(VALIDATION_SHARE * len(shuffled)), 1)
    is_held = np.isin(unit_of_row, shuffled[:n_held], kind="table")
    training, validation = rows[~is_held], rows[is_held]
    return (X[training], y[training]), (X[validation], y[validation]), among(groups, training)


def best_threshold(
    training: LeastAngle,
    validation: Data,
    scores: np.ndarray,
    thresholds: np.ndarray,
    max_size: float,
) -> tuple[float, np.ndarray]:
    """Algorithm 2, step 3: the c whose set Q(c) has the least validation error, and that set.

    Q(c) holds the columns that score at least c. Sets above `max_size` are not tried.
    """
    usable = training.data.usable
    order = usable[np.argsort(-scores[usable], kind="stable")]
    sizes = _count_reaching(scores[order], thresholds)
    feasible = sizes <= max_size
    if not feasible.any():
        return np.inf, order[:0]
    thresholds = thresholds[feasible]
    largest = sizes[feasible].max()

    # The sets are nested, so one decomposition fits them all. It passes over dependent columns.
    path, _ = nested_models(training.data, training.response, order[:largest], largest)
    models = _count_reaching(scores[path.columns], thresholds)
    X_val, y_val = validation
    unit = training.response.scales[0] or 1.0
    residuals = (path.predict(X_val)[models] - y_val) / unit
    best = np.argmin(np.sum(residuals**2, axis=1))
    return float(thresholds[best]), path.columns[: models[best]]


def _count_reaching(falling_scores: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
    """How many of the scores are at least each threshold."""
    return np.searchsorted(-falling_scores, -thresholds, side="right")
