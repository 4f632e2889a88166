"""The guided simulation, or cross-examination, of Ye, Yang and Yang (2018, Section 6)."""

from typing import Any

import numpy as np
from scipy.special import expit

from dgps.checks import whole
from dgps.datasets import Dataset, load_dataset
from dgps.sample import Sample, Truth


class GuidedSimulation:
    """Keep a real X, and draw y from a model of the columns that a method ranks highest.

    A method that cannot recover the model it suggested is hard to trust on those data.

    Parameters
    ----------
    data : str or Dataset
        A name that `load_dataset` knows, or the data.
    base : estimator
        Fitted once to the real data; its `importances_` rank the columns.
    size : int
        Number of columns in the model.
    family : {"gaussian", "binomial"}, default="gaussian"
        The model is least squares with normal noise of the residual variance, or logistic.
    model : estimator, optional
        Gives the means or probabilities in place of that linear model: its `oob_prediction_` if
        it has one, else its predictions. The true coefficients of the chosen columns are then NaN.
    seed : int, default=0
        The `random_state` of `base` and `model`, unless they have their own.

    Attributes
    ----------
    columns : ndarray of shape (size,)
        The chosen columns, best first.
    mean : ndarray of shape (n,)
        Expected response of each row.
    sigma : float
        Standard deviation of Gaussian noise.

    References
    ----------
    Ye, Yang and Yang (2018). Sparsity oriented importance learning for high-dimensional linear
    regression. Journal of the American Statistical Association 113.

    Examples
    --------
    >>> from methods import Univariate
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((50, 3))
    >>> data = Dataset(X, 2 * X[:, 1] + rng.standard_normal(50), ["age", "dose", "weight"])
    >>> GuidedSimulation(data, Univariate(), size=1).draw(rng).truth.support
    array([False,  True, False])
    """

    n_val = n_test = 0

    def __init__(
        self,
        data: str | Dataset,
        base: Any,
        size: int,
        family: str = "gaussian",
        model: Any = None,
        seed: int = 0,
    ) -> None:
        self.data = data if isinstance(data, Dataset) else load_dataset(data)
        self.names, (self.n, p) = self.data.names, self.data.X.shape
        self.family = family
        self.seed = whole("seed", seed, 0)
        most = min(p, self.n - 2)
        if whole("size", size, 1) > most:
            raise ValueError(f"size is {size}, but {self.n} rows and {p} columns allow {most}")
        y = self._response()
        ranked = self._fitted("base", base, self.data.X, y)
        if not hasattr(ranked, "importances_"):
            raise ValueError(f"base must give importances_, and {base!r} does not")
        self.columns = np.argsort(-ranked.importances_, kind="stable")[:size]

        X = self.data.X[:, self.columns]
        coef = np.zeros(p)
        if model is None:
            coef[self.columns], self.mean = self._linear_model(X, y)
        else:
            coef[self.columns] = np.nan
            self.mean = self._other_model(model, X, y)
        parameters = size + 1 if model is None else 0
        self.sigma = float(np.linalg.norm(y - self.mean) / np.sqrt(self.n - parameters))
        self.truth = Truth(coef, noise=self.sigma**2 if family == "gaussian" else None)

    def draw(self, rng: np.random.Generator) -> Sample:
        if self.family == "binomial":
            y = (rng.random(self.n) < self.mean).astype(float)
        else:
            y = self.mean + self.sigma * rng.standard_normal(self.n)
        X = self.data.X.copy()
        groups = self.data.groups
        return Sample(X, y, truth=self.truth, names=self.names, groups=groups)

    def _response(self) -> np.ndarray:
        y = self.data.y
        if self.family not in ("gaussian", "binomial"):
            raise ValueError(f"family must be 'gaussian' or 'binomial', not {self.family!r}")
        if y.ndim != 1:
            raise ValueError("data must have a response of one column, not survival times")
        if self.family == "gaussian":
            return y
        classes, codes = np.unique(y, return_inverse=True)
        if len(classes) != 2:
            raise ValueError(f"family is 'binomial', but the response has {len(classes)} values")
        return codes.astype(float)

    def _fitted(self, name: str, estimator: Any, X: np.ndarray, y: np.ndarray) -> Any:
        from sklearn.base import clone  # slow to import, and no other generator needs it
        from sklearn.utils.validation import has_fit_parameter

        if not hasattr(estimator, "fit"):
            raise ValueError(f"{name} must be an estimator, not {estimator!r}")
        estimator = clone(estimator, safe=False)
        if getattr(estimator, "random_state", 0) is None:
            estimator.random_state = self.seed
        is_grouped = self.data.groups is not None and has_fit_parameter(estimator, "groups")
        estimator.fit(X, y, **({"groups": self.data.groups} if is_grouped else {}))
        return estimator

    def _linear_model(self, X: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        from sklearn.linear_model import LinearRegression, LogisticRegression

        scales = np.where(np.ptp(X, axis=0) > 0, X.std(axis=0), np.inf)
        X = (X - X.mean(axis=0)) / scales
        if self.family == "gaussian":
            fit = LinearRegression().fit(X, y)
            return fit.coef_ / scales, fit.predict(X)
        # A penalty too small to matter, unless the classes separate.
        fit = LogisticRegression(C=1e8, tol=1e-10, max_iter=1000).fit(X, y)
        return fit.coef_[0] / scales, expit(fit.decision_function(X))

    def _other_model(self, model: Any, X: np.ndarray, y: np.ndarray) -> np.ndarray:
        fit = self._fitted("model", model, X, y)
        if hasattr(fit, "oob_prediction_"):
            return fit.oob_prediction_
        return fit.predict_proba(X)[:, 1] if self.family == "binomial" else fit.predict(X)
