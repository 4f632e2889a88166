"""Logistic and Poisson fits of one base model plus each of many columns, side by side.

The models share all columns but one. So Newton's method runs on LANES of them at once, by matrix
products and by loops whose innermost index is the model. A lane that finishes takes a new column.
"""

import numpy as np

from methods.kernels import likelihood
from methods.kernels.compiling import entry_point, helper
from methods.kernels.likelihood import RESIDUAL, RESPONSE, WEIGHT, Response
from methods.kernels.tolerances import (
    CONVERGED,
    ROUNDING_OF_LOSS,
    SHORTEST_STEP,
    SUFFICIENT_DECREASE,
)
from methods.kernels.vectors import add_multiple, copy, dot

LANES = 64
MAX_TRIALS = 400


@helper
def _solve(lower: np.ndarray, ridges: np.ndarray, vector: np.ndarray, gains: np.ndarray) -> None:
    """Solve ``(H + diag(ridges)) step = vector`` in place, and set `gains` to vector'step.

    Row i of H's lower triangle starts at ``lower[i (i + 1) / 2]``. It becomes the Cholesky factor,
    with reciprocals on the diagonal.
    """
    size = len(vector)
    for i in range(size):
        row = i * (i + 1) // 2
        pivot, solved = lower[row + i], vector[i]
        for lane in range(LANES):
            gains[lane] = max(ridges[i], 1e-12 * pivot[lane], 1e-100)
        for j in range(i):
            other = j * (j + 1) // 2
            entry = lower[row + j]
            for k in range(j):
                _subtract_product(entry, lower[row + k], lower[other + k])
            _multiply(entry, lower[other + j])
            _subtract_product(pivot, entry, entry)
            _subtract_product(solved, entry, vector[j])
        for lane in range(LANES):
            pivot[lane] = 1 / np.sqrt(max(pivot[lane], 0.0) + gains[lane])
        _multiply(solved, pivot)
    gains.fill(0.0)
    for i in range(size):
        for lane in range(LANES):
            gains[lane] += vector[i, lane] ** 2
    for i in range(size - 1, -1, -1):
        row = i * (i + 1) // 2
        _multiply(vector[i], lower[row + i])
        for j in range(i):
            _subtract_product(vector[j], lower[row + j], vector[i])


@helper
def _subtract_product(target: np.ndarray, a: np.ndarray, b: np.ndarray) -> None:
    for lane in range(LANES):
        target[lane] -= a[lane] * b[lane]


@helper
def _multiply(target: np.ndarray, factor: np.ndarray) -> None:
    for lane in range(LANES):
        target[lane] *= factor[lane]


@entry_point(f"UniTuple(f8[::1], 3)(f8[:, ::1], f8[:, ::1], {RESPONSE}, f8[::1], f8[::1])")
def fit_additions(
    base: np.ndarray, columns: np.ndarray, response: Response, ridges: np.ndarray, start: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each column's slope, its model's deviance with the ridge terms, and the slope's variance."""
    (k, n) = base.shape
    count = len(columns)
    shared = k * (k + 1) // 2
    least = likelihood.least_loss(response)
    products = np.empty((shared, n))
    for j in range(k):
        for other in range(j + 1):
            for i in range(n):
                products[j * (j + 1) // 2 + other, i] = base[j, i] * base[other, i]
    slopes = np.zeros(count)
    deviances = np.zeros(count)
    variances = np.zeros(count)

    # A lane tries the point `trial`, which lies `shares` of a step from its best so far.
    trial = np.zeros((k + 1, LANES))
    step = np.zeros((k + 1, LANES))
    new_step = np.zeros((k + 1, LANES))
    losses = np.zeros(LANES)
    new_losses = np.zeros(LANES)
    gains = np.zeros(LANES)
    new_gains = np.zeros(LANES)
    shares = np.zeros(LANES)
    trials = np.zeros(LANES, np.int64)
    held = np.full(LANES, -1)
    eta = np.empty((LANES, n))
    state = np.zeros((3, n))
    hessian = np.zeros((shared + k + 1, LANES))
    residuals = np.zeros((LANES, n))
    weights = np.zeros((LANES, n))
    weighted = np.zeros((LANES, n))
    taken = finished = 0
    while finished < count:
        for lane in range(LANES):
            if held[lane] < 0 and taken < count:
                held[lane], losses[lane], trials[lane] = taken, np.inf, 0
                taken += 1
                for j in range(k + 1):
                    trial[j, lane] = start[j] if j < k else 0.0

        np.dot(trial[:k].T, base, eta)
        for lane in range(LANES):
            if held[lane] >= 0:
                x, weight = columns[held[lane]], weighted[lane]
                add_multiple(eta[lane], trial[k, lane], x, n)
                new_losses[lane] = likelihood.evaluate(response, eta[lane], state)
                copy(residuals[lane], state[RESIDUAL], n)
                copy(weights[lane], state[WEIGHT], n)
                for i in range(n):
                    weight[i] = state[WEIGHT, i] * x[i]
                hessian[shared + k, lane] = dot(weight, x, n)
                new_step[k, lane] = dot(state[RESIDUAL], x, n)
        np.dot(products, weights.T, hessian[:shared])
        np.dot(base, weighted.T, hessian[shared : shared + k])
        np.dot(base, residuals.T, new_step[:k])
        for j in range(k + 1):
            for lane in range(LANES):
                new_step[j, lane] -= ridges[j] * trial[j, lane]
                new_losses[lane] += 0.5 * ridges[j] * trial[j, lane] ** 2
        _solve(hessian, ridges, new_step, new_gains)

        for lane in range(LANES):
            column = held[lane]
            if column < 0:
                continue
            trials[lane] += 1
            wanted = losses[lane] - SUFFICIENT_DECREASE * shares[lane] * gains[lane]
            if new_losses[lane] <= wanted + ROUNDING_OF_LOSS * (1 + abs(losses[lane])):
                losses[lane], gains[lane], shares[lane] = new_losses[lane], new_gains[lane], 1.0
                slopes[column] = trial[k, lane]
                deviances[column] = 2 * (losses[lane] - least)
                variances[column] = hessian[shared + k, lane] ** 2
                for j in range(k + 1):
                    step[j, lane] = new_step[j, lane]
                    trial[j, lane] += step[j, lane]
            else:
                shares[lane] /= 2
                for j in range(k + 1):
                    trial[j, lane] -= shares[lane] * step[j, lane]
            has_converged = gains[lane] < CONVERGED
            if has_converged:
                slopes[column] = trial[k, lane]
            if has_converged or shares[lane] < SHORTEST_STEP or trials[lane] == MAX_TRIALS:
                held[lane] = -1
                finished = finished + 1
    return slopes, deviances, variances
