"""The lasso fits behind the knockoff and mirror statistics."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from methods.core.families import Family
from methods.core.folds import Groups, assign_folds, plain_folds, units
from methods.core.least_angle import GRID, LeastAngle
from methods.core.losses import fold_loss
from methods.core.scaling import Standardized
from methods.core.solver import Penalty, solve_path

KNOCKOFF_FOLDS = 5
# Generalised cross-validation adds so many lambdas at a time, and needs residuals to judge by.
FINE_STEP, MOST_ACTIVE = 6, 0.7
# The lambdas for folds, as shares of the largest: 8 to a decade.
COARSE_GRID = np.geomspace(1, 1e-5, 41)
# Cross-validation starts with so many, and adds more while the last is the best.
FIRST_LAMBDAS, MORE_LAMBDAS = 9, 2
FOLD_TOLERANCE = 1e-4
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
    """The absolute standardised slopes of the lasso that predicts best."""
    data = Standardized(X)
    largest = np.abs(data.columns @ family.null_residuals(y)).max() / data.n
    if largest == 0:
        return np.zeros(data.p)
    if family.name == "gaussian":
        return np.abs(_tune_by_gcv(data, y, family, largest * GRID)) * data.scales
    return np.abs(_tune_by_folds(data, y, family, largest * COARSE_GRID, rng)) * data.scales


def _tune_by_gcv(data: Standardized, y: np.ndarray, family: Family, grid: np.ndarray) -> np.ndarray:
    """Generalised cross-validation, which for normal rows stands in for folds at no cost."""
    # The best lambda is near the noise's deviation over sqrt(n), and smaller ones cost the most.
    count = int(np.sum(grid > y.std() / np.sqrt(data.n))) + FINE_STEP
    while True:
        lambdas, most = grid[:count], int(MOST_ACTIVE * (data.n - 1))
        path = solve_path(data, y, family, Penalty(), lambdas=lambdas, max_size=most)
        best = int(np.argmin(path.deviances / (data.n - 1 - path.sizes) ** 2))
        if best < count - FINE_STEP // 2 or len(path.lambdas) < count:
            return path.coef(best)
        count += FINE_STEP


def _tune_by_folds(
    data: Standardized, y: np.ndarray, family: Family, grid: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    n_folds = min(KNOCKOFF_FOLDS, len(y))
    trains = assign_folds(family, y, n_folds, rng) != np.arange(n_folds)[:, None]
    solve = partial(solve_path, family=family, penalty=Penalty(), stop_early=True)

    @cache
    def losses(fold: int, count: int) -> np.ndarray:
        train = trains[fold]
        rows = Standardized(data.columns.compress(train, axis=1).T)
        path = solve(rows, y[train], lambdas=grid[:count], tol=FOLD_TOLERANCE)
        loss = fold_loss("deviance", family, y, path.predict(data.columns.T), train)
        # A path that ends early keeps its last model.
        return loss[np.minimum(np.arange(count), len(loss) - 1)]

    # Small lambdas cost the most, so one fold finds out how far the grid must go before all try.
    count = FIRST_LAMBDAS
    for folds in (range(1), range(n_folds)):
        while (best := np.argmin(sum(losses(fold, count) for fold in folds))) == count - 1:
            if count == len(grid):
                break
            count += MORE_LAMBDAS
    return solve(data, y, lambdas=grid[: best + 1]).coef(-1)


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
