"""P-values from many random splits of the rows (Meinshausen, Meier and Bühlmann 2009)."""

import math
from numbers import Integral, Real
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from methods.core.base import Selector, refuses_row_keywords
from methods.core.folds import make_rng, plain_folds
from methods.core.least_angle import GRID, LeastAngle
from methods.core.parameters import Interval
from methods.core.refit import LeastSquares

# The least quantile of the splits' p-values that is looked at, which the paper calls gamma_min.
LEAST_QUANTILE = 0.05
N_FOLDS = 10
# The half that selects needs three rows.
LEAST_ROWS = 7
# The exact paths of the folds take up to 130 bytes for each cell of X.
MAX_CELLS = 10**7


class MultiSplit(Selector):
    """Select on one half of the rows and test on the other, many times, and merge the p-values.

    In each split, a lasso with ten-fold cross-validation selects on (n - 1) / 2 rows, rounded
    down. The selected columns get the p-values of least squares on the other rows, times their
    number, and the rest get 1. The merged p-values control the family-wise error rate if the noise
    is normal and the lassos keep every true column. X may have at most ten million cells.

    Parameters
    ----------
    n_splits : int, default=50
    alpha : float, default=0.05
        The family-wise error rate. The selection follows a change after `fit`.
    random_state : int, optional
        Seed of the splits and the folds.

    Attributes
    ----------
    adjusted_p_values_ : ndarray of shape (p,)
        The least alpha at which each column is selected.
    split_p_values_ : ndarray of shape (n_splits, p)
        Each split's p-values, multiplied by its number of columns.
    importances_ : ndarray of shape (p,)
        Minus the logarithm of the adjusted p-values.

    References
    ----------
    Meinshausen, Meier and Bühlmann (2009). P-values for high-dimensional regression. Journal of the
    American Statistical Association 104.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 150))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> MultiSplit(random_state=0).fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        "n_splits": [Interval(Integral, 1, None, closed="left")],
        "alpha": [Interval(Real, 0, 1, closed="neither")],
        "random_state": ["random_state", np.random.Generator],
    }

    def __init__(
        self, n_splits: int = 50, alpha: float = 0.05, *, random_state: int | None = None
    ) -> None:
        self.n_splits = n_splits
        self.alpha = alpha
        self.random_state = random_state

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Run all the splits."""
        data = self._read(X, y)
        rng = make_rng(self.random_state)
        splits = [_split_p_values(data.X, data.y, rng) for _ in range(self.n_splits)]
        self.split_p_values_ = np.array(splits)
        self.adjusted_p_values_ = merge_p_values(self.split_p_values_)
        self.importances_ = np.abs(np.log(self.adjusted_p_values_.clip(np.finfo(float).tiny)))
        self._warn_about_data(data)
        return self

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self, "adjusted_p_values_")
        return self.adjusted_p_values_ <= self.alpha

    def _check_shape(self, n: int, p: int) -> None:
        if n < LEAST_ROWS:
            raise ValueError(f"splitting needs {LEAST_ROWS} rows, but n_samples = {n}")
        if n * p > MAX_CELLS:
            raise ValueError(f"MultiSplit takes at most {MAX_CELLS:,} cells, but X is {n} x {p}")


def _split_p_values(X: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One split's p-values, with Bonferroni's adjustment for the columns that it tests."""
    selecting, testing = np.split(rng.permutation(len(y)), [(len(y) - 1) // 2])
    n = len(selecting)
    sample = LeastAngle(X[selecting], y[selecting])
    folds = plain_folds(n, min(N_FOLDS, n), rng)
    lambdas = sample.largest_lambda * GRID
    _, coefs = sample.cross_validate(np.arange(n), folds, lambdas, stop_early=False)
    selected = np.flatnonzero(coefs)
    model = LeastSquares(X[testing], y[testing], selected)
    return np.minimum(model.p_values(model.t) * max(len(selected), 1), 1)


def merge_p_values(p_values: np.ndarray) -> np.ndarray:
    """``(1 - log 0.05)`` times the least of ``quantile(gamma) / gamma``, for gamma from 0.05 to 1.

    There is a row for each of B splits. The ratio is least where gamma is a multiple of 1 / B.
    """
    n_splits = len(p_values)
    gammas = np.arange(1, n_splits + 1) / n_splits
    ratios = np.sort(p_values, axis=0) / gammas[:, None]
    least = ratios[gammas >= LEAST_QUANTILE].min(axis=0)
    return np.minimum((1 - math.log(LEAST_QUANTILE)) * least, 1)
