"""Information criteria, as the penalty that each adds to -2 log-likelihood."""

import numpy as np
from scipy.special import gammaln

CRITERIA = {"aic", "bic", "ebic"}


def size_penalty(
    criterion: str, sizes: np.ndarray, n: int, p: int, capped: bool = True
) -> np.ndarray:
    """2k (AIC), k log n (BIC), or BIC plus 2 log C(p, k) (EBIC; Chen and Chen 2008)."""
    if criterion == "aic":
        return 2.0 * sizes
    penalty = sizes * np.log(n)
    if criterion == "ebic":
        # C(p, k) falls again past p / 2, which would reward the largest models.
        k = np.minimum(sizes, p // 2) if capped else sizes
        penalty += 2 * (gammaln(p + 1) - gammaln(k + 1) - gammaln(p - k + 1))
    return penalty
