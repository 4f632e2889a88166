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
