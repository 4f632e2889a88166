"""The losses of a path's models on held-out rows."""

import numpy as np
from scipy.stats import rankdata

from methods.core.families import Family


def held_out_loss(loss: str, family: Family, y: np.ndarray, eta: np.ndarray) -> np.ndarray:
    """Each model's mean deviance, misclassification rate or 1 - AUC."""
    if loss == "deviance":
        return family.deviance(y, eta) / len(y)
    if loss == "misclassification":
        return np.mean((eta > 0) != y, axis=1)
    ones, zeros = int(y.sum()), int((1 - y).sum())
    if not ones * zeros:
        raise ValueError(
            f'loss="auc" needs both classes in every held-out set, but one has {zeros} and {ones} '
            "rows of them; use fewer folds or another loss"
        )
    return 1 - (rankdata(eta, axis=1) @ y - ones * (ones + 1) / 2) / (ones * zeros)


def fold_loss(
    loss: str, family: Family, y: np.ndarray, eta: np.ndarray, train: np.ndarray
) -> np.ndarray:
    """The loss on the rows outside `train`, given linear predictors for all rows."""
    if family.name != "cox":
        return held_out_loss(loss, family, y[~train], eta[:, ~train])
    # A fold alone has too few rows at risk: take what it adds to the partial likelihood.
    added = family.deviance(y, eta) - family.deviance(y[train], eta[:, train])
    return added / np.count_nonzero(~train)
