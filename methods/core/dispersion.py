"""How much more counts vary than Poisson counts would."""

import numpy as np

from methods.core.criteria import crowded, size_penalty
from methods.core.data import FitData
from methods.core.path import PenalizedPath
from methods.core.unpenalized import Refits
from methods.kernels.tolerances import EXACT_PENALIZED_FIT

# Counts are taken as Poisson until their dispersion is this many standard errors above 1.
EVIDENT = 2.0
# A model is small if it has at least this many rows for each column.
ROWS_PER_COLUMN = 10


def poisson_dispersion(data: FitData, path: PenalizedPath, model: int) -> float:
    """The variance of counts over their mean, around a model of the path; 1 if they are Poisson.

    The chosen `model` may have fitted the excess variance with noise columns. Unless it is small
    and shows no excess, the one that is best by EBIC with the dispersion left free is used.
    """
    n = data.count
    p = data.X.shape[1]
    sizes = path.sizes
    small = sizes[model] <= n // ROWS_PER_COLUMN and not crowded(sizes[model], n, p)
    if small and _dispersion_around(data.with_columns(path.support(model))) == 1:
        return 1.0
    fits = n * np.log(np.maximum(path.deviances, EXACT_PENALIZED_FIT * data.family.total(data.y)))
    scores = fits + size_penalty("ebic", sizes, n, p)
    scores[sizes > max(n // 2, sizes[0])] = np.inf
    return _dispersion_around(data.with_columns(path.support(int(scores.argmin()))))


def _dispersion_around(data: FitData) -> float:
    """Estimate the dispersion around the fit on all these columns, as it enters a noise score."""
    y, family, n = data.y, data.family, data.count
    k = data.X.shape[1]
    means = family.mean(family.link(Refits(data.standardized(), y, family).full_link()))
    expected = family.total(means)
    ratio = family.total(((y - means) / expected) ** 2) * expected * n / max(n - k - 1, 1)
    if (y % 1).any():  # Rates and amounts have a unit, so 1 is no special value.
        return max(float(ratio), EXACT_PENALIZED_FIT * expected / n)
    error = np.sqrt(1 / expected + 2 * family.total((means / expected) ** 2))
    return float(ratio) if ratio > 1 + EVIDENT * error else 1.0
