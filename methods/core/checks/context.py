"""The data and the selection, with the summaries that several checks share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from methods.core.data import FitData
from methods.core.refit import LeastSquares
from methods.core.scaling import Standardized
from methods.kernels.moments import variances_and_kurtoses

# So many of the selected columns are examined, the most important first.
LEADING = 20


@dataclass
class CheckContext:
    """What a check is given. The `selected` columns come with the most important first."""

    fit: FitData
    selected: np.ndarray
    names: Sequence[str] | None

    def __post_init__(self) -> None:
        self.X = self.fit.X
        self.y = self.fit.y
        self.family = self.fit.family
        self.groups = self.fit.groups
        self.n, self.p = self.X.shape
        self.variances, self.kurtoses = spread(self.X)
        self.leading = self.selected[:LEADING]
        self.values = self.X.T[self.leading]
        # The response as one column: for survival, the time.
        self.outcome = self.y[:, 0] if self.y.ndim == 2 else self.y
        # The response as a linear model can explain it, with mean 0 and variance 1.
        is_plain = self.y.ndim == 1 and self.family.rows.offset is None
        linear = self.y if is_plain else self.family.null_residuals(self.y)
        self.response = Standardized(linear).columns[0]

    @cached_property
    def standardized(self) -> np.ndarray:
        """The leading columns, a row for each."""
        return Standardized(self.values.T).columns

    def residuals(self, most: int = LEADING) -> np.ndarray:
        """The residuals from the first of the leading columns, at most one for every five rows."""
        X = self.standardized[: min(most, self.n // 5)].T
        return self.response - X @ LeastSquares(X, self.response, np.arange(X.shape[1])).coef


def spread(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each column's variance and kurtosis."""
    if X.flags.f_contiguous:
        return variances_and_kurtoses(X.T, True)
    return variances_and_kurtoses(np.ascontiguousarray(X), False)


def t_statistic(x: np.ndarray, y: np.ndarray) -> float:
    """The size of the t statistic of a simple regression; 0 if either is constant."""
    r = Standardized(x).columns[0] @ Standardized(y).columns[0] / len(y)
    return float(abs(r) * np.sqrt((len(y) - 2) / max(1 - r * r, 1e-15)))


def beyond_chance(freedom: int, p: int) -> float:
    """The t statistic that the best of p noise columns passes in one sample of a thousand."""
    return float(-stdtrit(freedom, 0.0005 / p))
