"""The Benjamini-Hochberg procedure on the tests of a full regression."""

from functools import partial
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc
from sklearn.utils.validation import check_is_fitted

from methods.core.base import refuses_row_keywords
from methods.core.families import FAMILIES, Family, separates
from methods.core.marginal import ridges_for, with_intercept
from methods.core.parameters import StrOptions
from methods.core.refit import LeastSquares
from methods.core.scaling import Standardized
from methods.core.warnings import DataWarning, warn
from methods.fdr.base import LevelSelector
from methods.fdr.thresholds import SLACK, adjusted_p_values
from methods.inference import warn_of_untested
from methods.kernels.marginal import fit_subsets

# Likelihood-ratio tests refit the model once for each column, at a cost of n p^3 in all.
MAX_LIKELIHOOD_COLUMNS = 500
# With fewer events, or rows of the rarer class, for each column, their p-values are too small.
EVENTS_PER_COLUMN = 5
# A smaller rise in deviance is within the tolerance of the fits.
LEAST_RISE = 1e-8


class BH(LevelSelector):
    """Test each column in the model with all columns, and select by Benjamini and Hochberg (1995).

    A Gaussian response has the t tests of least squares. The other families have likelihood-ratio
    tests, which allow for overdispersed counts, need many rows for each column, and take at most
    500 columns. A column that is constant, or depends on earlier ones, has p-value 1, and the fit
    warns of the second kind.

    Parameters
    ----------
    q : float, default=0.1
        The level of the FDR.
    dependent : bool, default=False
        Use the stricter rule of Benjamini and Yekutieli (2001), which holds however the tests
        depend on each other.
    family : {"gaussian", "binomial", "poisson", "cox"}, default="gaussian"
    random_state : int, optional
        Not used: the method is deterministic.

    Attributes
    ----------
    p_values_ : ndarray of shape (p,)
    adjusted_p_values_ : ndarray of shape (p,)
        The least q at which each column is selected.
    importances_ : ndarray of shape (p,)
        Absolute t statistics, or square roots of the likelihood-ratio statistics.
    explanation_ : str
        Why nothing is selected. Like the selection, it follows `q` and `dependent` after the fit.

    References
    ----------
    Benjamini and Hochberg (1995). Controlling the false discovery rate: a practical and powerful
    approach to multiple testing. Journal of the Royal Statistical Society B 57.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 30))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> BH(q=0.05).fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        **LevelSelector._parameter_constraints,
        "dependent": ["boolean"],
        "family": [StrOptions(set(FAMILIES))],
    }
    read_after_fit = ("q", "dependent")

    def __init__(
        self,
        q: float = 0.1,
        dependent: bool = False,
        *,
        family: str = "gaussian",
        random_state: int | None = None,
    ) -> None:
        self.q = q
        self.dependent = dependent
        self.family = family
        self.random_state = random_state

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Test every column."""
        given = self._read(X, y)
        X, y = given.X, given.y
        linear = y if self.family == "gaussian" else self._family.null_residuals(y)
        model = LeastSquares(X, linear, np.arange(X.shape[1]))
        warn_of_untested(model, X, np.arange(X.shape[1]), self._names)
        if self.family == "gaussian":
            self.importances_ = np.abs(model.t)
            self.p_values_ = model.p_values(self.importances_)
        else:
            ratios = np.zeros(X.shape[1])
            ratios[model.columns] = _likelihood_ratios(X[:, model.columns], y, self._family)
            self.importances_ = np.sqrt(ratios)
            self.p_values_ = chdtrc(1, ratios)
        self._warn_if_empty()
        self._warn_about_data(given)
        return self

    @property
    def adjusted_p_values_(self) -> np.ndarray:
        check_is_fitted(self, "p_values_")
        self._validate_params()
        return adjusted_p_values(self.p_values_, self.dependent)

    def _get_support_mask(self) -> np.ndarray:
        return self.adjusted_p_values_ <= self.q * SLACK

    def _why_empty(self) -> str:
        return f"the smallest adjusted p-value is {self.adjusted_p_values_.min():.2g}"

    def _check_shape(self, n: int, p: int) -> None:
        if n < p + 2:
            raise ValueError(
                f"BH tests the model with all columns, which needs p + 2 = {p + 2} rows, but "
                f"n_samples = {n}; Knockoffs and MirrorSplit take more columns than rows"
            )
        if self.family != "gaussian" and p > MAX_LIKELIHOOD_COLUMNS:
            raise ValueError(
                f"likelihood-ratio tests take at most {MAX_LIKELIHOOD_COLUMNS} columns, but X has "
                f"{p}; use Knockoffs"
            )


def _likelihood_ratios(X: np.ndarray, y: np.ndarray, family: Family) -> np.ndarray:
    """The rise in deviance when each column is dropped, over the dispersion of counts."""
    n, p = X.shape
    design = with_intercept(Standardized(X).columns)
    fit = partial(fit_subsets, design, family.for_kernels(y), ridges_for(family, p))
    coef = np.zeros((1, p + 1))
    coef[0, 0] = np.nan_to_num(family.null_intercept(y))
    (full_deviance,), _ = fit(np.arange(p + 1)[None], coef)
    eta = coef[0] @ design
    _warn_of_weak_tests(y, eta, p, family)

    # Row j lists the terms of the model without column j, which is term j + 1.
    terms = np.arange(p)
    others = terms + (terms > terms[:, None])
    deviances, _ = fit(others, coef[0, others])
    rises = deviances - full_deviance
    rises = np.where(rises > LEAST_RISE, rises, 0.0)
    if family.name != "poisson":
        return rises
    means = family.mean(eta).clip(1e-300)
    dispersion = np.sum((y - means) ** 2 / means) / (n - p - 1)
    return rises / max(dispersion, 1.0)


def _warn_of_weak_tests(y: np.ndarray, eta: np.ndarray, p: int, family: Family) -> None:
    """Warn if the full model, with the linear predictor eta, is too large for the data."""
    events = len(y)
    if family.name == "binomial":
        events = min(y.sum(), len(y) - y.sum())
    elif family.name == "cox":
        events = y[:, 1].sum()
    if family.name == "binomial" and separates(y, eta):
        doubt = "the columns separate the classes, so the p-values, and the level, are unreliable"
        warn(DataWarning(doubt, code="separation"))
    elif events < EVENTS_PER_COLUMN * p:
        doubt = (
            f"likelihood-ratio tests need {EVENTS_PER_COLUMN} rows, events or rows of the rarer "
            "class for each column. There are fewer, so the FDR may exceed q; use Knockoffs"
        )
        warn(DataWarning(doubt, code="few_events"))
