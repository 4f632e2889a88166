"""Steps that prepare a real data set for a split."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from dgps.checks import whole
from dgps.datasets import Dataset


class Step(Protocol):
    """Turns one data set into another, afresh for every replicate.

    What a step learns, such as a mean, it should learn from the rows `data.training`, if set.
    """

    def __call__(self, data: Dataset, rng: np.random.Generator) -> Dataset: ...


class AddQuadraticTerms:
    """Append every square and every product of two columns, uncentred."""

    def __call__(self, data: Dataset, rng: np.random.Generator) -> Dataset:
        left, right = np.array(np.triu_indices(len(data.names))).tolist()
        names = [f"{data.names[i]}*{data.names[j]}" for i, j in zip(left, right, strict=True)]
        X = np.hstack([data.X, data.X[:, left] * data.X[:, right]])
        return replace(data, X=X, names=[*data.names, *names])


class AddNoiseColumns:
    """Append independent normal columns with the means and variances of the existing ones.

    Parameters
    ----------
    copies : int, default=1
        Noise columns for each existing column.
    """

    def __init__(self, copies: int = 1) -> None:
        self.copies = whole("copies", copies, 0)

    def __call__(self, data: Dataset, rng: np.random.Generator) -> Dataset:
        known = data.X[_training(data)]
        mean = known.mean(axis=0)
        deviation = known.std(axis=0, ddof=1)
        noise = [rng.normal(mean, deviation, data.X.shape) for _ in range(self.copies)]
        names = [f"{name} noise {k + 1}" for k in range(self.copies) for name in data.names]
        return replace(data, X=np.hstack([data.X, *noise]), names=[*data.names, *names])


class DropCoarseColumns:
    """Drop the columns that take few values.

    A column that is coarse in the training rows alone becomes zero, and keeps its place so that
    every replicate has the same columns.

    Parameters
    ----------
    min_distinct : int
        Distinct values that a column needs to stay.
    """

    def __init__(self, min_distinct: int) -> None:
        self.min_distinct = whole("min_distinct", min_distinct, 1)

    def __call__(self, data: Dataset, rng: np.random.Generator) -> Dataset:
        kept = np.flatnonzero(self._is_fine(data.X))
        if not kept.size:
            raise ValueError(f"no column has min_distinct={self.min_distinct} values")
        X = data.X[:, kept]
        if data.training is not None:
            X[:, ~self._is_fine(X[data.training])] = 0
        return replace(data, X=X, names=[data.names[j] for j in kept.tolist()])

    def _is_fine(self, X: np.ndarray) -> np.ndarray:
        distinct = 1 + np.count_nonzero(np.diff(np.sort(X, axis=0), axis=0), axis=0)
        return distinct >= self.min_distinct


class LogResponse:
    """Replace the response y by log(1 + y), as is usual for amounts that can be 0."""

    def __call__(self, data: Dataset, rng: np.random.Generator) -> Dataset:
        if data.y.ndim != 1 or data.offset is not None:
            raise ValueError("LogResponse cannot be applied to survival times, or with an offset")
        if data.y.min() <= -1:
            raise ValueError(f"LogResponse needs a response above -1, but it has {data.y.min():g}")
        return replace(data, y=np.log1p(data.y))


class StandardizeResponse:
    """Give the response mean 0 and variance 1, so that errors are shares of its variance."""

    def __call__(self, data: Dataset, rng: np.random.Generator) -> Dataset:
        if data.y.ndim != 1:
            raise ValueError("StandardizeResponse cannot be applied to survival times")
        if data.offset is not None:
            raise ValueError("StandardizeResponse would put the response and its offset at odds")
        known = data.y[_training(data)]
        return replace(data, y=(data.y - known.mean()) / known.std(ddof=1))


def _training(data: Dataset) -> np.ndarray | slice:
    return slice(None) if data.training is None else data.training
