"""A sequence of linear models, from which tuning picks one."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

PER_MODEL = "slopes", "intercepts", "lambdas", "deviances", "converged"


@dataclass(frozen=True)
class Path:
    """Models in the caller's units, stored on the columns that any of them uses."""

    p: int
    columns: np.ndarray
    slopes: np.ndarray
    intercepts: np.ndarray

    @property
    def sizes(self) -> np.ndarray:
        return np.count_nonzero(self.slopes, axis=1)

    def support(self, model: int) -> np.ndarray:
        return self.columns[self.slopes[model] != 0]

    def coef(self, model: int) -> np.ndarray:
        coef = np.zeros(self.p)
        coef[self.columns] = self.slopes[model]
        return coef

    def predict(self, X: np.ndarray) -> np.ndarray:
        """Linear predictors, a row for each model."""
        return self.slopes @ X[:, self.columns].T + self.intercepts[:, None]


@dataclass(frozen=True)
class PenalizedPath(Path):
    """Penalised fits at a sequence of lambdas.

    Attributes
    ----------
    lambdas : ndarray of shape (L,)
    coefs : ndarray of shape (L, p)
    intercepts : ndarray of shape (L,)
        The models, in the caller's units. Cox models have intercept 0.
    sizes : ndarray of shape (L,)
        Numbers of nonzero slopes.
    deviances : ndarray of shape (L,)
        For a Gaussian response, residual sums of squares of y scaled to variance 1.
    converged : ndarray of shape (L,)
        Whether each fit meets the optimality conditions to the tolerance.
    saturated : bool
        Whether the path ended because the fit was all but perfect.
    """

    lambdas: np.ndarray
    deviances: np.ndarray
    converged: np.ndarray
    saturated: bool

    @property
    def coefs(self) -> np.ndarray:
        coefs = np.zeros((len(self.slopes), self.p))
        coefs[:, self.columns] = self.slopes
        return coefs

    @property
    def stay_lambdas(self) -> np.ndarray:
        """For each column, the lambda from which it is nonzero to the end of the path, or 0."""
        stays = np.logical_and.accumulate(self.slopes[::-1] != 0)[::-1]
        lambdas = np.zeros(self.p)
        lambdas[self.columns] = (stays * self.lambdas[:, None]).max(axis=0)
        return lambdas

    def take(self, models: np.ndarray) -> "PenalizedPath":
        """These of the models, by index or by mask."""
        return replace(self, **{name: getattr(self, name)[models] for name in PER_MODEL})

    def joined(self, other: "PenalizedPath") -> "PenalizedPath":
        """This path's models, followed by another's."""
        columns = np.union1d(self.columns, other.columns)
        parts = [path._stored_on(columns) for path in (self, other)]
        fields: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts]) for name in PER_MODEL
        }
        return replace(parts[0], **fields)

    def _stored_on(self, columns: np.ndarray) -> "PenalizedPath":
        slopes = np.zeros((len(self.slopes), len(columns)))
        slopes[:, np.searchsorted(columns, self.columns)] = self.slopes
        return replace(self, columns=columns, slopes=slopes)
