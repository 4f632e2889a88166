"""Ridge regression (Hoerl and Kennard 1970), fitted on the principal components of the columns.

The penalty is the elastic net's without its lasso part. The slopes lie in the span of the rows, so
at most n components are needed, however many columns there are (Hastie and Tibshirani 2004).
"""

from dataclasses import dataclass, replace

import numpy as np

from methods.core.builder import PenalizedBuilder
from methods.core.data import FitData
from methods.core.families import Family
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.core.solver import GRID_SIZE, Penalty, solve_path
from methods.kernels.tolerances import DEPENDENT_IN_QR

# The grid falls from this multiple of the components' largest variance, where next to nothing is
# fitted, to this multiple of their mean variance, where next to nothing is shrunk.
GRID_START = 1e3
GRID_END = 1e-4
# A smaller covariance of a component with the standardised y is what rounding leaves of 0.
NO_COVARIANCE = 1e-14


class Components:
    """The principal components of the penalised columns, beside the unpenalised columns.

    Column k of `loadings` turns the standardised `columns` into component k. The first `n_free`
    components span the unpenalised columns, and all are uncorrelated. A slope t on a later
    component adds t^2 to the weighted sum of the columns' squared slopes.
    """

    def __init__(self, scaled: Standardized, family: Family, weights: np.ndarray | None) -> None:
        if weights is None:
            weights = np.ones(scaled.p)
        self.columns = np.flatnonzero((scaled.scales > 0) & np.isfinite(weights))
        weights = weights[self.columns]
        is_free = weights == 0
        counts = np.ones(scaled.n) if family.weights is None else family.weights
        X = scaled.columns[self.columns].T
        rows = X * np.sqrt(counts / scaled.count)[:, None]

        free_axes, free_variances = _principal_axes(rows[:, is_free])
        free_scores = rows[:, is_free] @ free_axes
        shrinkage = 1 / np.sqrt(weights[~is_free])
        penalized = rows[:, ~is_free] * shrinkage
        explained = free_scores.T @ penalized / free_variances[:, None]
        axes, variances = _principal_axes(
            penalized - free_scores @ explained, total=np.sum(shrinkage**2)
        )

        self.n_free = len(free_variances)
        self.variances = np.append(free_variances, variances)
        self.loadings = np.zeros((len(weights), len(self.variances)))
        self.loadings[is_free] = np.hstack([free_axes, -free_axes @ explained @ axes])
        self.loadings[~is_free, self.n_free :] = axes * shrinkage[:, None]
        self.scores = X @ self.loadings

    @property
    def is_penalized(self) -> np.ndarray:
        return np.arange(len(self.variances)) >= self.n_free

    def kept_shares(self, ridges: np.ndarray) -> np.ndarray:
        """For each ridge, the share of each component's least-squares slope that is left."""
        return self.variances / (self.variances + np.outer(ridges, self.is_penalized))


def _principal_axes(rows: np.ndarray, total: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
    """The axes, as columns, and their variances, unless those are only rounding of the `total`."""
    if not rows.size:
        return np.empty((0, 0)), np.empty(0)
    axes, spreads, _ = np.linalg.svd(rows.T, full_matrices=False)
    varies = spreads**2 > DEPENDENT_IN_QR * total
    return axes[:, varies], spreads[varies] ** 2


@dataclass(frozen=True)
class RidgeBuilder(PenalizedBuilder):
    """Ridge fits at each lambda. They keep every column, so no size ends their path."""

    def solve(
        self, scaled: Standardized, y: np.ndarray, family: Family, max_size: int | None
    ) -> PenalizedPath:
        components = Components(scaled, family, self.weights)
        if not components.variances.size:
            # No column can enter, so every penalty gives the same path.
            return solve_path(
                scaled, y, family, Penalty(), lambdas=self.lambdas, weights=self.weights
            )
        lambdas = self.lambdas
        if lambdas is None:
            lambdas = _grid(components, y, family, scaled.centered)
        if family.name == "gaussian":
            path = _shrunken_least_squares(components, y, family, lambdas, scaled.centered)
        else:
            path = self._maximize_likelihood(components, y, family, lambdas, scaled.centered)
        coefs = path.coefs @ components.loadings.T
        slopes, shifts = scaled.unscale(coefs, components.columns)
        intercepts = path.intercepts if family.name == "cox" else path.intercepts + shifts
        return replace(
            path, p=scaled.p, columns=components.columns, slopes=slopes, intercepts=intercepts
        )

    def _maximize_likelihood(
        self,
        components: Components,
        y: np.ndarray,
        family: Family,
        lambdas: np.ndarray,
        center: bool,
    ) -> PenalizedPath:
        # The solver penalises standardised slopes, and the weights undo that.
        return solve_path(
            Standardized(components.scores, center, family.weights),
            y,
            family,
            self.penalty,
            lambdas=lambdas,
            weights=components.is_penalized / components.variances,
            tol=self.tol,
        )

    def degrees_of_freedom(self, path: PenalizedPath, data: FitData, rule: str) -> np.ndarray:
        """The trace of the hat matrix, under either rule."""
        components = Components(data.standardized(self.center), data.family, self.weights)
        unit = data.family.rescale(data.y, self.center)[2]
        return components.kept_shares(path.lambdas / unit).sum(axis=1)


def _grid(components: Components, y: np.ndarray, family: Family, center: bool) -> np.ndarray:
    variances = components.variances[components.is_penalized]
    if not variances.size:
        return np.zeros(1)
    unit = family.rescale(y, center)[2]
    if family.name == "poisson":  # The likelihood's curvature is the mean count.
        unit = family.total(y) / family.count(y)
    return unit * np.geomspace(GRID_START * variances.max(), GRID_END * variances.mean(), GRID_SIZE)


def _shrunken_least_squares(
    components: Components, y: np.ndarray, family: Family, lambdas: np.ndarray, center: bool
) -> PenalizedPath:
    """The Gaussian path on the components, each of which can be fitted alone."""
    y, mean, unit = family.rescale(y, center)
    covariances = family.total(components.scores.T * y) / family.count(y)
    covariances[np.abs(covariances) < NO_COVARIANCE] = 0
    slopes = components.kept_shares(lambdas / unit) * covariances / components.variances
    return PenalizedPath(
        len(covariances),
        np.arange(len(covariances)),
        slopes * unit,
        np.full(len(lambdas), mean),
        lambdas=lambdas,
        deviances=family.deviance(y, slopes @ components.scores.T),
        converged=np.ones(len(lambdas), bool),
        saturated=False,
    )
