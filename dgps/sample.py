"""What a generator hands to the methods and the metrics."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np


class Population(Protocol):
    """The distribution of the predictors, as far as the model error needs it."""

    def variance(self, weights: np.ndarray) -> float:
        """Return ``weights' Sigma weights``."""


@dataclass(frozen=True)
class Truth:
    """The model behind a simulated sample.

    Attributes
    ----------
    coef : ndarray of shape (p,)
        True coefficients.
    design : Population, optional
        Distribution of the predictors; None where their covariance is not known.
    noise : float, optional
        Variance of the noise added to y; None where y is not a mean plus noise.
    """

    coef: np.ndarray
    design: Population | None = None
    noise: float | None = None

    @property
    def support(self) -> np.ndarray:
        """Mask of the columns in the true model."""
        return self.coef != 0


@dataclass(frozen=True)
class Sample:
    """One replicate's data.

    Attributes
    ----------
    X, y : ndarray
        Training part.
    X_val, y_val : ndarray, optional
        Validation part, which methods may tune on.
    X_test, y_test : ndarray, optional
        Test part, which only metrics see.
    truth : Truth, optional
        None for real data.
    names : sequence of str, optional
        Column names; X1, X2, ... when absent.
    groups : ndarray, optional
        A label for each training row. Rows with one label belong together, as repeated visits do.
    """

    X: np.ndarray
    y: np.ndarray
    X_val: np.ndarray | None = None
    y_val: np.ndarray | None = None
    X_test: np.ndarray | None = None
    y_test: np.ndarray | None = None
    truth: Truth | None = None
    names: Sequence[str] | None = None
    groups: np.ndarray | None = None


def numbered_names(p: int) -> list[str]:
    """Name columns as papers do, from 1."""
    return [f"X{j + 1}" for j in range(p)]
