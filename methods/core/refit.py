"""Least squares on chosen columns."""

from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import stdtr, stdtrit

from methods.core.scaling import Standardized
from methods.kernels.least_squares import ordered_qr
from methods.kernels.tolerances import EXACT_FIT

# A standardised coefficient below this is what rounding leaves of 0 in an exact fit.
RESIDUE = 1e-9


class LeastSquares:
    """The regression of y on an intercept and some columns of X.

    A column that is constant, or depends on those listed before it, is left out like the unlisted
    ones: its coefficient and t statistic are 0.
    """

    def __init__(self, X: np.ndarray, y: np.ndarray, columns: np.ndarray) -> None:
        data = Standardized(X[:, columns])
        response = Standardized(y)
        kept, self._lower, effects, rss = ordered_qr(
            data.columns, response.columns[0], np.arange(data.p), min(data.n - 1, data.p)
        )
        self._slopes = solve_triangular(self._lower.T, effects, check_finite=False)
        self._slopes[np.abs(self._slopes) < RESIDUE] = 0
        self.columns = columns[kept]
        self.coef = np.zeros(X.shape[1])
        self.coef[self.columns], shift = data.unscale(self._slopes * response.scales[0], kept)
        self.intercept = float(response.means[0] + shift)
        self.degrees_of_freedom = data.n - 1 - len(kept)
        # Without residual degrees of freedom there is no evidence against any hypothesis.
        variance = max(rss, EXACT_FIT * data.n) / max(self.degrees_of_freedom, 1)
        self._sigma = np.sqrt(variance) if self.degrees_of_freedom else np.inf
        self._scales = data.scales[kept]
        self._origin = -data.means[kept] / data.scales[kept]
        self._n = data.n
        self._unit = response.scales[0] or 1.0

    @cached_property
    def _inverse(self) -> np.ndarray:
        return solve_triangular(self._lower, np.eye(len(self._lower)), lower=True)

    @cached_property
    def _errors(self) -> np.ndarray:
        """The standard errors of the standardised slopes."""
        return self._sigma * np.linalg.norm(self._inverse, axis=0)

    @property
    def t(self) -> np.ndarray:
        t = np.zeros(len(self.coef))
        t[self.columns] = self._slopes / self._errors
        return t

    def intervals(self, alpha: float) -> np.ndarray:
        """The t intervals of level 1 - alpha, as rows; NaN for the columns that are left out."""
        half = np.full(len(self.coef), np.nan)
        quantile = -stdtrit(max(self.degrees_of_freedom, 1), alpha / 2)
        half[self.columns] = quantile * self._errors * self._unit / self._scales
        return np.column_stack([self.coef - half, self.coef + half])

    @property
    def intercept_t(self) -> float:
        leverage = 1 / self._n + np.sum((self._inverse @ self._origin) ** 2)
        return float(self.intercept / self._unit / (self._sigma * np.sqrt(leverage)))

    def p_values(self, t: np.ndarray | float) -> np.ndarray:
        """The two-sided p-values of these t statistics."""
        return 2 * stdtr(max(self.degrees_of_freedom, 1), -np.abs(t))
