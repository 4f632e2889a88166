"""Adding columns that lower a criterion together, though none does alone."""

from dataclasses import replace

import numpy as np

from methods.core.data import FitData
from methods.core.design_effects import largest_size
from methods.core.joint import joint_additions
from methods.core.marginal import MarginalFits
from methods.core.tuning import Choice, Tuning
from methods.core.unpenalized import Refits
from methods.search.stepwise import Stepwise

# So many single columns are tried after each joint addition.
SINGLES = 5
# A score must fall by more than this, which rounding cannot bring about.
LEAST_FALL = 1e-3
# How a list of departures ends its sentence on this step.
JOINT_SEARCH = "strongly correlated columns that lower the criterion only together are added."


def with_joint_additions(
    choice: Choice, data: FitData, tuning: Tuning, p: int, kept: np.ndarray, max_size: int | None
) -> Choice:
    """Go on from an unpenalised model while such columns lower its score.

    The criterion counts p columns. Models hold those that are `kept`, and up to `max_size` more.
    """
    tuning = replace(tuning, refitted=True)
    most = largest_size(data, len(kept)) if max_size is None else max_size + len(kept)
    added, _ = joint_additions(data, choice.support)
    while added.size:
        columns = np.union1d(choice.support, added)
        part = data.with_columns(columns)
        refits = Refits(part.standardized(), data.y, data.family, collinear=True)
        criterion = tuning.criterion(part, p, forced=np.isin(columns, kept))
        mask, score = Stepwise(refits, criterion, most).run(np.ones(len(columns), bool))
        if not score < choice.score - LEAST_FALL:
            break
        if mask.sum() > most:
            return replace(choice, promising=True)
        found = refits.as_path(mask[None], choice.path.lambdas[[choice.model]])
        choice = Choice(
            path=choice.path.joined(replace(found, columns=columns[found.columns])),
            scores=np.append(choice.scores, score),
            model=len(choice.scores),
            dispersion=choice.dispersion,
        )
        # With less noise left, single columns may lower the score that did not before.
        singles = MarginalFits(
            data.standardized().columns,
            refits.y,
            data.family,
            given=choice.support,
            rank="deviance",
            effects=data.effects,
        )
        together, _ = joint_additions(data, choice.support)
        added = np.union1d(together, singles.top(SINGLES))
    return choice
