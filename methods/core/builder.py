"""The penalised paths that tuning chooses from."""

from dataclasses import dataclass, replace

import numpy as np

from methods.core.families import Family
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.core.solver import TOLERANCE, Penalty, solve_path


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
