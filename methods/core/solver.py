"""Penalised paths on checked data: the penalties, their grids, and the call to the kernel."""

from dataclasses import dataclass

import numpy as np

from methods.core.families import Family
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.kernels.path import OUT_OF_ROOM, SATURATED, trace_path

PENALTIES = {"lasso", "enet", "scad", "mcp"}
TOLERANCE = 1e-6
# Where glmnet's paths end, in the families that do not take a gain of 1e-5 in one step.
LEAST_GAINS = {"poisson": (1e-4, 4.0), "cox": (1e-3, 4.0)}


@dataclass(frozen=True)
class Penalty:
    """A penalty by name; `gamma` is for SCAD and MCP, `l1_ratio` for the elastic net."""

    name: str = "lasso"
    gamma: float | None = None
    l1_ratio: float = 0.5

    def __post_init__(self) -> None:
        least = 2 if self.name == "scad" else 1
        if self.concave and self.gamma is not None and not self.gamma > least:
            raise ValueError(f"gamma must be above {least} for {self.name}, not {self.gamma}")

    @property
    def concave(self) -> bool:
        return self.name in ("scad", "mcp")

    @property
    def shape(self) -> tuple[float, float, float, float]:
        """Bend, gamma, and the lasso and ridge parts of lambda."""
        if self.concave:
            bend, gamma = (1.0, 3.7) if self.name == "scad" else (0.0, 3.0)
            return bend, float(self.gamma or gamma), 1.0, 0.0
        lasso = float(self.l1_ratio) if self.name == "enet" else 1.0
        return 0.0, np.inf, lasso, 1 - lasso

    def grid(self, n: float, p: int) -> np.ndarray:
        """Lambdas as shares of the largest: glmnet's if convex, and otherwise ncvreg's."""
        if self.concave:
            return (0.001 if n > p else 0.05) ** np.linspace(0, 1, 100)
        return (0.0001 if n >= p else 0.01) ** np.linspace(0, 1, 100)

    def stops(self, family: Family) -> tuple[float, float, float]:
        """The share of deviance explained, or its gain over so many steps, that ends a path."""
        if self.concave:
            return (np.inf if family.name == "gaussian" else 0.99), -np.inf, 1.0
        return 0.999, *LEAST_GAINS.get(family.name, (1e-5, 1.0))


def solve_path(
    data: Standardized,
    y: np.ndarray,
    family: Family,
    penalty: Penalty,
    *,
    lambdas: np.ndarray | None = None,
    weights: np.ndarray | None = None,
    max_size: int | None = None,
    tol: float = TOLERANCE,
    stop_early: bool = False,
) -> PenalizedPath:
    """Fit a penalised path on checked data, without warnings. Centred data get an intercept.

    The default grid ends when the fit is all but perfect; given lambdas only if `stop_early`.
    If the family has weights, the data must be standardised with them.
    """
    y, level, unit = family.rescale(y, data.centered)
    mean_weight = data.count / data.n
    if family.weights is not None:
        family = family.weighted(family.weights / mean_weight)
    weights = np.where(data.scales > 0, 1.0 if weights is None else weights, np.inf)
    # Separable data have no finite fit under a concave penalty, so those paths always stop.
    separable = penalty.concave and family.name in ("binomial", "cox")
    stops = penalty.stops(family)
    if lambdas is not None and not (stop_early or separable):
        stops = np.inf, -np.inf, 1.0
    intercept = family.null_intercept(y) if data.centered else np.nan
    # Memory grows with the square of the working set, so room is added only when it runs out.
    ending = OUT_OF_ROOM
    room = min(data.n + 50, 1000)
    while ending == OUT_OF_ROOM:
        room = min(2 * room, data.p + 1)
        ending, members, grid, coefs, deviances, converged = trace_path(
            data.columns,
            data.lengths,
            family.for_kernels(y),
            intercept,
            weights,
            penalty.shape,
            penalty.grid(data.count, len(data.usable)) if lambdas is None else lambdas / unit,
            lambdas is None,
            (float(data.p if max_size is None else max_size), *stops),
            tol,
            room,
        )
    coefs = coefs[:, : len(members)] * unit
    used = np.flatnonzero(coefs.any(axis=0) & (members >= 0))
    used = used[np.argsort(members[used])]
    slopes, shifts = data.unscale(coefs[:, used], members[used])
    intercepts = np.zeros(len(grid)) if np.isnan(intercept) else level + coefs[:, 0] + shifts
    grid = grid * unit if lambdas is None else lambdas[: len(grid)]
    fits = grid, mean_weight * deviances.clip(0), converged, ending == SATURATED and any(slopes[-1])
    return PenalizedPath(data.p, members[used], slopes, intercepts, *fits)
