"""The answer of a fit, which the store keeps and the metrics read."""

import json
import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bench.errors import UserCodeError
from bench.metrics.response import linear_prediction
from dgps.sample import Sample

# The attributes that are read off every estimator, and that any method may lack.
STANDARD_PARTS = {
    *("get_support", "coef_", "intercept_", "importances_", "stay_lambdas_", "credible_sets_"),
    *("predict", "predict_proba", "classes_", "intervals_", "p_values_"),
    *("path_sizes_", "path_scores_", "n_leaves_"),
}
# The attribute in which a method names further parts.
OWN_PARTS = "stored_attributes"


def own_part(attribute: str) -> str:
    """Give the name under which one of a method's `stored_attributes` is kept."""
    return f"{attribute} stored"


class UnreadablePartError(Exception):
    """A stored answer lacks this part, since reading it from the estimator raised an error."""


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """What a fit selected, estimated and predicted, in the shape of a fitted estimator.

    Everything refers to the sample's columns, also for a pipeline. The arrays are read-only. As
    on an estimator, a part that the method does not give raises `AttributeError`. Beside the
    attributes below, it has those that the estimator names in `stored_attributes`, unchanged.

    Attributes
    ----------
    coef_, intercept_
        The slopes, and the intercept.
    importances_ : ndarray of shape (p,)
        The method's own, or else the sizes of the standardised slopes.
    intervals_ : ndarray of shape (p, 2)
        The lower and upper ends of each slope's interval.
    classes_, p_values_, stay_lambdas_, path_sizes_, path_scores_
        As the estimator has them.
    n_leaves_ : float
        The mean number of leaves of a forest's trees.
    credible_sets_ : list of ndarray
        The columns of each credible set.
    runtime_ : float
        CPU seconds of the fit.
    """

    sample: Sample
    parts: Mapping[str, Any]
    # A part that could not be read harms only the metrics that ask for it.
    errors: Mapping[str, BaseException] = field(default_factory=dict)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(f"an answer has no attribute {name!r}")
        if name not in STANDARD_PARTS and name != "runtime_":
            return self._part(OWN_PARTS if OWN_PARTS in self.errors else own_part(name))
        if name == "importances_" and name not in self.parts and name not in self.errors:
            return np.abs(self.coef_) * _deviations(self.sample.X)
        if name == "credible_sets_":  # which are kept as a mask, with a row for each
            return [np.flatnonzero(mask) for mask in self._part(name)]
        return self._part(name)

    def get_support(self, indices: bool = False) -> np.ndarray:
        """Return the mask of the selected columns, or their indices."""
        mask = self._part("get_support")
        return np.flatnonzero(mask) if indices else mask

    def predict(self, X: np.ndarray) -> np.ndarray:
        """Predict the sample's training or test rows, or any rows if the model is linear."""
        return self._prediction("predict", X)

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        """Return the probabilities of two classes, for the same rows as `predict`."""
        second = self._prediction("predict_proba", X)
        return np.column_stack([1 - second, second])

    def _prediction(self, method: str, X: np.ndarray) -> np.ndarray:
        known = {"X": self.sample.X, "X_test": self.sample.X_test}
        rows = next((name for name in known if _is_same(X, known[name])), None)
        predicted = self._part(f"{method} {rows or 'X'}")
        if isinstance(predicted, str):  # the rule by which it follows from the slopes
            eta = X @ self.coef_ + self.parts.get("intercept_", 0.0)
            return linear_prediction(predicted, eta, self.sample)
        if rows is None:
            raise UserCodeError(
                "the answer of a model that is not linear predicts sample.X and sample.X_test "
                'only; for other rows, the metric needs reads="estimator"'
            )
        return predicted

    def _part(self, name: str) -> Any:
        if name in self.errors:
            raise self.errors[name]
        if name not in self.parts:
            attribute = name.partition(" ")[0]
            raise AttributeError(f"the method gives no {attribute}", name=attribute, obj=self)
        return self.parts[name]


def is_missing_part(error: AttributeError, fitted: Any) -> bool:
    """Say whether an answer or estimator was asked for something that a method need not have."""
    return error.obj is fitted and (isinstance(fitted, Answer) or error.name in STANDARD_PARTS)


def _deviations(X: np.ndarray) -> np.ndarray:
    """Compute each column's standard deviation, over the cells that are not missing."""
    if np.isnan(X).any():
        return np.ma.masked_invalid(X).std(axis=0).filled(0)
    return X.std(axis=0)


def _is_same(X: np.ndarray, rows: np.ndarray | None) -> bool:
    return X is rows or (rows is not None and np.array_equal(X, rows, equal_nan=True))


def encode(answer: Answer) -> bytes:
    """Pack an answer as a line of JSON and its arrays. Compression makes sparse ones small."""
    arrays = {name: part for name, part in answer.parts.items() if isinstance(part, np.ndarray)}
    plain = {name: part for name, part in answer.parts.items() if name not in arrays}
    layout = [(name, array.dtype.str, array.shape) for name, array in arrays.items()]
    header = json.dumps([plain, layout, list(answer.errors)]).encode()
    return zlib.compress(b"".join([header, b"\n", *(a.tobytes() for a in arrays.values())]), 1)


def decode(packed: bytes) -> tuple[dict[str, Any], dict[str, BaseException]]:
    """Unpack the parts and the errors of an answer."""
    content = zlib.decompress(packed)
    offset = content.index(b"\n") + 1
    parts, layout, unreadable = json.loads(content[:offset])
    for name, dtype, shape in layout:
        parts[name] = np.frombuffer(content, dtype, math.prod(shape), offset).reshape(shape)
        offset += parts[name].nbytes
    return parts, {name: UnreadablePartError(name) for name in unreadable}
