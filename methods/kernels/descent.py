"""The penalised fit at one lambda, by proximal Newton steps on a working set of columns.

The working set's Hessian is kept from step to step, and from lambda to lambda, while that pays.
"""

from typing import NamedTuple

import numpy as np

from methods.kernels import anderson, likelihood, quadratic
from methods.kernels.compiling import allocating_helper, helper
from methods.kernels.likelihood import COX, GAUSSIAN, RESIDUAL, WEIGHT, Response
from methods.kernels.products import add_rows
from methods.kernels.quadratic import Factor, Penalties
from methods.kernels.vectors import copy, dot

MAX_STEPS = 200
BLOCK = 48
LARGEST_LOG_RISK = 200.0


class Fit(NamedTuple):
    """The working set, whose size is `size[0]`, and the model on it."""

    size: np.ndarray
    members: np.ndarray
    x: np.ndarray
    coef: np.ndarray
    score: np.ndarray
    eta: np.ndarray
    state: np.ndarray
    loss: np.ndarray
    # The Hessian comes from the whitened columns, and dates from when W was `old_weights`.
    root: np.ndarray
    whitened: np.ndarray
    hessian: np.ndarray
    old_weights: np.ndarray
    damping: np.ndarray


@helper
def evaluate(response: Response, fit: Fit) -> float:
    n = len(fit.eta)
    fit.eta.fill(0.0)
    add_rows(fit.eta, 1.0, fit.coef[: fit.size[0]], fit.x, None, np.int64(0))
    fit.loss[0] = likelihood.evaluate(response, fit.eta, fit.state) / n
    return fit.loss[0]


@helper
def differentiate(fit: Fit, penalties: Penalties, start: int) -> None:
    """Scores, and for concave penalties curvatures, of the members from `start` on."""
    n, weight = len(fit.eta), fit.state[WEIGHT]
    for j in range(start, fit.size[0]):
        x = fit.x[j]
        fit.score[j] = dot(x, fit.state[RESIDUAL], n) / n
        total = 0.0
        if penalties.gamma < np.inf:
            for i in range(n):
                total += weight[i] * x[i] ** 2
        penalties.curvature[j] = max(total / n, 1e-100)


@allocating_helper
def extend_hessian(response: Response, fit: Fit, start: int) -> None:
    m, n = fit.size[0], len(fit.eta)
    likelihood.whiten_each(response, fit.root, fit.x[start:m], fit.whitened[start:m])
    # In blocks, so that little is computed above the diagonal.
    for first in range(start, m, BLOCK):
        last = min(first + BLOCK, m)
        products = likelihood.hessian_entries(response, fit.root, fit.x, fit.whitened, first, last)
        _store_rows(fit.hessian, products, first, n)


@helper
def _store_rows(hessian: np.ndarray, sums: np.ndarray, first: int, n: int) -> None:
    """Write these sums over n as the lower triangle's rows from `first` on, and mirror them."""
    for j in range(len(sums)):
        for k in range(first + j + 1):
            hessian[first + j, k] = sums[j, k] * (1 / n)
    for k in range(first + len(sums)):
        start = max(k - first, 0)
        source, target = sums[start:], hessian[k, first + start :]
        for j in range(len(source)):
            target[j] = source[j, k] * (1 / n)


@allocating_helper
def renew_hessian(response: Response, fit: Fit, factor: Factor) -> None:
    root = likelihood.hessian_root(response, fit.state)
    for row in range(len(root)):
        copy(fit.root[row], root[row], len(fit.eta))
    extend_hessian(response, fit, np.int64(0))
    factor.held.fill(False)
    factor.size[0] = 0
    copy(fit.old_weights, fit.state[WEIGHT], len(fit.eta))


@helper
def runs_off(response: Response, fit: Fit, floor: float) -> bool:
    """Whether coefficients are heading for infinity, if `floor` says that they can."""
    widest = 0.0
    for i in range(len(fit.eta) if response[0] == COX else 0):
        widest = max(widest, abs(fit.eta[i]))
    return floor > -np.inf and (fit.loss[0] < floor or widest > LARGEST_LOG_RISK)


@allocating_helper
def converge(
    response: Response, fit: Fit, factor: Factor, penalties: Penalties, tol: float, floor: float
) -> bool:
    """Solve on the working set; return whether the optimality conditions hold to `tol`."""
    m, coef, gaussian = fit.size[0], fit.coef, response[0] == GAUSSIAN
    start, end, step = np.zeros(m), np.zeros(m), np.zeros(m)
    history, misled = anderson.new_history(m), False
    fit.damping[0] *= 0.9
    for iteration in range(1, MAX_STEPS + 1):
        error = quadratic.violation(penalties, coef, fit.score, m)
        if error <= tol:
            return True
        if runs_off(response, fit, floor):
            break
        # A new Hessian costs more the larger the working set, so it may then be staler.
        if _drift(fit) > (0 if misled or iteration % 25 == 0 else min(0.03 + m / 5000, 0.15)):
            renew_hessian(response, fit, factor)
            anderson.forget(history)
        copy(start, coef, m)
        before = fit.loss[0] + quadratic.total_penalty(penalties, coef, m)
        _damp(fit, penalties, fit.damping[0])
        accuracy = max(0.5 * tol, 0.0 if gaussian else 0.1 * error)
        quadratic.minimize(fit.hessian, factor, penalties, coef, fit.score, m, accuracy)
        if fit.damping[0]:
            penalties.ridge.fill(0.0)

        last_length, overlap = dot(step, step, m), 0.0
        for j in range(m):
            overlap += step[j] * (coef[j] - start[j])
            end[j], step[j] = coef[j], coef[j] - start[j]
            if step[j] != 0 and start[j] * end[j] <= 0:
                anderson.forget(history)
        swings = history.depth[0] <= 0 and overlap < -0.5 * last_length
        if swings and penalties.gamma < np.inf and not gaussian:
            fit.damping[0] = max(2 * fit.damping[0], 0.5)
            anderson.forget(history)

        # Try the accelerated point, then the plain step, then ever shorter ones.
        share = 2.0 if anderson.extrapolate(history, step, end, coef) else 1.0
        while share:
            after = evaluate(response, fit) + quadratic.total_penalty(penalties, coef, m)
            if after <= before + 1e-13 * (1 + abs(before)):
                break
            anderson.forget(history)
            share = share / 2 if share > 1e-15 else 0.0
            for j in range(m):
                coef[j] = start[j] + share * step[j]
        if not share:
            evaluate(response, fit)
        misled = share < 1
        differentiate(fit, penalties, np.int64(0))
    return False


@helper
def _drift(fit: Fit) -> float:
    """The share by which the weights W have moved since the Hessian was made."""
    now, then, moved, total = fit.state[WEIGHT], fit.old_weights, 0.0, 1e-300
    for i in range(len(now)):
        moved += abs(now[i] - then[i])
        total += now[i]
    return moved / total


@helper
def _damp(fit: Fit, penalties: Penalties, damping: float) -> None:
    """Add a ridge about the current coefficients, on those that a concave penalty still holds.

    A step takes the curvatures v as fixed. Near separation they fall so fast as the coefficients
    grow that full steps swing back and forth.
    """
    for j in range(fit.size[0] if damping else 0):
        v = penalties.curvature[j]
        if v * abs(fit.coef[j]) < penalties.gamma * penalties.level[j]:
            penalties.ridge[j] = damping * v / (penalties.gamma - penalties.bend)
            fit.score[j] += penalties.ridge[j] * fit.coef[j]


@helper
def is_copy(fit: Fit, penalties: Penalties, x: np.ndarray, level: float) -> bool:
    """Whether a member is this column, or its negative, at no higher a penalty."""
    n = len(x)
    square = dot(x, x, n)
    for j in range(fit.size[0]):
        other = fit.x[j]
        if (
            abs(abs(other[0]) - abs(x[0])) < 1e-6
            and penalties.level[j] <= level * (1 + 1e-9)
            and abs(dot(other, x, n)) > square * (1 - 1e-13)
            and dot(other, other, n) < square * (1 + 1e-13)
        ):
            return True
    return False
