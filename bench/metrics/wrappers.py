"""See through scikit-learn's pipelines and searches, to the model and the columns that it gets."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bench.metrics.validation import read_support

DIVIDE_BY_SCALE = {"StandardScaler", "RobustScaler", "MaxAbsScaler"}
# These change each column by itself, but not linearly: the selection survives, the slopes do not.
COLUMN_BY_COLUMN = {"MinMaxScaler", "PowerTransformer", "QuantileTransformer"}


@dataclass
class Chain:
    """A model, and the steps that lead from the sample's `p` columns to the model's own."""

    model: Any
    p: int
    # For each of the model's columns, its position in the sample and what it was multiplied by.
    # None where a step, such as PCA, leaves that unknown.
    columns: np.ndarray | None
    scales: np.ndarray | None
    steps: list[Any] = field(default_factory=list)
    selects: bool = False

    def spread(self, values: np.ndarray, fill: float) -> np.ndarray:
        """Put the values of the model's columns at their places among the sample's."""
        spread = np.full(self.p, fill, values.dtype)
        spread[self.columns] = values
        return spread

    def transform(self, X: np.ndarray) -> np.ndarray:
        for step in self.steps:
            X = step.transform(X)
        return X

    def follow(self, step: Any) -> None:
        self.steps.append(step)
        if self.columns is None:
            return
        kind = type(step).__name__ if type(step).__module__.startswith("sklearn.") else None
        if hasattr(step, "get_support"):
            self._select(step, read_support(step, len(self.columns)))
        elif kind in DIVIDE_BY_SCALE:
            self._multiply(1.0 if step.scale_ is None else 1 / step.scale_)
        elif kind == "MinMaxScaler" and not step.clip:
            self._multiply(step.scale_)
        elif kind in COLUMN_BY_COLUMN:
            self.scales = None
        elif kind == "SimpleImputer" and not step.add_indicator:
            self._keep(~np.isnan(step.statistics_) | step.keep_empty_features)
        elif not (kind == "FunctionTransformer" and step.func is None):
            self.columns = self.scales = None

    def _select(self, selector: Any, mask: np.ndarray) -> None:
        """Follow a selector. A trial reveals the order in which it passes its columns on."""
        self.selects = True
        trial = np.arange(len(mask)) + np.array([[0.5], [len(mask)]])
        passed = np.asarray(selector.transform(trial.copy())) if mask.any() else trial[:, mask]
        order = np.searchsorted(trial[0], passed[0]).clip(max=len(mask) - 1)
        if np.array_equal(passed, trial[:, order]) and sorted(order) == list(np.flatnonzero(mask)):
            self._keep(order)
        else:
            self.columns = self.scales = None

    def _keep(self, kept: np.ndarray) -> None:
        if self.columns is not None:
            self.columns = self.columns[kept]
        if self.scales is not None:
            self.scales = self.scales[kept]

    def _multiply(self, factors: Any) -> None:
        self.scales = None if self.scales is None else self.scales * factors


def unwrap(estimator: Any, p: int) -> Chain:
    *steps, model = parts(estimator) or [None]
    chain = Chain(model, p, np.arange(p), np.ones(p))
    for step in steps:
        chain.follow(step)
    return chain


def parts(estimator: Any) -> list[Any]:
    """List the fitted steps, however they are nested, in the order in which data pass them."""
    if estimator is None or isinstance(estimator, str):  # a step that is switched off
        return []
    if hasattr(estimator, "coef_"):
        return [estimator]
    if hasattr(estimator, "best_estimator_") and not hasattr(estimator, "get_support"):
        return parts(estimator.best_estimator_)
    if hasattr(estimator, "named_steps"):
        *before, last = [step for _, step in estimator.steps]
        # Before the end, RFE only selects; at the end, it also has a model of its own.
        return [part for step in before for part in _without_model(parts(step))] + parts(last)
    if _is_rfe(estimator):
        return [estimator, *parts(estimator.estimator_)]
    return [estimator]


def _is_rfe(estimator: Any) -> bool:
    return type(estimator).__module__ == "sklearn.feature_selection._rfe"


def _without_model(steps: list[Any]) -> list[Any]:
    for position, step in enumerate(steps, 1):
        if _is_rfe(step):
            return steps[:position]
    return steps
