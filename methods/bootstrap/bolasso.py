"""The bootstrapped lasso (Bach 2008)."""

from numbers import Integral
from typing import ClassVar

import numpy as np

from methods.bootstrap.ensemble import Ensemble, RefittedEnsemble
from methods.core.families import FAMILIES
from methods.core.folds import Groups, among, bootstrap, check_folds, units
from methods.core.lasso_cv import cross_validate, has_hidden_columns
from methods.core.least_angle import GRID, LeastAngle
from methods.core.parameters import Interval, StrOptions
from methods.core.scaling import Standardized
from methods.core.solver import Penalty, solve_path

# The lambdas of scikit-learn's LassoCV, as shares of the largest.
DESCENT_GRID = np.geomspace(1, 1e-3, 100)


class Bolasso(RefittedEnsemble):
    """Keep what the cross-validated lasso selects on most bootstrap samples (Bach 2008).

    Parameters
    ----------
    n_resamples : int, default=256
    threshold : float, default=0.9
        Share of the resamples that must select a column: 0.9 is bolasso-S, and 1 is bolasso-H.
    solver : {"lars", "cd"}, default="lars"
        The exact path, or coordinate descent on 100 lambdas down to 0.001 of the largest.
    n_folds : int, default=10
    stop_early : bool, default=True
        Leave the exact paths once the cross-validated error is clearly rising again, unless the
        whole sample shows that it may fall once more. `compat` makes no such exception.
    compat : bool, default=False
        Let copies of a row fall in different folds, as Xu, Fisher and Hong do. Rows are then
        predicted from their own copies, so the lasso selects far more. By default copies stay in
        one fold.
    random_state : int, optional

    Attributes
    ----------
    selections_, frequencies_, importances_, order_, coef_, intercept_
        As for `BootstrapSolar`, and they too follow `threshold` and a lower `n_resamples`.

    References
    ----------
    Bach (2008). Bolasso: model consistent lasso estimation through the bootstrap. International
    Conference on Machine Learning 25.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 30))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> Bolasso(threshold=1, random_state=0).fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        **Ensemble._parameter_constraints,
        "solver": [StrOptions({"lars", "cd"})],
        "n_folds": [Interval(Integral, 2, None, closed="left")],
        "stop_early": ["boolean"],
        "compat": ["boolean"],
    }

    def __init__(
        self,
        n_resamples: int = 256,
        threshold: float = 0.9,
        *,
        solver: str = "lars",
        n_folds: int = 10,
        stop_early: bool = True,
        compat: bool = False,
        random_state: int | None = None,
    ) -> None:
        self.n_resamples = n_resamples
        self.threshold = threshold
        self.solver = solver
        self.n_folds = n_folds
        self.stop_early = stop_early
        self.compat = compat
        self.random_state = random_state

    def _prepare(self, X: np.ndarray, y: np.ndarray, groups: Groups) -> None:
        check_folds(self.n_folds, len(y), groups)
        self._stops = self.stop_early and self.solver == "lars"
        if self._stops and not self.compat:
            sample, folds = LeastAngle(X, y), units(len(y), groups)[0] % self.n_folds
            # The whole sample's path may reach such columns, though those of the resamples do not.
            is_safe = not has_hidden_columns(sample, np.zeros(X.shape[1], bool))
            self._stops = is_safe and cross_validate(sample, folds)[2]

    def _vote(
        self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator, groups: Groups
    ) -> np.ndarray:
        drawn = bootstrap(len(y), rng, groups)
        distinct, rows, counts = np.unique(drawn, return_inverse=True, return_counts=True)
        if self.compat and groups is None:
            folds = np.arange(len(y)) % self.n_folds
        else:
            unit, count = units(len(distinct), among(groups, distinct))
            folds = rng.permutation(count)[unit[rows]] % self.n_folds
        sample = LeastAngle(X[distinct], y[distinct], counts, shared=self.solver == "lars")
        if not ((largest := sample.largest_lambda) and folds.any()):
            return rows[:0]
        if self.solver == "cd":
            return _descent_vote(sample.X[rows], sample.y[rows], folds, largest * DESCENT_GRID)
        return np.flatnonzero(sample.cross_validate(rows, folds, largest * GRID, self._stops)[1])

    def _unused(self, validation: bool) -> dict[str, str]:
        return {} if self.solver == "lars" else {"stop_early": "unless solver is lars"}

    def _check_shape(self, n: int, p: int) -> None:
        check_folds(self.n_folds, n)


def _descent_vote(
    X: np.ndarray, y: np.ndarray, folds: np.ndarray, lambdas: np.ndarray
) -> np.ndarray:
    """The support of the cross-validated lasso, by coordinate descent."""
    family, errors = FAMILIES["gaussian"], np.zeros(len(lambdas))
    for held in folds == np.unique(folds)[:, None]:
        path = solve_path(Standardized(X[~held]), y[~held], family, Penalty(), lambdas=lambdas)
        errors += np.sum((path.predict(X[held]) - y[held]) ** 2, axis=1)
    path = solve_path(Standardized(X), y, family, Penalty(), lambdas=lambdas[: errors.argmin() + 1])
    return np.flatnonzero(path.coef(-1))
