"""Penalised paths for every family and penalty.

Each fit runs on a working set: the intercept, as column -1, and every column that has ever broken
the optimality conditions. All other columns are checked against those before a fit is accepted.

The path is compiled twice. For a Gaussian response `newton` is None, and numba then leaves out all
that only the other families need. Arrays are allocated in Python, which also spares it much work.
"""

from typing import NamedTuple

import numpy as np
from numba import typeof

from methods.kernels import descent, gaussian, kkt, likelihood
from methods.kernels.compiling import entry_point, helper
from methods.kernels.descent import Newton, new_newton
from methods.kernels.kkt import Outsiders, new_outsiders
from methods.kernels.likelihood import BINOMIAL, COX, GAUSSIAN, RESIDUAL, Response
from methods.kernels.quadratic import Factor, Penalties, new_factor, new_penalties
from methods.kernels.vectors import copy
from methods.kernels.working_set import WorkingSet, differentiate, is_copy, new_working_set, predict

# Why a path ended.
FINISHED, SATURATED, WORKING_SET_FULL = range(3)
# At this lambda no penalised column is selected.
HUGE_LAMBDA = 1e200
# Correlated columns break the conditions together, and a few mend them for all. So only this many
# join at a time, and one more for each so many members.
JOINING, MEMBERS_PER_JOINING = 5, 10
# A path has at least this many fits before a small gain can end it, as in glmnet.
FEWEST_FITS = 5


class Fits(NamedTuple):
    """For each fit of a path: its lambda, coefficients and deviance, and whether it converged."""

    lambdas: np.ndarray
    coefs: np.ndarray
    deviances: np.ndarray
    converged: np.ndarray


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
    capacity: int,
) -> tuple[int, np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Fit standardised columns at each lambda, each fit starting from the last.

    Any weights of the rows have mean 1, and `lengths` are the columns' root mean squares.
    `intercept` is its starting value, or NaN for none. `shape` is the penalty's bend, gamma, and
    lasso and ridge parts. `relative` lambdas are shares of the least that selects nothing. `stops`
    are the most nonzero slopes, the most deviance explained, the least gain in that, and
    the steps over which the gain is taken. The working set may grow to `capacity` columns.

    Returns why the path ended, the working set, and the parts of `Fits`.
    """
    n = columns.shape[1]
    bend, gamma, lasso, ridge = shape
    fit = new_working_set(n, capacity)
    if not np.isnan(intercept):
        fit.size[0], fit.members[0], fit.coef[0] = 1, -1, intercept
        fit.x[0] = 1.0
    fits = _new_fits(lambdas, capacity)
    if response[0] == GAUSSIAN:
        trace, newton = _trace_gaussian, None
    else:
        trace = _trace_by_newton
        newton = new_newton(n)
    ending, count = trace(
        response,
        fit,
        new_factor(capacity),
        new_penalties(capacity, bend, gamma),
        new_outsiders(columns, weights, lengths),
        fits,
        newton,
        (lasso, ridge),
        relative,
        stops,
        tol,
    )
    lambdas, coefs, deviances, converged = (part[:count] for part in fits)
    return ending, fit.members[: fit.size[0]], lambdas, coefs, deviances, converged


def _new_fits(lambdas: np.ndarray, capacity: int) -> Fits:
    count = len(lambdas)
    return Fits(lambdas.copy(), np.zeros((count, capacity)), np.zeros(count), np.zeros(count, bool))


def _trace(
    response: Response,
    fit: WorkingSet,
    factor: Factor,
    penalties: Penalties,
    outsiders: Outsiders,
    fits: Fits,
    newton: Newton | None,
    parts: tuple[float, float],
    relative: bool,
    stops: tuple[float, float, float, float],
    tol: float,
) -> tuple[int, int]:
    """Fill in `fits`. Return why the path ended, and the number of fits."""
    lasso, ridge = parts
    max_size, max_explained, min_gain, lag = stops
    lambdas, coefs, deviances, converged = fits
    family, members, weights = response[0], fit.members, outsiders.weights
    n = len(fit.eta)
    n_intercepts = fit.size[0]
    residual = fit.state[RESIDUAL]

    if newton is None:
        least = 0.0
        predict(fit)
        fit.loss[0] = likelihood.evaluate_gaussian(response, fit.eta, fit.state) / n
        gaussian.extend_hessian(
            fit.hessian, fit.x[:n_intercepts], fit.whitened, fit.state, np.int64(0)
        )
    else:
        least = likelihood.least_loss(response) / n
        descent.evaluate(response, fit)
        descent.renew_hessian(response, fit, factor, newton)
    differentiate(fit, penalties, np.int64(0))
    null_loss = max(fit.loss[0] - least, 1e-300)
    # Under a concave penalty, data that can be separated have no finite fit.
    separable = penalties.gamma < np.inf and family in (BINOMIAL, COX)
    floor = least + (1 - max_explained) * null_loss if separable else -np.inf
    tol *= _spread(residual, response[4])
    kkt.round_columns(outsiders)

    count = last_size = 0
    last = largest = 0.0
    # Step -1 fits the unpenalised columns alone.
    for step in range(-1, len(lambdas)):
        value = lambdas[step] if step >= 0 else HUGE_LAMBDA
        level = lasso * value
        strong = lasso * (value - 2 * max(last - value, 0.0))
        start = n_intercepts
        has_diverged = False
        while True:
            for j in range(start, fit.size[0]):
                penalties.level[j] = level * weights[members[j]]
                penalties.ridge[j] = ridge * value * weights[members[j]]
            if newton is None:
                converged[count] = gaussian.converge(response, fit, factor, penalties, tol)
            else:
                converged[count] = descent.converge(
                    response, fit, factor, penalties, newton, tol, floor
                )
                has_diverged = descent.diverges(family, fit.eta, fit.loss[0], floor)
                if has_diverged:
                    break

            n_breaking = kkt.find_breaking(outsiders, residual, level, strong, tol)
            if not n_breaking:
                break
            start = m = fit.size[0]
            for _ in range(min(n_breaking, JOINING + start // MEMBERS_PER_JOINING)):
                if m == len(members):
                    return WORKING_SET_FULL, count
                j = kkt.take_worst(outsiders, n_breaking, level)
                x = outsiders.columns[j]
                penalties.level[m] = level * weights[j]
                has_ridge = ridge * weights[j] > 0
                if has_ridge or not is_copy(fit.x[:m], penalties.level, x, penalties.level[m]):
                    copy(fit.x[m], x, n)
                    members[m] = j
                    m += 1
            fit.size[0] = m
            differentiate(fit, penalties, start)
            if newton is None:
                gaussian.extend_hessian(fit.hessian, fit.x[:m], fit.whitened, fit.state, start)
            else:
                descent.extend_hessian(response, fit, newton.root, start)

        if step < 0:
            last = largest = kkt.largest_lambda(outsiders, residual, lasso, tol)
            if relative:
                for k in range(len(lambdas)):
                    lambdas[k] *= largest
            continue

        size = 0
        for j in range(n_intercepts, fit.size[0]):
            size += fit.coef[j] != 0
        if size > max_size and count:
            break
        if has_diverged and last_size:
            return SATURATED, count
        copy(coefs[count], fit.coef, fit.size[0])
        deviances[count] = 2 * n * (fit.loss[0] - least)
        count += 1
        last, last_size = value, size

        explained = 1 - (fit.loss[0] - least) / null_loss
        if explained > max_explained:
            return SATURATED, count
        earlier = max(count - 1 - int(lag), 0)
        gain = (deviances[earlier] - deviances[count - 1]) / (2 * n * null_loss)
        needed = min_gain if family == BINOMIAL else min_gain * explained
        # Above the largest lambda nothing is selected, and a path has not yet begun to gain.
        has_begun = count >= FEWEST_FITS and lambdas[earlier] <= largest
        has_stalled = has_begun and gain < needed
        # Large models near separation may have no solution, and each attempt takes very long.
        is_lost = separable and not converged[count - 1] and 4 * size > n
        if has_stalled or is_lost or (relative and value == 0):
            break
    return FINISHED, count


@helper
def _spread(residual: np.ndarray, counts: np.ndarray) -> float:
    """The root mean square of residuals that are multiplied by the rows' weights, if any."""
    squares = 0.0
    for i in range(len(residual)):
        count = counts[i] if len(counts) else 1.0
        squares += residual[i] ** 2 / count
    return np.sqrt(squares / len(residual))


def _argument_types(newton: Newton | None) -> tuple:
    """The types of `_trace`'s arguments, from an example of each."""
    vector = np.empty(0)
    matrix = np.empty((0, 0))
    integers = np.empty(0, np.int64)
    cover = np.empty((0, 0), np.int64)
    examples = (
        (GAUSSIAN, vector, integers, vector, vector, vector, cover, vector),
        new_working_set(0, 0),
        new_factor(0),
        new_penalties(0, 0.0, 0.0),
        new_outsiders(matrix, vector, vector),
        _new_fits(vector, 0),
        newton,
        (0.0, 0.0),
        True,
        (0.0, 0.0, 0.0, 0.0),
        0.0,
    )
    return tuple(map(typeof, examples))


_trace_gaussian = entry_point(_argument_types(None), allocates=False)(_trace)
_trace_by_newton = entry_point(_argument_types(new_newton(0)), allocates=False)(_trace)
