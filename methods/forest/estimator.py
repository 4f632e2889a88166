"""The two importance measures of a random forest (Breiman 2001)."""

from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.metaestimators import available_if

from methods.core.base import refuses_row_keywords
from methods.core.parameters import StrOptions
from methods.forest.trees import Forest


class ForestImportance(Forest):
    """Rank the columns by their permutation or impurity importance in a random forest.

    The forest is Breiman's (2001). The measures and the defaults are those of R's randomForest
    (Liaw and Wiener 2002). One fit holds every measure: `measure`, `normalize` and `threshold` may
    be changed afterwards.

    Parameters
    ----------
    family : {"gaussian", "binomial"}, default="gaussian"
    measure : {"permutation", "raw_permutation", "impurity"} or None, default="permutation"
        "raw_permutation" is the mean, over trees, of the rise in out-of-bag error when the
        column is permuted; "permutation" is that over its standard error. "impurity" is the
        mean fall in the residual sum of squares, or in Gini impurity, at the column's splits.
        With None the forest only predicts: it permutes nothing and selects nothing.
    n_trees : int, default=500
    max_features : int, float or "sqrt", optional
        Columns tried at each split, or their share. By default a third, or "sqrt" if binomial.
    node_size : int, optional
        A node of this many rows or fewer is not split. By default 5, or 1 if binomial.
    normalize : {"sum", "max", "signed_sum"}, optional
        Divide the importances by the sum of their sizes, or by the largest. "signed_sum" divides
        them by their plain sum, which reverses their order where it is negative.
    threshold : float or "mean", default="mean"
        Select the columns whose importance exceeds this number, or reaches the mean.
    random_state : int, optional

    Attributes
    ----------
    importances_ : ndarray of shape (p,)
    order_ : ndarray of shape (p,)
        Column indices, best first.
    oob_prediction_ : ndarray of shape (n,)
        Each row's mean prediction, or share of votes for ``classes_[1]``, among the trees that
        did not see it.
    n_leaves_ : ndarray of shape (n_trees,)

    References
    ----------
    Breiman (2001). Random forests. Machine Learning 45.

    Liaw and Wiener (2002). Classification and regression by randomForest. R News 2.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 10))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> ForestImportance(n_trees=100, random_state=0).fit(X, y).order_[:2]
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        **Forest._parameter_constraints,
        "measure": [StrOptions({"permutation", "raw_permutation", "impurity"}), None],
    }

    def __init__(
        self,
        family: str = "gaussian",
        measure: str | None = "permutation",
        *,
        n_trees: int = 500,
        max_features: float | str | None = None,
        node_size: int | None = None,
        normalize: str | None = None,
        threshold: float | str = "mean",
        random_state: int | None = None,
    ) -> None:
        self.family = family
        self.measure = measure
        self.n_trees = n_trees
        self.max_features = max_features
        self.node_size = node_size
        self.normalize = normalize
        self.threshold = threshold
        self.random_state = random_state

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike, *, groups: ArrayLike | None = None) -> Self:
        """Grow the forest and measure the importances.

        With `groups`, a label for each row such as its subject, trees draw whole groups.
        """
        given = self._read(X, y, groups=groups)
        grown = self._grow(given, permute=self.measure is not None)
        self.weights_ = np.full(self.n_trees, 1 / self.n_trees)

        self._measures = {"impurity": grown.impurity.mean(axis=0)}
        if grown.permutation is not None:
            rise = grown.permutation.mean(axis=0)
            error = grown.permutation.std(axis=0) / np.sqrt(self.n_trees)
            self._measures["permutation"] = rise / np.where(error > 0, error, 1)
            self._measures["raw_permutation"] = rise

        out_of_bag = grown.out_of_bag
        votes = (grown.fitted * out_of_bag).sum(axis=0)
        voters = out_of_bag.sum(axis=0)
        means = np.full(len(grown.y), grown.y.mean())  # for a row that every tree drew
        np.divide(votes, voters, out=means, where=voters > 0)
        self.oob_prediction_ = self._offset + self._unit * means
        self._warn_about_data(given)
        return self

    @available_if(lambda self: self.measure is not None)
    def get_support(self, indices: bool = False) -> np.ndarray:
        """The selected columns, as a mask or as `indices`."""
        return super().get_support(indices)

    def _importances(self) -> np.ndarray:
        if self.measure is None:
            raise AttributeError("a forest with measure=None has no importances")
        if self.measure not in self._measures:
            raise ValueError(f"measure={self.measure!r} needs a new fit: the last had measure=None")
        values = self._measures[self.measure]
        if self.measure != "permutation" and self.normalize is None:
            values = values * self._unit**2
        return self._per_column(values)
