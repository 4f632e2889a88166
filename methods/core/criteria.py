"""Information criteria, as the penalty that each adds to -2 log-likelihood."""

import numpy as np
from scipy.special import gammaln

CRITERIA = {"aic", "bic", "ebic"}


def size_penalty(
    criterion: str, sizes: np.ndarray, n: float, p: int, capped: bool = True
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


def crowded(sizes: np.ndarray, n: float, p: int) -> np.ndarray:
    """Whether there are so many models of each size that some would fit noise almost exactly."""
    return size_penalty("ebic", sizes, n, p) - size_penalty("bic", sizes, n, p) > n


def chance_surcharge(sizes: np.ndarray, n: float, p: int) -> np.ndarray:
    """What EBIC lacks for each column of a crowded model to gain more than noise would.

    The best of m noise columns lowers the deviance by nearly 2 log m, and by n / (n - k) times
    that once k columns have used up their degrees of freedom. EBIC asks less and less.
    """
    largest = sizes.max(initial=0)
    if 2 * largest * np.log(max(p, 1)) <= n:  # The usual case, and quick to tell.
        return np.zeros(len(sizes))
    k = np.arange(largest + 1)
    chance = 2 * np.log(np.maximum(p - k + 1, 1)) * n / np.maximum(n - k, 1)
    asked = np.diff(size_penalty("ebic", k, n, p), prepend=0)
    return np.cumsum(np.maximum(chance - asked, 0) * crowded(k, n, p))[sizes]


def without_chance_winners(scores: np.ndarray, sizes: np.ndarray, n: float, p: int) -> np.ndarray:
    """EBIC scores, made infinite for the models that would win only without the surcharge."""
    winner = np.argmin(scores + chance_surcharge(sizes, n, p))
    return np.where(scores < scores[winner], np.inf, scores)
