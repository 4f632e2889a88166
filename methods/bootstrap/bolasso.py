"""The bootstrapped lasso (Bach 2008)."""

from collections.abc import Callable
from functools import partial
from numbers import Integral
from typing import ClassVar

import numpy as np

from methods.bootstrap.ensemble import Ensemble, RefittedEnsemble
from methods.core.families import FAMILIES
from methods.core.folds import Groups, among, bootstrap, check_folds, plain_folds, units
from methods.core.lasso_cv import EARLY_STOP_DEPARTURE, cross_validate, has_hidden_columns
from methods.core.least_angle import GRID, LeastAngle
from methods.core.parameters import Interval, StrOptions
from methods.core.scaling import Standardized
from methods.core.solver import Penalty, solve_path

# The lambdas of scikit-learn's LassoCV, as shares of the largest.
DESCENT_GRID = np.geomspace(1, 1e-3, 100)
GAUSSIAN = FAMILIES["gaussian"]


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
    as_published : bool, default=False
        Use one lambda for all bootstrap samples, as Bach does. He leaves its value open,
        so it is the one that cross-validation on the whole sample chooses. With `compat`
        too, each sample still chooses its own, but no path is left early.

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
        as_published: bool = False,
    ) -> None:
        self.n_resamples = n_resamples
        self.threshold = threshold
        self.solver = solver
        self.n_folds = n_folds
        self.stop_early = stop_early
        self.compat = compat
        self.random_state = random_state
        self.as_published = as_published

    def _departures(self) -> list[str]:
        sentences = []
        if not self.compat:
            sentences.append(
                "Each bootstrap sample has a lambda of its own, chosen by cross-validation with "
                "the copies of a row in one fold."
            )
        if self._may_stop_early:
            sentences.append(EARLY_STOP_DEPARTURE)
        return sentences

    def _voter(
        self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator, groups: Groups
    ) -> Callable[[], np.ndarray]:
        check_folds(self.n_folds, len(y), groups)
        if self.as_published and not self.compat:
            level = self._common_lambda(X, y, plain_folds(len(y), self.n_folds, rng, groups))
            return partial(self._vote_at, level, X, y, rng, groups)
        stops = self._may_stop_early
        if stops and not self.compat:
            stops = _is_safe_to_stop(X, y, units(len(y), groups)[0] % self.n_folds)
        return partial(self._tuned_vote, stops, X, y, rng, groups)

    def _vote_at(
        self, level: float, X: np.ndarray, y: np.ndarray, rng: np.random.Generator, groups: Groups
    ) -> np.ndarray:
        """Bach's Algorithm 1: the lasso's support on one bootstrap sample, at a given lambda."""
        rows = bootstrap(len(y), rng, groups)
        sample = LeastAngle(X[rows], y[rows], shared=False)
        if not sample.largest_lambda:
            return rows[:0]
        level /= sample.response.scales[0]
        if self.solver == "cd":
            grid = sample.largest_lambda * DESCENT_GRID
            return _descent_support(sample.X, sample.y, np.append(grid[grid > level], level))
        no_rows = rows[:0]
        _, slopes = sample.cross_validate(no_rows, no_rows, np.array([level]))
        return np.flatnonzero(slopes)

    def _common_lambda(self, X: np.ndarray, y: np.ndarray, folds: np.ndarray) -> float:
        """The lambda with the least cross-validated error on the whole sample, in units of y."""
        sample = LeastAngle(X, y, shared=self.solver == "lars")
        if not sample.largest_lambda:
            return np.inf
        if self.solver == "cd":
            lambdas = sample.largest_lambda * DESCENT_GRID
            errors = _descent_errors(sample.X, sample.y, folds, lambdas)
        else:
            lambdas = sample.largest_lambda * GRID
            errors, _ = sample.cross_validate(np.arange(len(y)), folds, lambdas, stop_early=False)
        return float(lambdas[errors.argmin()] * sample.response.scales[0])

    def _tuned_vote(
        self, stops: bool, X: np.ndarray, y: np.ndarray, rng: np.random.Generator, groups: Groups
    ) -> np.ndarray:
        """The support of the lasso that is cross-validated within one bootstrap sample."""
        drawn = bootstrap(len(y), rng, groups)
        distinct, rows, counts = np.unique(drawn, return_inverse=True, return_counts=True)
        if self.compat and groups is None:
            folds = np.arange(len(y)) % self.n_folds
        else:
            unit_of_row, n_units = units(len(distinct), among(groups, distinct))
            folds = rng.permutation(n_units)[unit_of_row[rows]] % self.n_folds
        sample = LeastAngle(X[distinct], y[distinct], counts, shared=self.solver == "lars")
        largest = sample.largest_lambda
        if not (largest and folds.any()):
            return rows[:0]
        if self.solver == "cd":
            X, y = sample.X[rows], sample.y[rows]
            lambdas = largest * DESCENT_GRID
            best = _descent_errors(X, y, folds, lambdas).argmin()
            return _descent_support(X, y, lambdas[: best + 1])
        _, slopes = sample.cross_validate(rows, folds, largest * GRID, stops)
        return np.flatnonzero(slopes)

    @property
    def _may_stop_early(self) -> bool:
        return self.stop_early and self.solver == "lars" and not self.as_published

    def _unused(self, validation: bool) -> dict[str, str]:
        return {} if self.solver == "lars" else {"stop_early": "unless solver is lars"}

    def _check_shape(self, n: int, p: int) -> None:
        check_folds(self.n_folds, n)


def _is_safe_to_stop(X: np.ndarray, y: np.ndarray, folds: np.ndarray) -> bool:
    """Whether the whole sample gives no sign that the cross-validated error may fall again."""
    sample = LeastAngle(X, y)
    # The whole sample's path may reach such columns, though those of the resamples do not.
    if has_hidden_columns(sample, np.zeros(X.shape[1], bool)):
        return False
    return cross_validate(sample, folds)[2]


def _descent_errors(
    X: np.ndarray, y: np.ndarray, folds: np.ndarray, lambdas: np.ndarray
) -> np.ndarray:
    """The lasso's cross-validated squared error at each lambda, by coordinate descent."""
    errors = np.zeros(len(lambdas))
    for fold in np.unique(folds):
        held = folds == fold
        path = solve_path(Standardized(X[~held]), y[~held], GAUSSIAN, Penalty(), lambdas=lambdas)
        errors += np.sum((path.predict(X[held]) - y[held]) ** 2, axis=1)
    return errors


def _descent_support(X: np.ndarray, y: np.ndarray, lambdas: np.ndarray) -> np.ndarray:
    """The lasso's support at the last of these lambdas, by coordinate descent."""
    path = solve_path(Standardized(X), y, GAUSSIAN, Penalty(), lambdas=lambdas)
    return np.flatnonzero(path.coef(-1))
