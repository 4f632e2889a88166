"""Sparse slopes of random size."""

import numpy as np

from dgps.checks import number
from dgps.designs import Design
from dgps.slopes import Slopes


class NormalSlopes(Slopes):
    """Slopes that are drawn anew in each replicate from a normal distribution with mean 0.

    Parameters
    ----------
    s : int
        Number of slopes.
    positions : {"random", "leading", "even"}, default="random"
        As in `Slopes`.
    sd : float, default=1.0
        Their standard deviation.

    Examples
    --------
    >>> from dgps import Independent, Simulation
    >>> simulation = Simulation(20, Independent(50), NormalSlopes(3))
    >>> print(simulation.draw(np.random.default_rng(0)).truth.support.sum())
    3
    """

    def __init__(self, s: int, positions: str = "random", *, sd: float = 1.0) -> None:
        super().__init__(s, positions)
        self.sd = number("sd", sd, 0)
        if not self.sd:
            raise ValueError(f"sd must be above 0, or there would not be {s} slopes")

    @property
    def is_random(self) -> bool:
        return True

    def draw(self, design: Design, rng: np.random.Generator) -> np.ndarray:
        """Return a slope for each column of the design."""
        coef = super().draw(design, rng)
        coef[coef != 0] = rng.normal(0, self.sd, self.s)
        return coef
