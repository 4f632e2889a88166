"""The penalised fit at one lambda, for a Gaussian response.

The loss is quadratic, so the Hessian never changes and a step needs no line search.
"""

import numpy as np

from methods.kernels import anderson, likelihood, quadratic
from methods.kernels.compiling import allocating_helper, helper
from methods.kernels.likelihood import WEIGHT, Response
from methods.kernels.quadratic import Factor, Penalties
from methods.kernels.tolerances import ROUNDING_OF_LOSS
from methods.kernels.vectors import copy
from methods.kernels.working_set import BLOCK, WorkingSet, differentiate, predict, store_rows

MAX_STEPS = 200


@allocating_helper
def extend_hessian(
    hessian: np.ndarray, x: np.ndarray, whitened: np.ndarray, state: np.ndarray, start: int
) -> None:
    """Add the rows and columns of the members x from `start` on."""
    m, n = x.shape
    for j in range(start, m):
        for i in range(n):
            whitened[j, i] = np.sqrt(state[WEIGHT, i]) * x[j, i]
    for first in range(start, m, BLOCK):
        last = min(first + BLOCK, m)
        store_rows(hessian, np.dot(whitened[first:last], whitened[:last].T), first, n)


@helper
def _evaluate(response: Response, fit: WorkingSet, penalties: Penalties) -> float:
    """Bring the residuals and the loss up to the coefficients, and return the penalised loss."""
    predict(fit)
    fit.loss[0] = likelihood.evaluate_gaussian(response, fit.eta, fit.state) / len(fit.eta)
    return fit.loss[0] + quadratic.total_penalty(penalties, fit.coef, fit.size[0])


@allocating_helper
def converge(
    response: Response, fit: WorkingSet, factor: Factor, penalties: Penalties, tol: float
) -> bool:
    """Solve on the working set; return whether the optimality conditions hold to `tol`.

    One step nearly always does. Under a concave penalty the steps can crawl, and are accelerated.
    """
    m, coef = fit.size[0], fit.coef
    start = np.zeros(m)
    end = np.zeros(m)
    step = np.zeros(m)
    history = anderson.new_history(m)
    for _ in range(MAX_STEPS):
        if quadratic.violation(penalties, coef, fit.score, m) <= tol:
            return True
        copy(start, coef, m)
        before = fit.loss[0] + quadratic.total_penalty(penalties, coef, m)
        quadratic.minimize(fit.hessian, factor, penalties, coef, fit.score, m, 0.5 * tol, None)
        copy(end, coef, m)
        anderson.measure_step(history, start, end, step)
        is_accelerated = anderson.extrapolate(history, step, end, coef)
        after = _evaluate(response, fit, penalties)
        if is_accelerated and after > before + ROUNDING_OF_LOSS * (1 + abs(before)):
            anderson.forget(history)
            copy(coef, end, m)
            _evaluate(response, fit, penalties)
        differentiate(fit, penalties, np.int64(0))
    return False
