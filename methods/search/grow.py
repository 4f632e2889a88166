"""Fitting again, on a longer grid or to a larger size, until the result settles.

The papers leave open how far a path should go, so this is no departure from them.
"""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from typing import TypeVar

import numpy as np

from methods.core.builder import PenalizedBuilder
from methods.core.data import FitData
from methods.core.extension import longer_grid
from methods.core.tuning import Choice, CriterionTuner, Tuning, tune

# How far a fit goes, such as its lambdas or its largest size, and what it gives.
Extent = TypeVar("Extent")
Result = TypeVar("Result")


def grow(
    fit: Callable[[Extent], Result],
    extent: Extent,
    further: Callable[[Result, Extent], Extent | None],
) -> Result:
    """Fit to this extent, and then to each that `further` asks for, until it returns None."""
    while True:
        result = fit(extent)
        larger = further(result, extent)
        if larger is None:
            return result
        extent = larger


def tune_on_longer_grids(
    builder: PenalizedBuilder,
    data: FitData,
    tuning: Tuning,
    rng: np.random.Generator,
    same_folds: bool = False,
) -> Choice:
    """Tune on the usual grid of lambdas, and on longer ones while they may hold a better model.

    With `same_folds`, the generator is left as it is, so every grid has the same folds.
    """
    stops = data.family.can_separate

    def longer(choice: Choice, last: PenalizedBuilder) -> PenalizedBuilder | None:
        path = choice.path
        ended_early = last.lambdas is not None and len(path.lambdas) < len(last.lambdas)
        if ended_early or (stops and path.saturated):
            return None
        lambdas = longer_grid(path, choice.model, data.count, data.X.shape[1])
        if lambdas is None:
            return None
        return replace(last, lambdas=lambdas, stop_early=stops, folds_stop_early=stops)

    def tuned(each: PenalizedBuilder) -> Choice:
        return tune(each, data, tuning, deepcopy(rng) if same_folds else rng)

    return grow(tuned, builder, longer)


def tune_in_doubling_sizes(tuner: CriterionTuner, first_size: int) -> Choice:
    """Tune on a path up to this size, and on one twice as long while that may lower the score."""
    largest = min(tuner.max_size, tuner.scaled.p)

    def doubled(choice: Choice, size: int) -> int | None:
        if size >= largest:
            return None
        path, best = choice.path, choice.model
        is_large = 2 * path.sizes[best] > size
        if is_large or tuner.criterion.may_improve(path.deviances, path.sizes, best):
            return min(2 * size, tuner.max_size)
        return None

    size = first_size + tuner.criterion.forced.sum()
    return grow(tuner.tune, min(size, tuner.max_size), doubled)
