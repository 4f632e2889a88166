"""Penalised paths for every family and penalty.

Each fit runs on a working set: the intercept, as column -1, and every column that has ever broken
the optimality conditions. All other columns are checked against those before a fit is accepted.
"""

import numpy as np

from methods.kernels import descent, kkt, likelihood
from methods.kernels.compiling import entry_point
from methods.kernels.descent import Fit
from methods.kernels.likelihood import BINOMIAL, COX, RESIDUAL, RESPONSE, Response
from methods.kernels.quadratic import Factor, Penalties
from methods.kernels.simd import WIDTH
from methods.kernels.vectors import copy, dot

# Why a path ended.
FINISHED, SATURATED, OUT_OF_ROOM = range(3)


@entry_point(
    "Tuple((i8, i8[::1], f8[::1], f8[:, ::1], f8[::1], b1[::1]))"
    f"(f8[:, ::1], f8[::1], {RESPONSE}, f8, f8[::1], UniTuple(f8, 4), f8[::1], b1, "
    "UniTuple(f8, 4), f8, i8)"
)
def trace_path(
    columns: np.ndarray,
    lengths: np.ndarray,
    response: Response,
    intercept: float,
    weights: np.ndarray,
    shape: tuple[float, float, float, float],
    lambdas: np.ndarray,
    relative: bool,
    stops: tuple[float, float, float, float],
    tol: float,
    room: int,
) -> tuple[int, np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Fit standardised columns at each lambda, each fit starting from the last.

    Any weights of the rows have mean 1, and `lengths` are the columns' root mean squares.
    `intercept` is its starting value, or NaN for none. `shape` is the penalty's bend, gamma, and
    lasso and ridge parts. `relative` lambdas are shares of the least that selects nothing. `stops`
    are the most nonzero slopes, the most deviance explained, the least gain in that, and
    the steps over which the gain is taken.

    Returns why the path ended, the working set, and for each fit its lambda, coefficients,
    deviance and whether it converged.
    """
    p, n = columns.shape
    bend, gamma, lasso, ridge = shape
    max_size, max_explained, min_gain, lag = stops
    fit = Fit(
        np.zeros(1, np.int64), np.zeros(room, np.int64), np.empty((room, n)), np.zeros(room),
        np.zeros(room), np.zeros(n), np.zeros((3, n)), np.zeros(1), np.zeros((3, n)),
        np.empty((room, n)), np.empty((room, room)), np.zeros(n), np.zeros(1),
    )  # fmt: skip
    side = (room + WIDTH) & -WIDTH
    factor = Factor(
        np.empty((side, side)), np.zeros(room, np.int64), np.zeros(room),
        np.zeros(room, np.bool_), np.zeros(1, np.int64), np.zeros(room),
    )  # fmt: skip
    penalties = Penalties(np.zeros(room), np.zeros(room), np.zeros(room), bend, gamma)
    residual, first = fit.state[RESIDUAL], 0 if np.isnan(intercept) else 1
    if first:
        fit.size[0], fit.members[0], fit.coef[0] = 1, -1, intercept
        fit.x[0].fill(1.0)
    least = likelihood.least_loss(response) / n
    null_loss = max(descent.evaluate(response, fit) - least, 1e-300)
    descent.differentiate(fit, penalties, np.int64(0))
    descent.renew_hessian(response, fit, factor)
    separable = gamma < np.inf and response[0] in (BINOMIAL, COX)
    floor = least + (1 - max_explained) * null_loss if separable else -np.inf
    _, _, _, _, counts, _, _, _ = response
    squares = 0.0
    for i in range(n):
        squares += residual[i] ** 2 / (counts[i] if len(counts) else 1.0)
    tol *= np.sqrt(squares / n)

    outsiders = kkt.new_outsiders(columns, weights, lengths)
    lambdas, coefs = lambdas.copy(), np.zeros((len(lambdas), room))
    deviances, converged = np.zeros(len(lambdas)), np.zeros(len(lambdas), np.bool_)
    ending, count, last_size, last = FINISHED, 0, 0, 0.0

    # Step -1 fits the unpenalised columns alone.
    for step in range(-1, len(lambdas)):
        value = lambdas[step] if step >= 0 else 1e200
        level, strong = lasso * value, lasso * (value - 2 * max(last - value, 0.0))
        start = first
        while True:
            for j in range(start, fit.size[0]):
                penalties.level[j] = level * weights[fit.members[j]]
                penalties.ridge[j] = ridge * value * weights[fit.members[j]]
            converged[count] = descent.converge(response, fit, factor, penalties, tol, floor)
            if descent.runs_off(response, fit, floor):
                break
            start = fit.size[0]
            breaking = kkt.find_breaking(columns, outsiders, residual, level, strong, tol)
            if not breaking:
                break
            # Correlated columns break the conditions together, and a few mend them for all.
            for _ in range(min(breaking, 5 + start // 10)):
                j, m = kkt.take_worst(outsiders, breaking, level), fit.size[0]
                if m == room:
                    return OUT_OF_ROOM, fit.members, lambdas, coefs, deviances, converged
                penalties.level[m], x = level * weights[j], columns[j]
                if ridge * weights[j] > 0 or not descent.is_copy(
                    fit, penalties, x, penalties.level[m]
                ):
                    copy(fit.x[m], x, n)
                    fit.members[m], fit.size[0] = j, m + 1
            if fit.size[0] > start:
                descent.differentiate(fit, penalties, start)
                descent.extend_hessian(response, fit, start)
        if step < 0:
            for j in range(p):
                if outsiders.waiting[j] and weights[j] > 0:
                    score = abs(dot(columns[j], residual, n)) / n
                    outsiders.scores[j] = outsiders.bounds[j] = score
                    last = max(last, (score > tol) * score / (weights[j] * lasso))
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
        explained = 1 - (fit.loss[0] - least) / null_loss
        copy(coefs[count], fit.coef, fit.size[0])
        deviances[count], last = 2 * n * (fit.loss[0] - least), value
        count, last_size = count + 1, size
        if explained > max_explained:
            ending = SATURATED
            break
        gain = (deviances[max(count - 1 - int(lag), 0)] - deviances[count - 1]) / (
            2 * n * null_loss
        )
        stalled = count >= 5 and gain < min_gain * (1.0 if response[0] == BINOMIAL else explained)
        # Large models near separation may have no solution, and each attempt takes very long.
        is_lost = separable and not converged[count - 1] and 4 * size > n
        if stalled or is_lost or (relative and value == 0):
            break
    members = fit.members[: fit.size[0]]
    return ending, members, lambdas[:count], coefs[:count], deviances[:count], converged[:count]
