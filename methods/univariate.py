"""Ranking by simple regressions."""

import numpy as np

from methods.core.ranking import HierarchicalSelector
from methods.core.scaling import Standardized


def univariate_scores(data: Standardized, y: np.ndarray) -> np.ndarray:
    """r^2 / (1 - r^2): each simple regression's squared t over its degrees of freedom."""
    # einsum sums every column in the same order, so copies of a column tie exactly.
    r_squared = (np.einsum("ji,i->j", data.columns, y) / data.n) ** 2
    return r_squared / np.maximum(1 - r_squared, np.finfo(float).eps)


class Univariate(HierarchicalSelector):
    """Order the columns by the squared t statistics of simple regressions, and keep the first.

    This is the univariate method in Section 4.1 of Mielniczuk and Teisseyre (2014).

    Parameters
    ----------
    criterion : {"ebic", "bic", "aic"}, default="ebic"
        Chooses the number of columns when `fit` gets no validation set.
    min_size : int, default=0
        Fewest columns to keep.
    fit_intercept : bool, default=True
        Whether every regression has an intercept.
    random_state : int, optional
        Not used: the method is deterministic.
    as_published : bool, default=False
        Start the list of models at one column, as the paper does. The paper always has a
        validation set; without one, `criterion` chooses in its textbook form.

    Attributes
    ----------
    importances_ : ndarray of shape (p,)
        Squared t statistics over their degrees of freedom.
    order_, coef_, intercept_, path_sizes_, path_scores_
        As for `RSM`.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 300))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> Univariate().fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    def __init__(
        self,
        *,
        criterion: str = "ebic",
        min_size: int = 0,
        fit_intercept: bool = True,
        random_state: int | None = None,
        as_published: bool = False,
    ) -> None:
        self.criterion = criterion
        self.min_size = min_size
        self.fit_intercept = fit_intercept
        self.random_state = random_state
        self.as_published = as_published

    def _score(self, data: Standardized, y: np.ndarray) -> np.ndarray:
        return univariate_scores(data, y)
