"""The two ends of the scale: the model without columns, and the one that knows the true ones."""

from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning

from methods.core.base import LinearSelector, refuses_row_keywords
from methods.core.data import FitData
from methods.core.families import FAMILIES
from methods.core.parameters import StrOptions
from methods.core.scaling import Standardized
from methods.core.tuning import separates
from methods.core.warnings import warn
from methods.penalized.refits import refit_supports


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
        fit = refit_supports(
            data, y, self._family, data.usable, np.ones((1, len(data.usable)), bool)
        )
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

    Attributes
    ----------
    coef_, intercept_, importances_
        As for `Penalized`.
    """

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
        return self._fit_on(given, support)
