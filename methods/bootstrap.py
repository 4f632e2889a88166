"""Bolasso, bootstrap solar and stability selection: one ensemble, three ways to vote."""

from numbers import Integral, Real
from typing import ClassVar

import numpy as np
from sklearn.utils import ClassifierTags, Tags
from sklearn.utils._param_validation import Interval, StrOptions

from methods.ensemble import Ensemble, RefittedEnsemble
from methods.families import FAMILIES
from methods.folds import assign_folds
from methods.lars import GRID, LeastAngle, check_folds
from methods.refit import LeastSquares
from methods.scaling import Standardized
from methods.solar import Solar, hold_out
from methods.solar_variants import entry_order
from methods.solver import Penalty, solve_path

# The lambdas of scikit-learn's LassoCV, as shares of the largest.
DESCENT_GRID = np.geomspace(1, 1e-3, 100)


class BootstrapSolar(RefittedEnsemble):
    """Keep the columns that `Solar` selects on most resamples (bsolar; Xu, Fisher and Hong).

    Parameters
    ----------
    n_resamples : int, default=10
        The m of bsolar-m.
    threshold : float, default=0.9
        Share of the resamples that must select a column: 0.9 is bsolar-S, and 1 is bsolar-H.
    n_subsamples, solver
        As for `Solar`.
    compat : bool, default=False
        Follow the authors' solarpy: a resample is 90% of the rows, drawn without replacement,
        and solar has ``compat=True``. By default it is a bootstrap sample, and copies of a row
        stay on one side of solar's validation split.
    random_state : int, optional

    Attributes
    ----------
    selections_ : ndarray of shape (n_resamples, p)
        What each resample selected.
    frequencies_, importances_ : ndarray of shape (p,)
        Selection frequencies.
    order_ : ndarray of shape (p,)
        Column indices, most frequent first.
    coef_, intercept_
        Least squares on the selected columns.

    Notes
    -----
    After a fit, the results follow `threshold` and a lower `n_resamples`.
    """

    _parameter_constraints: ClassVar[dict] = {
        **Ensemble._parameter_constraints,
        **{key: Solar._parameter_constraints[key] for key in ("n_subsamples", "solver", "compat")},
    }

    def __init__(
        self,
        n_resamples: int = 10,
        threshold: float = 0.9,
        *,
        n_subsamples: int = 10,
        solver: str = "lars",
        compat: bool = False,
        random_state: int | None = None,
    ) -> None:
        self.n_resamples = n_resamples
        self.threshold = threshold
        self.n_subsamples = n_subsamples
        self.solver = solver
        self.compat = compat
        self.random_state = random_state

    def _vote(self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        n = len(y)
        rows = rng.permutation(n)[: 9 * n // 10] if self.compat else rng.integers(n, size=n)
        if len(np.unique(rows)) < 3:
            return rows[:0]
        solar = Solar(self.n_subsamples, self.solver, self.compat)
        selected = solar._select(*hold_out(X, y, rows, rng), rng)[2]
        return np.flatnonzero(LeastSquares(X[rows], y[rows], selected).coef)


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
        Leave the exact paths once the cross-validated error is clearly rising again.
    compat : bool, default=False
        Let copies of a row fall in different folds, as Xu, Fisher and Hong do. Rows are then
        predicted from their own copies, so the lasso selects far more. By default copies stay in
        one fold.
    random_state : int, optional

    Attributes
    ----------
    selections_, frequencies_, importances_, order_, coef_, intercept_
        As for `BootstrapSolar`, and they too follow `threshold` and a lower `n_resamples`.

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

    def _vote(self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        drawn = rng.integers(len(y), size=len(y))
        distinct, rows, counts = np.unique(drawn, return_inverse=True, return_counts=True)
        units = np.arange(len(y)) if self.compat else rng.permutation(len(distinct))[rows]
        folds = units % self.n_folds
        sample = LeastAngle(X[distinct], y[distinct], counts, shared=self.solver == "lars")
        if not (largest := sample.largest_lambda):
            return rows[:0]
        if self.solver == "cd":
            return _descent_vote(sample.X[rows], sample.y[rows], folds, largest * DESCENT_GRID)
        return np.flatnonzero(
            sample.cross_validate(rows, folds, largest * GRID, self.stop_early)[1]
        )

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


class StabilitySelection(Ensemble):
    """Keep the columns that enter the lasso's path early on most halves of the rows.

    This is the method of Meinshausen and Bühlmann (2010). With q columns selected on each half,
    and exchangeable noise columns, it expects at most ``q^2 / ((2 * threshold - 1) p)`` false
    selections: by default, one. It fits no model.

    Parameters
    ----------
    n_resamples : int, default=100
        Number of random halves. Classes and events are stratified.
    threshold : float, default=0.9
        Share of the halves that must select a column.
    family : {"gaussian", "binomial", "poisson", "cox"}, default="gaussian"
    n_selected : int, optional
        Each half selects the first q columns to enter. By default q is ``sqrt(0.8 p)``, rounded
        down, and so too small where more than that many columns matter.
    weakness : float, default=1.0
        Below 1, the randomised lasso: on each half, each column's penalty is divided by this with
        probability one half.
    random_state : int, optional

    Attributes
    ----------
    selections_, frequencies_, importances_, order_
        As for `BootstrapSolar`, and they too follow `threshold` and a lower `n_resamples`.
    """

    _parameter_constraints: ClassVar[dict] = {
        **Ensemble._parameter_constraints,
        "family": [StrOptions(set(FAMILIES))],
        "n_selected": [Interval(Integral, 1, None, closed="left"), None],
        "weakness": [Interval(Real, 0, 1, closed="right")],
    }

    def __init__(
        self,
        n_resamples: int = 100,
        threshold: float = 0.9,
        *,
        family: str = "gaussian",
        n_selected: int | None = None,
        weakness: float = 1.0,
        random_state: int | None = None,
    ) -> None:
        self.n_resamples = n_resamples
        self.threshold = threshold
        self.family = family
        self.n_selected = n_selected
        self.weakness = weakness
        self.random_state = random_state

    def _vote(self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        half = assign_folds(self._family, y, 2, rng) == 1
        data = Standardized(X[half])
        most = self.n_selected or max(int(np.sqrt(0.8 * len(data.usable))), 1)
        weights = np.where(rng.random(data.p) < 0.5, 1 / self.weakness, 1.0)
        # The path must pass `most` columns, which one step of its grid can overshoot.
        room = 2 * most + 10
        path = solve_path(data, y[half], self._family, Penalty(), weights=weights, max_size=room)
        coefs = path.slopes * data.scales[path.columns]
        return path.columns[entry_order(coefs / np.abs(coefs).max(initial=1e-300))[:most]]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        if self.family == "binomial":
            tags.classifier_tags = ClassifierTags(multi_class=False)
        return tags
