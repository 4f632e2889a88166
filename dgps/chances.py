"""Chances that rise with a score, and have a chosen mean."""

import numpy as np


def logistic_intercept(scores: np.ndarray, share: float) -> float:
    """Find the a for which the mean of ``expit(a + scores)`` is `share`, which is below 1."""
    from scipy.optimize import brentq  # slow to import, and few generators need it
    from scipy.special import expit, logit

    if share == 0:
        return -np.inf
    lowest = logit(share) - scores.max() - 1
    highest = logit(share) - scores.min() + 1
    return brentq(lambda a: expit(a + scores).mean() - share, lowest, highest, maxiter=2000)
