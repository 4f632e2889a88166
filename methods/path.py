"""A sequence of linear models, from which tuning picks one."""

from dataclasses import dataclass

import numpy as np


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

    def coef(self, model: int) -> np.ndarray:
        coef = np.zeros(self.p)
        coef[self.columns] = self.slopes[model]
        return coef

    def predict(self, X: np.ndarray) -> np.ndarray:
        """Linear predictors, a row for each model."""
        return self.slopes @ X[:, self.columns].T + self.intercepts[:, None]
