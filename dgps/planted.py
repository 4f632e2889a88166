"""Real predictors with a simulated response, so that the true model is known."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from dgps.checks import number, whole
from dgps.datasets import Dataset, load_dataset
from dgps.parts import Groups, sample_of
from dgps.responses import Gaussian, Response, calibrated, draw_response, noise_variance
from dgps.sample import Sample, Truth


class PlantedSignal:
    """Draw rows of a real table, and a response from a known model of its columns.

    The whole table is the population. Its columns are standardised over all rows, so that a
    coefficient is the effect of one standard deviation in every replicate. The response is drawn
    afterwards, so this tells a method nothing about the test part's. The table's own is not used.

    Parameters
    ----------
    data : str or Dataset
        A name that `load_dataset` knows, or the data, as from `read_dataset`.
    coef : dict or list of float
        The true coefficients by column name or by index, from 0. Those in a list go to
        columns drawn afresh for each replicate, from the ones that are not constant.
    response : Response, default=Gaussian()
        Distribution of y given the linear predictor.
    n : int, optional
        Training rows; by default all that the other parts leave.
    n_val, n_test : int, default=0
        Rows of the validation and test parts. No row, and no group of rows, is in two parts.
    intercept : float, default=0.0
        Added to the linear predictor.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> table = Dataset(rng.random((40, 3)), np.zeros(40), ["age", "dose", "weight"])
    >>> sample = PlantedSignal(table, {"dose": 2.0}, n_test=10).draw(rng)
    >>> sample.X.shape, sample.truth.coef
    ((30, 3), array([0., 2., 0.]))
    """

    groups: Groups | None = None
    labels: np.ndarray | None = None

    def __init__(
        self,
        data: str | Dataset,
        coef: Mapping[str | int, float] | Sequence[float],
        response: Response | None = None,
        n: int | None = None,
        n_val: int = 0,
        n_test: int = 0,
        intercept: float = 0.0,
    ) -> None:
        if not isinstance(response, Response | None):
            raise ValueError(f"response must be a response such as dgps.Gaussian, not {response!r}")
        if isinstance(coef, str) or not isinstance(coef, Mapping | Sequence | np.ndarray):
            raise ValueError(f"coef must be a list or a mapping of column to value, not {coef!r}")
        data = data if isinstance(data, Dataset) else load_dataset(data)
        self.names = data.names
        self.design = TableDesign(data.X)
        self.response = response or Gaussian()
        self.intercept = number("intercept", intercept)

        rows = len(data.X)
        self.n_val = whole("n_val", n_val, 0)
        self.n_test = whole("n_test", n_test, 0)
        self.n = max(rows - n_val - n_test, 2) if n is None else whole("n", n, 2)
        needed = self.n + n_val + n_test
        if needed > rows:
            raise ValueError(f"n + n_val + n_test is {needed}, but the data have {rows} rows")
        self.labels = data.groups
        self.groups = Groups.of(data, [self.n, n_val, n_test, rows - needed])

        given = dict(coef) if isinstance(coef, Mapping) else dict(enumerate(coef))
        self.sizes = [number(f"coef[{key}]", value) for key, value in given.items()]
        if isinstance(coef, Mapping):
            self.truth = self._planted([self._column(key) for key in given])
        elif len(coef) > len(self.design.varying):
            varying = len(self.design.varying)
            raise ValueError(f"coef has {len(coef)} entries, but only {varying} columns vary")

    def draw(self, rng: np.random.Generator) -> Sample:
        truth: Any = getattr(self, "truth", None) or self._planted(
            rng.choice(self.design.varying, len(self.sizes), replace=False).tolist()
        )
        # Every row gets a response, so that the other parts do not change the training part.
        if self.groups is None:
            order = rng.permutation(len(self.design.X))
            parts = np.split(order, np.cumsum([self.n, self.n_val, self.n_test]))
        else:
            parts = self.groups.deal(rng.permutation(len(self.groups.sizes)))
        order = np.concatenate(parts)
        eta = self.intercept + self.design.X[order] @ truth.coef
        y = draw_response(self._response(truth.coef), eta, self.design.X[order], rng)
        data = Dataset(self.design.X, y[np.argsort(order)], self.names, self.labels)
        return replace(sample_of(data, *parts[:3]), truth=truth)

    def _response(self, coef: np.ndarray) -> Response:
        return calibrated(self.response, lambda: self.design.variance(coef))

    def _planted(self, columns: list[int]) -> Truth:
        if len(set(columns)) < len(columns):
            raise ValueError("coef names one column twice")
        coef = np.zeros(self.design.p)
        coef[columns] = self.sizes
        return Truth(coef, self.design, noise_variance(self._response(coef)))

    def _column(self, key: str | int) -> int:
        names = [name.casefold() for name in self.names]
        wanted = str(key).strip()
        if wanted in self.names:
            column = list(self.names).index(wanted)
        elif names.count(wanted.casefold()) == 1:
            column = names.index(wanted.casefold())
        elif wanted.isdecimal() and int(wanted) < len(names):
            column = int(wanted)
        else:
            close = get_close_matches(wanted, self.names, n=1)
            hint = f"try {close[0]!r}" if close else f"indices run from 0 to {len(names) - 1}"
            raise ValueError(f"coef has an entry for {key!r}, which is not a column; {hint}")
        if column not in self.design.varying:
            raise ValueError(f"coef has an entry for {key!r}, which is constant")
        return column


class TableDesign:
    """The standardised rows of a table, as the population that a sample comes from."""

    def __init__(self, X: np.ndarray) -> None:
        varies = np.ptp(X, axis=0) > 0
        centred = (X - X.mean(axis=0)) * varies
        self.X = centred / np.where(varies, centred.std(axis=0), 1)
        self.p = X.shape[1]
        self.varying = np.flatnonzero(varies)

    def draw(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return self.X[rng.permutation(len(self.X))[:n]]

    def variance(self, weights: np.ndarray) -> float:
        return float(np.mean((self.X @ weights) ** 2))
