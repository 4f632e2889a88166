"""FDR control by data splitting (Dai, Lin, Xing and Liu 2023)."""

from numbers import Integral
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from methods.core.base import refuses_row_keywords
from methods.core.folds import Groups, among, check_resampled_groups, make_rng, rows_of, units
from methods.core.lasso_cv import EARLY_STOP_DEPARTURE
from methods.core.parameters import Interval
from methods.core.refit import LeastSquares
from methods.core.scaling import Standardized
from methods.fdr.base import LevelSelector, why_no_threshold
from methods.fdr.statistics import least_squares_lasso
from methods.fdr.thresholds import (
    OFFSET,
    inclusion_rates,
    inclusion_threshold,
    strict_inclusion_threshold,
    threshold,
)

FOLDS = 10
FEWEST_ROWS_IN_HALF = 4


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
    as_published : bool, default=False
        Drop all the columns whose inclusion rates tie at the cut, and cross-validate along
        the lasso's whole path. `offset` stays as it is given.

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
        "as_published": ["boolean"],
    }
    read_after_fit = ("q", "offset")

    def __init__(
        self,
        q: float = 0.1,
        n_splits: int = 50,
        *,
        offset: int = 1,
        random_state: int | None = None,
        as_published: bool = False,
    ) -> None:
        self.q = q
        self.n_splits = n_splits
        self.offset = offset
        self.random_state = random_state
        self.as_published = as_published

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike, *, groups: ArrayLike | None = None) -> Self:
        """Split the rows and fit both halves. Rows with one label in `groups` stay together."""
        given = self._read(X, y, groups=groups)
        X, y, groups = given.X, given.y, given.groups
        check_resampled_groups(groups)
        rng = make_rng(self.random_state)
        X = np.ascontiguousarray(Standardized(X).columns.T)
        y = Standardized(y).columns[0]
        splits = [self._split_once(X, y, rng, groups) for _ in range(self.n_splits)]
        self.split_statistics_ = np.array(splits)
        self.importances_ = self.split_statistics_.mean(axis=0)
        self._warn_if_empty()
        self._warn_about_data(given)
        return self

    def _split_once(
        self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator, groups: Groups
    ) -> np.ndarray:
        """The mirror statistics of one random split."""
        n_units = units(len(y), groups)[1]
        halves = np.array_split(rng.permutation(n_units), 2)
        first, second = (rows_of(half, groups) for half in halves)
        lasso = least_squares_lasso(
            X[first], y[first], FOLDS, rng, among(groups, first), stop_early=not self.as_published
        )
        return mirror_statistics(lasso, X[second], y[second])

    def _departures(self) -> list[str]:
        sentences = [EARLY_STOP_DEPARTURE]
        if self.n_splits > 1:
            sentences.append("Columns whose inclusion rates tie at the cut are all kept.")
        return sentences

    @property
    def statistics_(self) -> np.ndarray:
        selections = self._selections()
        return inclusion_rates(selections) if len(selections) > 1 else self.split_statistics_[0]

    @property
    def threshold_(self) -> float:
        statistics = self.statistics_
        if len(self.split_statistics_) == 1:
            return threshold(statistics, self.q, self.offset)
        if self.as_published:
            return strict_inclusion_threshold(statistics, self.q)
        return inclusion_threshold(statistics, self.q)

    def _selections(self) -> np.ndarray:
        check_is_fitted(self, "split_statistics_")
        self._validate_params()
        return np.array([m >= threshold(m, self.q, self.offset) for m in self.split_statistics_])

    def _get_support_mask(self) -> np.ndarray:
        return self.statistics_ >= self.threshold_

    def _why_empty(self) -> str:
        found = np.count_nonzero(self._selections(), axis=1) > 0
        if len(found) > 1 and np.isfinite(inclusion_threshold(self.statistics_, self.q)):
            return (
                "the largest inclusion rates tie at the cut, and the published rule drops them "
                "all; as_published=False keeps them"
            )
        reason = why_no_threshold(self.split_statistics_[found.argmin()], self.q, self.offset)
        if len(found) == 1:
            return reason
        return f"{found.sum()} of {len(found)} splits select any. In the first empty one, {reason}"

    def _check_shape(self, n: int, p: int) -> None:
        if n < 2 * FEWEST_ROWS_IN_HALF:
            raise ValueError(
                f"each half needs {FEWEST_ROWS_IN_HALF} rows, but there are only n_samples = {n}"
            )


def mirror_statistics(lasso: np.ndarray, X: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Compare the lasso's slopes with those of least squares on the other half, X and y."""
    # Least squares must keep a residual, so the smallest slopes may have to go.
    size = min(np.count_nonzero(lasso), len(y) - 2)
    largest = np.argsort(-np.abs(lasso), kind="stable")[:size]
    refit = LeastSquares(X, y, largest).coef
    return np.sign(lasso * refit) * (np.abs(lasso) + np.abs(refit))
