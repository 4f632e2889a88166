"""Penalised paths for every family and penalty, by proximal Newton steps on a working set.

The working set holds the intercept, as column -1, and each column that ever broke the optimality
conditions. Its Hessian is kept from step to step, and from lambda to lambda, while that pays.
"""

from typing import NamedTuple

import numpy as np

from methods.kernels import likelihood, quadratic
from methods.kernels.compiling import add_multiple, copy, dot, entry_point, helper
from methods.kernels.likelihood import BINOMIAL, COX, GAUSSIAN, RESIDUAL, RESPONSE, WEIGHT, Response
from methods.kernels.quadratic import Factor, Penalties

MAX_STEPS = 200
LARGEST_LOG_RISK = 200.0
# Why a path ended.
FINISHED, SATURATED, OUT_OF_ROOM = range(3)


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
    # The Hessian is whitened @ whitened.T / n, and dates from `age[0]` steps ago.
    root: np.ndarray
    whitened: np.ndarray
    hessian: np.ndarray
    age: np.ndarray


@helper
def _evaluate(response: Response, fit: Fit) -> float:
    n = len(fit.eta)
    fit.eta.fill(0.0)
    for j in range(fit.size[0]):
        if fit.coef[j] != 0:
            add_multiple(fit.eta, fit.coef[j], fit.x[j], n)
    fit.loss[0] = likelihood.evaluate(response, fit.eta, fit.state) / n
    return fit.loss[0]


@helper
def _differentiate(fit: Fit, penalties: Penalties, start: int) -> None:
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


@helper
def _extend_hessian(response: Response, fit: Fit, start: int) -> None:
    m, n = fit.size[0], len(fit.eta)
    for j in range(start, m):
        likelihood.whiten(response, fit.root, fit.x[j], fit.whitened[j])
    products = np.dot(fit.whitened[start:m], fit.whitened[:m].T)
    for j in range(start, m):
        for k in range(j + 1):
            fit.hessian[j, k] = fit.hessian[k, j] = products[j - start, k] / n


@helper
def _renew_hessian(response: Response, fit: Fit, factor: Factor) -> None:
    root = likelihood.hessian_root(response, fit.state)
    for row in range(2):
        copy(fit.root[row], root[row], len(fit.eta))
    _extend_hessian(response, fit, np.int64(0))
    factor.held.fill(False)
    factor.size[0] = fit.age[0] = 0


@helper
def _runs_off(response: Response, fit: Fit, floor: float) -> bool:
    """Whether coefficients are heading for infinity, if `floor` says that they can."""
    widest = 0.0
    for i in range(len(fit.eta) if response[0] == COX else 0):
        widest = max(widest, abs(fit.eta[i]))
    return floor > -np.inf and (fit.loss[0] < floor or widest > LARGEST_LOG_RISK)


@helper
def _converge(
    response: Response, fit: Fit, factor: Factor, penalties: Penalties, tol: float, floor: float
) -> bool:
    """Solve on the working set; return whether the optimality conditions hold to `tol`."""
    m, coef = fit.size[0], fit.coef
    start, stride, previous, damping = np.empty(m), np.zeros(m), np.inf, 0.0
    for _ in range(MAX_STEPS):
        error = quadratic.violation(penalties, coef, fit.score, m)
        if error <= tol:
            return True
        if _runs_off(response, fit, floor):
            break
        # A new Hessian costs about as much as m / 8 steps.
        if response[0] != GAUSSIAN and error > 0.05 * previous:
            fit.age[0] += 1
            if 8 * fit.age[0] >= m:
                _renew_hessian(response, fit, factor)
        previous = error
        copy(start, coef, m)
        before = fit.loss[0] + quadratic.total_penalty(penalties, coef, m)
        accuracy = 0.5 * tol if response[0] == GAUSSIAN else max(0.5 * tol, 0.01 * error)
        _damp(fit, penalties, damping)
        quadratic.minimize(fit.hessian, factor, penalties, coef, fit.score, m, accuracy)
        if damping:
            penalties.ridge.fill(0.0)
        for halvings in range(61):
            after = _evaluate(response, fit) + quadratic.total_penalty(penalties, coef, m)
            if after <= before + 1e-13 * (1 + abs(before)):
                break
            fit.age[0], previous = m, 0.0
            for j in range(m):
                coef[j] = (coef[j] + start[j]) / 2 if halvings < 59 else start[j]
        _differentiate(fit, penalties, np.int64(0))
        if response[0] != GAUSSIAN and penalties.gamma < np.inf:
            damping = _adapt(damping, stride, start, coef)
    return False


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
def _adapt(damping: float, stride: np.ndarray, start: np.ndarray, coef: np.ndarray) -> float:
    """More damping if this step undid much of the last, `stride`; less if it went on."""
    length, overlap = dot(stride, stride, len(stride)), 0.0
    for j in range(len(stride)):
        overlap += stride[j] * (coef[j] - start[j])
        stride[j] = coef[j] - start[j]
    if overlap < -0.4 * length:
        return max(2 * damping, 0.5)
    return 0.85 * damping if overlap > 0.5 * length else damping


@helper
def _is_copy(fit: Fit, penalties: Penalties, x: np.ndarray, level: float) -> bool:
    """Whether a member is this column, or its negative, at no higher a penalty."""
    n = len(x)
    for j in range(fit.size[0]):
        other = fit.x[j]
        if (
            abs(abs(other[0]) - abs(x[0])) < 1e-6
            and penalties.level[j] <= level * (1 + 1e-9)
            and abs(dot(other, x, n)) > n * (1 - 1e-13)
        ):
            return True
    return False


@helper
def _rebound(bounds: np.ndarray, then: np.ndarray, now: np.ndarray) -> None:
    """Carry bounds on |x'r| / n from one residual to the next, by Cauchy-Schwarz."""
    n = len(now)
    shrink = max(dot(then, now, n) / max(dot(then, then, n), 1e-300), 0.0)
    moved = 0.0
    for i in range(n):
        moved += (now[i] - shrink * then[i]) ** 2
    moved = np.sqrt(moved / n)
    for j in range(len(bounds)):
        bounds[j] = shrink * bounds[j] + moved
    copy(then, now, n)


@entry_point(
    "Tuple((i8, i8[::1], f8[::1], f8[:, ::1], f8[::1], b1[::1]))"
    f"(f8[:, ::1], {RESPONSE}, f8, f8[::1], UniTuple(f8, 4), f8[::1], b1, UniTuple(f8, 3), f8, i8)",
    likelihood,
    quadratic,
)
def trace_path(
    columns: np.ndarray,
    response: Response,
    intercept: float,
    weights: np.ndarray,
    shape: tuple[float, float, float, float],
    lambdas: np.ndarray,
    relative: bool,
    stops: tuple[float, float, float],
    tol: float,
    room: int,
) -> tuple[int, np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Fit standardised columns at each lambda, each fit starting from the last.

    `intercept` is its starting value, or NaN for none. `shape` is the penalty's bend, gamma, and
    lasso and ridge parts. `relative` lambdas are shares of the least that selects nothing. `stops`
    are the most nonzero slopes, the most deviance explained and the least relative gain in it.

    Returns why the path ended, the working set, and for each fit its lambda, coefficients,
    deviance and whether it converged.
    """
    p, n = columns.shape
    bend, gamma, lasso, ridge = shape
    max_size, max_explained, min_gain = stops
    fit = Fit(
        np.zeros(1, np.int64), np.zeros(room, np.int64), np.empty((room, n)), np.zeros(room),
        np.zeros(room), np.zeros(n), np.zeros((3, n)), np.zeros(1), np.zeros((2, n)),
        np.empty((room, n)), np.empty((room, room)), np.zeros(1, np.int64),
    )  # fmt: skip
    factor = Factor(
        np.empty((room, room)), np.zeros(room, np.int64), np.zeros(room),
        np.zeros(room, np.bool_), np.zeros(1, np.int64), np.zeros(room),
    )  # fmt: skip
    penalties = Penalties(np.zeros(room), np.zeros(room), np.zeros(room), bend, gamma)
    residual, first = fit.state[RESIDUAL], 0 if np.isnan(intercept) else 1
    if first:
        fit.size[0], fit.members[0], fit.coef[0] = 1, -1, intercept
        fit.x[0].fill(1.0)
    least = likelihood.least_loss(response) / n
    null_loss = _evaluate(response, fit) - least
    _differentiate(fit, penalties, np.int64(0))
    _renew_hessian(response, fit, factor)
    separable = gamma < np.inf and response[0] in (BINOMIAL, COX)
    floor = least + (1 - max_explained) * null_loss if separable else -np.inf
    tol *= np.sqrt(dot(residual, residual, n) / n)

    # Outside the working set, `scores` were exact once and `bounds` hold at the residual `seen`.
    scores, bounds, seen = np.zeros(p), np.zeros(p), residual.copy()
    outside = np.zeros(p, np.bool_)
    for j in range(p):
        outside[j], bounds[j] = weights[j] < np.inf, 1e300
    lambdas, coefs = lambdas.copy(), np.zeros((len(lambdas), room))
    deviances, converged = np.zeros(len(lambdas)), np.zeros(len(lambdas), np.bool_)
    ending, count, last_size, explained, last = FINISHED, 0, 0, 0.0, 0.0

    # Step -1 fits the unpenalised columns alone.
    for step in range(-1, len(lambdas)):
        value = lambdas[step] if step >= 0 else 1e200
        strong = lasso * (value - 2 * max(last - value, 0.0)) if step >= 0 else 0.0
        for j in range(first, fit.size[0]):
            penalties.level[j] = lasso * value * weights[fit.members[j]]
            penalties.ridge[j] = ridge * value * weights[fit.members[j]]
        everything, solved = False, False
        while ending != OUT_OF_ROOM:
            # The strong rule's columns are checked first, and all once those are in order.
            _rebound(bounds, seen, residual)
            start = fit.size[0]
            for j in range(p):
                level = lasso * value * weights[j]
                if not outside[j] or (step < 0 and weights[j] > 0 and not everything):
                    continue
                likely = scores[j] >= strong * weights[j]
                if step >= 0 and (bounds[j] <= level or likely == everything):
                    continue
                bounds[j] = scores[j] = abs(dot(columns[j], residual, n)) / n
                m = fit.size[0]
                if scores[j] <= level + tol or (step < 0 and weights[j] > 0):
                    continue
                if m == room:
                    ending = OUT_OF_ROOM
                    break
                outside[j] = False
                if ridge * weights[j] > 0 or not _is_copy(fit, penalties, columns[j], level):
                    copy(fit.x[m], columns[j], n)
                    fit.members[m], fit.size[0] = j, m + 1
                    penalties.level[m], penalties.ridge[m] = level, ridge * value * weights[j]
            grown = fit.size[0] > start
            if grown:
                _differentiate(fit, penalties, start)
                _extend_hessian(response, fit, start)
            if grown or not solved:
                converged[count] = _converge(response, fit, factor, penalties, tol, floor)
                everything, solved = False, True
            elif everything or _runs_off(response, fit, floor):
                break
            else:
                everything = True
        if ending == OUT_OF_ROOM:
            break
        if step < 0:
            for j in range(p):
                if outside[j] and weights[j] > 0 and scores[j] > tol:
                    last = max(last, scores[j] / (weights[j] * max(lasso, 1e-3)))
            for k in range(len(lambdas) if relative else 0):
                lambdas[k] *= last
            continue

        size = 0
        for j in range(first, fit.size[0]):
            size += fit.coef[j] != 0
        if size > max_size and count:
            break
        if _runs_off(response, fit, floor) and last_size:
            ending = SATURATED
            break
        gain = 1 - (fit.loss[0] - least) / max(null_loss, 1e-300) - explained
        explained += gain
        copy(coefs[count], fit.coef, fit.size[0])
        deviances[count], last = 2 * n * (fit.loss[0] - least), value
        count, last_size = count + 1, size
        if explained > max_explained:
            ending = SATURATED
            break
        if (count >= 5 and gain < min_gain * explained) or (relative and value == 0):
            break
    members = fit.members[: fit.size[0]]
    return ending, members, lambdas[:count], coefs[:count], deviances[:count], converged[:count]
