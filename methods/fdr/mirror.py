"""FDR control by data splitting (Dai, Lin, Xing and Liu 2023)."""

from numbers import Integral
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from methods.core.folds import Groups, among, check_resampled_groups, make_rng, rows_of, units
from methods.core.parameters import Interval
from methods.core.refit import LeastSquares
from methods.core.scaling import Standardized
from methods.fdr.base import LevelSelector, why_no_threshold
from methods.fdr.statistics import least_squares_lasso
from methods.fdr.thresholds import OFFSET, inclusion_rates, inclusion_threshold, threshold

FOLDS = 10


class MirrorSplit(LevelSelector):
    """Select the columns whose slopes agree on two halves of the rows (Dai et al. 2023).

    The lasso, tuned by 10-fold cross-validation, is fitted on one half, and least squares on its
    columns on the other. A column's mirror statistic is the sum of the sizes of its two
    standardised slopes, made negative if their signs differ. The knockoff threshold then selects.
    The FDR is controlled in large samples, if the lasso keeps the true columns. Gaussian only.

    Parameters
    ----------
    q : float, default=0.1
        The level of the FDR.
    n_splits : int, default=50
        One split is the paper's DS. Several are its MDS, which merges their selections.
    offset : {1, 0}, default=1
        As in `knockoff_threshold`.
    random_state : int, optional

    Attributes
    ----------
    split_statistics_ : ndarray of shape (n_splits, p)
        The mirror statistics.
    importances_ : ndarray of shape (p,)
        Their means.
    statistics_ : ndarray of shape (p,)
        The mirror statistics of one split. For several, the inclusion rates: each column's mean
        share of a split's selection.
    threshold_ : float
        Columns with ``statistics_ >= threshold_`` are selected. It is infinite if none is.
    explanation_ : str
        Why nothing is selected. The last three follow `q` and `offset` after the fit.

    References
    ----------
    Dai, Lin, Xing and Liu (2023). False discovery rate control via data splitting. Journal of the
    American Statistical Association 118.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((400, 40))
    >>> y = X[:, :12].sum(axis=1) + rng.standard_normal(400)
    >>> MirrorSplit(q=0.1, random_state=0).fit(X, y).get_support(indices=True)
    array([ 0,  1,  2,  3,  4,  5,  6,  7,  8,  9, 10, 11, 37])
    """

    _parameter_constraints: ClassVar[dict] = {
        **LevelSelector._parameter_constraints,
        "n_splits": [Interval(Integral, 1, None, closed="left")],
        "offset": [OFFSET],
    }
    read_after_fit = ("q", "offset")

    def __init__(
        self,
        q: float = 0.1,
        n_splits: int = 50,
        *,
        offset: int = 1,
        random_state: int | None = None,
    ) -> None:
        self.q = q
        self.n_splits = n_splits
        self.offset = offset
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike, *, groups: ArrayLike | None = None) -> Self:
        """Split the rows and fit both halves. Rows with one label in `groups` stay together."""
        self._validate_params()
        X, y, groups = self._check_grouped_data(X, y, groups)
        self._check_shape(*X.shape)
        check_resampled_groups(groups)
        rng = make_rng(self.random_state)
        scaled = np.ascontiguousarray(Standardized(X).columns.T), Standardized(y).columns[0]
        self.split_statistics_ = np.array(
            [_split_once(*scaled, rng, groups) for _ in range(self.n_splits)]
        )
        self.importances_ = self.split_statistics_.mean(axis=0)
        return self._finish()

    @property
    def statistics_(self) -> np.ndarray:
        selections = self._selections()
        return inclusion_rates(selections) if len(selections) > 1 else self.split_statistics_[0]

    @property
    def threshold_(self) -> float:
        statistics = self.statistics_
        if len(self.split_statistics_) > 1:
            return inclusion_threshold(statistics, self.q)
        return threshold(statistics, self.q, self.offset)

    def _selections(self) -> np.ndarray:
        check_is_fitted(self, "split_statistics_")
        self._validate_params()
        return np.array([m >= threshold(m, self.q, self.offset) for m in self.split_statistics_])

    def _get_support_mask(self) -> np.ndarray:
        return self.statistics_ >= self.threshold_

    def _why_empty(self) -> str:
        found = np.count_nonzero(self._selections(), axis=1) > 0
        reason = why_no_threshold(self.split_statistics_[found.argmin()], self.q, self.offset)
        if len(found) == 1:
            return reason
        return f"{found.sum()} of {len(found)} splits select any. In the first empty one, {reason}"

    def _check_shape(self, n: int, p: int) -> None:
        if n < 8:
            raise ValueError(f"each half needs 4 rows, but there are only n_samples = {n}")


def _split_once(
    X: np.ndarray, y: np.ndarray, rng: np.random.Generator, groups: Groups
) -> np.ndarray:
    halves = np.array_split(rng.permutation(units(len(y), groups)[1]), 2)
    first, second = (rows_of(half, groups) for half in halves)
    lasso = least_squares_lasso(X[first], y[first], FOLDS, rng, among(groups, first))
    return mirror_statistics(lasso, X[second], y[second])


def mirror_statistics(lasso: np.ndarray, X: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Compare the lasso's slopes with those of least squares on the other half, X and y."""
    # Least squares must keep a residual, so the smallest slopes may have to go.
    largest = np.argsort(-np.abs(lasso), kind="stable")[: min(np.count_nonzero(lasso), len(y) - 2)]
    refit = LeastSquares(X, y, largest).coef
    return np.sign(lasso * refit) * (np.abs(lasso) + np.abs(refit))
