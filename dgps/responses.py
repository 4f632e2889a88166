"""Distributions of the response given the linear predictor."""

import inspect
from collections.abc import Callable
from copy import copy
from functools import cache
from typing import Any, Protocol, runtime_checkable

import numpy as np

from dgps.checks import number, whole


@runtime_checkable
class Response(Protocol):
    """The distribution of y given ``eta = intercept + X @ coef``."""

    def draw(self, eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return one response for each entry of eta."""


class _Default(float):
    """A default that can be told from the same number given by the caller."""


UNIT = _Default(1.0)


class Additive:
    """The linear predictor plus noise, whose size is given or set by a signal-to-noise ratio."""

    family = "gaussian"
    snr: float | None = None
    # The variance of the noise where sigma is 1.
    unit_variance = 1.0

    def __init__(self, sigma: float | None = UNIT, snr: float | None = None) -> None:
        if not isinstance(sigma, _Default | None) and snr is not None:
            raise ValueError(
                f"give sigma or snr, not both: sigma is {sigma!r} and snr is {snr!r}; "
                "set one of them to None (null in a study)"
            )
        self.sigma = number("sigma", 1.0 if sigma is None else sigma, 0)
        if snr is not None:
            self.sigma, self.snr = np.nan, _positive("snr", snr)

    def draw(self, eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        if np.isnan(self.sigma):
            raise ValueError("snr needs a generator that knows the signal's variance; give sigma")
        return eta + self.sigma * self._unit_noise(len(eta), rng)

    def _unit_noise(self, n: int, rng: np.random.Generator) -> np.ndarray:
        raise NotImplementedError


class Gaussian(Additive):
    """The linear predictor plus normal noise.

    Parameters
    ----------
    sigma : float, default=1.0
        Standard deviation of the noise.
    snr : float, optional
        In place of `sigma`: the population variance of the linear predictor, ``coef' Sigma coef``,
        over that of the noise.

    Examples
    --------
    A slope of 2 gives the signal a variance of 4, so a ratio of 8 leaves the noise 0.5.

    >>> from dgps import Independent, Simulation
    >>> simulation = Simulation(50, Independent(3), [2.0], Gaussian(snr=8))
    >>> print(round(simulation.truth.noise, 2))
    0.5
    """

    def _unit_noise(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return rng.standard_normal(n)


class StudentT(Additive):
    """The linear predictor plus heavy-tailed noise, a multiple of Student's t.

    Parameters
    ----------
    df : float, default=3.0
        Degrees of freedom; above 2, so that the noise has a variance.
    sigma, snr : float, optional
        As for `Gaussian`: `sigma` is the noise's standard deviation, not the scale of the t.

    Examples
    --------
    >>> y = StudentT(df=5, sigma=2).draw(np.zeros(100_000), np.random.default_rng(0))
    >>> print(y.std().round(1))
    2.0
    """

    def __init__(
        self, df: float = 3.0, sigma: float | None = UNIT, snr: float | None = None
    ) -> None:
        super().__init__(sigma, snr)
        self.df = number("df", df)
        if self.df <= 2:
            raise ValueError(f"df must be above 2, or the noise has no variance, not {df!r}")

    def _unit_noise(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return rng.standard_t(self.df, n) * np.sqrt(1 - 2 / self.df)


class Contaminated(Additive):
    """The linear predictor plus normal noise that is far larger in a few rows.

    Parameters
    ----------
    share : float, default=0.1
        The chance that a row is an outlier.
    times : float, default=10.0
        An outlier's standard deviation, as a multiple of `sigma`.
    sigma : float, default=1.0
        Standard deviation of the noise in the other rows.
    snr : float, optional
        In place of `sigma`, as for `Gaussian`. The outliers count towards the noise.

    Examples
    --------
    >>> y = Contaminated(share=0.1, times=1000).draw(np.zeros(10_000), np.random.default_rng(0))
    >>> print(np.mean(abs(y) > 5).round(1))
    0.1
    """

    def __init__(
        self,
        share: float = 0.1,
        times: float = 10.0,
        sigma: float | None = UNIT,
        snr: float | None = None,
    ) -> None:
        super().__init__(sigma, snr)
        self.share, self.times = number("share", share, 0, 1), _positive("times", times)
        self.unit_variance = 1 - self.share + self.share * self.times**2

    def _unit_noise(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return rng.standard_normal(n) * np.where(rng.random(n) < self.share, self.times, 1.0)


class Heteroscedastic(Additive):
    """The linear predictor plus normal noise whose variance grows with the square of one column.

    A row's variance is ``sigma**2 * (1 - strength + strength * X[:, column]**2)``. Its mean is
    ``sigma**2`` if the column has mean 0 and variance 1, as in the packaged designs.

    Parameters
    ----------
    column : int, default=0
        Its index, from 0.
    strength : float, default=1.0
        Between 0, for equal variances, and 1, for noise in proportion to the column.
    sigma, snr : float, optional
        As for `Gaussian`.

    Examples
    --------
    >>> X = np.tile([[1.0], [3.0]], (10_000, 1))
    >>> y = Heteroscedastic(column=0).draw(np.zeros(len(X)), np.random.default_rng(0), X)
    >>> y.reshape(-1, 2).std(axis=0).round().tolist()
    [1.0, 3.0]
    """

    def __init__(
        self,
        column: int = 0,
        strength: float = 1.0,
        sigma: float | None = UNIT,
        snr: float | None = None,
    ) -> None:
        super().__init__(sigma, snr)
        self.column, self.strength = whole("column", column, 0), number("strength", strength, 0, 1)

    def draw(
        self, eta: np.ndarray, rng: np.random.Generator, X: np.ndarray | None = None
    ) -> np.ndarray:
        if X is None or self.column >= X.shape[1]:
            raise ValueError(f"the noise depends on column {self.column}, which X does not have")
        scale = np.sqrt(1 - self.strength + self.strength * X[:, self.column] ** 2)
        return eta + scale * super().draw(np.zeros(len(eta)), rng)

    def _unit_noise(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return rng.standard_normal(n)


class Cauchy:
    """The linear predictor plus Cauchy noise, which has no variance, and so no `snr`.

    Parameters
    ----------
    scale : float, default=1.0
        Half of the noise's interquartile range.

    Examples
    --------
    >>> y = Cauchy(scale=2).draw(np.zeros(10_000), np.random.default_rng(0))
    >>> np.quantile(y, [0.25, 0.75]).round().tolist()
    [-2.0, 2.0]
    """

    family = "gaussian"

    def __init__(self, scale: float = 1.0) -> None:
        self.scale = _positive("scale", scale)

    def draw(self, eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return eta + self.scale * rng.standard_cauchy(len(eta))


class Binomial:
    """A logistic response: 1 with probability ``1 / (1 + exp(-eta))``, and otherwise 0.

    Examples
    --------
    >>> Binomial().draw(np.array([-20.0, 20.0]), np.random.default_rng(0))
    array([0., 1.])
    """

    family = "binomial"

    def draw(self, eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return (rng.logistic(size=len(eta)) < eta).astype(float)


class Poisson:
    """Poisson counts with mean ``exp(eta)``.

    Examples
    --------
    >>> y = Poisson().draw(np.full(10_000, np.log(3)), np.random.default_rng(0))
    >>> print(y.mean().round(1))
    3.0
    """

    family = "poisson"

    def draw(self, eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        if eta.max(initial=0) > 43:
            raise ValueError(
                f"a Poisson mean of exp({eta.max():.0f}) is too large to draw; use a smaller coef"
            )
        return rng.poisson(np.exp(eta)).astype(float)


class Cox:
    """Survival times with hazard ``baseline_hazard * exp(eta)``, as columns of time and event.

    Parameters
    ----------
    baseline_hazard : float, default=1.0
        The constant hazard at ``eta = 0``.
    censoring_mean : float or None, default=10.0
        Mean of the independent exponential censoring times; None censors nothing.

    References
    ----------
    Cox (1972). Regression models and life-tables.

    Examples
    --------
    With equal rates of events and of censoring, half of the times end in an event.

    >>> time, event = Cox(censoring_mean=1).draw(np.zeros(10_000), np.random.default_rng(0)).T
    >>> print(event.mean().round(1))
    0.5
    """

    family = "cox"

    def __init__(self, baseline_hazard: float = 1.0, censoring_mean: float | None = 10.0) -> None:
        self.baseline_hazard = _positive("baseline_hazard", baseline_hazard)
        self.censoring_mean = (
            None if censoring_mean is None else _positive("censoring_mean", censoring_mean)
        )

    def draw(self, eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        failure = rng.exponential(size=len(eta)) * np.exp(-eta) / self.baseline_hazard
        censoring = rng.exponential(size=len(eta)) * (self.censoring_mean or np.inf)
        return np.column_stack([np.minimum(failure, censoring), failure <= censoring])


def draw_response(
    response: Response, eta: np.ndarray, X: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Draw y. A response whose `draw` has an argument `X` gets the predictors too."""
    return response.draw(eta, rng, **({"X": X} if _takes_predictors(type(response)) else {}))


@cache
def _takes_predictors(kind: Any) -> bool:
    return hasattr(kind, "draw") and "X" in inspect.signature(kind.draw).parameters


def calibrated(response: Response, signal_variance: Callable[[], float]) -> Response:
    """Give the response the `sigma` that its `snr` asks for, if it has one."""
    if not isinstance(response, Additive) or (snr := response.snr) is None:
        return response
    if not 0 < (signal := signal_variance()) < np.inf:
        raise ValueError(f"snr needs a signal, but X @ coef has variance {signal:g}; give sigma")
    response = copy(response)
    response.sigma = float(np.sqrt(signal / snr / response.unit_variance))
    return response


def noise_variance(response: Response) -> float | None:
    return response.sigma**2 * response.unit_variance if isinstance(response, Additive) else None


def _positive(name: str, value: float) -> float:
    if number(name, value) <= 0:
        raise ValueError(f"{name} must be above 0, not {value!r}")
    return float(value)
