"""Simulated data: a design, coefficients and a response."""

from collections.abc import Sequence

import numpy as np

from dgps.checks import ByColumn, number, per_column, whole
from dgps.designs import Design
from dgps.moments import Moments
from dgps.responses import Gaussian, Response
from dgps.sample import Sample, Truth, numbered_names
from dgps.terms import Collider, Term


class Simulation:
    """Draw X from a design and y from a response at ``intercept + X @ coef``.

    Parameters
    ----------
    n : int
        Training rows.
    design : Design
        Distribution of the predictors, such as `AR`.
    coef : dict of int to float, or list of float
        The nonzero coefficients by index, from 0, or those of the leading columns. The
        columns of `terms` count on from the design's.
    response : Response, default=Gaussian()
        Distribution of y given the linear predictor.
    n_val, n_test : int, default=0
        Rows of the validation and test parts. They do not change the training part.
    intercept : float, default=0.0
        Added to the linear predictor.
    terms : list of Confuser, Square, Interaction or Collider, optional
        Each appends one column to X, and may use all the columns before it.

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
        terms: Sequence[Term] | None = None,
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
        if not isinstance(terms, Sequence | None):
            raise ValueError(f"terms must be a list, not {terms!r}")
        self.terms = list(terms or [])
        self.names = self._name_columns()
        self.coef = per_column("coef", coef, len(self.names))
        self._causes = len(self.names) - sum(isinstance(term, Collider) for term in self.terms)
        self._check_colliders()
        noise = self.response.sigma**2 if isinstance(self.response, Gaussian) else 0.0
        self.truth = (
            Moments(design, self.terms, self.coef, noise).truth()
            if self.terms
            else Truth(self.coef, design)
        )

    def draw(self, rng: np.random.Generator) -> Sample:
        X, y = self._part(self.n, rng)
        X_val, y_val = self._part(self.n_val, rng) if self.n_val else (None, None)
        X_test, y_test = self._part(self.n_test, rng) if self.n_test else (None, None)
        return Sample(X, y, X_val, y_val, X_test, y_test, self.truth, self.names)

    def _part(self, n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        X = self.design.draw(n, rng)
        split = self._causes - self.design.p
        X = _append(X, self.terms[:split], np.empty(0), rng)
        y = self.response.draw(self.intercept + X @ self.coef[: self._causes], rng)
        return _append(X, self.terms[split:], y, rng), y

    def _name_columns(self) -> list[str]:
        names = numbered_names(self.design.p)
        for k, term in enumerate(self.terms):
            if not isinstance(term, Term):
                raise ValueError(f"terms[{k}] must be a term such as dgps.Confuser, not {term!r}")
            try:
                term.parents(len(names))
            except ValueError as error:
                raise ValueError(f"terms[{k}]: {error}") from None
            if (name := term.name or term.default_name(names)) in names:
                raise ValueError(f"terms[{k}]: there is already a column named {name!r}")
            names.append(name)
        return names

    def _check_colliders(self) -> None:
        last = self.terms[self._causes - self.design.p :]
        if not all(isinstance(term, Collider) for term in last):
            raise ValueError("terms must list colliders last, as they are drawn after y")
        if last and not isinstance(self.response, Gaussian):
            raise ValueError("a collider needs a Gaussian response: no other gives a linear truth")
        if self.coef[self._causes :].any():
            raise ValueError("coef must be 0 for a collider, which is an effect of y, not a cause")


def _append(
    X: np.ndarray, terms: Sequence[Term], y: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    if not terms:
        return X
    wide = np.hstack([X, np.empty((len(X), len(terms)))])
    for j, term in enumerate(terms, X.shape[1]):
        wide[:, j] = term.draw(wide[:, :j], y, rng)
    return wide
