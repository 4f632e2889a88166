"""How many grouped rows are worth one independent row, for each column."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from methods.core.data import FitData
from methods.core.families import Family
from methods.core.folds import Groups
from methods.core.greedy import forward_order
from methods.core.scaling import Standardized

# A column or response with less than this share of its variance within groups has none there.
BETWEEN_ONLY = 1e-12


def design_effect(X: np.ndarray, y: np.ndarray, family: Family, groups: Groups) -> float:
    """The design effect of the median column; 1 without groups."""
    effects = design_effects(X, y, family, groups)
    return 1.0 if effects is None else float(np.median(effects))


def with_design_effects(data: FitData) -> FitData:
    """The data with their columns' design effects, if they have groups."""
    effects = design_effects(data.X, data.y, data.family, data.groups)
    if effects is None:
        return data
    return replace(data, effects=effects, typical_effect=float(np.median(effects)))


def design_effects(
    X: np.ndarray, y: np.ndarray, family: Family, groups: Groups
) -> np.ndarray | None:
    """For each column, the variance of its score over what independent rows would give.

    It is near 1 for a column that varies only within groups, and up to the size of a group for one
    that varies only between them. Each column's value is that of Moulton (1986), which takes the
    residuals of a group as equally correlated. All are then scaled so that, in the median, they
    match the variances of the scores as summed over each group, which assume nothing.
    """
    if groups is None:
        return None
    n = len(y)
    data = Standardized(X, True, family.weights)
    weights = np.ones(n) if family.weights is None else family.weights
    # Multiplying by this gives weighted sums over the groups.
    summing = csr_array((weights, (groups, np.arange(n))))
    columns = data.columns.T
    sizes = summing @ np.ones(n)
    residuals = _noise(columns, family.null_residuals(family.rescale(y)[0]), groups, summing)
    scores = columns * residuals[:, None]
    total = weights @ residuals**2
    singly = weights @ scores**2
    seen = singly > 0
    if not seen.any():
        return np.ones(data.p)

    pairs = sizes @ sizes - data.count
    alike = (np.sum((summing @ residuals) ** 2) / total - 1) * data.count
    correlation = np.clip(alike / pairs, 0, 1) if pairs > 0 else 0.0
    together = np.sum((summing @ columns) ** 2, axis=0) / data.count
    effects = np.maximum(1 + correlation * (together - 1), 1)
    ratios = np.sum((summing @ scores) ** 2, axis=0)[seen] / singly[seen] / effects[seen]
    return np.maximum(effects * np.median(ratios), 1)


def _noise(
    columns: np.ndarray, residuals: np.ndarray, groups: np.ndarray, summing: csr_array
) -> np.ndarray:
    """The residuals less the clear effects within groups, which would hide how alike rows are."""
    n, p = columns.shape
    sizes = summing.sum(axis=1)
    root = np.sqrt(summing.sum(axis=0))[:, None]
    table = np.column_stack([columns, residuals])
    within = root * (table - (summing @ table / sizes[:, None])[groups])
    within *= np.sum(within**2, axis=0) > BETWEEN_ONLY * np.sum((root * table) ** 2, axis=0)
    freedom = max(sizes.sum(), n) - len(sizes)
    if freedom < 2 or not within[:, p].any():
        return residuals
    data = Standardized(within[:, :p], False)
    response = Standardized(within[:, p], False)
    share = -np.expm1(-np.log(freedom * p * p) / freedom)  # what EBIC asks of a column
    chosen = forward_order(data, response.columns[0], int(min(freedom, n) // 4), None, share)
    slopes = np.linalg.lstsq(within[:, chosen], within[:, p])[0]
    return residuals - columns[:, chosen] @ slopes


def penalty_weights(data: FitData, weights: np.ndarray | None = None) -> np.ndarray | None:
    """The columns' multiples of lambda, scaled as the standard errors of their scores are."""
    if data.effects is None:
        return weights
    factors = np.sqrt(data.effects / data.typical_effect)
    return factors if weights is None else factors * weights


def largest_size(data: FitData, n_forced: int) -> int:
    """The most columns that a criterion may choose, since it cannot judge saturated models."""
    rows = data.count
    if data.effects is not None:
        rows /= data.effects.min()
    return int(rows + n_forced) // 2
