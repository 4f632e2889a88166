"""SOIL's weighting applied to the trees of a forest (Ye, Yang and Yang 2018, Section 5.3)."""

from numbers import Real
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from methods.core.base import refuses_row_keywords
from methods.core.parameters import Interval
from methods.forest.trees import Forest, Grown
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
    as_published : bool, default=False
        Take the paper's deviance: the impurity of a tree's leaves on the rows that it drew,
        which is the RSS in the units of y, or the Gini impurity. The values tried for `alpha`
        are then multiples of the variance of a Gaussian y.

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
        "as_published": ["boolean"],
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
        as_published: bool = False,
    ) -> None:
        self.family = family
        self.alpha = alpha
        self.n_trees = n_trees
        self.max_features = max_features
        self.node_size = node_size
        self.normalize = normalize
        self.threshold = threshold
        self.random_state = random_state
        self.as_published = as_published

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike, *, groups: ArrayLike | None = None) -> Self:
        """Grow the forest and weigh its trees.

        With `groups`, a label for each row such as its subject, trees draw whole groups, and
        `alpha` is chosen by leaving out whole groups.
        """
        given = self._read(X, y, groups=groups)
        grown = self._grow(given, permute=False)
        if self.as_published:
            deviances = self._impurities(grown)
        else:
            rss = np.sum((grown.y - grown.fitted) ** 2, axis=1)
            deviances = self._deviance(rss, len(grown.y))
        self.alpha_ = self._cross_validate(grown) if self.alpha is None else self.alpha
        self.weights_ = softmax(-(deviances + self.alpha_ * self.n_leaves_) / 2)
        self._falls = self.weights_ @ grown.impurity
        self._warn_about_data(given)
        return self

    def _departures(self) -> list[str]:
        measure = "n log(RSS / n)"
        if self.family == "binomial":
            measure = "twice the number of its errors"
        return [
            f"A tree's deviance is {measure} over all rows, in place of the impurity of its "
            "leaves on the rows that it drew."
        ]

    def _importances(self) -> np.ndarray:
        return self._per_column(self._falls)

    def _impurities(self, grown: Grown) -> np.ndarray:
        """The paper's sum of N Q over each tree's leaves: the root's, less the splits' falls."""
        means = grown.counts @ grown.y / grown.counts.sum(axis=1)
        roots = np.sum(grown.counts * (grown.y - means[:, None]) ** 2, axis=1)
        if self.family == "binomial":
            roots *= 2  # Gini impurity is twice the variance.
        return (roots - grown.impurity.sum(axis=1)) * self._unit**2

    def _deviance(self, rss: np.ndarray, n: int | np.ndarray) -> np.ndarray:
        if self.family == "binomial":
            return 2 * rss
        return n * np.log(np.maximum(rss / n, EXACT_FIT))

    def _deviances_without(self, grown: Grown) -> np.ndarray:
        """Each tree's deviance without each row's group; infinite if the tree drew that row."""
        if self.as_published:
            deviances = self._impurities(grown)[:, None]
        else:
            groups = grown.groups
            squares = (grown.y - grown.fitted) ** 2
            own = np.array([np.bincount(groups, of_tree) for of_tree in squares])
            others = own.sum(axis=1, keepdims=True) - own
            deviances = self._deviance(others, len(groups) - np.bincount(groups))[:, groups]
        return np.where(grown.out_of_bag, deviances, np.inf)

    def _cross_validate(self, grown: Grown) -> float:
        """Leave each group out: of the trees, by taking those without it, and of their weights."""
        rows = grown.out_of_bag.any(axis=0)
        deviances = self._deviances_without(grown)[:, rows]
        residuals = (grown.y - grown.fitted)[:, rows]
        leaves = self.n_leaves_[:, None]
        alphas = ALPHAS * self._unit**2 if self.as_published else ALPHAS
        errors = []
        for alpha in alphas:
            weights = softmax(-(deviances + alpha * leaves) / 2, axis=0)
            errors.append(np.sum(np.sum(weights * residuals, axis=0) ** 2))
        return float(alphas[np.argmin(errors)])
