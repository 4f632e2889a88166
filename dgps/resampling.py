"""Replicates from one fixed data set."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dgps.checks import whole
from dgps.datasets import Dataset, load_dataset
from dgps.parts import Groups, sample_of
from dgps.sample import ROW_KEYWORDS, Sample
from dgps.steps import Step


class RandomSplit:
    """Split the rows of a data set at random into training, validation and test parts.

    If the data have `groups`, each group goes to one part whole, so the parts have only about the
    stated sizes. With a `Dataset`, imputation and the steps learn from the training rows alone.
    A packaged data set, given by name, is prepared from all its rows, as in the papers.

    Parameters
    ----------
    data : str or Dataset
        A name that `load_dataset` knows, or the data.
    n : int or float
        Training rows, or their share of all rows (below 1; rounded to the nearest row).
    n_val : int or float, default=0
        Validation rows, likewise. The remaining rows are the test part.
    steps : sequence of callables, optional
        Applied in order for each split, such as `AddQuadraticTerms`.
    """

    truth = None
    groups: Groups | None = None
    learns_from_training = False

    def __init__(
        self, data: str | Dataset, n: float, n_val: float = 0, steps: Sequence[Step] = ()
    ) -> None:
        self.data = data if isinstance(data, Dataset) else load_dataset(data)
        self.steps = steps
        prepared = self._after_steps(self.data, np.random.default_rng(0))
        self.names = prepared.names
        rows = len(prepared.X)
        self.n = whole("n", _as_rows(n, rows), 2)
        self.n_val = whole("n_val", _as_rows(n_val, rows), 0)
        self.n_test = rows - self.n - self.n_val
        if self.n_test < 0:
            raise ValueError(f"n + n_val is {self.n + self.n_val}, but the data have {rows} rows")
        self.groups = Groups.of(prepared, [self.n, self.n_val, self.n_test])
        self.learns_from_training = isinstance(data, Dataset) and rows == len(self.data.X)
        if self.data.gaps and not self.learns_from_training:
            message = "a step changes the number of rows, so gaps are imputed from all of them"
            warnings.warn(message, stacklevel=2)

    def draw(self, rng: np.random.Generator) -> Sample:
        # Rows come first, so that steps which use random numbers leave the split unchanged.
        order = self._shuffle(rng)
        if self.groups is None:
            parts = np.split(order, [self.n, self.n + self.n_val])
        else:
            parts = self.groups.deal(order)
        data = self.data
        if self.learns_from_training:
            X = data.gaps.filled(data.X, parts[0]) if data.gaps else data.X
            data = replace(data, X=X, training=np.sort(parts[0]))
        return sample_of(self._after_steps(data, rng), *parts)

    def _shuffle(self, rng: np.random.Generator) -> np.ndarray:
        """An order of the rows, or of the groups."""
        rows = self.n + self.n_val + self.n_test
        return rng.permutation(rows if self.groups is None else len(self.groups.sizes))

    def _after_steps(self, data: Dataset, rng: np.random.Generator) -> Dataset:
        for step in self.steps:
            before = data
            data = step(data, rng)
            # A user's step may build its result anew.
            lost = [name for name in ("groups", *ROW_KEYWORDS) if getattr(data, name) is None]
            data = replace(data, training=before.training, **{k: getattr(before, k) for k in lost})
        return data


class BalancedSplit(RandomSplit):
    """A random split whose parts have the same shares of each class, or of events.

    Parameters
    ----------
    data : str or Dataset
        With two classes, or survival times.
    n : int or float, default=0.5
    n_val : int or float, default=0
    steps : sequence of callables, optional
        As for `RandomSplit`.
    standardize : bool or "training", default=False
        "training" scales every part by the means and deviations of the training part. True scales
        each part by its own, as Saldana and Feng (2018) do, though a single new row has none.
    """

    def __init__(
        self,
        data: str | Dataset,
        n: float = 0.5,
        n_val: float = 0,
        steps: Sequence[Step] = (),
        standardize: bool | str = False,
    ) -> None:
        super().__init__(data, n, n_val, steps)
        if isinstance(standardize, str) and standardize != "training":
            raise ValueError(f'standardize must be true, false or "training", not {standardize!r}')
        self.standardize = standardize
        labels = self.data.y if self.data.y.ndim == 1 else self.data.y[:, 1]
        _, self._strata, self._counts = np.unique(labels, return_inverse=True, return_counts=True)
        if len(self._counts) > 2:
            raise ValueError(
                f"data must have two classes or survival times, but y has {len(self._counts)} "
                "values; use dgps.RandomSplit"
            )
        if self.groups is not None:
            # A group is of the one class, of the other, or mixed.
            shares = np.bincount(self.groups.codes, self._strata) / self.groups.sizes
            kinds = np.sign(shares) + (shares == 1)
            _, self._strata, self._counts = np.unique(
                kinds, return_inverse=True, return_counts=True
            )

    def draw(self, rng: np.random.Generator) -> Sample:
        sample = super().draw(rng)
        if not self.standardize:
            return sample
        parts: dict[str, Any] = {}
        for name in ("X", "X_val", "X_test"):
            X = getattr(sample, name)
            if X is not None:
                known = sample.X if self.standardize == "training" else X
                parts[name] = _standardized(X, known)
        return replace(sample, **parts)

    def _shuffle(self, rng: np.random.Generator) -> np.ndarray:
        # Each class is spread evenly from 0 to 1, so any run of rows is balanced to within one.
        places = np.empty(len(self._strata))
        for stratum, count in enumerate(self._counts):
            places[self._strata == stratum] = (rng.permutation(count) + 0.5) / count
        return np.lexsort((self._counts[self._strata], places))


def _standardized(X: np.ndarray, known: np.ndarray) -> np.ndarray:
    """X on the scale in which the `known` rows have mean 0 and variance 1."""
    varies = np.ptp(known, axis=0) > 0
    means = known.mean(axis=0)
    variances = np.sum((known - means) ** 2, axis=0) / max(len(known) - 1, 1)
    return (X - means) * varies / np.sqrt(np.where(varies, variances, 1))


def _as_rows(size: float, rows: int) -> float:
    return round(size * rows) if isinstance(size, float) and 0 <= size < 1 else size
