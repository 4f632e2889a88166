"""Bootstrap solar (Xu, Fisher and Hong)."""

from typing import ClassVar

import numpy as np

from methods.bootstrap.ensemble import Ensemble, RefittedEnsemble
from methods.core.folds import Groups, bootstrap, rows_of, units
from methods.core.refit import LeastSquares
from methods.solar.estimator import Solar, hold_out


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

    References
    ----------
    Xu, Fisher and Hong. Solar: fast and accurate variable selection in high dimensional and large
    scale data. Preprint.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((200, 300))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(200)
    >>> BootstrapSolar(random_state=0).fit(X, y).get_support(indices=True)
    array([3, 7])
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

    def _vote(
        self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator, groups: Groups
    ) -> np.ndarray:
        unit, count = units(len(y), groups)
        if self.compat:
            rows = rows_of(rng.permutation(count)[: 9 * count // 10], groups)
        else:
            rows = bootstrap(len(y), rng, groups)
        if len(np.unique(unit[rows])) < 3:
            return rows[:0]
        solar = Solar(self.n_subsamples, self.solver, self.compat)
        selected = solar._select(*hold_out(X, y, rows, rng, groups), rng)[2]
        return np.flatnonzero(LeastSquares(X[rows], y[rows], selected).coef)
