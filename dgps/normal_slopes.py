"""Sparse slopes of random size."""

import numpy as np

from dgps.checks import number
from dgps.designs import Design
from dgps.slopes import Slopes


class NormalSlopes(Slopes):
    """Slopes that are drawn anew in each replicate. Each has the size least + |z|, for a normal z
    with the mean 0 and the standard deviation sd, and is positive with the given chance.

    With the default `least` and `positive`, the slopes are normal.

    Parameters
    ----------
    s : int
        Number of slopes.
    positions : {"random", "leading", "even"}, default="random"
        As in `Slopes`.
    sd : float, default=1.0
        The standard deviation of z.
    least : float, default=0.0
        The least size of a slope, as in Fan and Lv (2008).
    positive : float, default=0.5
        The chance that a slope is positive.

    Examples
    --------
    >>> from dgps import Independent, Simulation
    >>> simulation = Simulation(20, Independent(50), NormalSlopes(3))
    >>> print(simulation.draw(np.random.default_rng(0)).truth.support.sum())
    3
    """

    # For the pickles of releases without these arguments.
    least = 0.0
    positive = 0.5

    def __init__(
        self,
        s: int,
        positions: str = "random",
        *,
        sd: float = 1.0,
        least: float = 0.0,
        positive: float = 0.5,
    ) -> None:
        super().__init__(s, positions)
        self.least = number("least", least, 0)
        self.positive = number("positive", positive, 0, 1)
        self.sd = number("sd", sd, 0)
        if not (self.sd or self.least):
            raise ValueError(f"sd must be above 0, or there would not be {s} slopes")

    @property
    def is_random(self) -> bool:
        return True

    def draw(self, design: Design, rng: np.random.Generator) -> np.ndarray:
        """Return a slope for each column of the design."""
        coef = super().draw(design, rng)
        z = rng.standard_normal(self.s)
        # With even chances the sign of z serves, which makes the default slopes z itself.
        is_positive = z > 0 if self.positive == 0.5 else rng.random(self.s) < self.positive
        coef[coef != 0] = np.where(is_positive, 1, -1) * (self.least + self.sd * np.abs(z))
        return coef
