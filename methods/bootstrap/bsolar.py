"""Bootstrap solar (Xu, Fisher and Hong)."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar

import numpy as np

from methods.bootstrap.ensemble import Ensemble, RefittedEnsemble
from methods.core.folds import Groups, among, bootstrap, rows_of, units
from methods.core.refit import LeastSquares
from methods.solar.algorithm import hold_out
from methods.solar.estimator import Solar

# Solar needs two distinct rows, or groups, to train on and one to validate on.
FEWEST_UNITS = 3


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
    as_published : bool, default=False
        Treat each bootstrap sample as any other sample, and run solar on it as published.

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
        as_published: bool = False,
    ) -> None:
        self.n_resamples = n_resamples
        self.threshold = threshold
        self.n_subsamples = n_subsamples
        self.solver = solver
        self.compat = compat
        self.random_state = random_state
        self.as_published = as_published

    def _departures(self) -> list[str]:
        if self.compat:
            return []
        return [
            "The copies of a row in a bootstrap sample stay on one side of solar's validation "
            "split.",
            *self._solar().departures(),
        ]

    def _solar(self) -> Solar:
        return Solar(self.n_subsamples, self.solver, self.compat, as_published=self.as_published)

    def _voter(
        self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator, groups: Groups
    ) -> Callable[[], np.ndarray]:
        return partial(self._vote, X, y, rng, groups)

    def _vote(
        self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator, groups: Groups
    ) -> np.ndarray:
        unit_of_row, n_units = units(len(y), groups)
        if self.compat:
            rows = rows_of(rng.permutation(n_units)[: 9 * n_units // 10], groups)
        else:
            rows = bootstrap(len(y), rng, groups)
        if len(np.unique(unit_of_row[rows])) < FEWEST_UNITS:
            return rows[:0]

        if self.as_published and not self.compat:
            # Each copy of a row now counts as a row of its own.
            parts = hold_out(X[rows], y[rows], np.arange(len(rows)), rng, among(groups, rows))
        else:
            parts = hold_out(X, y, rows, rng, groups)
        _, _, selected = self._solar()._select(*parts, rng)
        return np.flatnonzero(LeastSquares(X[rows], y[rows], selected).coef)
