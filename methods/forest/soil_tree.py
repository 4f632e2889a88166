"""SOIL's weighting applied to the trees of a forest (Ye, Yang and Yang 2018, Section 5.3)."""

from numbers import Real
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from methods.core.parameters import Interval
from methods.forest.trees import Forest
from methods.kernels.tolerances import EXACT_FIT

ALPHAS = np.append(0.0, 2.0 ** np.arange(-2, 6))


class SOILTree(Forest):
    """Average the trees' impurity importances, with weights that fall with cost complexity.

    A tree's weight is proportional to ``exp(-(deviance + alpha * leaves) / 2)``. The deviance is
    taken over all n rows: ``n log(RSS / n)``, or for classes the Gini loss, ``2 RSS``.

    Parameters
    ----------
    family : {"gaussian", "binomial"}, default="gaussian"
    alpha : float, optional
        Cost of a leaf. By default the one among 0, 1/4, 1/2, ..., 32 with the least
        leave-one-out error.
    n_trees, max_features, node_size, normalize, threshold, random_state
        As for `ForestImportance`.

    Attributes
    ----------
    importances_ : ndarray of shape (p,)
        Weighted mean fall in impurity; if Gaussian, in units of the variance of y.
    order_ : ndarray of shape (p,)
        Column indices, best first.
    weights_ : ndarray of shape (n_trees,)
    alpha_ : float
    """

    _parameter_constraints: ClassVar[dict] = {
        **Forest._parameter_constraints,
        "alpha": [Interval(Real, 0, None, closed="left"), None],
    }

    def __init__(
        self,
        family: str = "gaussian",
        alpha: float | None = None,
        *,
        n_trees: int = 500,
        max_features: float | str | None = None,
        node_size: int | None = None,
        normalize: str | None = None,
        threshold: float | str = "mean",
        random_state: int | None = None,
    ) -> None:
        self.family = family
        self.alpha = alpha
        self.n_trees = n_trees
        self.max_features = max_features
        self.node_size = node_size
        self.normalize = normalize
        self.threshold = threshold
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Grow the forest and weigh its trees."""
        X, y = self._prepare(X, y)
        trees = zip(*self._grow(X, y), strict=True)
        fitted, out_of_bag, _, falls = map(np.array, trees)
        leaves = np.array([tree.n_leaves for tree, _ in self._trees])
        self.alpha_ = self.alpha
        if self.alpha_ is None:
            self.alpha_ = self._cross_validate(y - fitted, out_of_bag, leaves)
        deviances = self._deviance(np.sum((y - fitted) ** 2, axis=1), len(y))
        self.weights_ = softmax(-(deviances + self.alpha_ * leaves) / 2)
        self._falls = self.weights_ @ falls
        return self

    def _importances(self) -> np.ndarray:
        return self._per_column(self._falls)

    def _deviance(self, rss: np.ndarray, n: int) -> np.ndarray:
        return 2 * rss if self.family == "binomial" else n * np.log(np.maximum(rss / n, EXACT_FIT))

    def _cross_validate(
        self, residuals: np.ndarray, out_of_bag: np.ndarray, leaves: np.ndarray
    ) -> float:
        """Leave each row out: of the trees, by taking those without it, and of their weights."""
        others = np.sum(residuals**2, axis=1, keepdims=True) - residuals**2
        deviances = np.where(out_of_bag, self._deviance(others, residuals.shape[1] - 1), np.inf)
        rows = out_of_bag.any(axis=0)
        errors = []
        for alpha in ALPHAS:
            weights = softmax(-(deviances[:, rows] + alpha * leaves[:, None]) / 2, axis=0)
            errors.append(np.sum(np.sum(weights * residuals[:, rows], axis=0) ** 2))
        return float(ALPHAS[np.argmin(errors)])
