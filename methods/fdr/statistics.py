"""The lasso fits behind the knockoff and mirror statistics."""

from collections.abc import Callable

import numpy as np

from methods.core.families import Family
from methods.core.folds import Groups, assign_folds, plain_folds, units
from methods.core.least_angle import GRID, LeastAngle
from methods.core.losses import fold_loss
from methods.core.path import Path
from methods.core.scaling import Standardized
from methods.core.solver import Penalty, solve_path

KNOCKOFF_FOLDS = 5
# Lambdas of the families without an exact path, as shares of the largest: 12 to a decade.
COARSE_GRID = np.geomspace(1, 1e-4, 49)
# Their cross-validation starts with so many, and adds more while the best is among the last few.
FIRST_LAMBDAS, MORE_LAMBDAS, LAST_FEW = 13, 6, 2
# Signed maxima follow the path for p knots, or this many if that is more.
LEAST_KNOTS = 500


def pair_scores(
    X: np.ndarray,
    knockoffs: np.ndarray,
    score: Callable[[np.ndarray], np.ndarray],
    swaps: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Score all 2p columns together; return the scores of the originals and of the knockoffs.

    A solver favours the earlier of two close columns, so the pairs in `swaps` change places.
    """
    both = np.hstack([np.where(swaps, knockoffs, X), np.where(swaps, X, knockoffs)])
    left, right = np.split(score(both), 2)
    return np.where(swaps, right, left), np.where(swaps, left, right)


def entry_lambdas(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The largest lambda at which each column is in the lasso, or 0 if it enters too late."""
    actions, knots = LeastAngle(X, y).lasso_knots(max(X.shape[1] // 2, LEAST_KNOTS))
    lambdas = np.zeros(X.shape[1])
    np.maximum.at(lambdas, np.abs(actions) - 1, knots)
    return lambdas


def lasso_sizes(
    X: np.ndarray, y: np.ndarray, family: Family, rng: np.random.Generator
) -> np.ndarray:
    """The absolute slopes of the cross-validated lasso. X and y have about unit variance."""
    if family.name == "gaussian":
        return np.abs(least_squares_lasso(X, y, KNOCKOFF_FOLDS, rng))
    return np.abs(_likelihood_lasso(X, y, family, rng))


def least_squares_lasso(
    X: np.ndarray, y: np.ndarray, n_folds: int, rng: np.random.Generator, groups: Groups = None
) -> np.ndarray:
    """The slopes with the least cross-validated error on the lasso's exact path."""
    n, sample = len(y), LeastAngle(X, y)
    folds = plain_folds(n, min(n_folds, units(n, groups)[1]), rng, groups)
    _, slopes = sample.cross_validate(np.arange(n), folds, sample.largest_lambda * GRID)
    used = np.flatnonzero(slopes)
    slopes[used] *= sample.response.scales[0] / sample.data.scales[used]
    return slopes


def _likelihood_lasso(
    X: np.ndarray, y: np.ndarray, family: Family, rng: np.random.Generator
) -> np.ndarray:
    n_folds, data = min(KNOCKOFF_FOLDS, len(y)), Standardized(X)
    trains = assign_folds(family, y, n_folds, rng) != np.arange(n_folds)[:, None]
    largest = np.abs(data.columns @ family.null_residuals(y)).max() / data.n
    if largest == 0:
        return np.zeros(data.p)

    def path(data: Standardized, y: np.ndarray, count: int) -> Path:
        lambdas = largest * COARSE_GRID[:count]
        return solve_path(data, y, family, Penalty(), lambdas=lambdas, tol=1e-5, stop_early=True)

    folds = [(train, Standardized(X[train])) for train in trains]
    for count in range(FIRST_LAMBDAS, len(COARSE_GRID) + 1, MORE_LAMBDAS):
        losses = np.zeros(count)
        for train, rows in folds:
            loss = fold_loss("deviance", family, y, path(rows, y[train], count).predict(X), train)
            # A fold whose path ends early keeps its last model.
            losses += np.pad(loss, (0, count - len(loss)), "edge")
        if losses.argmin() < count - LAST_FEW:
            break
    return path(data, y, int(losses.argmin()) + 1).coef(-1) * data.scales
