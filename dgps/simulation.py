"""Simulated data: a design, coefficients and a response."""

from collections.abc import Sequence

import numpy as np

from dgps.checks import ByColumn, number, per_column, whole
from dgps.designs import Design
from dgps.moments import Moments
from dgps.responses import Gaussian, Response, calibrated, draw_response, noise_variance
from dgps.sample import Sample, Truth, numbered_names
from dgps.slopes import Slopes
from dgps.terms import Collider, Term


class Simulation:
    """Simulated data: X from a design, and y from a response at ``intercept + X @ coef``.

    Parameters
    ----------
    n : int
        Training rows.
    design : Design
        Distribution of the predictors, such as `AR`.
    coef : dict of int to float, list of float, or Slopes
        The nonzero coefficients by index, from 0, or those of the leading columns. The
        columns of `terms` count on from the design's. `Slopes` is a pattern over the design's
        columns.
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

    _random_slopes: Slopes | None = None

    def __init__(
        self,
        n: int,
        design: Design,
        coef: ByColumn | Slopes,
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
        self._causes = len(self.names) - sum(isinstance(term, Collider) for term in self.terms)
        # Random slopes are drawn once here too, so that what cannot work is refused at once.
        first = self._slopes(coef, np.random.default_rng(0))
        self._check_colliders(first)
        _, truth = self._model(first)
        if isinstance(coef, Slopes) and coef.is_random:
            self._random_slopes = coef
        else:
            self.coef, self.truth = first, truth

    def draw(self, rng: np.random.Generator) -> Sample:
        coef = self._slopes(self._random_slopes, rng) if self._random_slopes else self.coef
        response, truth = self._model(coef)
        X, y = self._part(self.n, coef, response, rng)
        (X_val, y_val), (X_test, y_test) = (
            self._part(n, coef, response, rng) if n else (None, None)
            for n in (self.n_val, self.n_test)
        )
        return Sample(X, y, X_val, y_val, X_test, y_test, truth, self.names)

    def _slopes(self, coef: ByColumn | Slopes, rng: np.random.Generator) -> np.ndarray:
        if isinstance(coef, Slopes):
            return np.pad(coef.draw(self.design, rng), (0, len(self.terms)))
        return per_column("coef", coef, len(self.names))

    def _model(self, coef: np.ndarray) -> tuple[Response, Truth]:
        """The response, with its noise set for these slopes, and the truth that they make."""
        response = calibrated(self.response, Moments(self.design, self.terms, coef).signal_variance)
        noise = noise_variance(response)
        if self.terms:
            return response, Moments(self.design, self.terms, coef, noise).truth()
        return response, Truth(coef, self.design, noise)

    def _part(
        self, n: int, coef: np.ndarray, response: Response, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        X = self.design.draw(n, rng)
        split = self._causes - self.design.p
        X = _append(X, self.terms[:split], np.empty(0), rng)
        y = draw_response(response, self.intercept + X @ coef[: self._causes], X, rng)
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

    def _check_colliders(self, coef: np.ndarray) -> None:
        last = self.terms[self._causes - self.design.p :]
        if not all(isinstance(term, Collider) for term in last):
            raise ValueError("terms must list colliders last, as they are drawn after y")
        if last and not isinstance(self.response, Gaussian):
            raise ValueError("a collider needs a Gaussian response: no other gives a linear truth")
        if coef[self._causes :].any():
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
