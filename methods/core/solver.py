"""Penalised paths on checked data: the penalties, their grids, and the call to the kernel."""

from dataclasses import dataclass

import numpy as np

from methods.core.families import Family
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.kernels.path import SATURATED, WORKING_SET_FULL, trace_path

PENALTIES = {"lasso", "enet", "scad", "mcp"}
TOLERANCE = 1e-6
SCAD_GAMMA = 3.7
MCP_GAMMA = 3.0
GRID_SIZE = 100
# The last lambda over the first, with more rows than columns and with fewer.
CONVEX_ENDS = (0.0001, 0.01)
CONCAVE_ENDS = (0.001, 0.05)
# The shares of the deviance explained at which the paths of glmnet and of ncvreg end.
CONVEX_SATURATION = 0.999
CONCAVE_SATURATION = 0.99
# glmnet's paths also end once they gain less than this in so many steps.
LEAST_GAIN = (1e-5, 1.0)
LEAST_GAINS = {"poisson": (1e-4, 4.0), "cox": (1e-3, 4.0)}
NO_STOPS = (np.inf, -np.inf, 1.0)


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
        if self.name == "scad":
            return 1.0, float(self.gamma or SCAD_GAMMA), 1.0, 0.0
        if self.name == "mcp":
            return 0.0, float(self.gamma or MCP_GAMMA), 1.0, 0.0
        if self.name == "ridge":
            return 0.0, np.inf, 0.0, 1.0
        lasso = float(self.l1_ratio) if self.name == "enet" else 1.0
        return 0.0, np.inf, lasso, 1 - lasso

    def derivative(self, sizes: np.ndarray, lambdas: np.ndarray) -> np.ndarray:
        """The derivative at these absolute slopes, for a Gaussian fit on standardised data."""
        bend, gamma, lasso, ridge = self.shape
        if self.concave:
            return np.clip((gamma * lambdas - sizes) / (gamma - bend), 0, lambdas)
        return lambdas * (lasso + ridge * sizes)

    def grid(self, n: float, p: int) -> np.ndarray:
        """Lambdas as shares of the largest: glmnet's if convex, and otherwise ncvreg's."""
        is_tall = n > p if self.concave else n >= p
        if_tall, if_wide = CONCAVE_ENDS if self.concave else CONVEX_ENDS
        last = if_tall if is_tall else if_wide
        return last ** np.linspace(0, 1, GRID_SIZE)

    def stops(self, family: Family) -> tuple[float, float, float]:
        """The share of deviance explained, or its gain over so many steps, that ends a path."""
        if not self.concave:
            return CONVEX_SATURATION, *LEAST_GAINS.get(family.name, LEAST_GAIN)
        if family.name == "gaussian":
            return NO_STOPS
        return CONCAVE_SATURATION, -np.inf, 1.0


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
    y, mean, unit = family.rescale(y, data.centered)
    mean_weight = data.count / data.n
    if family.weights is not None:
        family = family.weighted(family.weights / mean_weight)
    weights = np.where(data.scales > 0, 1.0 if weights is None else weights, np.inf)
    # Separable data have no finite fit under a concave penalty, so those paths always stop.
    must_stop = penalty.concave and family.can_separate
    stops = penalty.stops(family) if lambdas is None or stop_early or must_stop else NO_STOPS
    intercept = family.null_intercept(y) if data.centered else np.nan
    asked = penalty.grid(data.count, len(data.usable)) if lambdas is None else lambdas / unit
    largest = float(data.p if max_size is None else max_size)
    # Memory grows with the square of the working set, so its capacity doubles only when it is full.
    ending = WORKING_SET_FULL
    capacity = min(data.n + 50, 1000)
    while ending == WORKING_SET_FULL:
        capacity = min(2 * capacity, data.p + 1)
        ending, members, grid, coefs, deviances, converged = trace_path(
            data.columns,
            data.lengths,
            family.for_kernels(y),
            intercept,
            weights,
            penalty.shape,
            asked,
            lambdas is None,
            (largest, *stops),
            tol,
            capacity,
        )
    coefs = coefs[:, : len(members)] * unit
    used = np.flatnonzero(coefs.any(axis=0) & (members >= 0))
    used = used[np.argsort(members[used])]
    slopes, shifts = data.unscale(coefs[:, used], members[used])
    intercepts = np.zeros(len(grid)) if np.isnan(intercept) else mean + coefs[:, 0] + shifts
    return PenalizedPath(
        data.p,
        members[used],
        slopes,
        intercepts,
        lambdas=grid * unit if lambdas is None else lambdas[: len(grid)],
        deviances=mean_weight * deviances.clip(0),
        converged=converged,
        saturated=ending == SATURATED and any(slopes[-1]),
    )
