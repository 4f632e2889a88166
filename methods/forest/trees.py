"""Growing a random forest (Breiman 2001), and predicting with it."""

from collections.abc import Iterator
from numbers import Integral
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from sklearn import config_context
from sklearn.tree import DecisionTreeRegressor

from methods.core.importance import ImportanceSelector
from methods.core.parameters import Interval, RealNotInt, StrOptions
from methods.core.predictor import Predictor
from methods.core.scaling import Standardized
from methods.kernels.forest import read_tree


class Grown(NamedTuple):
    """What one tree shows on the training rows, with a Gaussian y standardised."""

    fitted: np.ndarray
    out_of_bag: np.ndarray
    permutation: np.ndarray
    impurity: np.ndarray


class Forest(Predictor, ImportanceSelector):
    """Grows trees as R's randomForest does, and predicts by their mean under `weights_`.

    For two classes, Gini impurity is twice the variance of a 0/1 response and a vote's squared
    error is its misclassification, so regression trees serve both families.
    """

    _parameter_constraints: ClassVar[dict] = {
        **ImportanceSelector._parameter_constraints,
        "family": [StrOptions({"gaussian", "binomial"})],
        "n_trees": [Interval(Integral, 2, None, closed="left")],
        "max_features": [
            Interval(Integral, 1, None, closed="left"),
            Interval(RealNotInt, 0, 1, closed="right"),
            StrOptions({"sqrt"}),
            None,
        ],
        "node_size": [Interval(Integral, 1, None, closed="left"), None],
    }
    n_trees: int
    max_features: float | str | None
    node_size: int | None
    random_state: int | None
    weights_: np.ndarray

    def _prepare(self, X: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Standardise: trees work in float32, and take a very small gap or variance for none."""
        self._validate_params()
        X, y = self._check_data(X, y)
        self._check_shape(*X.shape)
        data, response = Standardized(X), Standardized(y)
        self._usable = data.usable if len(data.usable) else np.zeros(1, int)
        self._means, self._scales = data.means, np.where(data.scales > 0, data.scales, np.inf)
        self._offset, self._unit = 0.0, 1.0
        if self.family == "gaussian":
            self._offset, self._unit = response.means[0], response.scales[0]
            # Sums of float32 numbers are exact, so rounding does not decide between tied splits.
            y = response.columns[0].astype(np.float32).astype(np.float64)
        return self._tree_input(X), y

    def _tree_input(self, X: np.ndarray) -> np.ndarray:
        used = self._usable
        scaled = (X[:, used] - self._means[used]) / self._scales[used]
        return np.ascontiguousarray(scaled, dtype=np.float32)

    def _check_shape(self, n: int, p: int) -> None:
        if isinstance(self.max_features, Integral) and self.max_features > p:
            raise ValueError(f"max_features is {self.max_features}, but n_features = {p}")

    def _grow(self, X: np.ndarray, y: np.ndarray) -> Iterator[Grown]:
        n, binomial = len(y), self.family == "binomial"
        node_size = self.node_size or (1 if binomial else 5)
        rng = np.random.default_rng(self.random_state)
        settings = {
            "max_features": self.max_features or ("sqrt" if binomial else 1 / 3),
            "min_samples_split": node_size + 1,
            "random_state": np.random.RandomState(rng.integers(2**32)),
        }
        self._trees = []
        for seed in rng.integers(2**32, size=self.n_trees):
            bag = rng.integers(n, size=n)
            counts = np.bincount(bag, minlength=n)
            # A node's size counts repeated rows, so they can be weights only where it is moot.
            rows = (X, y, counts.astype(float)) if node_size == 1 else (X[bag], y[bag])
            with config_context(skip_parameter_validation=True):
                tree = DecisionTreeRegressor(**settings).fit(*rows, check_input=False).tree_
            values = tree.value[:, 0, 0]
            values = (values > 0.5).astype(float) if binomial else values
            impurity = tree.impurity * tree.weighted_n_node_samples * (1 + binomial)
            self._trees.append((tree, values))
            nodes = tree.children_left, tree.children_right, tree.feature, tree.threshold
            fitted, *measures = read_tree(
                *nodes, values, impurity, X, y, np.flatnonzero(counts == 0), seed
            )
            yield Grown(fitted, counts == 0, *measures)

    def _per_column(self, values: np.ndarray) -> np.ndarray:
        spread = np.zeros(self.n_features_in_)
        spread[self._usable] = values
        return spread

    def _mean(self, X: np.ndarray) -> np.ndarray:
        X = self._tree_input(X)
        total = np.zeros(len(X))
        for weight, (tree, values) in zip(self.weights_, self._trees, strict=True):
            total += weight * values[tree.apply(X)]
        return self._offset + self._unit * total
