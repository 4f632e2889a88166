"""Unpenalised fits of many small models, and one-step estimates for every column."""

import numpy as np

from methods.kernels import likelihood
from methods.kernels.compiling import allocating_helper, entry_point, helper
from methods.kernels.likelihood import COX, RESIDUAL, RESPONSE, WEIGHT, Response
from methods.kernels.products import subtract_projections
from methods.kernels.tolerances import (
    CONVERGED,
    ROUNDING_OF_LOSS,
    SHORTEST_STEP,
    SUFFICIENT_DECREASE,
)
from methods.kernels.triangular import orthonormalize
from methods.kernels.vectors import add_multiple, copy, dot

MAX_STEPS = 200
# BFGS starts again from the exact Hessian after this many steps.
STEPS_PER_HESSIAN = 4
# Columns whitened at a time: enough for a fast matrix product, few enough to stay in cache.
BLOCK = 96
# A basis of up to this many numbers stays in cache, where BLAS would spend longer packing it.
SMALL_BASIS = 50_000


@allocating_helper
def invert_hessian(
    response: Response, design: np.ndarray, ridges: np.ndarray, state: np.ndarray
) -> np.ndarray:
    k = len(design)
    root = likelihood.hessian_root(response, state)
    whitened = np.empty(design.shape)
    likelihood.whiten_each(response, root, design, whitened)
    matrix = likelihood.hessian_entries(response, root, design, whitened, np.int64(0), k)
    for j in range(k):
        matrix[j, j] += max(ridges[j], 1e-12 * matrix[j, j], 1e-100)
    # Gauss-Jordan in place; a positive definite matrix needs no pivoting.
    row = np.empty(k)
    for j in range(k):
        pivot, matrix[j, j] = matrix[j, j], 1.0
        for i in range(k):
            row[i] = matrix[j, i] / pivot
        for i in range(k):
            factor, matrix[i, j] = matrix[i, j], 0.0
            add_multiple(matrix[i], -factor, row, k)
        copy(matrix[j], row, k)
    return matrix


@allocating_helper
def penalized_loss(
    response: Response, design: np.ndarray, ridges: np.ndarray, coef: np.ndarray, state: np.ndarray
) -> float:
    eta = np.zeros(design.shape[1])
    penalty = 0.0
    for j in range(len(coef)):
        add_multiple(eta, coef[j], design[j], len(eta))
        penalty += 0.5 * ridges[j] * coef[j] ** 2
    return likelihood.evaluate(response, eta, state) + penalty


@helper
def update_inverse(
    inverse: np.ndarray, step: np.ndarray, change: np.ndarray, curvature: float, image: np.ndarray
) -> None:
    """The BFGS update after a step, given the change in the gradient and their inner product."""
    k = len(step)
    for j in range(k):
        image[j] = dot(inverse[j], change, k) / curvature
    stretch = (1 + dot(change, image, k)) / curvature
    for j in range(k):
        add_multiple(inverse[j], stretch * step[j] - image[j], step, k)
        add_multiple(inverse[j], -step[j], image, k)


@allocating_helper
def _maximize(
    response: Response, design: np.ndarray, ridges: np.ndarray, coef: np.ndarray
) -> tuple[float, float]:
    """Fit in place by BFGS from exact Hessians; return the loss and the last slope's variance."""
    k, n = design.shape
    state = np.zeros((3, n))
    start = np.zeros(k)
    step = np.zeros(k)
    score = np.zeros(k)
    change = np.zeros(k)
    image = np.zeros(k)
    loss = penalized_loss(response, design, ridges, coef, state)
    share = 1.0
    inverse = np.zeros((k, k))
    for iteration in range(MAX_STEPS):
        for j in range(k):
            new = dot(design[j], state[RESIDUAL], n) - ridges[j] * coef[j]
            change[j] = score[j] - new
            score[j] = new
        curvature = dot(step, change, k)
        if iteration % STEPS_PER_HESSIAN == 0 or share < 1 or curvature <= 0:
            inverse = invert_hessian(response, design, ridges, state)
        else:
            update_inverse(inverse, step, change, curvature, image)
        for j in range(k):
            step[j] = dot(inverse[j], score, k)
        gain = dot(step, score, k)
        if gain < CONVERGED:
            add_multiple(coef, 1.0, step, k)
            break
        copy(start, coef, k)
        share = 1.0
        while share > SHORTEST_STEP:
            for j in range(k):
                coef[j] = start[j] + share * step[j]
            trial = penalized_loss(response, design, ridges, coef, state)
            wanted = loss - SUFFICIENT_DECREASE * share * gain
            if trial <= wanted + ROUNDING_OF_LOSS * (1 + abs(loss)):
                break
            share /= 2
        else:
            copy(coef, start, k)
            break
        loss = trial
    return loss, inverse[k - 1, k - 1]


@entry_point(f"UniTuple(f8[::1], 2)(f8[:, ::1], {RESPONSE}, f8[::1], i8[:, ::1], f8[:, ::1])")
def fit_subsets(
    columns: np.ndarray,
    response: Response,
    ridges: np.ndarray,
    subsets: np.ndarray,
    coefs: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Fit each subset of columns, padded with -1, from and into its row of `coefs`.

    Returns each model's deviance, ridge terms included, and the variance of its last slope.
    """
    n = columns.shape[1]
    least = likelihood.least_loss(response)
    deviances = np.zeros(len(subsets))
    variances = np.zeros(len(subsets))
    design = np.empty((subsets.shape[1], n))
    ridge = np.empty(subsets.shape[1])
    for model in range(len(subsets)):
        k = 0
        for j in subsets[model]:
            if j >= 0:
                copy(design[k], columns[j], n)
                ridge[k] = ridges[j]
                k = k + 1
        loss, variances[model] = _maximize(response, design[:k], ridge, coefs[model, :k])
        deviances[model] = 2 * (loss - least)
    return deviances, variances


@entry_point(f"UniTuple(f8[::1], 3)(f8[:, ::1], i8[::1], {RESPONSE}, f8[:, ::1], f8[::1], f8[::1])")
def score_columns(
    columns: np.ndarray,
    rows: np.ndarray,
    response: Response,
    base: np.ndarray,
    ridges: np.ndarray,
    coef: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each column's score, its information given the fitted base model, and its kurtosis.

    Score over information is the Newton step from the base model; if Gaussian, the exact slope.
    """
    p = len(columns)
    (k, n) = base.shape
    state = np.zeros((3, n))
    penalized_loss(response, base, ridges, coef, state)
    root = likelihood.hessian_root(response, state)
    # Gram-Schmidt on the whitened base, each column extended by the root of its ridge.
    extended = np.zeros((k, n + k))
    basis = np.empty((k, n))
    coordinates = np.empty(k)
    for j in range(k):
        vector = extended[j]
        likelihood.whiten(response, root, base[j], vector[:n])
        vector[n + j] = np.sqrt(ridges[j])
        orthonormalize(extended, j, coordinates)
        copy(basis[j], vector, n)

    family, _, _, _, counts, _, _, _ = response
    if not len(counts):
        counts = np.ones(n)
    total = 0.0
    in_place = columns.shape[1] == n
    for i in range(n):
        in_place &= rows[i] == i
        total += counts[i]
    # Except for Cox, whitening scales each row. The basis can take that, which spares a copy of X.
    curvatures, residual = state[WEIGHT], state[RESIDUAL]
    if family != COX:
        likelihood.whiten_each(response, root, basis, basis)

    scores = np.empty(p)
    information = np.empty(p)
    kurtosis = np.empty(p)
    gathered = np.empty((BLOCK, n))
    whitened = np.empty((BLOCK, n))
    for start in range(0, p, BLOCK):
        block = columns[start : start + BLOCK]
        if not in_place:
            for j in range(len(block)):
                for i in range(n):
                    gathered[j, i] = block[j, np.uint64(rows[i])]
            block = gathered[: len(block)]
        for j in range(len(block)):
            x, score, second, fourth, squares = block[j], 0.0, 0.0, 0.0, 0.0
            for i in range(n):
                square = x[i] * x[i]
                score += x[i] * residual[i]
                squares += square * curvatures[i]
                second += square * counts[i]
                fourth += square * counts[i] * square
            scores[start + j], information[start + j] = score, squares
            kurtosis[start + j] = total * fourth / max(second**2, 1e-100)
        if family == COX:
            likelihood.whiten_each(response, root, block, whitened)
            block = whitened[: len(block)]
            for j in range(len(block)):
                information[start + j] = dot(block[j], block[j], n)
        if k * n <= SMALL_BASIS:
            subtract_projections(information[start:], block, basis)
        else:
            for j, shares in enumerate(np.dot(block, basis.T)):
                information[start + j] -= dot(shares, shares, k)
    return scores, information, kurtosis
