"""The decomposition of R² of Lindeman, Merenda and Gold (1980)."""

from numbers import Integral
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import qr
from scipy.special import comb

from methods.core.base import refuses_row_keywords
from methods.core.folds import make_rng
from methods.core.importance import ImportanceSelector
from methods.core.parameters import Interval
from methods.core.scaling import Standardized
from methods.kernels.least_squares import ordered_qr
from methods.kernels.lmg import shapley_shares

# A smaller share of R² is rounding residue.
ROUNDING = 1e-12


class LMG(ImportanceSelector):
    """Share out R²: each column gets its gain in R², averaged over the orders of entry.

    Parameters
    ----------
    max_exact : int, default=25
        Up to this many non-constant columns the average is exact, at a cost that doubles with
        each column. Beyond, it is over random orderings.
    n_orderings : int, default=1000
        Number of random orderings. Every second one is the reverse of the one before.
    normalize : {"sum", "max"}, optional
        Divide the importances by their sum or by the largest.
    threshold : float or "mean", default="mean"
        Select the columns whose importance exceeds this number, or reaches the mean.
    random_state : int, optional
        Seed of the orderings.

    Attributes
    ----------
    importances_ : ndarray of shape (p,)
        Unless normalised, they add up to `r_squared_`.
    order_ : ndarray of shape (p,)
        Column indices, best first.
    r_squared_ : float
        R² of least squares on all columns.
    exact_ : bool
        Whether all orderings were used.

    References
    ----------
    Lindeman, Merenda and Gold (1980). Introduction to Bivariate and Multivariate Analysis. Scott,
    Foresman.

    Examples
    --------
    >>> X = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    >>> LMG().fit(X, X @ [2, 1]).importances_
    array([0.8, 0.2])
    """

    _parameter_constraints: ClassVar[dict] = {
        **ImportanceSelector._parameter_constraints,
        "max_exact": [Interval(Integral, 0, 35, closed="both")],
        "n_orderings": [Interval(Integral, 1, None, closed="left")],
    }

    def __init__(
        self,
        *,
        max_exact: int = 25,
        n_orderings: int = 1000,
        normalize: str | None = None,
        threshold: float | str = "mean",
        random_state: int | None = None,
    ) -> None:
        self.max_exact = max_exact
        self.n_orderings = n_orderings
        self.normalize = normalize
        self.threshold = threshold
        self.random_state = random_state

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Share out the R² of y on X."""
        given = self._read(X, y)
        X, y = given.X, given.y
        data = Standardized(X)
        response = Standardized(y)
        self.exact_ = len(data.usable) <= self.max_exact
        self._shares = np.zeros(data.p)
        if len(data.usable) and len(response.usable):
            table = np.vstack([response.columns, data.columns[data.usable]])
            shares = _all_orderings(table) if self.exact_ else self._random_orderings(table)
            self._shares[data.usable] = np.where(shares > ROUNDING, shares, 0.0)
        self.r_squared_ = float(self._shares.sum())
        self._warn_about_data(given)
        return self

    def _importances(self) -> np.ndarray:
        return self._shares

    def _random_orderings(self, table: np.ndarray) -> np.ndarray:
        # The R of a QR has the same cross products in at most p + 1 rows.
        [upper] = qr(table.T, mode="r")
        table = np.ascontiguousarray(upper[: len(table)].T)
        y, columns = table[0], table[1:]
        rng = make_rng(self.random_state)
        gains = np.zeros(len(columns))
        order = np.arange(len(columns))
        for draw in range(self.n_orderings):
            order = order[::-1].copy() if draw % 2 else rng.permutation(order)
            kept, _, effects, _ = ordered_qr(columns, y, order, len(y) - 1)
            gains[order[kept]] += effects**2
        return gains / (self.n_orderings * (y @ y))


def _all_orderings(table: np.ndarray) -> np.ndarray:
    """The exact shares of R², from a `table` of standardised y and then the columns."""
    p = len(table) - 1
    # The chance that a given set of each size is what precedes a column in a random ordering.
    chances = np.append(1 / (p * comb(p - 1, np.arange(p))), 0.0)
    return shapley_shares(table @ table.T / table.shape[1], chances)
