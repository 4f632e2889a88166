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
    n_leaves_ : ndarray of shape (n_trees,)
    alpha_ : float

    References
    ----------
    Ye, Yang and Yang (2018). Sparsity oriented importance learning for high-dimensional linear
    regression. Journal of the American Statistical Association 113.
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

    def fit(self, X: ArrayLike, y: ArrayLike, *, groups: ArrayLike | None = None) -> Self:
        """Grow the forest and weigh its trees.

        With `groups`, a label for each row such as its subject, trees draw whole groups, and
        `alpha` is chosen by leaving out whole groups.
        """
        self._validate_params()
        checked = self._check_grouped_data(X, y, groups)
        y, groups, fitted, out_of_bag, falls, _ = self._grow(*checked, permute=False)
        self.alpha_ = self.alpha
        if self.alpha_ is None:
            self.alpha_ = self._cross_validate(y - fitted, out_of_bag, groups)
        deviances = self._deviance(np.sum((y - fitted) ** 2, axis=1), len(y))
        self.weights_ = softmax(-(deviances + self.alpha_ * self.n_leaves_) / 2)
        self._falls = self.weights_ @ falls
        return self

    def _importances(self) -> np.ndarray:
        return self._per_column(self._falls)

    def _deviance(self, rss: np.ndarray, n: int | np.ndarray) -> np.ndarray:
        return 2 * rss if self.family == "binomial" else n * np.log(np.maximum(rss / n, EXACT_FIT))

    def _cross_validate(
        self, residuals: np.ndarray, out_of_bag: np.ndarray, groups: np.ndarray
    ) -> float:
        """Leave each group out: of the trees, by taking those without it, and of their weights."""
        own = np.array([np.bincount(groups, squares) for squares in residuals**2])
        others = own.sum(axis=1, keepdims=True) - own
        deviances = self._deviance(others, len(groups) - np.bincount(groups))[:, groups]
        deviances = np.where(out_of_bag, deviances, np.inf)
        rows, leaves = out_of_bag.any(axis=0), self.n_leaves_
        errors = []
        for alpha in ALPHAS:
            weights = softmax(-(deviances[:, rows] + alpha * leaves[:, None]) / 2, axis=0)
            errors.append(np.sum(np.sum(weights * residuals[:, rows], axis=0) ** 2))
        return float(ALPHAS[np.argmin(errors)])
