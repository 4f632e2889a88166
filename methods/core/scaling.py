"""Standardised copies of the data, and the way back to the caller's units."""

import numpy as np

from methods.kernels.scaling import reweight, standardize


class Standardized:
    """The columns of a matrix with mean square 1, and mean 0 if centred.

    `columns` is p x n. Constant columns keep their place as zeros, and are not `usable`. Means are
    weighted if the rows have `weights`; `count` is their sum, and `lengths` are the unweighted
    root mean squares.
    """

    def __init__(
        self, X: np.ndarray, center: bool = True, weights: np.ndarray | None = None
    ) -> None:
        self.columns = np.array(X.T, dtype=np.float64, order="C", ndmin=2)
        self.means, self.scales = standardize(self.columns, center)
        self.usable = np.flatnonzero(self.scales)
        self.centered = center
        self.p, self.n = self.columns.shape
        self.count = float(self.n)
        self.lengths = np.ones(self.p)
        if weights is not None:
            self.count = float(weights.sum())
            shifts, spreads = reweight(self.columns, weights / self.count, center)
            self.means += shifts * self.scales
            self.scales *= spreads
            self.lengths = np.sqrt(1 + shifts**2) / spreads

    def unscale(self, coefs: np.ndarray, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Slopes of the chosen columns in the caller's units, and the intercepts they imply."""
        slopes = coefs / self.scales[chosen]
        return slopes, -slopes @ self.means[chosen]
