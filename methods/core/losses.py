"""The losses of a path's models on held-out rows."""

import numpy as np

from methods.core.families import Family


def held_out_loss(loss: str, family: Family, y: np.ndarray, eta: np.ndarray) -> np.ndarray:
    """Each model's mean deviance, misclassification rate or 1 - AUC."""
    if loss == "deviance":
        return family.deviance(y, eta) / family.count(y)
    if loss == "misclassification":
        return family.total((family.link(eta) > 0) != y) / family.count(y)
    ones = family.total(y)
    zeros = family.total(1 - y)
    if not ones * zeros:
        raise ValueError(
            f'loss="auc" needs both classes in every held-out set, but one has {zeros:g} and '
            f"{ones:g} rows of them; use fewer folds or another loss"
        )
    weights = np.ones(len(y)) if family.weights is None else family.weights
    pairs = np.array([_ordered_pairs(row, y, weights) for row in family.link(eta)])
    return 1 - pairs / (ones * zeros)


def _ordered_pairs(eta: np.ndarray, y: np.ndarray, weights: np.ndarray) -> float:
    """The weighted pairs in which the row of class 1 has the higher eta; ties count one half."""
    ranks = np.unique(eta, return_inverse=True)[1]
    ones = np.bincount(ranks, weights * y)
    zeros = np.bincount(ranks, weights * (1 - y))
    return ones @ (zeros.cumsum() - zeros / 2)


def fold_loss(
    loss: str, family: Family, y: np.ndarray, eta: np.ndarray, train: np.ndarray
) -> np.ndarray:
    """The loss on the rows outside `train`, given linear predictors for all rows.

    `train` is a mask, or for weighted rows the part of each weight that was trained on.
    """
    weights = 1.0 if family.weights is None else family.weights
    held = weights - train
    if family.name == "cox":
        # A fold alone has too few rows at risk: take what it adds to the partial likelihood.
        rows, part = weighted_part(family, train)
        return (family.deviance(y, eta) - part.deviance(y[rows], eta[:, rows])) / held.sum()
    rows, part = weighted_part(family, held)
    return held_out_loss(loss, part, y[rows], eta[:, rows])


def weighted_part(family: Family, weights: np.ndarray) -> tuple[np.ndarray, Family]:
    """The rows that have some of these weights, and their family."""
    rows = np.flatnonzero(weights)
    part = family.take(rows)
    return rows, part if family.weights is None else part.weighted(1.0 * weights[rows])
