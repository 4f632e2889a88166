"""Standardised copies of the data, and the way back to the caller's units."""

import numpy as np

from methods.kernels.scaling import standardize


class Standardized:
    """The columns of a matrix with mean square 1, and mean 0 if centred.

    `columns` is p x n. Constant columns keep their place as zeros, and are not `usable`.
    """

    def __init__(self, X: np.ndarray, center: bool = True) -> None:
        self.columns = np.array(X.T, dtype=np.float64, order="C", ndmin=2)
        self.means, self.scales = standardize(self.columns, center)
        self.usable, self.centered = np.flatnonzero(self.scales), center
        self.p, self.n = self.columns.shape

    def unscale(self, coefs: np.ndarray, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Slopes of the chosen columns in the caller's units, and the intercepts they imply."""
        slopes = coefs / self.scales[chosen]
        return slopes, -slopes @ self.means[chosen]
