"""Simulated data: a design, coefficients and a response."""

import numpy as np

from dgps.checks import ByColumn, number, per_column, whole
from dgps.designs import Design
from dgps.responses import Gaussian, Response
from dgps.sample import Sample, Truth, numbered_names


class Simulation:
    """Draw X from a design and y from a response at ``intercept + X @ coef``.

    Parameters
    ----------
    n : int
        Training rows.
    design : Design
        Distribution of the predictors, such as `AR`.
    coef : dict of int to float, or list of float
        The nonzero coefficients by index, from 0, or those of the leading columns.
    response : Response, default=Gaussian()
        Distribution of y given the linear predictor.
    n_val, n_test : int, default=0
        Rows of the validation and test parts. They do not change the training part.
    intercept : float, default=0.0
        Added to the linear predictor.

    Examples
    --------
    >>> from dgps import AR
    >>> simulation = Simulation(n=50, design=AR(p=200, rho=0.5), coef={0: 2.0, 4: -1.5})
    >>> sample = simulation.draw(np.random.default_rng(0))
    >>> sample.X.shape, np.flatnonzero(sample.truth.support)
    ((50, 200), array([0, 4]))
    """

    def __init__(
        self,
        n: int,
        design: Design,
        coef: ByColumn,
        response: Response | None = None,
        n_val: int = 0,
        n_test: int = 0,
        intercept: float = 0.0,
    ) -> None:
        if not isinstance(design, Design):
            raise ValueError(f"design must be a design such as dgps.AR, not {design!r}")
        if not isinstance(response, Response | None):
            raise ValueError(f"response must be a response such as dgps.Gaussian, not {response!r}")
        self.n = whole("n", n, 2)
        self.n_val = whole("n_val", n_val, 0)
        self.n_test = whole("n_test", n_test, 0)
        self.design = design
        self.response = response or Gaussian()
        self.intercept = number("intercept", intercept)
        self.truth = Truth(per_column("coef", coef, design.p), design)

    @property
    def names(self) -> list[str]:
        return numbered_names(self.design.p)

    def draw(self, rng: np.random.Generator) -> Sample:
        X, y = self._part(self.n, rng)
        X_val, y_val = self._part(self.n_val, rng) if self.n_val else (None, None)
        X_test, y_test = self._part(self.n_test, rng) if self.n_test else (None, None)
        return Sample(X, y, X_val, y_val, X_test, y_test, self.truth)

    def _part(self, n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        X = self.design.draw(n, rng)
        return X, self.response.draw(self.intercept + X @ self.truth.coef, rng)
