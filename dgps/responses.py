"""Distributions of the response given the linear predictor."""

import inspect
from collections.abc import Callable
from copy import copy
from functools import cache
from typing import Any, Protocol, runtime_checkable

import numpy as np

from dgps.chances import logistic_intercept
from dgps.checks import number, positive, share_below_one, whole


@runtime_checkable
class Response(Protocol):
    """The distribution of y given ``eta = intercept + X @ coef``."""

    def draw(self, eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return one response for each entry of eta."""


class _Default(float):
    """A default that can be told from the same number given by the caller."""


UNIT = _Default(1.0)
TEN = _Default(10.0)
LINKS = ("logit", "probit")
# NumPy draws no Poisson count with a mean much above the exponential of this.
LARGEST_LOG_MEAN = 43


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
            self.sigma = np.nan
            self.snr = positive("snr", snr)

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
        self.share = number("share", share, 0, 1)
        self.times = positive("times", times)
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
        self.column = whole("column", column, 0)
        self.strength = number("strength", strength, 0, 1)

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
    """The linear predictor plus Cauchy noise, which has no variance and no signal-to-noise ratio.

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
        self.scale = positive("scale", scale)

    def draw(self, eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return eta + self.scale * rng.standard_cauchy(len(eta))


class Binomial:
    """0 or 1, where the probability of 1 is the inverse of the link at the linear predictor.

    Parameters
    ----------
    link : {"logit", "probit"}, default="logit"

    Examples
    --------
    >>> Binomial().draw(np.array([-20.0, 20.0]), np.random.default_rng(0))
    array([0., 1.])
    """

    family = "binomial"
    link = "logit"  # for the pickles of releases without this argument

    def __init__(self, link: str = "logit") -> None:
        if link not in LINKS:
            raise ValueError(f"link must be {' or '.join(LINKS)}, not {link!r}")
        self.link = link

    def draw(self, eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        latent = rng.logistic if self.link == "logit" else rng.standard_normal
        return (latent(size=len(eta)) < eta).astype(float)


class Poisson:
    """Poisson counts with the mean exp(η), for the linear predictor η.

    Examples
    --------
    >>> y = Poisson().draw(np.full(10_000, np.log(3)), np.random.default_rng(0))
    >>> print(y.mean().round(1))
    3.0
    """

    family = "poisson"

    def draw(self, eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        if eta.max(initial=0) > LARGEST_LOG_MEAN:
            raise ValueError(
                f"a Poisson mean of exp({eta.max():.0f}) is too large to draw; use a smaller coef"
            )
        return rng.poisson(np.exp(eta)).astype(float)


class Cox:
    """Weibull survival times, with independent censoring. The cumulative hazard at the time t is
    the baseline hazard, times t to the power of the shape, times exp(η) for the linear predictor η.

    y has two columns, time and event.

    Parameters
    ----------
    baseline_hazard : float, default=1.0
        With a shape of 1, the constant hazard at ``eta = 0``.
    censoring_mean : float or None, default=10.0
        Mean of the exponential censoring times; None censors nothing.
    shape : float, default=1.0
        1 gives exponential times. The hazard rises with time above 1, and falls below.
    censored : float, optional
        In place of `censoring_mean`: the expected share of censored rows. The censoring times are
        then Weibull with the same shape, and their scale is set for the rows that are drawn.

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
    # For the pickles of releases without these arguments.
    shape = 1.0
    censored: float | None = None

    def __init__(
        self,
        baseline_hazard: float = 1.0,
        censoring_mean: float | None = TEN,
        *,
        shape: float = 1.0,
        censored: float | None = None,
    ) -> None:
        self.baseline_hazard = positive("baseline_hazard", baseline_hazard)
        self.shape = positive("shape", shape)
        self.censoring_mean: float | None = None
        if censored is not None and not isinstance(censoring_mean, _Default | None):
            raise ValueError(
                "give censoring_mean or censored, not both; set one to None (null in a study)"
            )
        if censored is not None:
            self.censored = share_below_one("censored", censored)
        elif censoring_mean is not None:
            self.censoring_mean = positive("censoring_mean", censoring_mean)

    def draw(self, eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        failure = self._times(eta, rng)
        if self.censored:
            # Against a competing time with the linear predictor a, a row loses with expit(a - eta).
            competing = logistic_intercept(-eta, self.censored)
            censoring = self._times(np.full(len(eta), competing), rng)
        else:
            censoring = rng.exponential(size=len(eta)) * (self.censoring_mean or np.inf)
        return np.column_stack([np.minimum(failure, censoring), failure <= censoring])

    def _times(self, eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        exponential = rng.exponential(size=len(eta)) * np.exp(-eta) / self.baseline_hazard
        return exponential ** (1 / self.shape)


def draw_response(
    response: Response, eta: np.ndarray, X: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Draw y. A response whose `draw` has an argument `X` gets the predictors too."""
    predictors = {"X": X} if _takes_predictors(type(response)) else {}
    return response.draw(eta, rng, **predictors)


@cache
def _takes_predictors(kind: Any) -> bool:
    return hasattr(kind, "draw") and "X" in inspect.signature(kind.draw).parameters


def calibrated(response: Response, signal_variance: Callable[[], float]) -> Response:
    """Give the response the `sigma` that its `snr` asks for, if it has one."""
    if not isinstance(response, Additive) or response.snr is None:
        return response
    snr = response.snr
    signal = signal_variance()
    if not 0 < signal < np.inf:
        raise ValueError(
            f"snr needs a signal, but the linear predictor has variance {signal:g}; give sigma"
        )
    response = copy(response)
    response.sigma = float(np.sqrt(signal / snr / response.unit_variance))
    return response


def noise_variance(response: Response) -> float | None:
    return response.sigma**2 * response.unit_variance if isinstance(response, Additive) else None
