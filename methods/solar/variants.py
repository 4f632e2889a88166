"""Other ways for solar to order the columns: Sections 2.2 and 2.3 of Xu, Fisher and Hong."""

import numpy as np
from numpy.typing import ArrayLike

from methods.core.families import FAMILIES
from methods.core.refit import LeastSquares
from methods.core.scaling import Standardized
from methods.core.solver import Penalty, solve_path
from methods.kernels.fused import fused_lasso

# Lambdas as shares of the largest.
GRID = np.geomspace(1, 1e-4, 100)
# A smaller correlation with y is rounding.
NO_CORRELATION = 1e-11


def entry_order(coefs: np.ndarray) -> np.ndarray:
    """Columns by their first nonzero along a path; of those that tie, the larger first."""
    entered = np.flatnonzero(coefs.any(axis=0))
    first = (coefs[:, entered] != 0).argmax(axis=0)
    # Single precision lets coefficients that differ by rounding tie, and go by index.
    sizes = np.abs(coefs[first, entered]).astype(np.float32)
    return entered[np.lexsort((-sizes, first))]


def descent_order(data: Standardized, y: np.ndarray, l1_ratio: float, most: int) -> np.ndarray:
    """Algorithm 3: the first columns to enter the path of the lasso or the elastic net."""
    y, lambdas = _standardize_and_grid(data, y, l1_ratio)
    if not lambdas.size:
        return np.empty(0, dtype=int)
    penalty = Penalty("enet", l1_ratio=l1_ratio)
    path = solve_path(data, y, FAMILIES["gaussian"], penalty, lambdas=lambdas, max_size=2 * most)
    order = entry_order(path.slopes * data.scales[path.columns])
    return path.columns[order[:most]]


def fused_order(data: Standardized, y: np.ndarray, l1_ratio: float, most: int) -> np.ndarray:
    """The first columns to enter the fused lasso's path. Constant columns are not neighbours."""
    y, lambdas = _standardize_and_grid(data, y, l1_ratio)
    if not lambdas.size:
        return np.empty(0, dtype=int)
    columns = data.columns[data.usable]
    step = data.n / np.linalg.norm(columns, 2) ** 2
    coefs = np.zeros((len(lambdas), len(columns)))
    for k, level in enumerate(lambdas[1:], 1):
        coefs[k] = coefs[k - 1]
        fused_lasso(columns, y, coefs[k], level * l1_ratio, level * (1 - l1_ratio), step)
        if np.count_nonzero(coefs.any(axis=0)) >= most:
            break
    return data.usable[entry_order(coefs)[:most]]


def with_groups(order: np.ndarray, groups: ArrayLike, usable: np.ndarray) -> np.ndarray:
    """Let the whole of each group enter where its first column does."""
    labels = np.unique(np.asarray(groups), return_inverse=True)[1]
    arrival = np.full(labels.max() + 1, np.inf)
    np.minimum.at(arrival, labels[order], np.arange(len(order)))
    entering = usable[np.isfinite(arrival[labels[usable]])]
    return entering[np.argsort(arrival[labels[entering]], kind="stable")]


def group_maxima(scores: np.ndarray, groups: ArrayLike, usable: np.ndarray) -> np.ndarray:
    """Give every usable column the best score in its group, so that no threshold splits one."""
    labels = np.unique(np.asarray(groups), return_inverse=True)[1]
    best = np.zeros(labels.max() + 1)
    np.maximum.at(best, labels, scores)
    shared = np.zeros(len(scores))
    shared[usable] = best[labels[usable]]
    return shared


def reweighted(scores: np.ndarray, X: np.ndarray, y: np.ndarray, stages: int) -> np.ndarray:
    """Rank standardised columns by score times absolute coefficient, and score them by that rank.

    The regression takes the n / 2 best columns: a fit on more would be mostly noise.
    """
    n_fitted = min(len(y) // 2, np.count_nonzero(scores))
    leading = np.argsort(-scores, kind="stable")[:n_fitted]
    weighted = scores * np.abs(LeastSquares(X, y, leading).coef)
    n_ranked = min(np.count_nonzero(weighted), stages)
    order = np.argsort(-weighted, kind="stable")[:n_ranked]
    ranked = np.zeros(len(scores))
    ranked[order] = 1 - np.arange(len(order)) / stages
    return ranked


def _standardize_and_grid(
    data: Standardized, y: np.ndarray, l1_ratio: float
) -> tuple[np.ndarray, np.ndarray]:
    """Standardise the data and make a grid of lambdas, empty if nothing correlates with y."""
    y = Standardized(y).columns[0]
    largest = np.abs(data.columns @ y).max() / data.n
    if largest <= NO_CORRELATION:
        return y, np.empty(0)
    return y, GRID * largest / l1_ratio
