"""Bounds on a mean that allow for skew, and for a value beyond all that a sample shows."""

import math

import numpy as np
from scipy.special import gammainccinv, gammaincinv

# Below this skewness a gamma distribution is normal to all intents, and its shape would overflow.
LEAST_SKEW = 1e-4
# On the log scale: the mean excess of a Pareto tail that is so long as to have no mean.
LONGEST_STEP = 1.0


def mean_bounds(
    values: np.ndarray, tail: float, reps: float = math.inf, reach: float = 1.0
) -> tuple[float, float]:
    """Bound the mean of `reps` further replicates, by default the true one, from below and above.

    Each bound is passed with probability `tail`. The further replicates are drawn from a Pólya urn
    (Rubin 1981) that holds our values and one more, beyond them on that side. For values of 0 and
    1, an urn with one more 0 or 1 gives Fisher's exact test, and Clopper and Pearson's interval.
    """
    low = -_upper_bound(np.append(-values, unseen_value(-values, reach)), tail, reps)
    high = _upper_bound(np.append(values, unseen_value(values, reach)), tail, reps)
    return low, high


def unseen_value(values: np.ndarray, reach: float = 1.0) -> float:
    """Give a value above the largest, by `reach` times the mean excess of the top √n values.

    Positive values, whose tails are often long, are extended on the log scale (Hill 1975).
    """
    ordered = np.sort(values)
    largest = ordered[-1]
    if ordered[0] == largest:
        # A rate that is always 0 may yet be 1. For a lower bound, one that is always 1 comes as -1.
        return largest + 1 if largest in (0, -1) else largest
    count = math.isqrt(len(values))
    top = ordered[-count:]
    threshold = ordered[-count - 1]
    if ordered[0] > 0:
        # Values next to 0 would make this step absurd, so it is bounded.
        step = min(np.log(top / threshold).mean(), LONGEST_STEP)
        return largest * np.exp(reach * step)
    return largest + reach * (top - threshold).mean()


def _upper_bound(urn: np.ndarray, tail: float, reps: float) -> float:
    """Give a quantile of the mean of the draws, from the gamma distribution with its moments."""
    n = len(urn)
    deviations = urn - urn.mean()
    scale = np.abs(deviations).max()
    if not np.ptp(urn):
        return float(urn[0])
    deviations /= scale
    variance = np.mean(deviations**2) * (1 + n / reps) / (n + 1)
    third_moment = np.mean(deviations**3) * (1 + n / reps) * (2 + n / reps) / ((n + 1) * (n + 2))
    skew = third_moment / variance**1.5
    shape = 4 / max(abs(skew), LEAST_SKEW) ** 2
    distance = gammainccinv(shape, tail) - shape
    if skew < 0:  # the gamma distribution is mirrored
        distance = shape - gammaincinv(shape, tail)
    return float(urn.mean() + scale * distance * np.sqrt(variance / shape))
