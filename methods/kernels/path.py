"""Penalised paths for every family and penalty.

Each fit runs on a working set: the intercept, as column -1, and every column that has ever broken
the optimality conditions. All other columns are checked against those before a fit is accepted.
"""

import numpy as np

from methods.kernels import anderson, descent, likelihood, quadratic
from methods.kernels.compiling import copy, dot, entry_point, helper
from methods.kernels.descent import Fit
from methods.kernels.likelihood import BINOMIAL, COX, RESIDUAL, RESPONSE, Response
from methods.kernels.quadratic import Factor, Penalties

# Why a path ended.
FINISHED, SATURATED, OUT_OF_ROOM = range(3)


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
    anderson,
    descent,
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
        np.empty((room, n)), np.empty((room, room)), np.zeros(n), np.zeros(1),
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
    null_loss = descent.evaluate(response, fit) - least
    descent.differentiate(fit, penalties, np.int64(0))
    descent.renew_hessian(response, fit, factor)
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
                if ridge * weights[j] > 0 or not descent.is_copy(fit, penalties, columns[j], level):
                    copy(fit.x[m], columns[j], n)
                    fit.members[m], fit.size[0] = j, m + 1
                    penalties.level[m], penalties.ridge[m] = level, ridge * value * weights[j]
            grown = fit.size[0] > start
            if grown:
                descent.differentiate(fit, penalties, start)
                descent.extend_hessian(response, fit, start)
            if grown or not solved:
                converged[count] = descent.converge(response, fit, factor, penalties, tol, floor)
                everything, solved = False, True
            elif everything or descent.runs_off(response, fit, floor):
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
        if descent.runs_off(response, fit, floor) and last_size:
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
