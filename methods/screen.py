"""Screening: score every column once, and keep the best."""

import math
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from methods.core.base import Selector, refuses_row_keywords
from methods.core.parameters import Interval, StrOptions
from methods.core.scaling import Standardized
from methods.kernels.dependence import concordances, distance_correlations
from methods.kernels.tolerances import TIED_SCORES

# A correlation below this is what rounding leaves of 0.
NO_CORRELATION = 1e-13


class Screen(Selector):
    """Keep the columns with the largest correlations with y, or the largest HOLP slopes.

    It fits no model, so follow it by one in a pipeline. Columns that tie at the cut are all kept,
    and a column that scores 0 never is.

    Parameters
    ----------
    score : {"distance", "pearson", "kendall", "holp"}, default="distance"
        The distance correlation; the size of Pearson's correlation or of Kendall's tau-b; or the
        size of the slope in ``X'(XX' + ridge I)^-1 y``, for standardised X and y.
    size : int, optional
        How many columns to keep; by default n / log n, rounded up.
    ridge : float, default=10.0
        The ridge of HOLP. Centring makes XX' singular, so it must be positive.
    random_state : int, optional
        Not used: the method is deterministic.

    Attributes
    ----------
    importances_ : ndarray of shape (p,)
        The scores.
    support_ : ndarray of shape (p,)
        Whether each column is kept.

    References
    ----------
    Fan and Lv (2008). Sure independence screening for ultrahigh dimensional feature space. Journal
    of the Royal Statistical Society B 70.

    Li, Peng, Zhang and Zhu (2012). Robust rank correlation based screening. Annals of
    Statistics 40.

    Li, Zhong and Zhu (2012). Feature screening via distance correlation learning. Journal of the
    American Statistical Association 107.

    Wang and Leng (2016). High dimensional ordinary least squares projection for screening
    variables. Journal of the Royal Statistical Society B 78.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((200, 300))
    >>> y = X[:, 3] ** 2 - X[:, 7] + rng.standard_normal(200)
    >>> Screen(size=2).fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        "score": [StrOptions({"distance", "pearson", "kendall", "holp"})],
        "size": [Interval(Integral, 1, None, closed="left"), None],
        "ridge": [Interval(Real, 0, None, closed="neither")],
        "random_state": ["random_state", np.random.Generator],
    }

    def __init__(
        self,
        score: str = "distance",
        size: int | None = None,
        ridge: float = 10.0,
        *,
        random_state: int | None = None,
    ) -> None:
        # scikit-learn would take an attribute named `score` for the method that scores a fit.
        self._score_name = score
        self.size = size
        self.ridge = ridge
        self.random_state = random_state

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The arguments, by name."""
        others = {name: getattr(self, name) for name in self._get_param_names() if name != "score"}
        return {"score": self._score_name, **others}

    def set_params(self, **params: Any) -> Self:
        """Change arguments, by name."""
        self._score_name = params.pop("score", self._score_name)
        return super().set_params(**params)

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Score the columns of X."""
        data = self._read(X, y)
        n, p = data.X.shape
        self.importances_ = self._scores(data.X, data.y)
        size = min(self.size or math.ceil(n / math.log(n)), p)
        cut = np.sort(self.importances_)[-size]
        reaches_cut = self.importances_ >= cut * (1 - TIED_SCORES)
        self.support_ = reaches_cut & (self.importances_ > 0)
        self._warn_about_data(data)
        return self

    def _scores(self, X: np.ndarray, y: np.ndarray) -> np.ndarray:
        scaled = Standardized(X)
        response = Standardized(y)
        scores = np.zeros(scaled.p)
        usable = scaled.usable
        if not (usable.size and response.usable.size):
            return scores
        columns = scaled.columns[usable]
        if self._score_name == "pearson":
            scores[usable] = pearson(columns, response.columns[0])
        elif self._score_name == "kendall":
            # Standardising could round two close values to one.
            scores[usable] = kendall(np.ascontiguousarray(X.T[usable]), y)
        elif self._score_name == "distance":
            scores[usable] = distance(columns, response.columns[0])
        else:
            scores[usable] = holp(columns, response.columns[0], self.ridge)
        return np.abs(scores)

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self, "support_")
        return self.support_

    def _unused(self, validation: bool) -> dict[str, str]:
        return {} if self._score_name == "holp" else {"ridge": "unless score is holp"}


def pearson(columns: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The correlations of standardised columns, a row for each, with a standardised y."""
    correlations = columns @ y / len(y)
    return np.where(np.abs(correlations) > NO_CORRELATION, correlations, 0.0)


def kendall(columns: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Kendall's tau-b of each column with y."""
    _, ranks, ties = np.unique(y, return_inverse=True, return_counts=True)
    excess, ordered_by_column = concordances(columns, columns.argsort(axis=1), ranks + 1)
    ordered_by_y = (len(y) ** 2 - ties @ ties) / 2
    return excess / np.sqrt(ordered_by_column * ordered_by_y)


def distance(columns: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The distance correlations (Székely, Rizzo and Bakirov 2007), for standardised data."""
    ranks = np.unique(y, return_inverse=True)[1] + 1
    return distance_correlations(columns, columns.argsort(axis=1), y, y.argsort(), ranks)


def holp(columns: np.ndarray, y: np.ndarray, ridge: float) -> np.ndarray:
    """``X'(XX' + ridge I)^-1 y``, which is also ``(X'X + ridge I)^-1 X'y``."""
    p, n = columns.shape
    correlations = pearson(columns, y)
    if not correlations.any():
        return correlations
    if p <= n:
        return np.linalg.solve(columns @ columns.T + ridge * np.eye(p), n * correlations)
    return columns @ np.linalg.solve(columns.T @ columns + ridge * np.eye(n), y)
