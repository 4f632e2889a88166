"""Distributions of the response given the linear predictor."""

from typing import Protocol, runtime_checkable

import numpy as np

from dgps.checks import number


@runtime_checkable
class Response(Protocol):
    """The distribution of y given ``eta = intercept + X @ coef``."""

    def draw(self, eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return one response for each entry of eta."""


class Gaussian:
    """The linear predictor plus normal noise.

    Parameters
    ----------
    sigma : float, default=1.0
        Standard deviation of the noise.
    """

    def __init__(self, sigma: float = 1.0) -> None:
        self.sigma = number("sigma", sigma, 0)

    def draw(self, eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return eta + self.sigma * rng.standard_normal(len(eta))


class Binomial:
    """1 with probability ``1 / (1 + exp(-eta))``, and otherwise 0."""

    def draw(self, eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return (rng.logistic(size=len(eta)) < eta).astype(float)


class Poisson:
    """Counts with mean ``exp(eta)``."""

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
    """

    def __init__(self, baseline_hazard: float = 1.0, censoring_mean: float | None = 10.0) -> None:
        self.baseline_hazard = _positive("baseline_hazard", baseline_hazard)
        self.censoring_mean = (
            None if censoring_mean is None else _positive("censoring_mean", censoring_mean)
        )

    def draw(self, eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        failure = rng.exponential(size=len(eta)) * np.exp(-eta) / self.baseline_hazard
        censoring = rng.exponential(size=len(eta)) * (self.censoring_mean or np.inf)
        return np.column_stack([np.minimum(failure, censoring), failure <= censoring])


def _positive(name: str, value: float) -> float:
    if number(name, value) <= 0:
        raise ValueError(f"{name} must be above 0, not {value!r}")
    return float(value)
