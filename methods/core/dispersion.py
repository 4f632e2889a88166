"""How far the likelihood overstates the evidence: for overdispersed counts, and grouped rows."""

import numpy as np

from methods.core.criteria import crowded, size_penalty
from methods.core.families import FAMILIES, Family
from methods.core.folds import Groups
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.core.stepwise import Refits
from methods.kernels.tolerances import EXACT_PENALIZED_FIT

# A median over this many columns is precise enough.
SAMPLED_COLUMNS = 500
# Counts are taken as Poisson until their dispersion is this many standard errors above 1.
EVIDENT = 2.0


def design_effect(X: np.ndarray, y: np.ndarray, family: Family, groups: Groups) -> float:
    """How many rows are worth one independent row; at least 1.

    It is the variance of a column's score with the rows of each group summed, over its variance
    with the rows taken singly, for the median column.
    """
    if groups is None:
        return 1.0
    data = Standardized(X[:, :: max(X.shape[1] // SAMPLED_COLUMNS, 1)])
    scores = (data.columns[data.usable] * family.null_residuals(family.rescale(y)[0])).T
    sums = np.zeros((groups.max() + 1, scores.shape[1]))
    np.add.at(sums, groups, scores)
    singly, together = np.sum(scores**2, axis=0), np.sum(sums**2, axis=0)
    ratios = together[singly > 0] / singly[singly > 0]
    return max(float(np.median(ratios)), 1.0) if ratios.size else 1.0


def poisson_dispersion(X: np.ndarray, y: np.ndarray, path: PenalizedPath, model: int) -> float:
    """The variance of counts over their mean, around a model of the path; 1 if they are Poisson.

    The chosen `model` may have fitted the excess variance with noise columns. Unless it is small
    and shows no excess, the one that is best by EBIC with the dispersion left free is used.
    """
    (n, p), sizes = X.shape, path.sizes
    small = sizes[model] <= n // 10 and not crowded(sizes[model], n, p)
    if small and _dispersion_around(X[:, path.support(model)], y) == 1:
        return 1.0
    fits = n * np.log(np.maximum(path.deviances, EXACT_PENALIZED_FIT * y.sum()))
    scores = np.where(
        sizes <= max(n // 2, sizes[0]), fits + size_penalty("ebic", sizes, n, p), np.inf
    )
    return _dispersion_around(X[:, path.support(int(scores.argmin()))], y)


def _dispersion_around(X: np.ndarray, y: np.ndarray) -> float:
    """Squared residuals over fitted means, each summed, as they enter a noise column's score."""
    (n, k), family = X.shape, FAMILIES["poisson"]
    refits = Refits(Standardized(X), y, family)
    means = family.mean(refits.fit(np.ones((1, k), bool))[0][0] @ refits.design)
    shares = means / means.sum()
    ratio = np.sum(((y - means) / means.sum()) ** 2) * means.sum() * n / max(n - k - 1, 1)
    if (y % 1).any():  # Rates and amounts have a unit, so 1 is no special value.
        return max(float(ratio), EXACT_PENALIZED_FIT * y.mean())
    error = np.sqrt(1 / means.sum() + 2 * shares @ shares)
    return float(ratio) if ratio > 1 + EVIDENT * error else 1.0
