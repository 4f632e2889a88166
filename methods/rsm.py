"""The random subspace method of Mielniczuk and Teisseyre (2014)."""

from collections.abc import Sequence
from numbers import Integral
from typing import ClassVar

import numpy as np
from scipy.linalg.blas import dsyrk

from methods.core.folds import make_rng
from methods.core.parameters import Interval
from methods.core.ranking import HierarchicalSelector
from methods.core.scaling import Standardized
from methods.kernels.least_squares import relative_rss_increases
from methods.kernels.sampling import uniform_subsets, weighted_subsets
from methods.univariate import univariate_scores

# The most cross products of columns that are kept for all subspaces to share.
MAX_SHARED_PRODUCTS = 2**24
# This weight lets a subspace fill up when few columns correlate with y at all.
LEAST_WEIGHT = 1e-30


class RSM(HierarchicalSelector):
    """Score columns by regressions on random subsets of them, and keep the best.

    A column's score is the mean, over the subspaces that drew it, of the relative rise in the
    residual sum of squares when it is left out: its squared t statistic over the residual
    degrees of freedom. The final model is least squares on the highest-scoring columns.

    Parameters
    ----------
    n_subspaces : int, default=1000
        Number of subspaces, the paper's B.
    subspace_size : int, optional
        Columns in each, the paper's ``|m|``. By default half of ``min(n, p)``, rounded down.
    weighted : bool, default=False
        Draw columns in proportion to their univariate squared t statistics (WRSM).
    subspaces : list of lists of int, optional
        Subspaces of equal size to use in place of random ones.
    criterion : {"ebic", "bic", "aic"}, default="ebic"
        Chooses the number of columns when `fit` gets no validation set.
    min_size : int, default=0
        Fewest columns to keep. The paper's list of models starts at 1.
    fit_intercept : bool, default=True
        Whether every regression has an intercept.
    random_state : int, optional
        Seed of the subspaces.
    as_published : bool, default=False
        Start the list of models at one column, as the paper does. The paper always has a
        validation set; without one, `criterion` chooses in its textbook form.

    Attributes
    ----------
    importances_ : ndarray of shape (p,)
        The scores; 0 for a column that is constant or that no subspace drew.
    order_ : ndarray of shape (p,)
        Column indices, best first.
    subspaces_ : ndarray of shape (n_subspaces, subspace_size)
        The subspaces, each in increasing order. As in R's ``lm``, a column that depends on
        earlier ones is left out of that regression, where it scores 0.
    coef_ : ndarray of shape (p,)
    intercept_ : float
        The final model.
    path_sizes_, path_scores_ : ndarray
        Size and validation error (or criterion) of each nested model.

    References
    ----------
    Mielniczuk and Teisseyre (2014). Using random subspace method for prediction and variable
    importance assessment in linear regression. Computational Statistics and Data Analysis 71.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 300))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> RSM(random_state=0).fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        **HierarchicalSelector._parameter_constraints,
        "n_subspaces": [Interval(Integral, 1, None, closed="left")],
        "subspace_size": [Interval(Integral, 1, None, closed="left"), None],
        "weighted": ["boolean"],
        "subspaces": ["array-like", None],
    }

    def __init__(
        self,
        n_subspaces: int = 1000,
        subspace_size: int | None = None,
        weighted: bool = False,
        *,
        subspaces: Sequence[Sequence[int]] | None = None,
        criterion: str = "ebic",
        min_size: int = 0,
        fit_intercept: bool = True,
        random_state: int | None = None,
        as_published: bool = False,
    ) -> None:
        self.n_subspaces = n_subspaces
        self.subspace_size = subspace_size
        self.weighted = weighted
        self.subspaces = subspaces
        self.criterion = criterion
        self.min_size = min_size
        self.fit_intercept = fit_intercept
        self.random_state = random_state
        self.as_published = as_published

    def _score(self, data: Standardized, y: np.ndarray) -> np.ndarray:
        """The algorithm of Section 3. The base class then chooses the model, as in Section 4.1."""
        # Step 2: draw B subspaces, and compute T^2 / (n - |m|) for each column of each.
        subspaces = self._draw(data, y) if self.subspaces is None else self.subspaces
        self.subspaces_ = np.sort(np.array(subspaces, dtype=np.int64, order="C"), axis=1)
        weights = relative_rss_increases(data.columns, y, self.subspaces_, self._shared(data))

        # Step 3: average over the subspaces that drew a column.
        drawn = self.subspaces_.ravel()
        totals = np.bincount(drawn, weights.ravel(), minlength=data.p)
        counts = np.bincount(drawn, minlength=data.p)
        return totals / np.maximum(counts, 1)

    def _draw(self, data: Standardized, y: np.ndarray) -> np.ndarray:
        """Random subspaces of the non-constant columns, a row for each."""
        rng = make_rng(self.random_state)
        usable = data.usable
        usual_size = max(min(data.n, len(usable)) // 2, 1)
        size = min(self.subspace_size or usual_size, len(usable))
        if self.weighted and size > 0:
            weights = np.maximum(univariate_scores(data, y)[usable], LEAST_WEIGHT)
            return usable[weighted_subsets(weights / weights.sum(), self.n_subspaces, size, rng)]
        return uniform_subsets(usable, rng.random((self.n_subspaces, size)))

    def _shared(self, data: Standardized) -> np.ndarray:
        """All cross products, when subspaces share them and they fit in memory; else none."""
        count, size = self.subspaces_.shape
        if data.p**2 > min(2 * count * size**2, MAX_SHARED_PRODUCTS):
            return np.empty((0, 0))
        return dsyrk(1.0, data.columns.T, trans=1, lower=1).T

    def _unused(self, validation: bool) -> dict[str, str]:
        unused = super()._unused(validation)
        if self.subspaces is not None:
            for name in ("n_subspaces", "subspace_size", "weighted"):
                unused[name] = "when subspaces are given"
        return unused

    def _check_shape(self, n: int, p: int) -> None:
        """Refuse settings that n rows and p columns rule out."""
        size = self.subspace_size or 1
        if self.subspaces is not None:
            size = _size_of_given(self.subspaces, p)
        largest = min(p, n - 1 - self.fit_intercept)
        if size > largest:
            raise ValueError(
                f"subspace_size is {size}, but n_samples = {n} and n_features = {p} "
                f"allow at most {largest}"
            )


def _size_of_given(subspaces: Sequence[Sequence[int]], p: int) -> int:
    """The size of the caller's subspaces, which must be equally long lists of columns."""
    if len({np.shape(subspace) for subspace in subspaces}) != 1:
        raise ValueError("subspaces must be lists of equal length")
    given = np.asarray(subspaces)
    are_lists_of_integers = given.ndim == 2 and given.dtype.kind in "iu"
    if not (are_lists_of_integers and np.isin(given, range(p)).all()):
        raise ValueError(f"subspaces must be lists of column indices from 0 to {p - 1}")
    return given.shape[1]
