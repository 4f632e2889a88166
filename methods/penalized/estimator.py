"""Penalised regression: its path, and one model tuned along it."""

import warnings
from functools import partial
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning

from methods.core.base import check_data
from methods.core.checks import Check, selection
from methods.core.criteria import CRITERIA
from methods.core.data import FitData
from methods.core.families import FAMILIES
from methods.core.folds import make_rng
from methods.core.parameters import Interval, validate_params
from methods.core.path import PenalizedPath
from methods.core.rows import read_rows
from methods.core.solver import TOLERANCE, Penalty, solve_path
from methods.core.tuning import PENALTY_CONSTRAINTS, TUNING_CONSTRAINTS, TunedSelector, separates

PATH_CONSTRAINTS = {
    "lambdas": ["array-like", Real, None],
    "weights": ["array-like", None],
    "max_size": [Interval(Integral, 0, None, closed="left"), None],
    "fit_intercept": ["boolean"],
    "tol": [Interval(Real, 0, 1, closed="neither")],
}


@validate_params({**PENALTY_CONSTRAINTS, **PATH_CONSTRAINTS}, prefer_skip_nested_validation=True)
def penalized_path(
    X: ArrayLike,
    y: ArrayLike,
    family: str = "gaussian",
    penalty: str = "lasso",
    *,
    gamma: float | None = None,
    l1_ratio: float = 0.5,
    lambdas: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    max_size: int | None = None,
    fit_intercept: bool = True,
    tol: float = TOLERANCE,
    sample_weight: ArrayLike | None = None,
    offset: ArrayLike | None = None,
    strata: ArrayLike | None = None,
    entry: ArrayLike | None = None,
) -> PenalizedPath:
    """Fit a penalised regression at a decreasing sequence of lambdas.

    The penalty applies to columns standardised with divisor n, and is added to the negative
    log-likelihood over n.

    Parameters
    ----------
    X : array-like of shape (n, p)
    y : array-like of shape (n,), or (n, 2) holding time and event
    family : {"gaussian", "binomial", "poisson", "cox"}, default="gaussian"
    penalty : {"lasso", "enet", "scad", "mcp"}, default="lasso"
    gamma : float, optional
        Concavity: above 2 for SCAD (default 3.7), above 1 for MCP (default 3).
    l1_ratio : float, default=0.5
        The lasso's share of the elastic net.
    lambdas : array-like, optional
        Fitted from largest to smallest. By default up to 100, from the least that selects nothing.
    weights : array-like of shape (p,), optional
        Each column's multiple of lambda: 0 leaves it unpenalised, infinity leaves it out.
    max_size : int, optional
        End the path before the first model with more nonzero slopes.
    fit_intercept : bool, default=True
        Without an intercept, columns are scaled but not centred. Cox models never have one.
    tol : float, default=1e-6
        Largest breach of the optimality conditions, relative to the null model's residuals.
    sample_weight, offset, strata, entry : array-like of shape (n,), optional
        As for `Penalized.fit`. With weights, n is their sum, and they standardise the columns.

    Returns
    -------
    PenalizedPath
        With `lambdas`, `coefs` (L x p), `intercepts`, `sizes`, `deviances` and `converged`.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 300))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> path = penalized_path(X, y, penalty="mcp", max_size=2)
    >>> np.flatnonzero(path.coefs[-1])
    array([3, 7])
    """
    X, y = check_data(X, y, family)
    rows = read_rows(family, y, sample_weight, offset, strata, entry)
    data = FitData(X, y, FAMILIES[family]).with_rows(rows)
    lambdas = _check_lambdas(lambdas)
    path = solve_path(
        data.standardized(fit_intercept),
        data.y,
        data.family,
        Penalty(penalty, gamma, l1_ratio),
        lambdas=lambdas,
        weights=_check_weights(weights, X.shape[1]),
        max_size=max_size,
        tol=tol,
    )
    problems = []
    if not path.converged.all():
        problems.append(f"{np.sum(~path.converged)} fits did not converge; see `converged`")
    if path.saturated and lambdas is not None and len(path.lambdas) < len(lambdas):
        problems.append(f"the fit is all but perfect after {len(path.lambdas)} of the lambdas")
    elif data.family.name == "binomial" and separates(
        data.y, path.predict(data.X)[np.argmax(path.sizes > 0)]
    ):
        problems.append("the first columns to enter separate the classes")
    if problems:
        warnings.warn("; ".join(problems), ConvergenceWarning, stacklevel=3)
    return path


class Penalized(TunedSelector):
    """Lasso, elastic net, SCAD or MCP regression, with lambda chosen along its path.

    Parameters
    ----------
    family : {"gaussian", "binomial", "poisson", "cox"}, default="gaussian"
    penalty : {"lasso", "enet", "scad", "mcp"}, default="lasso"
    tune : {"cv", "aic", "bic", "ebic", "validation"}, default="cv"
        How lambda is chosen. "validation" needs ``fit(X, y, X_val=, y_val=)``.
    gamma, l1_ratio, lambdas, weights, max_size, fit_intercept, tol
        As for `penalized_path`. With a criterion, `max_size` is n / 2 by default.
    n_folds : int, default=10
        Folds of the cross-validation, stratified by class or event.
    one_se : bool, default=False
        Take the largest lambda within one standard error of the least cross-validated loss.
    loss : {"deviance", "misclassification", "auc"}, default="deviance"
        Measured on held-out rows. The last two are for classes.
    compat : bool, default=False
        Tune as the R package SIS 0.8-6 does; Gaussian results then depend on the units of y.
    random_state : int, optional
        Seed of the folds.
    extend : bool, default=True
        Go on past the end of the default grid while a better model may lie there. Without it, or
        with `compat`, the grid is that of glmnet or ncvreg.
    dispersion : float, optional
        For counts, their variance over their mean, by which a criterion divides the deviance.
        By default it is estimated; 1 takes the counts as exactly Poisson.

    Attributes
    ----------
    coef_ : ndarray of shape (p,)
    intercept_ : float
        The chosen model.
    importances_ : ndarray of shape (p,)
        Absolute coefficients of the standardised columns.
    lambda_ : float
    lambdas_, path_sizes_, path_scores_ : ndarray
        Each model's lambda, size, and criterion or held-out loss. The mean Gaussian deviance is
        the mean squared error, and AUC appears as 1 - AUC.
    stay_lambdas_ : ndarray of shape (p,)
        For each column, the lambda from which it is nonzero to the end of the path, or 0.
    dispersion_ : float
        For counts, the dispersion that was given or found; 1 if they vary no more than Poisson.
    classes_ : ndarray of shape (2,)
        For a binomial response; the model is for the log-odds of the second.

    References
    ----------
    Tibshirani (1996). Regression shrinkage and selection via the lasso. Journal of the Royal
    Statistical Society B 58.

    Fan and Li (2001). Variable selection via nonconcave penalized likelihood and its oracle
    properties. Journal of the American Statistical Association 96.

    Zhang (2010). Nearly unbiased variable selection under minimax concave penalty. Annals of
    Statistics 38.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 300))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> Penalized(penalty="scad", tune="ebic").fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        **TUNING_CONSTRAINTS,
        **PATH_CONSTRAINTS,
        "extend": ["boolean"],
    }

    def __init__(
        self,
        family: str = "gaussian",
        penalty: str = "lasso",
        tune: str = "cv",
        *,
        gamma: float | None = None,
        l1_ratio: float = 0.5,
        lambdas: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        max_size: int | None = None,
        fit_intercept: bool = True,
        tol: float = TOLERANCE,
        n_folds: int = 10,
        one_se: bool = False,
        loss: str = "deviance",
        compat: bool = False,
        random_state: int | None = None,
        extend: bool = True,
        dispersion: float | None = None,
    ) -> None:
        self.family = family
        self.penalty = penalty
        self.tune = tune
        self.gamma = gamma
        self.l1_ratio = l1_ratio
        self.lambdas = lambdas
        self.weights = weights
        self.max_size = max_size
        self.fit_intercept = fit_intercept
        self.tol = tol
        self.n_folds = n_folds
        self.one_se = one_se
        self.loss = loss
        self.compat = compat
        self.random_state = random_state
        self.extend = extend
        self.dispersion = dispersion

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        X_val: ArrayLike | None = None,
        y_val: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
        sample_weight: ArrayLike | None = None,
        offset: ArrayLike | None = None,
        strata: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> Self:
        """Fit the path on (X, y) and keep one model.

        Parameters
        ----------
        X : array-like of shape (n, p)
        y : array-like of shape (n,), or (n, 2) holding time and event
        X_val, y_val : array-like, optional
            They serve ``tune="validation"``.
        groups : array-like of shape (n,), optional
            A label for each row, such as its subject. Rows with one label stay in one fold.
        sample_weight : array-like of shape (n,), optional
            A row of weight w counts as w rows.
        offset : array-like of shape (n,), optional
            A known part of the linear predictor, such as the logarithm of an exposure.
        strata : array-like of shape (n,), optional
            Labels. Each stratum of a Cox model has its own baseline hazard. With two classes,
            each is a matched set of one case and its controls.
        entry : array-like of shape (n,), optional
            In a Cox model, the time after which each row is at risk.
        """
        rows = {"sample_weight": sample_weight, "offset": offset, "strata": strata, "entry": entry}
        return self._fit(self._read(X, y, X_val, y_val, groups, **rows))

    def _fit(self, data: FitData) -> Self:
        options: dict[str, Any] = {
            "weights": _check_weights(self.weights, data.X.shape[1]),
            "lambdas": _check_lambdas(self.lambdas),
            "max_size": self.max_size,
            "center": self.fit_intercept,
            "tol": self.tol,
        }
        if self.tune in CRITERIA:
            tune = partial(self._tune_by_criterion, data)
        else:
            tune = partial(self._tune_on_held_out, data, make_rng(self.random_state))
        choice = self._tune(lambda: self._extended(tune, data, **options), data)
        self._keep(choice, data)
        self.stay_lambdas_ = choice.path.stay_lambdas
        self._is_promising = choice.promising and self.tune == "ebic"
        return self

    @property
    def _passed_over(self) -> np.ndarray:
        """The columns at the end of the path, if they fit better than noise would."""
        return np.flatnonzero(self.stay_lambdas_ * self._is_promising)

    def _checks(self, validation: bool) -> list[Check]:
        checks = super()._checks(validation)
        if not self.compat:
            checks.append(partial(selection.missed_by_criterion, pool=self._passed_over))
        return checks

    @property
    def _shrinks(self) -> bool:
        free = self.weights is not None and not np.all(self.weights)
        return not self._penalty.concave and self.lambda_ > 0 and not free

    def _unused(self, validation: bool) -> dict[str, str]:
        fixed = self.compat or self.lambdas is not None
        return super()._unused(validation) | ({"extend": "with compat or lambdas"} if fixed else {})

    def _check_shape(self, n: int, p: int) -> None:
        super()._check_shape(n, p)
        _check_weights(self.weights, p)
        _check_lambdas(self.lambdas)


def _check_lambdas(lambdas: ArrayLike | None) -> np.ndarray | None:
    if lambdas is None:
        return None
    values = np.array(lambdas, dtype=float, ndmin=1)
    if values.ndim != 1 or not values.size or not np.all((values >= 0) & (values < np.inf)):
        raise ValueError("lambdas must be one or more finite numbers, none negative")
    return -np.sort(-values)


def _check_weights(weights: ArrayLike | None, p: int) -> np.ndarray | None:
    if weights is None:
        return None
    values = np.array(weights, dtype=float)
    if values.shape != (p,) or not np.all(values >= 0):
        raise ValueError(f"weights must be {p} numbers, one for each column, none negative or NaN")
    return values
