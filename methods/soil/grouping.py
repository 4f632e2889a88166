"""How SOIL allows for rows that belong together. The paper has independent rows only."""

from dataclasses import dataclass

import numpy as np

from methods.core.criteria import column_charges, size_penalty
from methods.soil.candidates import Candidates


@dataclass(frozen=True)
class Grouping:
    """The columns' design effects, as the `least` of them and each one's `ratios` to that.

    Deviances and the number of rows are divided by the least effect. Columns with larger effects
    are penalised more on the paths, and lower the weights of their models. The default, for
    independent rows, changes nothing.
    """

    least: float = 1.0
    ratios: np.ndarray | None = None

    @classmethod
    def of(cls, effects: np.ndarray | None, usable: np.ndarray) -> "Grouping":
        """From the design effects, if there are any, and the non-constant columns."""
        if effects is None:
            return cls()
        least = float(effects[usable].min(initial=effects.max()))
        return cls(least, (effects / least).clip(1))

    @property
    def penalty_factors(self) -> np.ndarray | None:
        """What multiplies lambda for each column."""
        return None if self.ratios is None else np.sqrt(self.ratios)

    def surcharges(self, models: Candidates, n: int, p: int) -> np.ndarray:
        """What each model loses of its log weight.

        It is half of EBIC's penalty for its columns, less that for as many columns of ratio 1.
        """
        if self.ratios is None:
            return np.zeros(len(models.sizes))
        sizes = np.arange(models.sizes.max() + 1)
        effective_rows = max(n / (self.least * self.ratios.max()), 2)
        penalties = size_penalty("ebic", sizes, effective_rows, p) / 2
        return column_charges(penalties, models.masks, self.ratios[models.columns] - 1)
