"""Replicates from one fixed data set."""

from collections.abc import Sequence

import numpy as np

from dgps.checks import whole
from dgps.datasets import Dataset, load_dataset
from dgps.sample import Sample
from dgps.steps import Step


class RandomSplit:
    """Split the rows of a data set at random into training, validation and test parts.

    Parameters
    ----------
    data : str or Dataset
        A name that `load_dataset` knows, or the data.
    n : int or float
        Training rows, or their share of all rows (below 1; rounded to the nearest row).
    n_val : int or float, default=0
        Validation rows, likewise. The remaining rows are the test part.
    steps : sequence of callables, optional
        Applied in order before each split, such as `AddQuadraticTerms`.
    """

    truth = None

    def __init__(
        self, data: str | Dataset, n: float, n_val: float = 0, steps: Sequence[Step] = ()
    ) -> None:
        self.data = data if isinstance(data, Dataset) else load_dataset(data)
        self.steps = steps
        prepared = self._prepare(np.random.default_rng(0))
        self.names = prepared.names
        rows = len(prepared.X)
        self.n = whole("n", _as_rows(n, rows), 2)
        self.n_val = whole("n_val", _as_rows(n_val, rows), 0)
        self.n_test = rows - self.n - self.n_val
        if self.n_test < 0:
            raise ValueError(f"n + n_val is {self.n + self.n_val}, but the data have {rows} rows")

    def draw(self, rng: np.random.Generator) -> Sample:
        # Rows come first, so that steps which use random numbers leave the split unchanged.
        order = rng.permutation(self.n + self.n_val + self.n_test)
        train, *held_out = np.split(order, [self.n, self.n + self.n_val])
        data = self._prepare(rng)
        validation, test = (
            (data.X[rows], data.y[rows]) if rows.size else (None, None) for rows in held_out
        )
        return Sample(data.X[train], data.y[train], *validation, *test, names=data.names)

    def _prepare(self, rng: np.random.Generator) -> Dataset:
        data = self.data
        for step in self.steps:
            data = step(data, rng)
        return data


def _as_rows(size: float, rows: int) -> float:
    return round(size * rows) if isinstance(size, float) and 0 <= size < 1 else size
