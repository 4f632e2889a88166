"""The group lasso (Yuan and Lin 2006), which selects whole groups of columns."""

from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from methods.core.base import refuses_row_keywords
from methods.core.criteria import CRITERIA
from methods.core.data import FitData
from methods.core.parameters import StrOptions
from methods.core.solver import TOLERANCE
from methods.penalized.estimator import Penalized
from methods.penalized.group_path import GroupBuilder
from methods.penalized.path import check_lambdas


class GroupLasso(Penalized):
    """A lasso that selects whole groups of columns, such as the indicators of a factor.

    A group of rank K has the penalty ``lambda sqrt(K)`` times the root mean square of its centred
    contribution to the linear predictor, as in the R package grpreg. So the coding of a factor
    does not change the fit at any lambda.

    Parameters
    ----------
    family : {"gaussian", "binomial", "poisson"}, default="gaussian"
    tune : {"cv", "aic", "bic", "ebic", "cp", "validation"}, default="cv"
        How lambda is chosen. "cp" is Yuan and Lin's, for a Gaussian response. The other criteria
        count the selected columns.
    lambdas : array-like, optional
        By default 100, from the least that selects nothing, and more if the best may lie beyond.
    max_size, tol, n_folds, one_se, loss, random_state, as_published
        As for `Penalized`.

    Attributes
    ----------
    column_groups_ : ndarray of shape (p,)
        Each column's group, numbered from 0 in order of appearance.
    coef_, intercept_, importances_, lambda_, lambdas_, path_sizes_, path_scores_, stay_lambdas_
        As for `Penalized`. Sizes count columns.

    References
    ----------
    Yuan and Lin (2006). Model selection and estimation in regression with grouped variables.
    Journal of the Royal Statistical Society B 68.

    Breheny and Huang (2015). Group descent algorithms for nonconvex penalized linear and logistic
    regression models with grouped predictors. Statistics and Computing 25.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 60))
    >>> y = 2 * X[:, 3] - X[:, 4] + rng.standard_normal(100)
    >>> fit = GroupLasso(tune="bic").fit(X, y, column_groups=np.arange(60) // 3)
    >>> fit.get_support(indices=True)
    array([3, 4, 5])
    """

    _parameter_constraints: ClassVar[dict] = {
        **Penalized._parameter_constraints,
        "family": [StrOptions({"gaussian", "binomial", "poisson"})],
        "tune": [StrOptions({*CRITERIA, "cp", "cv", "validation"})],
    }
    # The arguments of Penalized that are fixed here.
    penalty = "lasso"
    gamma = None
    l1_ratio = 0.5
    weights = None
    fit_intercept = True
    compat = False
    extend = True

    def __init__(
        self,
        family: str = "gaussian",
        tune: str = "cv",
        *,
        lambdas: ArrayLike | None = None,
        max_size: int | None = None,
        tol: float = TOLERANCE,
        n_folds: int = 10,
        one_se: bool = False,
        loss: str = "deviance",
        random_state: int | None = None,
        as_published: bool = False,
    ) -> None:
        self.family = family
        self.tune = tune
        self.lambdas = lambdas
        self.max_size = max_size
        self.tol = tol
        self.n_folds = n_folds
        self.one_se = one_se
        self.loss = loss
        self.random_state = random_state
        self.as_published = as_published

    @refuses_row_keywords
    def fit(  # type: ignore[override]
        self,
        X: ArrayLike,
        y: ArrayLike,
        X_val: ArrayLike | None = None,
        y_val: ArrayLike | None = None,
        *,
        column_groups: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> Self:
        """Fit the path on (X, y) and keep one model.

        Parameters
        ----------
        X : array-like of shape (n, p)
        y : array-like of shape (n,)
        X_val, y_val, groups : array-like, optional
            As for `Penalized.fit`; `groups` label the rows.
        column_groups : array-like of shape (p,), optional
            A label for each column. Without them each column is a group, which gives the lasso.
        """
        data = self._for_tuning(self._read(X, y, X_val, y_val, groups))
        self.column_groups_ = read_column_groups(column_groups, data.X.shape[1])
        choice = self._fit(data)
        self._warn_about_choice(choice, data, [], shrunk=self._is_shrunk())
        return self

    def _builder(self, data: FitData) -> GroupBuilder:
        return GroupBuilder(
            self._penalty,
            lambdas=check_lambdas(self.lambdas),
            max_size=self.max_size,
            tol=self.tol,
            labels=self.column_groups_,
        )


def read_column_groups(labels: ArrayLike | None, p: int) -> np.ndarray:
    """Number the columns' groups from 0, in order of appearance."""
    if labels is None:
        return np.arange(p)
    from pandas import factorize  # slow to import

    values = np.asarray(labels, dtype=object)
    if values.shape != (p,):
        raise ValueError(
            f"column_groups needs one label for each of the {p} columns, but has shape "
            f"{values.shape}"
        )
    numbers = factorize(values)[0]
    if numbers.min() < 0:
        raise ValueError(f"column_groups has no label for column {numbers.argmin()}")
    return numbers
