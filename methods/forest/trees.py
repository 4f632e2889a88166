"""Growing a random forest (Breiman 2001), and predicting with it."""

from numbers import Integral
from typing import Any, ClassVar, NamedTuple

import numpy as np

from methods.core.data import FitData
from methods.core.folds import make_rng, units
from methods.core.importance import ImportanceSelector
from methods.core.parameters import Interval, RealNotInt, StrOptions
from methods.core.predictor import Predictor
from methods.core.scaling import Standardized
from methods.forest.released import convert_trees
from methods.kernels.forest import permutation_rises, predict_trees
from methods.kernels.shortlist import MAX_RANKS
from methods.kernels.trees import grow_trees

# Nodes are numbered in 32 bits.
MAX_NODES = 2**32 - 1
# Rows predicted at a time, since every tree's prediction for them is held at once.
BLOCK = 2048
# With fewer columns to try, a shortlist costs more than it saves.
MANY_TRIED = 16


class Grown(NamedTuple):
    """What the trees, one to a row, show on the training data. A Gaussian y is standardised."""

    y: np.ndarray
    groups: np.ndarray
    fitted: np.ndarray
    counts: np.ndarray
    impurity: np.ndarray
    permutation: np.ndarray | None

    @property
    def out_of_bag(self) -> np.ndarray:
        """A mask of the rows that each tree did not draw."""
        return self.counts == 0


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

    def _grow(self, given: FitData, permute: bool) -> Grown:
        X, y = self._prepare(given.X, given.y)
        rng = make_rng(self.random_state)
        groups = units(len(y), given.groups)[0]
        counts = _resample(groups, self.n_trees, rng)
        stream = rng.integers(2**64, size=1, dtype=np.uint64)
        falls = self._grow_trees(np.ascontiguousarray(X.T), y, counts, stream)
        fitted = predict_trees(self._nodes, self._roots, X)
        rises = None
        if permute:
            rises = permutation_rises(self._nodes, self._roots, X, y, fitted, counts == 0, stream)
        return Grown(y, groups, fitted, counts, falls, rises)

    def _prepare(self, X: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Leave out constant columns, and standardise a Gaussian y so that its squares exist."""
        if isinstance(self.max_features, Integral) and self.max_features > X.shape[1]:
            raise ValueError(f"max_features is {self.max_features}, but n_features = {X.shape[1]}")
        self._usable = Standardized(X).usable
        if len(self._usable):
            X = X.take(self._usable, axis=1)
        else:
            self._usable = np.zeros(1, int)
            X = np.zeros((len(X), 1))
        self._offset, self._unit = 0.0, 1.0
        if self.family == "gaussian":
            response = Standardized(y)
            self._offset, self._unit = response.means[0], response.scales[0]
            y = response.columns[0]
        return np.ascontiguousarray(X), np.array(y, dtype=float)

    def _grow_trees(
        self, columns: np.ndarray, y: np.ndarray, counts: np.ndarray, stream: np.ndarray
    ) -> np.ndarray:
        """Keep the trees, and return each one's fall in impurity at each column."""
        p, n = columns.shape
        binomial = self.family == "binomial"
        max_nodes = 2 * np.count_nonzero(counts)
        if max_nodes > MAX_NODES:
            raise ValueError(f"n_trees={self.n_trees} is too many for {n} rows")
        split_on = np.empty(max_nodes, np.int32)
        children = np.empty((max_nodes, 2), np.uint32)
        nodes = split_on, children, np.empty(max_nodes)
        roots = np.zeros(self.n_trees + 1, np.int64)
        falls = np.zeros((self.n_trees, p))

        n_tried = self._n_tried(p)
        ranks = _rank(columns)
        shortlists = n_tried >= MANY_TRIED and n <= MAX_RANKS
        by_row = np.ascontiguousarray(ranks.T if shortlists else ranks.T[:0], np.uint16)
        usual_node_size = 1 if binomial else 5
        settings = n_tried, self.node_size or usual_node_size, binomial
        grow_trees(columns, ranks, by_row, y, counts, *settings, stream, nodes, roots, falls)
        self._nodes = tuple(part[: roots[-1]].copy() for part in nodes)
        self._roots = roots
        return 2 * falls if binomial else falls

    def _n_tried(self, p: int) -> int:
        wanted: Any = self.max_features
        if wanted is None:
            wanted = "sqrt" if self.family == "binomial" else 1 / 3
        if wanted == "sqrt":
            wanted = np.sqrt(p)
        elif not isinstance(wanted, Integral):
            wanted *= p
        return min(max(int(wanted), 1), p)

    @property
    def n_leaves_(self) -> np.ndarray:
        return (np.diff(self._roots) + 1) // 2

    def _per_column(self, values: np.ndarray) -> np.ndarray:
        spread = np.zeros(self.n_features_in_)
        spread[self._usable] = values
        return spread

    def _mean(self, X: np.ndarray) -> np.ndarray:
        X = np.ascontiguousarray(X.take(self._usable, axis=1))
        blocks = np.split(X, range(BLOCK, len(X), BLOCK))
        # A pickle may be mapped into memory that kernels cannot write to.
        *nodes, roots = (np.require(part, requirements="W") for part in (*self._nodes, self._roots))
        means = [self.weights_ @ predict_trees(tuple(nodes), roots, rows) for rows in blocks]
        return self._offset + self._unit * np.concatenate(means)

    def __setstate__(self, state: dict) -> None:
        super().__setstate__(convert_trees(state) if "_trees" in state else state)


def _rank(columns: np.ndarray) -> np.ndarray:
    """For each value, how many distinct values of its column are lower."""
    orders = np.argsort(columns)
    ranks = np.zeros(columns.shape, np.uint32)
    ordered = np.take_along_axis(columns, orders, axis=1)
    rises = np.cumsum(ordered[:, 1:] > ordered[:, :-1], axis=1, dtype=np.uint32)
    np.put_along_axis(ranks, orders[:, 1:], rises, axis=1)
    return ranks


def _resample(groups: np.ndarray, n_trees: int, rng: np.random.Generator) -> np.ndarray:
    """How often each tree draws each row, when whole groups are drawn with replacement."""
    count = groups.max() + 1
    draws = rng.integers(count, size=(n_trees, count)) + count * np.arange(n_trees)[:, None]
    counts = np.bincount(draws.ravel(), minlength=draws.size).reshape(draws.shape)
    return counts.astype(np.uint32).take(groups, axis=1)
