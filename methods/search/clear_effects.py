"""Count the columns that matter beyond doubt."""

import numpy as np

from methods.core.checks.context import beyond_chance
from methods.core.criteria import chance_surcharge, size_penalty
from methods.core.families import Family
from methods.core.greedy import forward_order
from methods.core.ranking import nested_models
from methods.core.refit import LeastSquares
from methods.core.scaling import Standardized


def count_clear_effects(X: np.ndarray, y: np.ndarray, family: Family) -> int:
    """Of the columns that forward selection keeps by EBIC, those whose t is beyond chance.

    Every family is treated as a linear model for the residuals of its empty model.
    """
    data = Standardized(X)
    response = Standardized(family.null_residuals(family.rescale(y)[0]))
    residuals = response.columns[0]
    n, p = data.n, len(data.usable)
    max_steps = min(n // 3, p, 5 * int(np.sqrt(p)))
    order = forward_order(data, residuals, max_steps)
    if not order.size:
        return 0

    path, rss = nested_models(data, response, order, len(order))
    penalty = size_penalty("ebic", path.sizes, n, p) + chance_surcharge(path.sizes, n, p)
    size = np.argmin(n * np.log(rss) + penalty)
    model = LeastSquares(X, residuals, path.columns[:size])
    return int(np.sum(np.abs(model.t) > beyond_chance(model.degrees_of_freedom, p)))
