"""One screening step of SIS or ISIS: which columns to add to the current model."""

from dataclasses import dataclass, replace

import numpy as np

from methods.core.data import FitData
from methods.core.families import FAMILIES
from methods.core.folds import assign_folds, shuffled_rows
from methods.core.marginal import MarginalFits
from methods.core.scaling import Standardized

RANK_DEPARTURE = "Columns are ranked by the fall in deviance, and not by their coefficients."


@dataclass(frozen=True)
class Recruiter:
    """The data and options that every round shares. `parts` is all rows, or two halves of them."""

    data: FitData
    scaled: Standardized
    parts: list[np.ndarray]
    rng: np.random.Generator
    rank: str
    compat: bool
    exhaustive: bool
    aggressive: bool = False
    quantile: float | None = None
    greedy: int = 0

    @classmethod
    def of_all_rows(
        cls, data: FitData, rng: np.random.Generator, rank: str, compat: bool, exhaustive: bool
    ) -> "Recruiter":
        return cls(
            data, data.standardized(), [np.arange(len(data.y))], rng, rank, compat, exhaustive
        )

    @property
    def n(self) -> float:
        """The number of rows, or of those that their weights stand for if that is more."""
        return max(self.scaled.count, self.scaled.n)

    @property
    def p(self) -> int:
        """The number of columns that vary."""
        return len(self.scaled.usable)

    def of_random_halves(self) -> "Recruiter":
        """The same screen on a new split of the rows (Sections 3.1 and 3.2)."""
        halves = assign_folds(self.data.family, self.data.y, 2, self.rng, self.data.groups)
        return replace(self, parts=[np.flatnonzero(halves == half) for half in (0, 1)])

    def recruit(self, model: np.ndarray, count: int, first: bool = False) -> np.ndarray:
        """Up to `count` columns outside the model, best first; one more in a tie under `compat`."""
        fits = [self._fits(model, rows, first) for rows in self.parts]
        no_floors = [0.0] * len(fits)
        floors = no_floors
        if self.quantile is not None:
            # The R package's first screening takes its threshold from unpermuted data.
            nulls = fits if first and self.compat else self._permuted(model, first)
            candidates = len(np.setdiff1d(self.scaled.usable, model, assume_unique=True))
            floors = [threshold(null, self.quantile, candidates) for null in nulls]
        # Section 3.4: the first screening keeps at least two columns.
        least = min(2, count) if first else 0
        if self.greedy:
            count = min(count, max(self.greedy, least))
        # With a threshold, the R package lengthens the lists of neither split variant.
        short = self.aggressive or (self.compat and self.quantile is not None)
        depth = count if short and not self.greedy else self.scaled.p
        recruits = shared_leaders(fits, floors, count, depth, self.compat)
        if len(recruits) < least:
            return shared_leaders(fits, no_floors, least, self.scaled.p, self.compat)
        return recruits

    def _permuted(self, model: np.ndarray, first: bool) -> list[MarginalFits]:
        """The same fits with the candidates' rows permuted, so that none of them matters."""
        return [
            self._fits(model, rows, first, shuffled_rows(rows, self.rng, self.data.groups))
            for rows in self.parts
        ]

    def _fits(
        self, model: np.ndarray, rows: np.ndarray, first: bool, shuffled: np.ndarray | None = None
    ) -> MarginalFits:
        """Each column's regression beside the model: (4) or (5) at first, and then (10) or (11)."""
        family, y, rank = self.data.family, self.data.y, self.rank
        if first and self.compat and not model.size and set(family.rows.given) <= {"sample_weight"}:
            # Correlation learning; for survival, with the time, whatever the censoring.
            family = FAMILIES["gaussian"].weighted(family.weights)
            y = y if y.ndim == 1 else y[:, 0]
            rank = "deviance"
        y = family.rescale(y)[0]
        fits = MarginalFits(
            self.scaled.columns, y, family, model, rank, rows, shuffled, self.data.effects
        )
        if self.exhaustive:
            fits.refine(np.flatnonzero(~fits.exact))
        return fits


def threshold(null: MarginalFits, quantile: float, candidates: int) -> float:
    """That quantile of the candidates' scores, for which only the largest need fitting."""
    position = (1 - quantile) * max(candidates - 1, 0)
    count = int(np.ceil(position)) + 1
    largest = np.append(null.scores[null.top(count)], 0.0)
    return float(np.interp(position, np.arange(len(largest)), largest))


def shared_leaders(
    fits: list[MarginalFits],
    floors: list[float],
    count: int,
    max_depth: int,
    keep_ties: bool = False,
) -> np.ndarray:
    """The first `count` columns that all rankings reach, at or above their floors.

    One step down two rankings can reach two columns. If only one is wanted, `keep_ties`
    takes both; otherwise the one that the other ranking puts higher is taken.
    """
    depth = min(count, max_depth)
    while True:
        lists = []
        for fit, floor in zip(fits, floors, strict=True):
            top = fit.top(depth)
            lists.append(top[fit.scores[top] >= floor])
        shared, left, right = np.intersect1d(lists[0], lists[-1], return_indices=True)
        if len(shared) >= count or depth == max_depth or max(map(len, lists)) < depth:
            reached = np.maximum(left, right)
            order = np.lexsort((left + right, reached))
            if keep_ties and len(shared) > count:
                count = int(np.sum(reached <= reached[order[count - 1]]))
            return shared[order[:count]]
        depth = min(2 * depth, max_depth)
