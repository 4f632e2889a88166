"""Replicates that all come from one sample."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dgps.checks import whole
from dgps.datasets import Dataset, load_dataset
from dgps.parts import Groups
from dgps.sample import Sample, row_keywords


class WholeDataset:
    """Every row of a data set, in every replicate; only the methods' random numbers vary.

    Parameters
    ----------
    data : str or Dataset
        A name that `load_dataset` knows, or the data.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((50, 3))
    >>> data = Dataset(X, 2 * X[:, 1] + rng.standard_normal(50), ["age", "dose", "weight"])
    >>> WholeDataset(data).draw(rng).X.shape
    (50, 3)
    """

    truth = None
    n_val = n_test = 0

    def __init__(self, data: str | Dataset) -> None:
        self.data = data if isinstance(data, Dataset) else load_dataset(data)
        self.n, self.names = len(self.data.X), self.data.names

    def draw(self, rng: np.random.Generator) -> Sample:
        data = self.data
        keywords: dict[str, Any] = row_keywords(data)
        return Sample(
            data.X.copy(), data.y.copy(), names=self.names, groups=data.groups, **keywords
        )


class DropRows:
    """One sample of another generator, less some training rows chosen afresh for each replicate.

    This shows how far a small change of the data moves a method.

    Parameters
    ----------
    source : generator
        Such as `Simulation` or `WholeDataset`. It is drawn from once.
    drop : int
        Training rows to leave out. Groups of rows are left out whole, to about this number.
    seed : int, default=0
        Seed of the one sample.

    References
    ----------
    Ye, Yang and Yang (2018). Sparsity oriented importance learning for high-dimensional linear
    regression. Journal of the American Statistical Association 113.

    Examples
    --------
    >>> from dgps import Independent, Simulation
    >>> source = Simulation(50, Independent(3), [1.0])
    >>> DropRows(source, drop=5).draw(np.random.default_rng(0)).X.shape
    (45, 3)
    """

    groups: Groups | None = None

    def __init__(self, source: Any, drop: int, seed: int = 0) -> None:
        if not hasattr(source, "draw") or not hasattr(source, "n"):
            raise ValueError(f"source must be a generator such as dgps.Simulation, not {source!r}")
        self.sample: Sample = source.draw(np.random.default_rng(whole("seed", seed, 0)))
        self.drop = whole("drop", drop, 0)
        rows = len(self.sample.X)
        if rows - self.drop < 2:
            raise ValueError(f"drop is {drop}, but the sample has {rows} rows and needs to keep 2")
        self.n = rows - self.drop
        self.n_val = 0 if self.sample.X_val is None else len(self.sample.X_val)
        self.n_test = 0 if self.sample.X_test is None else len(self.sample.X_test)
        self.groups = Groups.of(self.sample, [self.n, self.drop])
        self.truth = self.sample.truth
        self.names: Sequence[str] | None = self.sample.names

    def draw(self, rng: np.random.Generator) -> Sample:
        sample = self.sample
        if self.groups is None:
            kept = np.sort(rng.permutation(len(sample.X))[: self.n])
        else:
            kept = np.sort(self.groups.deal(rng.permutation(len(self.groups.sizes)))[0])
        groups = None if sample.groups is None else np.asarray(sample.groups)[kept]
        keywords: dict[str, Any] = {name: each[kept] for name, each in row_keywords(sample).items()}
        return replace(sample, X=sample.X[kept], y=sample.y[kept], groups=groups, **keywords)
