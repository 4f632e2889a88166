"""The whole path of a penalised regression."""

import warnings
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning

from methods.core.base import check_data
from methods.core.builder import PenalizedBuilder
from methods.core.data import FitData
from methods.core.families import FAMILIES, separates
from methods.core.parameters import Interval, StrOptions, validate_params
from methods.core.path import PenalizedPath
from methods.core.rows import read_rows
from methods.core.solver import PENALTIES, TOLERANCE, Penalty
from methods.core.tuned import PENALTY_CONSTRAINTS
from methods.penalized.ridge import RidgeBuilder

PATH_CONSTRAINTS = {
    "penalty": [StrOptions({*PENALTIES, "ridge"})],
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
    penalty : {"lasso", "enet", "scad", "mcp", "ridge"}, default="lasso"
    gamma : float, optional
        Concavity: above 2 for SCAD (default 3.7), above 1 for MCP (default 3).
    l1_ratio : float, default=0.5
        The lasso's share of the elastic net.
    lambdas : array-like, optional
        Fitted from largest to smallest. By default up to 100, from the least that selects nothing.
    weights : array-like of shape (p,), optional
        Each column's multiple of lambda: 0 leaves it unpenalised, infinity leaves it out.
    max_size : int, optional
        End the path before the first model with more nonzero slopes. Ridge ignores it.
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
    lambdas = check_lambdas(lambdas)
    builder = builder_class(penalty)(
        Penalty(penalty, gamma, l1_ratio),
        weights=check_weights(weights, X.shape[1]),
        lambdas=lambdas,
        tol=tol,
    )
    path = builder.solve(data.standardized(fit_intercept), data.y, data.family, max_size)
    problems = []
    if not path.converged.all():
        problems.append(f"{np.sum(~path.converged)} fits did not converge; see `converged`")
    if path.saturated and lambdas is not None and len(path.lambdas) < len(lambdas):
        problems.append(f"the fit is all but perfect after {len(path.lambdas)} of the lambdas")
    elif data.family.name == "binomial" and penalty != "ridge":
        first = np.argmax(path.sizes > 0)
        if separates(data.y, path.predict(data.X)[first]):
            problems.append("the first columns to enter separate the classes")
    if problems:
        warnings.warn("; ".join(problems), ConvergenceWarning, stacklevel=3)
    return path


def builder_class(penalty: str) -> type[PenalizedBuilder]:
    return RidgeBuilder if penalty == "ridge" else PenalizedBuilder


def check_lambdas(lambdas: ArrayLike | None) -> np.ndarray | None:
    if lambdas is None:
        return None
    values = np.array(lambdas, dtype=float, ndmin=1)
    if values.ndim != 1 or not values.size or not np.all((values >= 0) & (values < np.inf)):
        raise ValueError("lambdas must be one or more finite numbers, none negative")
    return -np.sort(-values)


def check_weights(weights: ArrayLike | None, p: int) -> np.ndarray | None:
    if weights is None:
        return None
    values = np.array(weights, dtype=float)
    if values.shape != (p,) or not np.all(values >= 0):
        raise ValueError(f"weights must be {p} numbers, one for each column, none negative or NaN")
    return values
