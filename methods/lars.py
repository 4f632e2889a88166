"""Least-angle regression, and the lasso by the same algorithm (Efron et al. 2004)."""

from numbers import Integral
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from methods.core.base import LinearSelector, check_data, refuses_row_keywords
from methods.core.checks import selection
from methods.core.folds import check_folds, make_rng, plain_folds
from methods.core.lasso_cv import EARLY_STOP_DEPARTURE, cross_validate
from methods.core.least_angle import GRID, LeastAngle
from methods.core.parameters import Interval, validate_params


@validate_params(
    {"max_steps": [Interval(Integral, 0, None, closed="left"), None]},
    prefer_skip_nested_validation=True,
)
def lars_order(X: ArrayLike, y: ArrayLike, max_steps: int | None = None) -> np.ndarray:
    """The columns of X in the order in which least-angle regression takes them in.

    The regression has an intercept and standardised columns. A column that is constant, or
    depends on earlier ones, never enters; of tied columns the first does. The list ends when the
    fit is least squares on all of X, so after at most ``min(n - 1, p)`` columns.

    Parameters
    ----------
    X : array-like of shape (n, p)
    y : array-like of shape (n,)
    max_steps : int, optional
        Stop after this many columns.

    Returns
    -------
    ndarray of int
        Column indices, from 0.

    Examples
    --------
    >>> X = np.random.default_rng(0).standard_normal((50, 200))
    >>> lars_order(X, X[:, 7] + 3 * X[:, 20], max_steps=2)
    array([20,  7])
    """
    X, y = check_data(X, y, "gaussian")
    sample = LeastAngle(X, y, shared=False)
    steps = min(X.shape)
    if max_steps is not None:
        steps = min(steps, max_steps)
    return sample.order(sample.counts, steps)


class LarsLasso(LinearSelector):
    """The lasso by least-angle regression, at the lambda of least cross-validated error.

    Unlike `Penalized`, it follows the exact path for as long as the error may still fall. That
    matters when a strong signal puts the best lambda below the end of the usual grid.

    Parameters
    ----------
    n_folds : int, default=10
    stop_early : bool, default=True
        Leave the paths once the error is clearly rising again, unless least squares on all
        columns promises a lower one.
    random_state : int, optional
        Seed of the folds.
    as_published : bool, default=False
        Follow every path to its end, whatever `stop_early` is.

    Attributes
    ----------
    lambdas_, path_scores_ : ndarray
        The lambdas tried, and their cross-validated errors as shares of the variance of y.
    lambda_ : float
        The chosen one.
    coef_ : ndarray of shape (p,)
    intercept_ : float
    importances_ : ndarray of shape (p,)
        Absolute coefficients with X and y standardised.

    References
    ----------
    Efron, Hastie, Johnstone and Tibshirani (2004). Least angle regression. Annals of Statistics 32.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 30))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> LarsLasso(random_state=0).fit(X, y).coef_[[3, 7]].round(1)
    array([ 1.7, -0.9])
    """

    _parameter_constraints: ClassVar[dict] = {
        "n_folds": [Interval(Integral, 2, None, closed="left")],
        "stop_early": ["boolean"],
        "random_state": ["random_state", np.random.Generator],
        "as_published": ["boolean"],
    }

    def __init__(
        self,
        n_folds: int = 10,
        *,
        stop_early: bool = True,
        random_state: int | None = None,
        as_published: bool = False,
    ) -> None:
        self.n_folds = n_folds
        self.stop_early = stop_early
        self.random_state = random_state
        self.as_published = as_published

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike, *, groups: ArrayLike | None = None) -> Self:
        """Choose lambda in folds that keep `groups` of rows together, and fit the lasso there."""
        data = self._read(X, y, groups=groups)
        sample = LeastAngle(data.X, data.y)
        folds = plain_folds(len(data.y), self.n_folds, make_rng(self.random_state), data.groups)
        stop_early = self.stop_early and not self.as_published
        errors, coefs, _ = cross_validate(sample, folds, stop_early)

        unit = sample.response.scales[0]
        self.path_scores_ = errors
        self.lambdas_ = unit * (sample.largest_lambda * GRID[: len(errors)])
        self.lambda_ = float(self.lambdas_[errors.argmin()])
        self.importances_ = np.abs(coefs)
        chosen = np.flatnonzero(coefs)
        self.coef_ = np.zeros(len(coefs))
        self.coef_[chosen], shift = sample.data.unscale(unit * coefs[chosen], chosen)
        self.intercept_ = float(sample.response.means[0] + shift)

        # A path stops early only after the search for such columns has found nothing.
        checks = [selection.missed_together] if len(errors) == len(GRID) else []
        self._warn_about_data(data, checks)
        return self

    def _departures(self) -> list[str]:
        return [EARLY_STOP_DEPARTURE] if self.stop_early else []

    def _check_shape(self, n: int, p: int) -> None:
        check_folds(self.n_folds, n)
