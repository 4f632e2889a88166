"""The selection step of SIS and ISIS: a tuned penalised fit on the screened columns."""

from dataclasses import dataclass, replace

import numpy as np

from methods.core.builder import PenalizedBuilder
from methods.core.data import FitData
from methods.core.design_effects import penalty_weights
from methods.core.solver import Penalty
from methods.core.tuning import Choice, CriterionTuner, Tuning, tune
from methods.search.grow import tune_in_doubling_sizes, tune_on_longer_grids
from methods.search.stepwise import RefittingBuilder, with_stepwise_search

# If all of so many columns are screened, a stepwise search starts from a path of this size.
MANY_COLUMNS = 100
FIRST_SIZE = 30


@dataclass(frozen=True)
class Selection:
    """The data and options that every round shares. The `kept` columns go unpenalised.

    Before a `stepwise` search, a path may end at `first_size` columns unless more seem to matter.
    """

    data: FitData
    kept: np.ndarray
    penalty: Penalty
    tuning: Tuning
    rng: np.random.Generator
    stepwise: bool
    first_size: int | None = None

    def __call__(self, candidates: np.ndarray) -> Choice:
        """Select among these columns and the kept ones."""
        columns = np.union1d(self.kept, candidates)
        screened = self.data.with_columns(columns)
        weights = penalty_weights(screened, 1.0 * np.isin(columns, self.kept, invert=True))
        if self.tuning.refitted:
            choice = self._refitted(screened, weights)
        else:
            choice = self._penalized(screened, weights)
        path = replace(choice.path, p=self.data.X.shape[1], columns=columns[choice.path.columns])
        return replace(choice, path=path)

    def of_all_columns(self, p: int) -> "Selection":
        """The same step for a screen that keeps all p columns, whose whole path would be slow."""
        return replace(self, first_size=FIRST_SIZE) if p > MANY_COLUMNS else self

    def _penalized(self, screened: FitData, weights: np.ndarray | None) -> Choice:
        """The paper's step: maximise the penalised likelihood (8) or (9), and tune lambda."""
        # In the paper, only the screening bounds the size of a model.
        max_size = screened.X.shape[1] if self.tuning.as_published else None
        builder = PenalizedBuilder(self.penalty, weights, max_size=max_size)
        if self.tuning.compat:
            return tune(builder, screened, self.tuning, self.rng)
        return tune_on_longer_grids(builder, screened, self.tuning, self.rng)

    def _refitted(self, screened: FitData, weights: np.ndarray | None) -> Choice:
        """Our step: choose among the unpenalised fits of that path, and search on from the best."""
        builder = RefittingBuilder(self.penalty, weights)
        if not self.stepwise:
            return tune_on_longer_grids(builder, screened, self.tuning, self.rng)
        # No longer grid is needed, since the search reaches the columns that the path did not.
        tuner = CriterionTuner(builder, screened, self.tuning)
        if self.first_size is None:
            choice = tuner.tune()
        else:
            choice = tune_in_doubling_sizes(tuner, self.first_size)
        return with_stepwise_search(choice, tuner)


def selection_departures(tuning: Tuning, stepwise: bool) -> list[str]:
    """What a `Selection` with these options adds to the paper's step."""
    sentences = tuning.departures()
    if tuning.uses_criterion:
        sentences.append("The criterion considers no model of more than n / 2 columns.")
    if tuning.refitted:
        sentences.append(
            "Each model on the penalised path is judged by its unpenalised fit, whose slopes are "
            "the ones reported."
        )
    if tuning.refitted and tuning.family == "binomial":
        sentences.append("A model of k columns is credited with no deviance below k log(n) / 2.")
    if stepwise:
        sentences.append("Screened columns are added and dropped while that lowers the criterion.")
    return sentences
