"""The lasso fits behind the knockoff and mirror statistics."""

from collections.abc import Callable
from functools import cache

import numpy as np

from methods.core.families import Family
from methods.core.folds import Groups, assign_folds, plain_folds, units
from methods.core.least_angle import GRID, LeastAngle
from methods.core.losses import fold_loss
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.core.solver import TOLERANCE, Penalty, solve_path
from methods.search.grow import grow

KNOCKOFF_FOLDS, PUBLISHED_FOLDS = 5, 10
# Generalised cross-validation adds so many lambdas at a time, and needs residuals to judge by.
FINE_STEP, MOST_ACTIVE = 6, 0.7
# The lambdas for folds, as shares of the largest: 8 to a decade.
COARSE_GRID = np.geomspace(1, 1e-5, 41)
# Cross-validation starts with so many, and adds more while the last is the best.
FIRST_LAMBDAS, MORE_LAMBDAS = 9, 2
FOLD_TOLERANCE = 1e-4
# Signed maxima follow the path for p knots, or this many if that is more.
LEAST_KNOTS = 500
# No path of the lasso is expected to have more knots than this for each column.
KNOTS_PER_COLUMN = 8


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


def entry_lambdas(X: np.ndarray, y: np.ndarray, whole_path: bool = False) -> np.ndarray:
    """The largest lambda at which each column is in the lasso, or 0 if it enters too late."""
    n_knots = max(X.shape[1] // 2, LEAST_KNOTS)
    if whole_path:
        n_knots = max(KNOTS_PER_COLUMN * X.shape[1], n_knots)
    actions, knots = LeastAngle(X, y).lasso_knots(n_knots)
    lambdas = np.zeros(X.shape[1])
    np.maximum.at(lambdas, np.abs(actions) - 1, knots)
    return lambdas


def cross_validated_sizes(
    X: np.ndarray, y: np.ndarray, family: Family, rng: np.random.Generator
) -> np.ndarray:
    """The lasso's absolute standardised slopes, tuned by ten folds on glmnet's grid of lambdas."""
    data = Standardized(X)
    if not (data.columns @ family.null_residuals(y)).any():
        return np.zeros(data.p)
    path = solve_path(data, y, family, Penalty())
    trains = _training_masks(y, family, PUBLISHED_FOLDS, rng)
    losses = sum(_fold_losses(data, y, family, train, path.lambdas, TOLERANCE) for train in trains)
    return np.abs(path.coef(int(np.argmin(losses)))) * data.scales


def lasso_sizes(
    X: np.ndarray, y: np.ndarray, family: Family, rng: np.random.Generator
) -> np.ndarray:
    """As `cross_validated_sizes`, but the lambda that predicts best is found in less time."""
    data = Standardized(X)
    largest = np.abs(data.columns @ family.null_residuals(y)).max() / data.n
    if largest == 0:
        return np.zeros(data.p)
    if family.name == "gaussian":
        slopes = _tune_by_gcv(data, y, family, largest * GRID)
    else:
        slopes = _tune_by_folds(data, y, family, largest * COARSE_GRID, rng)
    return np.abs(slopes) * data.scales


def _tune_by_gcv(data: Standardized, y: np.ndarray, family: Family, grid: np.ndarray) -> np.ndarray:
    """Generalised cross-validation, which for normal rows stands in for folds at no cost."""
    # The best lambda is near the noise's deviation over sqrt(n), and smaller ones cost the most.
    count = int(np.sum(grid > y.std() / np.sqrt(data.n))) + FINE_STEP
    max_size = int(MOST_ACTIVE * (data.n - 1))

    def fit(count: int) -> PenalizedPath:
        return solve_path(data, y, family, Penalty(), lambdas=grid[:count], max_size=max_size)

    def best(path: PenalizedPath) -> int:
        return int(np.argmin(path.deviances / (data.n - 1 - path.sizes) ** 2))

    def lengthened(path: PenalizedPath, count: int) -> int | None:
        is_inside = best(path) < count - FINE_STEP // 2
        has_ended = len(path.lambdas) < count
        return None if is_inside or has_ended else count + FINE_STEP

    path = grow(fit, count, lengthened)
    return path.coef(best(path))


def _tune_by_folds(
    data: Standardized, y: np.ndarray, family: Family, grid: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Cross-validation on the grid, which ends as soon as its last lambda is not the best."""
    trains = _training_masks(y, family, KNOCKOFF_FOLDS, rng)

    @cache
    def losses(fold: int, count: int) -> np.ndarray:
        return _fold_losses(data, y, family, trains[fold], grid[:count], FOLD_TOLERANCE)

    def search(n_folds: int, count: int) -> tuple[int, int]:
        """The best lambda by the first folds, and how many lambdas it took to pass it."""
        while True:
            best = int(np.argmin(sum(losses(fold, count) for fold in range(n_folds))))
            if best < count - 1 or count == len(grid):
                return best, count
            count += MORE_LAMBDAS

    # Small lambdas cost the most, so one fold finds out how far the grid must go before all try.
    _, count = search(1, FIRST_LAMBDAS)
    best, _ = search(len(trains), count)
    path = solve_path(data, y, family, Penalty(), lambdas=grid[: best + 1], stop_early=True)
    return path.coef(-1)


def _training_masks(
    y: np.ndarray, family: Family, n_folds: int, rng: np.random.Generator
) -> np.ndarray:
    """For each fold, a mask of the rows outside it."""
    n_folds = min(n_folds, len(y))
    return assign_folds(family, y, n_folds, rng) != np.arange(n_folds)[:, None]


def _fold_losses(
    data: Standardized,
    y: np.ndarray,
    family: Family,
    train: np.ndarray,
    lambdas: np.ndarray,
    tol: float,
) -> np.ndarray:
    """At each lambda, the deviance of the other rows under the lasso that is fitted to `train`."""
    rows = Standardized(data.columns.compress(train, axis=1).T)
    path = solve_path(rows, y[train], family, Penalty(), lambdas=lambdas, tol=tol, stop_early=True)
    losses = fold_loss("deviance", family, y, path.predict(data.columns.T), train)
    # A path that ends early keeps its last model.
    return losses[np.minimum(np.arange(len(lambdas)), len(losses) - 1)]


def least_squares_lasso(
    X: np.ndarray,
    y: np.ndarray,
    n_folds: int,
    rng: np.random.Generator,
    groups: Groups = None,
    stop_early: bool = True,
) -> np.ndarray:
    """The slopes with the least cross-validated error on the lasso's exact path."""
    n = len(y)
    sample = LeastAngle(X, y)
    folds = plain_folds(n, min(n_folds, units(n, groups)[1]), rng, groups)
    _, slopes = sample.cross_validate(np.arange(n), folds, sample.largest_lambda * GRID, stop_early)
    used = np.flatnonzero(slopes)
    slopes[used] *= sample.response.scales[0] / sample.data.scales[used]
    return slopes
