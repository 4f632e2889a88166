"""The debiased lasso (van de Geer et al. 2014; Zhang and Zhang 2014)."""

from numbers import Integral, Real
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri
from sklearn.utils import ClassifierTags, Tags
from sklearn.utils.validation import check_is_fitted

from methods.core.base import Selector, refuses_row_keywords
from methods.core.data import FitData
from methods.core.folds import check_folds
from methods.core.parameters import Interval, StrOptions
from methods.core.scaling import Standardized
from methods.core.warnings import unchecked
from methods.debiased.nodewise import nodewise_residuals
from methods.kernels.tolerances import DEPENDENT, EXACT_PENALIZED_FIT
from methods.penalized.estimator import Penalized
from methods.penalized.path import check_lambdas

# The nodewise lassos share a p x p matrix, and their time grows at least as n p^2.
MAX_COLUMNS = 5000
MAX_WORK = 10**10
# The variance p (1 - p) of a class is taken as at least this, since residuals are divided by it.
LEAST_VARIANCE = 1e-5


class DebiasedLasso(Selector):
    """An estimate, an interval and a p-value for every slope, even with more columns than rows.

    With b the lasso's slopes and z_j the residual of a lasso of column j on the others, the
    estimate is ``b_j + z_j'(y - Xb) / z_j'x_j``, with the standard error ``sigma |z_j| / z_j'x_j``.
    For classes the rows are weighted as in a Newton step from the logistic lasso, and sigma is 1.
    Columns are selected by Holm's rule. It takes at most 5000 columns, and n p^2 up to 1e10.

    Parameters
    ----------
    lambdas : array-like, optional
        Those of the first lasso, as for `Penalized`. Cross-validation takes the largest within one
        standard error of the best, or for classes the best.
    nodewise_lambdas : array-like, optional
        Those of the lassos of the standardised columns on each other. Cross-validation takes one
        for all columns. These fits depend on X alone, and a Gaussian fit to the same X reuses them.
    alpha : float, default=0.05
        The family-wise error rate of the selection. The intervals have the level 1 - alpha, each
        on its own. Both follow a change after `fit`.
    family : {"gaussian", "binomial"}, default="gaussian"
    n_folds : int, default=10
    random_state : int, optional
        Seed of the first lasso's folds.

    Attributes
    ----------
    estimates_, standard_errors_ : ndarray of shape (p,)
        The estimates are dense, so they are no selection and no good prediction. A column that
        cannot be tested, such as a constant one, has NaN in both, and the p-value 1.
    p_values_, adjusted_p_values_ : ndarray of shape (p,)
        Two-sided, from the normal distribution; and after Holm's adjustment.
    intervals_ : ndarray of shape (p, 2)
    importances_ : ndarray of shape (p,)
        Absolute estimates over their standard errors.
    lambda_, nodewise_lambda_, sigma_ : float

    References
    ----------
    van de Geer, Bühlmann, Ritov and Dezeure (2014). On asymptotically optimal confidence regions
    and tests for high-dimensional models. Annals of Statistics 42.

    Zhang and Zhang (2014). Confidence intervals for low dimensional parameters in high dimensional
    linear models. Journal of the Royal Statistical Society B 76.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 150))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> DebiasedLasso(random_state=0).fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        "lambdas": ["array-like", Real, None],
        "nodewise_lambdas": ["array-like", Real, None],
        "alpha": [Interval(Real, 0, 1, closed="neither")],
        "family": [StrOptions({"gaussian", "binomial"})],
        "n_folds": [Interval(Integral, 2, None, closed="left")],
        "random_state": ["random_state", np.random.Generator],
    }
    stored_attributes = ("estimates_", "standard_errors_")

    def __init__(
        self,
        lambdas: ArrayLike | None = None,
        nodewise_lambdas: ArrayLike | None = None,
        alpha: float = 0.05,
        *,
        family: str = "gaussian",
        n_folds: int = 10,
        random_state: int | None = None,
    ) -> None:
        self.lambdas = lambdas
        self.nodewise_lambdas = nodewise_lambdas
        self.alpha = alpha
        self.family = family
        self.n_folds = n_folds
        self.random_state = random_state

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit the lasso, and correct each of its slopes."""
        data = self._read(X, y)
        lasso = self._first_lasso(data)
        self.lambda_ = lasso.lambda_
        scaled = Standardized(data.X)
        means = data.family.mean(data.X @ lasso.coef_ + lasso.intercept_)
        if self.family == "gaussian":
            roots = np.ones(scaled.n)
            self.sigma_ = _residual_deviation(data.y, means, int(np.count_nonzero(lasso.coef_)))
        else:
            roots = np.sqrt(np.maximum(means * (1 - means), LEAST_VARIANCE))
            self.sigma_ = 1.0

        directions = self._directions(scaled, roots)
        tested = np.flatnonzero(directions.any(axis=1))
        scales = scaled.scales[tested]
        corrections = directions[tested] @ ((data.y - means) / roots) / scales
        self.estimates_ = np.full(scaled.p, np.nan)
        self.estimates_[tested] = lasso.coef_[tested] + corrections
        lengths = np.linalg.norm(directions[tested], axis=1)
        self.standard_errors_ = np.full(scaled.p, np.nan)
        self.standard_errors_[tested] = self.sigma_ * lengths / scales

        self.importances_ = np.zeros(scaled.p)
        if self.sigma_:
            self.importances_[tested] = np.abs(self.estimates_ / self.standard_errors_)[tested]
        self.p_values_ = 2 * ndtr(-self.importances_)
        self.adjusted_p_values_ = holm(self.p_values_)
        self._warn_about_data(data)
        return self

    def _first_lasso(self, data: FitData) -> Penalized:
        lasso = Penalized(
            self.family,
            lambdas=self.lambdas,
            n_folds=self.n_folds,
            one_se=self.family == "gaussian",
            random_state=self.random_state,
        )
        if self._names is not None:
            lasso.feature_names_in_ = self._names
        choice = lasso._fit(data)
        # This leaves its warnings of separated classes and of a fit that did not converge.
        with unchecked():
            lasso._warn_about_choice(choice, data, [], shrunk=lasso._is_shrunk())
        return lasso

    def _directions(self, scaled: Standardized, roots: np.ndarray) -> np.ndarray:
        """``z_j / z_j'x_j`` for each standardised column, with its rows multiplied by the roots.

        It is 0 for a column that cannot be tested.
        """
        weighted = scaled.columns * roots
        lambdas = check_lambdas(self.nodewise_lambdas)
        # The intercept's column is now `roots`. The lassos expect a constant one, and get it in a
        # mirror image of the data, which has the same lengths and angles.
        mirror = roots / np.linalg.norm(roots) + 1 / np.sqrt(scaled.n)
        image = _reflect(weighted, mirror).T
        residuals, self.nodewise_lambda_ = nodewise_residuals(image, lambdas, self.n_folds)
        residuals = _reflect(residuals, mirror)
        products = np.sum(residuals * weighted, axis=1)
        is_testable = products > DEPENDENT * scaled.n
        return residuals / np.where(is_testable, products, np.inf)[:, None]

    @property
    def intervals_(self) -> np.ndarray:
        check_is_fitted(self, "estimates_")
        half = -ndtri(self.alpha / 2) * self.standard_errors_
        return np.column_stack([self.estimates_ - half, self.estimates_ + half])

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self, "adjusted_p_values_")
        return self.adjusted_p_values_ <= self.alpha

    def _check_shape(self, n: int, p: int) -> None:
        check_folds(self.n_folds, n)
        check_lambdas(self.lambdas)
        check_lambdas(self.nodewise_lambdas)
        if p > MAX_COLUMNS or n * p**2 > MAX_WORK:
            raise ValueError(
                "the debiased lasso regresses every column on all the others, so it takes at most "
                f"{MAX_COLUMNS} columns, and n p^2 up to {MAX_WORK:.0e}, but X is {n} x {p}"
            )

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        if self.family == "binomial":
            tags.classifier_tags = ClassifierTags(multi_class=False)
        return tags


def holm(p_values: np.ndarray) -> np.ndarray:
    """The least family-wise error rate at which Holm's (1979) rule rejects each hypothesis."""
    order = np.argsort(p_values)
    remaining = np.arange(len(p_values), 0, -1)
    adjusted = np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(remaining * p_values[order])
    return np.minimum(adjusted, 1)


def _residual_deviation(y: np.ndarray, means: np.ndarray, size: int) -> float:
    """The root of RSS / (n - size); 0 only if y is constant."""
    unit = Standardized(y).scales[0]
    if not unit:
        return 0.0
    variance = np.sum(((y - means) / unit) ** 2) / max(len(y) - size, 1)
    return float(unit * np.sqrt(max(variance, EXACT_PENALIZED_FIT)))


def _reflect(rows: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """Householder's reflection of each row in the plane with this normal."""
    return rows - 2 * np.outer(rows @ normal / (normal @ normal), normal)
