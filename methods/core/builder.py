"""The penalised paths that tuning chooses from."""

from dataclasses import dataclass, replace

import numpy as np

from methods.core.data import FitData
from methods.core.families import Family
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.core.solver import TOLERANCE, Penalty, solve_path
from methods.kernels.tolerances import DEPENDENT


@dataclass(frozen=True)
class PenalizedBuilder:
    """A penalty, with the options of `solve_path`. It is a `PathBuilder`."""

    penalty: Penalty
    weights: np.ndarray | None = None
    lambdas: np.ndarray | None = None
    max_size: int | None = None
    center: bool = True
    tol: float = TOLERANCE
    stop_early: bool = False
    folds_stop_early: bool = True

    def solve(
        self, scaled: Standardized, y: np.ndarray, family: Family, max_size: int | None
    ) -> PenalizedPath:
        return solve_path(
            scaled,
            y,
            family,
            self.penalty,
            lambdas=self.lambdas,
            weights=self.weights,
            max_size=max_size,
            tol=self.tol,
            stop_early=self.stop_early,
        )

    def solve_fold(
        self, scaled: Standardized, y: np.ndarray, family: Family, path: PenalizedPath
    ) -> PenalizedPath:
        fold = replace(self, lambdas=path.lambdas, stop_early=self.folds_stop_early)
        return fold.solve(scaled, y, family, max_size=None)

    def largest_lambda(self, scaled: Standardized, y: np.ndarray, family: Family) -> float:
        """The least lambda that selects no penalised column."""
        path = solve_path(
            scaled, y, family, self.penalty, weights=self.weights, max_size=0, tol=self.tol
        )
        return path.lambdas[0]

    def degrees_of_freedom(self, path: PenalizedPath, data: FitData, rule: str) -> np.ndarray:
        """For each Gaussian fit, the trace of ``X (X'X + n D)^-1 X'`` on its nonzero columns.

        For GCV, D is the ridge that would give the same fit: the penalty's derivative over the
        slope (Tibshirani 1996; Fan and Li 2001). For Cp it is the penalty's own ridge part, so
        that without one each column counts 1 (Zou, Hastie and Tibshirani 2007).
        """
        ridge_part = self.penalty.shape[3]
        if rule == "cp" and not ridge_part:
            return path.sizes.astype(float)
        scaled = data.with_columns(path.columns).standardized(self.center)
        unit = data.family.rescale(data.y, self.center)[2]
        counts = 1.0 if data.family.weights is None else data.family.weights
        gram = (scaled.columns * counts) @ scaled.columns.T / scaled.count
        weights = np.ones(scaled.p) if self.weights is None else self.weights[path.columns]

        freedom = np.zeros(len(path.lambdas))
        for model in np.flatnonzero(path.sizes):
            active = np.flatnonzero(path.slopes[model])
            lambdas = path.lambdas[model] / unit * weights[active]
            if rule == "gcv":
                sizes = np.abs(path.slopes[model, active]) * scaled.scales[active] / unit
                ridges = self.penalty.derivative(sizes, lambdas) / sizes
            else:
                ridges = ridge_part * lambdas
            block = gram[np.ix_(active, active)]
            # Unpenalised columns may depend on each other.
            hat = np.linalg.solve(block + np.diag(ridges + DEPENDENT), block)
            freedom[model] = np.trace(hat)
        return freedom
