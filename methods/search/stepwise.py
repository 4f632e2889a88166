"""Judging a path's supports by their unpenalised fits, and a stepwise search from the best."""

from dataclasses import dataclass

import numpy as np

from methods.core.builder import PenalizedBuilder
from methods.core.criteria import Criterion
from methods.core.families import Family
from methods.core.marginal import MarginalFits
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.core.tuning import Choice, CriterionTuner
from methods.core.unpenalized import Refits


@dataclass(frozen=True)
class RefittingBuilder(PenalizedBuilder):
    """Gives the unpenalised fit of each support on the penalised path."""

    def solve(
        self, scaled: Standardized, y: np.ndarray, family: Family, max_size: int | None
    ) -> PenalizedPath:
        return Refits(scaled, y, family).along(super().solve(scaled, y, family, max_size))


def with_stepwise_search(choice: Choice, tuner: CriterionTuner) -> Choice:
    """Search stepwise from the chosen model, put what is found on the path, and choose again."""
    refits = Refits(tuner.scaled, tuner.data.y, tuner.data.family)
    search = Stepwise(refits, tuner.criterion, tuner.max_size)
    mask, score = search.run(choice.path.coef(choice.model) != 0)
    # The path need not hold the column that fits best alone.
    forced = tuner.criterion.forced
    if search.can_grow(forced):
        single, single_score = search.step(forced)
        if single_score < score:
            mask, _ = search.run(single)
    found = refits.as_path(mask[None], choice.path.lambdas[[choice.model]])
    return tuner.choose(choice.path.joined(found))


@dataclass(frozen=True)
class Stepwise:
    """A search among unpenalised models, each a mask of columns, for one of low score."""

    refits: Refits
    criterion: Criterion
    max_size: int

    def run(self, mask: np.ndarray) -> tuple[np.ndarray, float]:
        """Step from this model while that lowers the score. Returns the last, and its score."""
        mask, score = self._prune(mask)
        while self.can_grow(mask):
            trial, trial_score = self.step(mask)
            if not trial_score < score:
                break
            mask, score = trial, trial_score
        return mask, score

    def can_grow(self, mask: np.ndarray) -> bool:
        return mask.sum() < min(self.max_size, len(mask))

    def step(self, mask: np.ndarray) -> tuple[np.ndarray, float]:
        """Add the best column, and then drop those that no longer lower the score.

        Judging an addition after the drops lets one column replace several that stood in for it.
        """
        fits = MarginalFits(
            self.refits.data.columns,
            self.refits.y,
            self.refits.family,
            given=np.flatnonzero(mask),
            rank="deviance",
            effects=self.criterion.effects,
        )
        larger = mask.copy()
        larger[fits.top(1)] = True
        return self._prune(larger)

    def _prune(self, mask: np.ndarray) -> tuple[np.ndarray, float]:
        """Backward elimination; returns the model and its score."""
        while True:
            droppable = np.flatnonzero(mask & ~self.criterion.forced)[::-1]
            drops = droppable[:, None] == np.arange(len(mask))
            masks = np.vstack([mask & ~drops, mask])
            _, deviances = self.refits.fit(masks)
            scores = self.criterion(deviances, masks)
            best = scores.argmin()
            if best == len(drops):
                return mask, scores[best]
            mask = masks[best]
