"""Penalised regression, tuned along its path."""

from numbers import Integral
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import RegressorMixin
from sklearn.linear_model import lasso_path
from sklearn.model_selection import KFold
from sklearn.utils._param_validation import Interval, StrOptions

from methods.base import LinearSelector
from methods.path import Path
from methods.scaling import Standardized


class Penalized(RegressorMixin, LinearSelector):
    """The lasso on standardised columns, tuned on a validation set or by cross-validation."""

    _parameter_constraints: ClassVar[dict] = {
        "tune": [StrOptions({"cv", "validation"})],
        "n_folds": [Interval(Integral, 2, None, closed="left")],
        "fit_intercept": ["boolean"],
        "random_state": ["random_state"],
    }

    def __init__(
        self,
        *,
        tune: str = "cv",
        n_folds: int = 10,
        fit_intercept: bool = True,
        random_state: int | None = None,
    ) -> None:
        self.tune = tune
        self.n_folds = n_folds
        self.fit_intercept = fit_intercept
        self.random_state = random_state

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        X_val: ArrayLike | None = None,
        y_val: ArrayLike | None = None,
    ) -> Self:
        """Fit the path on (X, y) and keep the model with the least held-out squared error."""
        self._validate_params()
        X, y = self._check_data(X, y)
        validation = self._check_validation(X_val, y_val)
        data = Standardized(X, self.fit_intercept)
        largest = np.abs(data.columns @ (y - y.mean() * self.fit_intercept)).max() / data.n
        lambdas = largest * np.geomspace(1, 0.01 if data.n < data.p else 1e-4, 100)
        path = self._path(X, y, lambdas)
        if self.tune == "cv":
            folds = KFold(self.n_folds, shuffle=True, random_state=self.random_state).split(X)
            errors = np.hstack(
                [self._path(X[a], y[a], lambdas).predict(X[b]) - y[b] for a, b in folds]
            )
        elif validation:
            errors = path.predict(validation[0]) - validation[1]
        else:
            raise ValueError('tune="validation" needs X_val and y_val')
        scores = np.mean(errors**2, axis=1)
        self._choose(path, scores, int(scores.argmin()))
        self.importances_ = np.abs(self.coef_) * data.scales
        return self

    def _path(self, X: np.ndarray, y: np.ndarray, lambdas: np.ndarray) -> Path:
        data, mean = Standardized(X, self.fit_intercept), y.mean() * self.fit_intercept
        coefs = lasso_path(data.columns.T, y - mean, alphas=lambdas)[1].T
        columns = np.flatnonzero(coefs.any(axis=0))
        slopes, shifts = data.unscale(coefs[:, columns], columns)
        return Path(data.p, columns, slopes, mean + shifts)
