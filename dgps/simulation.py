"""Simulated data: a design, a linear predictor and a response."""

import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from dgps.checks import ByColumn, number, per_column, whole
from dgps.designs import Design, check_design, has_variance
from dgps.formulas import Formula
from dgps.joined import joined_column_groups
from dgps.moments import Moments
from dgps.population import ROWS, formula_values, mean_square
from dgps.responses import (
    Gaussian,
    Heteroscedastic,
    Response,
    calibrated,
    draw_response,
    noise_variance,
)
from dgps.sample import Sample, Truth, column_labels, numbered_names
from dgps.slopes import Slopes
from dgps.terms import Collider, Term, append_terms
from dgps.transformed import is_transformed

# A formula is tried on this many rows before the run, to see that its values are finite.
TRIAL_ROWS = 1000
# Keeps the stream of a fixed design apart from the replicates' own, which have small numbers.
FIXED_DESIGN_STREAM = 2**31


class Simulation:
    """Independent rows of predictors from the design, with a response that depends on them through
    a linear predictor.

    Parameters
    ----------
    n : int
        Training rows.
    design : Design
        Distribution of the predictors, such as `AR`.
    coef : dict of int to float, list of float, or Slopes, optional
        The nonzero coefficients by index, from 0, or those of the leading columns. The
        columns of `terms` count on from the design's. `Slopes` is a pattern over the design's
        columns. The linear predictor is ``intercept + X @ coef``.
    response : Response, default=Gaussian()
        Distribution of y given the linear predictor.
    n_val, n_test : int, default=0
        Rows of the validation and test parts. They do not change the training part.
    intercept : float, default=0.0
        Added to the linear predictor.
    terms : list of Confuser, Square, Interaction or Collider, optional
        Each appends one column to X, and may use all the columns before it.
    mean : str, optional
        In place of `coef`: the linear predictor as a formula of the columns' names, such as
        ``"sin(pi*X1*X2) + 2*(X3 < 0)"``. The columns that it names are the true ones.
    scale : str, optional
        A formula that multiplies the noise of a response such as `Gaussian`. The columns that it
        names are true too.
    fixed_design : bool or int, default=False
        True gives all replicates one training X, which depends on the study's seed alone. With a
        number, each X serves so many consecutive replicates.
    column_groups : list, optional
        A label for each column, those of `terms` included. By default the design's, if it has any.

    Examples
    --------
    >>> from dgps import AR
    >>> simulation = Simulation(n=50, design=AR(p=200, rho=0.5), coef={0: 2.0, 4: -1.5})
    >>> sample = simulation.draw(np.random.default_rng(0))
    >>> sample.X.shape, np.flatnonzero(sample.truth.support)
    ((50, 200), array([0, 4]))
    """

    mean: str | None = None
    scale: str | None = None
    _mean: Formula | None = None
    _scale: Formula | None = None
    fixed_design: bool | int = False
    column_groups: np.ndarray | None = None
    _random_slopes: Slopes | None = None

    def __init__(
        self,
        n: int,
        design: Design,
        coef: ByColumn | Slopes | None = None,
        response: Response | None = None,
        n_val: int = 0,
        n_test: int = 0,
        intercept: float = 0.0,
        terms: Sequence[Term] | None = None,
        *,
        mean: str | None = None,
        scale: str | None = None,
        fixed_design: bool | int = False,
        column_groups: Sequence[Any] | None = None,
    ) -> None:
        self.design = check_design(design)
        if not isinstance(response, Response | None):
            raise ValueError(f"response must be a response such as dgps.Gaussian, not {response!r}")
        if not isinstance(terms, Sequence | None):
            raise ValueError(f"terms must be a list, not {terms!r}")
        if (coef is None) == (mean is None):
            raise ValueError(
                "give either the slopes as coef or a formula as mean, and leave the other as None "
                "(null in a study)"
            )
        self.n = whole("n", n, 2)
        self.n_val = whole("n_val", n_val, 0)
        self.n_test = whole("n_test", n_test, 0)
        self.response = response or Gaussian()
        self.intercept = number("intercept", intercept)
        self.terms = list(terms or [])
        self.names = self._name_columns()
        self._causes = len(self.names) - sum(isinstance(term, Collider) for term in self.terms)
        # Each is set only if given, since a subclass may have an attribute of that name.
        if mean is not None:
            self.mean = mean
            self._mean = Formula("mean", mean, self.names)
        if scale is not None:
            self.scale = scale
            self._scale = Formula("scale", scale, self.names)
        self.fixed_design = _checked_fixed_design(fixed_design)
        self.column_groups = self._group_columns(column_groups)

        # Random slopes are drawn once here too, so that what cannot work is refused at once.
        first = None if coef is None else self._slopes(coef, np.random.default_rng(0))
        self._check_colliders(first)
        self._check_noise()
        for formula in self._formulas:
            formula_values(formula, self.design, self.terms, TRIAL_ROWS)
        _, truth = self._model(first)
        if isinstance(coef, Slopes) and coef.is_random:
            self._random_slopes = coef
        else:
            self.coef, self.truth = first, truth

    def draw(self, rng: np.random.Generator, *, replicate_id: tuple[int, int] = (0, 0)) -> Sample:
        """Draw a sample. Only a fixed design uses `replicate_id`: a study's seed and the number."""
        coef = self._slopes(self._random_slopes, rng) if self._random_slopes else self.coef
        response, truth = self._model(coef)
        design_rng = self._design_rng(*replicate_id) if self.fixed_design else rng
        X, y, _ = self._part(self._draw_causes(self.n, design_rng), coef, response, rng)
        X_val = y_val = X_test = y_test = eta_test = None
        if self.n_val:
            X_val, y_val, _ = self._part(self._draw_causes(self.n_val, rng), coef, response, rng)
        if self.n_test:
            causes = self._draw_causes(self.n_test, rng)
            X_test, y_test, eta_test = self._part(causes, coef, response, rng)
        return Sample(
            *(X, y, X_val, y_val, X_test, y_test),
            truth=truth,
            names=self.names,
            column_groups=self.column_groups,
            eta_test=eta_test if self._mean else None,
        )

    def _design_rng(self, seed: int, replicate: int) -> np.random.Generator:
        """The random numbers that all replicates with the same fixed X share."""
        block = 0 if self.fixed_design is True else replicate // self.fixed_design
        key = block, FIXED_DESIGN_STREAM
        return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))

    def _draw_causes(self, n: int, rng: np.random.Generator) -> np.ndarray:
        """All columns but the colliders, which need y."""
        terms = self.terms[: self._causes - self.design.p]
        return append_terms(self.design.draw(n, rng), terms, np.empty(0), rng)

    def _part(
        self, X: np.ndarray, coef: Any, response: Response, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Complete some rows: X with its colliders, y, and the linear predictor."""
        signal = self._mean(X) if self._mean else X @ coef[: self._causes]
        eta = self.intercept + signal
        if self._scale:
            y = eta + self._scale(X) * draw_response(response, np.zeros(len(X)), X, rng)
        else:
            y = draw_response(response, eta, X, rng)
        return append_terms(X, self._colliders, y, rng), y, eta

    def _slopes(self, coef: ByColumn | Slopes, rng: np.random.Generator) -> np.ndarray:
        if isinstance(coef, Slopes):
            return np.pad(coef.draw(self.design, rng), (0, len(self.terms)))
        return per_column("coef", coef, len(self.names))

    def _model(self, coef: np.ndarray | None) -> tuple[Response, Truth]:
        """The response, with its noise set for these slopes, and the truth that they make."""
        response = calibrated(self.response, lambda: self._signal(coef) / self._scale_square)
        noise = noise_variance(response)
        if noise is not None and self._scale:
            # The size of the scale is estimated only where snr needs it.
            noise = noise * self._scale_square if getattr(response, "snr", None) else None
        support = np.zeros(len(self.names), bool)
        for formula in self._formulas:
            support[formula.columns] = True
        if coef is None:
            return response, Truth(noise=noise, support=support)
        if self.terms:
            truth = Moments(self.design, self.terms, coef, noise).truth()
        else:
            truth = Truth(coef, self.design if has_variance(self.design) else None, noise)
        if self._scale:
            truth = Truth(coef, truth.design, noise, support=support | truth.support)
        return response, truth

    def _signal(self, coef: np.ndarray | None) -> float:
        """The variance of the linear predictor."""
        if coef is None:
            return self._mean_variance
        return Moments(self.design, self.terms, coef).signal_variance()

    @cached_property
    def _mean_variance(self) -> float:
        assert self._mean
        values = formula_values(self._mean, self.design, self.terms, ROWS)
        return mean_square(values - values.mean(), "the variance of mean") if np.ptp(values) else 0

    @cached_property
    def _scale_square(self) -> float:
        """The factor by which `scale` multiplies the variance of the noise."""
        if self._scale is None:
            return 1.0
        values = formula_values(self._scale, self.design, self.terms, ROWS)
        if not values.any():
            raise ValueError("snr needs noise, but scale is always 0")
        return mean_square(values, "the mean square of scale")

    @property
    def _formulas(self) -> list[Formula]:
        return [formula for formula in (self._mean, self._scale) if formula]

    @property
    def _colliders(self) -> list[Term]:
        return self.terms[self._causes - self.design.p :]

    def _group_columns(self, given: Sequence[Any] | None) -> np.ndarray | None:
        if given is not None:
            return column_labels(given, len(self.names))
        of_design = getattr(self.design, "column_groups", None)
        return joined_column_groups([(self.design.p, of_design), (len(self.terms), None)])

    def _name_columns(self) -> list[str]:
        names = numbered_names(self.design.p)
        for k, term in enumerate(self.terms):
            if not isinstance(term, Term):
                raise ValueError(f"terms[{k}] must be a term such as dgps.Confuser, not {term!r}")
            try:
                term.parents(len(names))
            except ValueError as error:
                raise ValueError(f"terms[{k}]: {error}") from None
            name = term.name or term.default_name(names)
            if name in names:
                raise ValueError(f"terms[{k}]: there is already a column named {name!r}")
            names.append(name)
        return names

    def _check_colliders(self, coef: np.ndarray | None) -> None:
        if not self._colliders:
            return
        if not all(isinstance(term, Collider) for term in self._colliders):
            raise ValueError("terms must list colliders last, as they are drawn after y")
        if not isinstance(self.response, Gaussian):
            raise ValueError("a collider needs a Gaussian response: no other gives a linear truth")
        if coef is None or self._scale:
            raise ValueError("a collider cannot go with mean or scale, which give no linear truth")
        if self.fixed_design:
            raise ValueError("a collider cannot go with fixed_design, since it changes with y")
        if coef[self._causes :].any():
            raise ValueError("coef must be 0 for a collider, which is an effect of y, not a cause")

    def _check_noise(self) -> None:
        name = type(self.response).__name__
        if self._scale and getattr(self.response, "family", None) != "gaussian":
            raise ValueError(f"scale needs additive noise, as in Gaussian, and {name} has none")
        if isinstance(self.response, Heteroscedastic):
            if self._scale:
                raise ValueError(
                    f"scale cannot go with {name}; write all of the scale as a formula"
                )
            if is_transformed(self.design):
                raise ValueError(
                    f"{name} needs standardised columns, which Copula, Factors and Polynomials do "
                    "not give; write the noise's scale as the formula scale"
                )


def _checked_fixed_design(given: Any) -> bool | int:
    if isinstance(given, bool | np.bool_):
        return bool(given)
    try:
        replicates = whole("fixed_design", given, 1)
    except ValueError:
        raise ValueError(
            f"fixed_design must be true, false or a number of replicates, not {given!r}"
        ) from None
    if replicates > 1:
        warnings.warn(
            f"Each X serves {replicates} replicates. Standard errors and tests take all replicates "
            "as independent, so they understate the Monte Carlo error if X sways a metric.",
            stacklevel=3,
        )
    return replicates
