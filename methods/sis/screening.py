"""One screening step of SIS or ISIS: which columns to add to the current model."""

from dataclasses import dataclass

import numpy as np

from methods.core.data import FitData
from methods.core.families import FAMILIES
from methods.core.folds import shuffled_rows
from methods.core.marginal import MarginalFits
from methods.core.scaling import Standardized


@dataclass(frozen=True)
class Screen:
    """The data and options that every round shares. `parts` is all rows, or two halves of them."""

    fit: FitData
    data: Standardized
    parts: list[np.ndarray]
    rng: np.random.Generator
    rank: str
    compat: bool
    exhaustive: bool
    aggressive: bool = False
    quantile: float | None = None
    greedy: int = 0

    def recruit(self, model: np.ndarray, count: int, first: bool = False) -> np.ndarray:
        """Up to `count` columns outside the model, best first; one more in a tie under `compat`."""
        fits = [self._fits(model, rows, first) for rows in self.parts]
        floors = [0.0] * len(fits)
        if self.quantile is not None:
            # The R package's first screening takes its threshold from unpermuted data.
            nulls = fits if first and self.compat else self._permuted(model, first)
            candidates = len(np.setdiff1d(self.data.usable, model, assume_unique=True))
            floors = [threshold(null, self.quantile, candidates) for null in nulls]
        least = min(2, count) if first else 0
        if self.greedy:
            count = min(count, max(self.greedy, least))
        # With a threshold, the R package lengthens the lists of neither split variant.
        short = self.aggressive or (self.compat and self.quantile is not None)
        depth = count if short and not self.greedy else self.data.p
        recruits = shared_leaders(fits, floors, count, depth, self.compat)
        if len(recruits) < least:
            return shared_leaders(fits, [0.0] * len(fits), least, self.data.p, self.compat)
        return recruits

    def _permuted(self, model: np.ndarray, first: bool) -> list[MarginalFits]:
        return [
            self._fits(model, rows, first, shuffled_rows(rows, self.rng, self.fit.groups))
            for rows in self.parts
        ]

    def _fits(
        self, model: np.ndarray, rows: np.ndarray, first: bool, shuffled: np.ndarray | None = None
    ) -> MarginalFits:
        family, y, rank = self.fit.family, self.fit.y, self.rank
        if first and self.compat and not model.size and set(family.rows.given) <= {"sample_weight"}:
            # Correlation learning; for survival, with the time, whatever the censoring.
            family = FAMILIES["gaussian"].weighted(family.weights)
            y, rank = y if y.ndim == 1 else y[:, 0], "deviance"
        y = family.rescale(y)[0]
        fits = MarginalFits(
            self.data.columns, y, family, model, rank, rows, shuffled, self.fit.effects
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

    One step down two rankings can reach two columns. If there is room for only one, `keep_ties`
    takes both; otherwise the one that the other ranking puts higher is taken.
    """
    depth = min(count, max_depth)
    while True:
        tops = [fit.top(depth) for fit in fits]
        lists = [t[f.scores[t] >= floor] for t, f, floor in zip(tops, fits, floors, strict=True)]
        shared, left, right = np.intersect1d(lists[0], lists[-1], return_indices=True)
        if len(shared) >= count or depth == max_depth or max(map(len, lists)) < depth:
            reached = np.maximum(left, right)
            order = np.lexsort((left + right, reached))
            if keep_ties and len(shared) > count:
                count = int(np.sum(reached <= reached[order[count - 1]]))
            return shared[order[:count]]
        depth = min(2 * depth, max_depth)
