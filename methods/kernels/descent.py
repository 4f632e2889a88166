"""The penalised fit at one lambda, by proximal Newton steps: logistic, Poisson and Cox models.

The working set's Hessian is kept from step to step, and from lambda to lambda, until the weights
W have moved too far.
"""

from typing import NamedTuple

import numpy as np

from methods.kernels import anderson, likelihood, quadratic
from methods.kernels.compiling import allocating_helper, helper
from methods.kernels.likelihood import COX, WEIGHT, Response
from methods.kernels.quadratic import Factor, Penalties
from methods.kernels.tolerances import ROUNDING_OF_LOSS, SHORTEST_STEP
from methods.kernels.vectors import copy, dot
from methods.kernels.working_set import BLOCK, WorkingSet, differentiate, predict, store_rows

MAX_STEPS = 200
LARGEST_LOG_RISK = 200.0
# The share by which W may move before the Hessian is made again. A larger working set may drift
# further, since its Hessian costs more.
LEAST_DRIFT, MOST_DRIFT, COLUMNS_PER_DRIFT = 0.03, 0.15, 5000
# The Hessian is made again after this many steps in any case.
OLDEST_HESSIAN = 25
# The damping starts at this value, doubles while steps swing, and decays at each new lambda.
FIRST_DAMPING, DAMPING_DECAY = 0.5, 0.9


class Newton(NamedTuple):
    """What Newton's method carries from one lambda to the next."""

    root: np.ndarray  # Of the Hessian, as `likelihood.whiten` reads it,
    old_weights: np.ndarray  # and W when that was made.
    damping: np.ndarray


def new_newton(n: int) -> Newton:
    return Newton(root=np.zeros((3, n)), old_weights=np.zeros(n), damping=np.zeros(1))


@helper
def evaluate(response: Response, fit: WorkingSet) -> float:
    """Bring the model's state and loss up to its coefficients, and return the loss."""
    predict(fit)
    fit.loss[0] = likelihood.evaluate(response, fit.eta, fit.state) / len(fit.eta)
    return fit.loss[0]


@allocating_helper
def extend_hessian(response: Response, fit: WorkingSet, root: np.ndarray, start: int) -> None:
    """Add the rows and columns of the members from `start` on."""
    m = fit.size[0]
    likelihood.whiten_each(response, root, fit.x[start:m], fit.whitened[start:m])
    for first in range(start, m, BLOCK):
        last = min(first + BLOCK, m)
        products = likelihood.hessian_entries(response, root, fit.x, fit.whitened, first, last)
        store_rows(fit.hessian, products, first, len(fit.eta))


@allocating_helper
def renew_hessian(response: Response, fit: WorkingSet, factor: Factor, newton: Newton) -> None:
    n = len(fit.eta)
    root = likelihood.hessian_root(response, fit.state)
    for row in range(len(root)):
        copy(newton.root[row], root[row], n)
    extend_hessian(response, fit, newton.root, np.int64(0))
    factor.held.fill(False)
    factor.size[0] = 0
    copy(newton.old_weights, fit.state[WEIGHT], n)


@helper
def diverges(family: int, eta: np.ndarray, loss: float, floor: float) -> bool:
    """Say whether coefficients are heading for infinity, if `floor` says that they can."""
    if floor == -np.inf:
        return False
    widest = 0.0
    if family == COX:
        for i in range(len(eta)):
            widest = max(widest, abs(eta[i]))
    return loss < floor or widest > LARGEST_LOG_RISK


@allocating_helper
def converge(
    response: Response,
    fit: WorkingSet,
    factor: Factor,
    penalties: Penalties,
    newton: Newton,
    tol: float,
    floor: float,
) -> bool:
    """Solve on the working set; return whether the optimality conditions hold to `tol`."""
    m, coef, damping = fit.size[0], fit.coef, newton.damping
    start = np.zeros(m)
    end = np.zeros(m)
    step = np.zeros(m)
    history = anderson.new_history(m)
    was_shortened = False
    damping[0] *= DAMPING_DECAY
    for iteration in range(1, MAX_STEPS + 1):
        error = quadratic.violation(penalties, coef, fit.score, m)
        if error <= tol:
            return True
        if diverges(response[0], fit.eta, fit.loss[0], floor):
            break
        allowed_drift = min(LEAST_DRIFT + m / COLUMNS_PER_DRIFT, MOST_DRIFT)
        if was_shortened or iteration % OLDEST_HESSIAN == 0:
            allowed_drift = 0.0
        if _drift(fit.state[WEIGHT], newton.old_weights) > allowed_drift:
            renew_hessian(response, fit, factor, newton)
            anderson.forget(history)

        copy(start, coef, m)
        before = fit.loss[0] + quadratic.total_penalty(penalties, coef, m)
        if damping[0]:
            _damp(penalties, coef[:m], fit.score, damping[0])
        accuracy = max(0.5 * tol, 0.1 * error)
        quadratic.minimize(fit.hessian, factor, penalties, coef, fit.score, m, accuracy, True)
        if damping[0]:
            penalties.ridge.fill(0.0)

        last_length = dot(step, step, m)
        overlap = 0.0
        for j in range(m):
            overlap += step[j] * (coef[j] - start[j])
        copy(end, coef, m)
        anderson.measure_step(history, start, end, step)
        swings = history.depth[0] <= 0 and overlap < -0.5 * last_length
        if swings and penalties.gamma < np.inf:
            damping[0] = max(2 * damping[0], FIRST_DAMPING)
            anderson.forget(history)

        # Try the accelerated point, then the plain step, then ever shorter ones.
        share = 2.0 if anderson.extrapolate(history, step, end, coef) else 1.0
        while share:
            after = evaluate(response, fit) + quadratic.total_penalty(penalties, coef, m)
            if after <= before + ROUNDING_OF_LOSS * (1 + abs(before)):
                break
            anderson.forget(history)
            share = share / 2 if share > SHORTEST_STEP else 0.0
            for j in range(m):
                coef[j] = start[j] + share * step[j]
        if not share:
            evaluate(response, fit)
        was_shortened = share < 1
        differentiate(fit, penalties, np.int64(0))
    return False


@helper
def _drift(now: np.ndarray, then: np.ndarray) -> float:
    """The share by which the weights W have moved since the Hessian was made."""
    moved, total = 0.0, 1e-300
    for i in range(len(now)):
        moved += abs(now[i] - then[i])
        total += now[i]
    return moved / total


@helper
def _damp(penalties: Penalties, coef: np.ndarray, score: np.ndarray, damping: float) -> None:
    """Add a ridge about the current coefficients, on those that a concave penalty still holds.

    A step takes the curvatures v as fixed. Near separation they fall so fast as the coefficients
    grow that full steps swing back and forth.
    """
    for j in range(len(coef)):
        v = penalties.curvature[j]
        if v * abs(coef[j]) < penalties.gamma * penalties.level[j]:
            penalties.ridge[j] = damping * v / (penalties.gamma - penalties.bend)
            score[j] += penalties.ridge[j] * coef[j]
