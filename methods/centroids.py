"""Two classifiers that treat the columns as independent within each class."""

import warnings
from numbers import Integral, Real
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit
from sklearn.neighbors import NearestCentroid

from methods.core.base import LinearSelector
from methods.core.folds import assign_folds, make_rng
from methods.core.parameters import Interval
from methods.core.path import Path
from methods.core.scaling import Standardized

# The least within-class deviation of a standardised column, so that a perfect one stays finite.
LEAST_SPREAD = 1e-3


class Centroids:
    """The class means of the standardised columns, their spreads, and their moderated t scores."""

    def __init__(self, X: np.ndarray, y: np.ndarray) -> None:
        self.data, self.prior = Standardized(X), logit(y.mean())
        self.means, self.spreads, self.t = np.zeros((2, 0)), np.zeros(0), np.zeros(0)
        if self.data.usable.size:
            with warnings.catch_warnings(), np.errstate(divide="ignore", invalid="ignore"):
                warnings.filterwarnings("ignore", "self.within_class_std_dev_ has")
                fit = NearestCentroid().fit(self.data.columns[self.data.usable].T, y)
            self.means = fit.centroids_
            self.spreads = np.fmax(fit.within_class_std_dev_, LEAST_SPREAD)
            self.t = np.abs(fit.deviations_[1]).clip(1e-100, 1e6)

    def rules(self, thresholds: np.ndarray, spreads: np.ndarray, prior: float) -> Path:
        """The log-odds of the second class, with the centroids shrunk by each threshold."""
        shares = np.maximum(1 - thresholds[:, None] / self.t, 0)
        coefs = shares * (self.means[1] - self.means[0]) / spreads**2
        slopes, shifts = self.data.unscale(coefs, self.data.usable)
        middles = np.sum(coefs * shares * self.means.mean(axis=0), axis=1)
        return Path(self.data.p, self.data.usable, slopes, prior + shifts - middles)

    def shrunken(self, thresholds: np.ndarray) -> Path:
        # The median keeps columns of tiny spread from dominating by chance.
        offset = np.median(self.spreads) if self.spreads.size else 0.0
        return self.rules(thresholds, self.spreads + offset, self.prior)


class ShrunkenCentroids(LinearSelector):
    """Nearest shrunken centroids for two classes (Tibshirani et al. 2002), on standardised columns.

    Parameters
    ----------
    threshold : float, optional
        How far each column's t score shrinks. By default the largest of 30 values with the fewest
        cross-validated errors.
    n_folds : int, default=10
    random_state : int, optional
        Seed of the folds.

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
    }

    def __init__(
        self, threshold: float | None = None, *, n_folds: int = 10, random_state: int | None = None
    ) -> None:
        self.threshold = threshold
        self.n_folds = n_folds
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike, *, groups: ArrayLike | None = None) -> Self:
        """Shrink the class means of X. Folds that choose the threshold keep `groups` together."""
        self._validate_params()
        X, y, groups = self._check_grouped_data(X, y, groups)
        centroids = Centroids(X, y)
        if self.threshold is None:
            thresholds, errors = np.linspace(centroids.t.max(initial=0), 0, 30), np.zeros(30)
            rng = make_rng(self.random_state)
            folds = assign_folds(self._family, y, self.n_folds, rng, groups)
            for held in folds == np.arange(self.n_folds)[:, None]:
                eta = Centroids(X[~held], y[~held]).shrunken(thresholds).predict(X[held])
                # A tie is half an error, whichever way the classes are coded.
                errors += np.sum(1 - np.sign(eta.round(12)) * (2 * y[held] - 1), axis=1) / 2
        else:
            thresholds, errors = np.array([float(self.threshold)]), np.zeros(1)
        best = int(errors.argmin())
        rule = centroids.shrunken(thresholds[[best]])
        self.threshold_ = float(thresholds[best])
        self.coef_, self.intercept_ = rule.coef(0), float(rule.intercepts[0])
        self.importances_ = np.zeros(X.shape[1])
        self.importances_[rule.columns] = np.maximum(centroids.t - self.threshold_, 0)
        return self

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

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Estimate each column's class means and pooled variance."""
        self._validate_params()
        X, y = self._check_data(X, y)
        centroids = Centroids(X, y)
        rule = centroids.rules(np.zeros(1), centroids.spreads, prior=0.0)
        self.coef_, self.intercept_ = rule.coef(0), float(rule.intercepts[0])
        self.importances_ = np.abs(self.coef_) * centroids.data.scales
        self.importances_[rule.columns] *= centroids.spreads
        return self
