"""Two classifiers that treat the columns as independent within each class."""

import warnings
from numbers import Integral, Real
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit
from sklearn.neighbors import NearestCentroid

from methods.core.base import LinearSelector, refuses_row_keywords
from methods.core.folds import Groups, assign_folds, make_rng
from methods.core.parameters import Interval
from methods.core.path import Path
from methods.core.scaling import Standardized

# The least within-class deviation of a standardised column, so that a perfect one stays finite.
LEAST_SPREAD = 1e-3
N_THRESHOLDS = 30
# A t score stays within these, so that it can be divided by.
T_RANGE = (1e-100, 1e6)


class Centroids:
    """The class means of the standardised columns, their spreads, and their moderated t scores.

    The paper adds s0, the median spread, to every spread, so that columns of tiny spread do not
    dominate by chance. The median is taken in standard units, or else `in_units` of X.
    """

    def __init__(self, X: np.ndarray, y: np.ndarray, in_units: bool = False) -> None:
        self.data = Standardized(X)
        self.prior = logit(y.mean())
        self._inverse_error = _inverse_error(y)
        self.means = np.zeros((2, 0))
        self.spreads = self.s0 = self.t = np.zeros(0)
        usable = self.data.usable
        if not usable.size:
            return
        with warnings.catch_warnings(), np.errstate(divide="ignore", invalid="ignore"):
            warnings.filterwarnings("ignore", "self.within_class_std_dev_ has")
            fit = NearestCentroid().fit(self.data.columns[usable].T, y)
        self.means = fit.centroids_
        self.spreads = np.fmax(fit.within_class_std_dev_, LEAST_SPREAD)
        if in_units:
            scales = self.data.scales[usable]
            self.s0 = np.median(self.spreads * scales) / scales
            # The overall mean of a standardised column is 0.
            m = np.sqrt(1 / y.sum() - 1 / len(y))
            t = self.means[1] / (m * (self.spreads + self.s0))
        else:
            self.s0 = np.median(self.spreads)
            t = fit.deviations_[1]
        self.t = np.abs(t).clip(*T_RANGE)

    def rules(self, thresholds: np.ndarray, spreads: np.ndarray, prior: float) -> Path:
        """The log-odds of the second class, with the centroids shrunk by each threshold."""
        shares = np.maximum(1 - thresholds[:, None] / self.t, 0)
        coefs = shares * (self.means[1] - self.means[0]) / spreads**2
        slopes, shifts = self.data.unscale(coefs, self.data.usable)
        middles = np.sum(coefs * shares * self.means.mean(axis=0), axis=1)
        return Path(self.data.p, self.data.usable, slopes, prior + shifts - middles)

    def scale_as(self, whole: np.ndarray) -> None:
        """Take the prior and the scale of the t scores from a larger sample's classes."""
        self.t = self.t * _inverse_error(whole) / self._inverse_error
        self.prior = logit(whole.mean())

    def shrunken(self, thresholds: np.ndarray) -> Path:
        return self.rules(thresholds, self.spreads + self.s0, self.prior)


def _inverse_error(y: np.ndarray) -> float:
    """One over the standard error of the difference of two class means, at a spread of 1."""
    return float(np.sqrt(len(y) * y.var()))


class ShrunkenCentroids(LinearSelector):
    """Nearest shrunken centroids for two classes (Tibshirani et al. 2002).

    Parameters
    ----------
    threshold : float, optional
        How far each column's t score shrinks. By default the largest of 30 values with the fewest
        cross-validated errors.
    n_folds : int, default=10
    random_state : int, optional
        Seed of the folds.
    as_published : bool, default=False
        Take the columns in their own units, as the paper does. By default they are standardised.
    compat : bool, default=False
        Follow the authors' R package pamr. It takes the columns in their own units, and in every
        fold keeps the whole sample's prior and its scale for the t scores.

    Attributes
    ----------
    threshold_ : float
    coef_ : ndarray of shape (p,)
    intercept_ : float
        The rule, as log-odds of ``classes_[1]``.
    importances_ : ndarray of shape (p,)
        The shrunken t scores.

    References
    ----------
    Tibshirani, Hastie, Narasimhan and Chu (2002). Diagnosis of multiple cancer types by shrunken
    centroids of gene expression. Proceedings of the National Academy of Sciences 99.
    """

    family = "binomial"
    _parameter_constraints: ClassVar[dict] = {
        "threshold": [Interval(Real, 0, None, closed="left"), None],
        "n_folds": [Interval(Integral, 2, None, closed="left")],
        "random_state": ["random_state", np.random.Generator],
        "as_published": ["boolean"],
        "compat": ["boolean"],
    }
    compat = False  # for pickles that lack the argument

    def __init__(
        self,
        threshold: float | None = None,
        *,
        n_folds: int = 10,
        random_state: int | None = None,
        compat: bool = False,
        as_published: bool = False,
    ) -> None:
        self.threshold = threshold
        self.n_folds = n_folds
        self.random_state = random_state
        self.compat = compat
        self.as_published = as_published

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike, *, groups: ArrayLike | None = None) -> Self:
        """Shrink the class means of X. Folds that choose the threshold keep `groups` together."""
        given = self._read(X, y, groups=groups)
        X, y, groups = given.X, given.y, given.groups
        centroids = Centroids(X, y, self._keeps_units)
        if self.threshold is None:
            thresholds = np.linspace(centroids.t.max(initial=0), 0, N_THRESHOLDS)
            errors = self._cross_validate(X, y, groups, thresholds)
            self.threshold_ = float(thresholds[errors.argmin()])
        else:
            self.threshold_ = float(self.threshold)
        rule = centroids.shrunken(np.array([self.threshold_]))
        self.coef_ = rule.coef(0)
        self.intercept_ = float(rule.intercepts[0])
        self.importances_ = np.zeros(X.shape[1])
        self.importances_[rule.columns] = np.maximum(centroids.t - self.threshold_, 0)
        self._warn_about_data(given)
        return self

    def _cross_validate(
        self, X: np.ndarray, y: np.ndarray, groups: Groups, thresholds: np.ndarray
    ) -> np.ndarray:
        """The number of misclassified rows at each threshold."""
        folds = assign_folds(self._family, y, self.n_folds, make_rng(self.random_state), groups)
        errors = np.zeros(len(thresholds))
        for fold in range(self.n_folds):
            held = folds == fold
            centroids = Centroids(X[~held], y[~held], self._keeps_units)
            if self.compat:
                centroids.scale_as(y)
            eta = centroids.shrunken(thresholds).predict(X[held])
            agreement = np.sign(eta.round(12)) * (2 * y[held] - 1)
            # A tie is half an error, whichever way the classes are coded.
            errors += np.sum(1 - agreement, axis=1) / 2
        return errors

    @property
    def _keeps_units(self) -> bool:
        return self.as_published or self.compat

    def _departures(self) -> list[str]:
        if self.compat:
            return []
        return ["The columns are standardised first, so that their units do not matter."]

    def _unused(self, validation: bool) -> dict[str, str]:
        return {} if self.threshold is None else {"n_folds": "when threshold is given"}


class IndependenceRule(LinearSelector):
    """Fisher's rule with a diagonal covariance (Bickel and Levina 2004); it uses every column.

    Parameters
    ----------
    random_state : int, optional
        Not used: the method is deterministic.

    Attributes
    ----------
    coef_ : ndarray of shape (p,)
    intercept_ : float
        The rule, as log-odds of ``classes_[1]`` if the classes were equally common.
    importances_ : ndarray of shape (p,)
        The distance between the class means, in within-class standard deviations.
    """

    family = "binomial"
    _parameter_constraints: ClassVar[dict] = {"random_state": ["random_state", np.random.Generator]}

    def __init__(self, *, random_state: int | None = None) -> None:
        self.random_state = random_state

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Estimate each column's class means and pooled variance."""
        given = self._read(X, y)
        X, y = given.X, given.y
        centroids = Centroids(X, y)
        rule = centroids.rules(np.zeros(1), centroids.spreads, prior=0.0)
        self.coef_ = rule.coef(0)
        self.intercept_ = float(rule.intercepts[0])
        self.importances_ = np.abs(self.coef_) * centroids.data.scales
        self.importances_[rule.columns] *= centroids.spreads
        self._warn_about_data(given)
        return self
