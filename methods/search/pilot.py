"""Our additions to the first lasso of the adaptive lasso, which is called its pilot."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from methods.core.builder import PenalizedBuilder
from methods.core.data import FitData
from methods.core.design_effects import penalty_weights, with_design_effects
from methods.core.families import Family
from methods.core.joint import hidden_columns, overlooked_columns
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.core.solver import Penalty
from methods.core.tuning import Choice, CriterionTuner, Tuning
from methods.search.grow import tune_in_doubling_sizes
from methods.search.stepwise import RefittingBuilder

# The path of refits starts with this many columns.
FIRST_SIZE = 20


def missed_by_lasso(lasso: Choice, data: FitData, tuning: Tuning) -> np.ndarray:
    """Columns that clearly matter, but that the lasso's shrinkage made it leave out.

    They are those that matter only together, and under EBIC those of the best refitted model.
    """
    found = lasso.support
    if tuning.rule == "ebic":
        builder = RefittingBuilder(Penalty(), penalty_weights(data))
        tuning = replace(tuning, dispersion=lasso.dispersion, refitted=True)
        found = tune_in_doubling_sizes(CriterionTuner(builder, data, tuning), FIRST_SIZE).support
        found = np.union1d(found, overlooked_columns(data, found, lasso.passed_over))
    hidden = hidden_columns(with_design_effects(data), np.union1d(lasso.support, found))
    return np.union1d(np.setdiff1d(found, lasso.support), hidden)


@dataclass(frozen=True, kw_only=True)
class RepilotingBuilder(PenalizedBuilder):
    """A weighted lasso whose folds `weigh` the columns anew, without their held-out rows."""

    weigh: Callable[[Standardized, np.ndarray, Family], np.ndarray]

    def solve_fold(
        self, scaled: Standardized, y: np.ndarray, family: Family, path: PenalizedPath
    ) -> PenalizedPath:
        reweighted = replace(self, weights=self.weigh(scaled, y, family))
        return PenalizedBuilder.solve_fold(reweighted, scaled, y, family, path)
