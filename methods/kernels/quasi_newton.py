"""Fit one base model plus each of many columns, giving up those that cannot gain enough.

Every fit starts from the base model's inverse Hessian, bordered by its own column, and goes on by
BFGS. A step then costs n k, where a Hessian of its own would cost n k^2.
"""

from typing import NamedTuple

import numpy as np

from methods.kernels import likelihood
from methods.kernels.compiling import entry_point, helper
from methods.kernels.likelihood import RESIDUAL, RESPONSE, Response
from methods.kernels.marginal import invert_hessian, penalized_loss, update_inverse
from methods.kernels.products import add_rows
from methods.kernels.tolerances import CONVERGED, ROUNDING_OF_LOSS
from methods.kernels.vectors import add_multiple, copy, dot

# How a fit ends. An unsettled one is left to a method with exact Hessians and a line search.
SETTLED, GIVEN_UP, UNSETTLED = range(3)
MAX_STEPS = 25
# After one step, what is left to gain is taken as at most this many times its estimate.
SLACK = 2.0
# The base model must leave this share of a column, or rounding would spoil the bordered inverse.
LEAST_FREE = 1e-4


class Climb(NamedTuple):
    """One fit. Its column is the last of `design`; `score` is minus the gradient at `coef`."""

    design: np.ndarray
    ridges: np.ndarray
    coef: np.ndarray
    score: np.ndarray
    inverse: np.ndarray
    step: np.ndarray
    change: np.ndarray
    image: np.ndarray
    eta: np.ndarray
    state: np.ndarray


@helper
def _border(fit: Climb, shared: np.ndarray, whitened: np.ndarray) -> bool:
    """Extend the base model's inverse Hessian by the column; return whether that is free of it."""
    k = len(shared)
    n = len(fit.eta)
    inverse = fit.inverse
    cross = fit.change
    image = fit.image
    for j in range(k + 1):
        cross[j] = dot(whitened[j], whitened[k], n)
    for j in range(k):
        image[j] = dot(shared[j], cross, k)
    information = cross[k] + fit.ridges[k] - dot(image, cross, k)
    image[k] = -1.0
    inverse.fill(0.0)
    for j in range(k + 1):
        if j < k:
            copy(inverse[j], shared[j], k)
        add_multiple(inverse[j], image[j] / information, image, k + 1)
    return information > LEAST_FREE * cross[k] + 2 * fit.ridges[k]


@helper
def _climb(
    response: Response, fit: Climb, null: float, by_deviance: bool, cut: float
) -> tuple[int, float, float]:
    """Go on from the base model, whose loss is `null`. Returns the ending, merit and ceiling."""
    design, ridges, coef, score, inverse, step, change, image, eta, state = fit
    (k, n), loss = design.shape, null
    for iteration in range(MAX_STEPS):
        for j in range(k):
            step[j] = dot(inverse[j], score, k)
        gain = max(dot(step, score, k), 0.0)
        drop = max(2 * (null - loss), 0.0)
        if by_deviance:
            merit = np.sqrt(drop + gain)
            ceiling = np.sqrt(drop + SLACK * gain)
        else:
            merit = abs(coef[-1] + step[-1])
            ceiling = merit + (SLACK - 1) * np.sqrt(gain * inverse[-1, -1])
        add_multiple(coef, 1.0, step, k)
        if iteration and gain < CONVERGED:
            return SETTLED, merit, ceiling
        if iteration and ceiling < cut:
            return GIVEN_UP, merit, ceiling
        eta.fill(0.0)
        add_rows(eta, 1.0, coef, design, None, np.int64(0))
        before = loss
        loss = likelihood.evaluate(response, eta, state)
        for j in range(k):
            loss += 0.5 * ridges[j] * coef[j] ** 2
            new = dot(design[j], state[RESIDUAL], n) - ridges[j] * coef[j]
            change[j] = score[j] - new
            score[j] = new
        curvature = dot(step, change, k)
        if not (curvature > 0 and loss <= before + ROUNDING_OF_LOSS * (1 + abs(before))):
            break
        update_inverse(inverse, step, change, curvature, image)
    return UNSETTLED, 0.0, np.inf


@entry_point(
    "Tuple((i8[::1], f8[::1], f8[::1], f8[::1]))"
    f"(f8[:, ::1], f8[:, ::1], i8[::1], i8[::1], {RESPONSE}, f8[::1], f8[::1], b1, f8[::1])"
)
def climb_additions(
    base: np.ndarray,
    columns: np.ndarray,
    chosen: np.ndarray,
    rows: np.ndarray,
    response: Response,
    ridges: np.ndarray,
    start: np.ndarray,
    by_deviance: bool,
    cuts: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Fit these rows of each chosen column beside the base model, unless it misses its cut.

    `start` fits the base model. A column's merit is its slope's size, or the root of the fall in
    deviance. Returns how each fit ended, its slope, its merit and a ceiling on that.
    """
    (k, n) = base.shape
    count = len(chosen)
    endings = np.full(count, UNSETTLED)
    slopes = np.zeros(count)
    merits = np.zeros(count)
    ceilings = np.full(count, np.inf)
    state = np.zeros((3, n))
    whitened = np.empty((k + 1, n))
    vectors = np.zeros((5, k + 1))
    null = penalized_loss(response, base, ridges, start, state)
    shared = invert_hessian(response, base, ridges, state)
    root = likelihood.hessian_root(response, state)
    likelihood.whiten_each(response, root, base, whitened)
    fit = Climb(
        design=np.empty((k + 1, n)),
        ridges=ridges,
        coef=vectors[0],
        score=vectors[1],
        inverse=np.empty((k + 1, k + 1)),
        step=vectors[2],
        change=vectors[3],
        image=vectors[4],
        eta=np.zeros(n),
        state=np.zeros((3, n)),
    )
    for j in range(k):
        copy(fit.design[j], base[j], n)
    x, whitened_x, residual = fit.design[k], whitened[k], state[RESIDUAL]
    for m, column in enumerate(chosen):
        for i in range(n):
            x[i] = columns[column, np.uint64(rows[i])]
        likelihood.whiten(response, root, x, whitened_x)
        if _border(fit, shared, whitened):
            copy(fit.coef, start, k)
            fit.score.fill(0.0)
            fit.coef[k] = 0.0
            fit.score[k] = dot(x, residual, n)
            endings[m], merits[m], ceilings[m] = _climb(response, fit, null, by_deviance, cuts[m])
            slopes[m] = fit.coef[k]
    return endings, slopes, merits, ceilings
