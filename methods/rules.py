"""The safe rule (El Ghaoui et al. 2010) and the basic strong rule (Tibshirani et al. 2012)."""

from numbers import Integral, Real
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from methods.core.base import Selector, refuses_row_keywords
from methods.core.folds import check_folds, make_rng, plain_folds
from methods.core.lasso_cv import EARLY_STOP_DEPARTURE, cross_validate
from methods.core.least_angle import GRID, LeastAngle
from methods.core.parameters import Interval, StrOptions


class ScreeningRule(Selector):
    """The lasso's selection, less the columns that a screening rule rejects.

    With X and y standardised, m the largest absolute correlation with y, and the lasso's penalty
    at ``lambda = f * m``, a rule rejects the columns whose absolute correlation is below
    ``lambda - (1 - f)`` (safe) or ``2 * lambda - m`` (strong). These are equations 3.4 and 3.5 of
    Xu, Fisher and Hong. Neither rejects anything when f is at most one half. It fits no model.

    Parameters
    ----------
    rule : {"strong", "safe"}, default="strong"
    fraction : float, optional
        The f above. By default it is chosen by cross-validating the lasso.
    post_lasso : bool, default=True
        If false, select all the columns that the rule keeps.
    n_folds : int, default=10
    random_state : int, optional
        Seed of the folds.
    as_published : bool, default=False
        Cross-validate along the lasso's whole path.

    Attributes
    ----------
    importances_ : ndarray of shape (p,)
        Absolute correlations with y.
    fraction_ : float
        The f in use.
    lasso_support_ : ndarray of shape (p,)
        Mask of the columns that the lasso selects there.

    Notes
    -----
    After a fit, the selection follows `rule` and `post_lasso`.
    """

    _parameter_constraints: ClassVar[dict] = {
        "rule": [StrOptions({"strong", "safe"})],
        "fraction": [Interval(Real, 0, 1, closed="right"), None],
        "post_lasso": ["boolean"],
        "n_folds": [Interval(Integral, 2, None, closed="left")],
        "random_state": ["random_state", np.random.Generator],
        "as_published": ["boolean"],
    }

    def __init__(
        self,
        rule: str = "strong",
        fraction: float | None = None,
        *,
        post_lasso: bool = True,
        n_folds: int = 10,
        random_state: int | None = None,
        as_published: bool = False,
    ) -> None:
        self.rule = rule
        self.fraction = fraction
        self.post_lasso = post_lasso
        self.n_folds = n_folds
        self.random_state = random_state
        self.as_published = as_published

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike, *, groups: ArrayLike | None = None) -> Self:
        """Fit the lasso, and correlate the columns with y. Folds keep `groups` together."""
        given = self._read(X, y, groups=groups)
        X, y, groups = given.X, given.y, given.groups
        sample = LeastAngle(X, y, shared=self.fraction is None)
        self.importances_ = np.abs(np.einsum("ji,i->j", sample.data.columns, sample.y)) / len(y)
        if self.fraction is None:
            folds = plain_folds(len(y), self.n_folds, make_rng(self.random_state), groups)
            errors, coefs, _ = cross_validate(sample, folds, stop_early=not self.as_published)
            self.fraction_ = float(GRID[errors.argmin()])
        else:
            self.fraction_ = float(self.fraction)
            lambdas = np.array([sample.largest_lambda * self.fraction_])
            _, coefs = sample.cross_validate(np.arange(0), np.arange(0), lambdas)
        self.lasso_support_ = coefs != 0
        self._warn_about_data(given)
        return self

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self, "fraction_")
        correlations = self.importances_
        largest = correlations.max()
        slope = {"strong": largest, "safe": 1}[self.rule]
        bound = largest * self.fraction_ - (1 - self.fraction_) * slope
        kept = (correlations >= bound) & (correlations > 0)
        return kept & self.lasso_support_ if self.post_lasso else kept

    def _departures(self) -> list[str]:
        if self.fraction is not None:
            return []
        return [EARLY_STOP_DEPARTURE]

    def _unused(self, validation: bool) -> dict[str, str]:
        return {} if self.fraction is None else {"n_folds": "when fraction is given"}

    def _check_shape(self, n: int, p: int) -> None:
        if self.fraction is None:
            check_folds(self.n_folds, n)
