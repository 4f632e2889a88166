"""The two ends of the scale: the model without columns, and the one that knows the true ones."""

from numbers import Real
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr, stdtrit
from sklearn.exceptions import ConvergenceWarning

from methods.core.base import LinearSelector, refuses_row_keywords
from methods.core.data import FitData
from methods.core.families import FAMILIES, separates
from methods.core.parameters import Interval, StrOptions
from methods.core.scaling import Standardized
from methods.core.unpenalized import Refits
from methods.core.warnings import warn

# An information matrix with a unit diagonal counts as singular below this eigenvalue.
SINGULAR = 1e-12


class Baseline(LinearSelector):
    """The unpenalised fit on columns that the data have no part in choosing."""

    _parameter_constraints: ClassVar[dict] = {
        "family": [StrOptions(set(FAMILIES))],
        "fit_intercept": ["boolean"],
    }

    def __init__(self, family: str = "gaussian", *, fit_intercept: bool = True) -> None:
        self.family = family
        self.fit_intercept = fit_intercept

    def _fit_on(self, given: FitData, support: np.ndarray) -> Self:
        X, y = given.X, given.y
        data = Standardized(X[:, support], self.fit_intercept or self.family == "cox")
        all_usable = np.ones((1, len(data.usable)), bool)
        fit = Refits(data, y, self._family).in_turn(data.usable, all_usable)
        self.coef_, self.importances_ = np.zeros((2, X.shape[1]))
        self.coef_[support] = fit.coef(0)
        self.intercept_ = float(fit.intercepts[0])
        self.importances_[support] = np.abs(fit.coef(0)) * data.scales
        if self.family == "binomial" and separates(y, X @ self.coef_):
            problem = "the true columns separate the classes, so the data do not bound coef_"
            warn(ConvergenceWarning(problem))
        self._warn_about_data(given)
        return self


class EmptyModel(Baseline):
    """The model that selects nothing, and predicts from the intercept alone.

    Parameters
    ----------
    family : {"gaussian", "binomial", "poisson", "cox"}, default="gaussian"
    fit_intercept : bool, default=True

    Attributes
    ----------
    coef_, intercept_, importances_
        As for `Penalized`.
    """

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit the intercept."""
        given = self._read(X, y)
        return self._fit_on(given, np.zeros(given.X.shape[1], bool))


class Oracle(Baseline):
    """Least squares, or maximum likelihood, on the true columns, which a simulation tells it.

    Parameters
    ----------
    family : {"gaussian", "binomial", "poisson", "cox"}, default="gaussian"
    fit_intercept : bool, default=True
    alpha : float, default=0.05
        The intervals have the level 1 - alpha.

    Attributes
    ----------
    coef_, intercept_, importances_
        As for `Penalized`.
    intervals_ : ndarray of shape (p, 2)
    p_values_ : ndarray of shape (p,)
        By Student's t for least squares, and otherwise by Wald's method. A false column is known to
        have the slope 0, so it gets the interval from 0 to 0 and the p-value 1. Both are NaN
        where the data do not determine a standard error.
    """

    _parameter_constraints: ClassVar[dict] = {
        **Baseline._parameter_constraints,
        "alpha": [Interval(Real, 0, 1, closed="neither")],
    }
    alpha = 0.05  # for pickles that lack the argument

    def __init__(
        self, family: str = "gaussian", *, fit_intercept: bool = True, alpha: float = 0.05
    ) -> None:
        super().__init__(family, fit_intercept=fit_intercept)
        self.alpha = alpha

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike, true_support: ArrayLike | None = None) -> Self:
        """Fit the columns that the boolean mask `true_support` picks. A study supplies it."""
        given = self._read(X, y)
        if true_support is None:
            raise ValueError("Oracle needs true_support, which only simulated data have")
        support = np.asarray(true_support)
        n, p = given.X.shape
        if support.dtype != bool or support.shape != (p,):
            raise ValueError(f"true_support must be {p} booleans, one for each column")
        if support.sum() + self.fit_intercept > n:
            raise ValueError(
                f"{n} rows cannot determine the slopes of {support.sum()} true columns"
            )
        # The intervals and p-values are computed when they are asked for.
        self._support = support.copy()
        self._X = given.X[:, support]
        self._y = given.y.copy()
        return self._fit_on(given, support)

    @property
    def intervals_(self) -> np.ndarray:
        errors, freedom = self._standard_errors()
        half = np.zeros(len(self.coef_))
        half[self._support] = -stdtrit(freedom, self.alpha / 2) * errors
        return np.column_stack([self.coef_ - half, self.coef_ + half])

    @property
    def p_values_(self) -> np.ndarray:
        errors, freedom = self._standard_errors()
        with np.errstate(divide="ignore", invalid="ignore"):  # An exact fit has errors of 0.
            t = self.coef_[self._support] / errors
        p_values = np.ones(len(self.coef_))
        p_values[self._support] = 2 * stdtr(freedom, -np.abs(t))
        return p_values

    def _standard_errors(self) -> tuple[np.ndarray, float]:
        """The slopes' standard errors, and the degrees of freedom of their t distribution."""
        X, y = self._X, self._y
        coef = self.coef_[self._support]
        if self.family == "cox":
            return _errors_from(_cox_information(X, y, coef)), np.inf
        mean = self._family.mean(X @ coef + self.intercept_)
        variance = {"gaussian": np.ones(len(y)), "binomial": mean * (1 - mean), "poisson": mean}
        weights = variance[self.family]
        if self.fit_intercept and weights.any():
            X = X - weights @ X / weights.sum()
        errors = _errors_from(X.T * weights @ X)
        if self.family != "gaussian":
            return errors, np.inf
        freedom = len(y) - len(coef) - self.fit_intercept
        if not freedom:
            return np.full(len(coef), np.nan), np.inf
        return errors * np.linalg.norm(y - mean) / np.sqrt(freedom), freedom


def _errors_from(information: np.ndarray) -> np.ndarray:
    """The square roots of the inverse's diagonal, or NaN if there is no inverse."""
    scales = np.sqrt(information.diagonal().clip(0))
    if scales.all() and np.isfinite(information).all():
        values, vectors = np.linalg.eigh(information / np.outer(scales, scales))
        if values.min(initial=1) > SINGULAR:
            return np.sqrt(vectors**2 @ (1 / values)) / scales
    return np.full(len(scales), np.nan)


def _cox_information(X: np.ndarray, y: np.ndarray, coef: np.ndarray) -> np.ndarray:
    """The sum, over the events, of the columns' covariance in the risk set, with Breslow's ties."""
    order = np.argsort(-y[:, 0])
    time, event = y[order].T
    X = X[order] - X.mean(axis=0)
    eta = X @ coef
    risks = np.exp(eta - eta.max()).clip(np.finfo(float).tiny)
    # In this order, an event's risk set runs from the first row to the last one with its time.
    ends = np.searchsorted(-time, -time[event == 1], side="right") - 1
    totals = risks.cumsum()[ends]
    means = (risks[:, None] * X).cumsum(axis=0)[ends] / totals[:, None]
    hazards = np.bincount(ends, 1 / totals, len(X))[::-1].cumsum()[::-1]
    return X.T * (risks * hazards) @ X - means.T @ means
