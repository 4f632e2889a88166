"""The lasso of every column on all the others, along the exact paths of `least_angle`."""

import numpy as np

from methods.kernels.compiling import allocating_helper, entry_point
from methods.kernels.least_angle import State, _descend, _squared_error, _start

# A column with this scale would enter a path only at a lambda of next to 0.
NEVER_ENTERS = 1e100
SAMPLE = "f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[::1]"


@allocating_helper
def _start_without(
    column: int,
    X: np.ndarray,
    columns: np.ndarray,
    gram: np.ndarray,
    weights: np.ndarray,
    workspace: np.ndarray,
) -> State:
    drops = len(X) > 0  # A literal True would compile _start twice.
    state = _start(X, columns[column], gram, weights, weights, drops, workspace)
    state.scales[column] = NEVER_ENTERS
    return state


@entry_point(f"f8[::1]({SAMPLE}, i8[::1], f8[::1], f8[:, ::1])")
def held_out_errors(
    X: np.ndarray,
    columns: np.ndarray,
    gram: np.ndarray,
    weights: np.ndarray,
    held_out: np.ndarray,
    lambdas: np.ndarray,
    workspace: np.ndarray,
) -> np.ndarray:
    """For each lambda, the squared errors on the held-out rows, summed over all columns.

    `columns` is X transposed. The lassos are fitted to the rows with these `weights`, and `gram`
    holds the cross-products of those.
    """
    errors = np.zeros(len(lambdas))
    active = np.zeros(len(columns), np.int64)
    for j in range(len(columns)):
        state = _start_without(j, X, columns, gram, weights, workspace)
        for k in range(len(lambdas)):
            _descend(state, lambdas[k])
            errors[k] += _squared_error(state, lambdas[k], columns[j], held_out, active)
    return errors


@entry_point(f"f8[:, ::1]({SAMPLE}, f8, f8[:, ::1])")
def residuals(
    X: np.ndarray,
    columns: np.ndarray,
    gram: np.ndarray,
    weights: np.ndarray,
    level: float,
    workspace: np.ndarray,
) -> np.ndarray:
    """What the lasso at this lambda leaves of each column, a row for each."""
    p, n = columns.shape
    left = np.empty((p, n))
    for j in range(p):
        state = _start_without(j, X, columns, gram, weights, workspace)
        _descend(state, level)
        for i in range(n):
            left[j, i] = columns[j, i]
        for k in range(p):
            if state.signs[k]:
                slope = state.offset[k] + level * state.slope[k]
                for i in range(n):
                    left[j, i] -= slope * columns[k, i]
    return left
