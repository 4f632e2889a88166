"""Unpenalised fits of many overlapping models on one training set.

The training set is the first `n_train` of `rows`, and the test set the rest. Model k is
``members[starts[k]:starts[k + 1]]``; it reuses the work on the leading columns that it shares with
model k - 1. Both kernels return the slopes (laid out as `members`), the intercepts, and each
model's training and test loss. A rank-deficient model has infinite losses.
"""

import numpy as np

from methods.kernels.compiling import allocating_helper, entry_point, helper
from methods.kernels.tolerances import DEPENDENT
from methods.kernels.vectors import add_multiple, copy, dot, exp

# The stopping rule of R's glm, which also bounds the coefficients when the classes separate.
MAX_STEPS, TOLERANCE = 25, 1e-8
# No fit that puts a row on the wrong side has a deviance below 2 log 2.
SEPARATED = 2 * np.log(2)

SIGNATURE = (
    "Tuple((f8[::1], f8[::1], f8[:, ::1]))(f8[:, ::1], f8[::1], i8[::1], i8, i8[::1], i8[::1])"
)
Fits = tuple[np.ndarray, np.ndarray, np.ndarray]


@helper
def _shared_length(members: np.ndarray, starts: np.ndarray, k: int) -> int:
    length = 0
    if k:
        most = min(starts[k] - starts[k - 1], starts[k + 1] - starts[k])
        while length < most and members[starts[k - 1] + length] == members[starts[k] + length]:
            length += 1
    return length


@helper
def _arrange(vector: np.ndarray, rows: np.ndarray, n_train: int, arranged: np.ndarray) -> float:
    """Copy the vector in the order of `rows`, less its training mean, which is returned."""
    total = 0.0
    for i in range(n_train):
        total += vector[np.uint64(rows[i])]
    for i in range(len(rows)):
        arranged[i] = vector[np.uint64(rows[i])] - total / n_train
    return total / n_train


@entry_point(SIGNATURE)
def least_squares_fits(
    columns: np.ndarray,
    y: np.ndarray,
    rows: np.ndarray,
    n_train: int,
    members: np.ndarray,
    starts: np.ndarray,
) -> Fits:
    """Linear models, by one Cholesky factor that grows and shrinks. The loss is the RSS."""
    (p, n), count = columns.shape, len(starts) - 1
    design, means, centred = np.empty((p, n)), np.empty(p), np.empty(n)
    mean = _arrange(y, rows, n_train, centred)
    for j in range(p):
        means[j] = _arrange(columns[j], rows, n_train, design[j])
    # Cross products are made when first needed: most pairs of columns never meet in a model.
    gram = np.full((p, p), np.inf)
    # Row j of the factor belongs to column j, and its first known[j] entries are up to date.
    lower, known = np.empty((p, p)), np.zeros(p, np.int64)
    reciprocals, effects, residuals, depth = np.empty(p), np.empty(p), np.empty(n), 0
    slopes, intercepts = np.zeros(len(members)), np.zeros(count)
    losses = np.full((2, count), np.inf)
    for k in range(count):
        model, coef = members[starts[k] : starts[k + 1]], slopes[starts[k] : starts[k + 1]]
        depth = min(depth, _shared_length(members, starts, k))
        for j in range(p):
            known[j] = min(known[j], depth)
        while depth < len(model):
            j = model[depth]
            row = lower[j]
            for d in range(known[j], depth):
                other = model[d]
                if gram[j, other] == np.inf:
                    gram[j, other] = dot(design[j], design[other], n_train)
                row[d] = (gram[j, other] - dot(row, lower[other], d)) * reciprocals[d]
            known[j] = depth
            pivot = dot(design[j], design[j], n_train) - dot(row, row, depth)
            if pivot < DEPENDENT * n:
                break
            reciprocals[depth] = 1 / np.sqrt(pivot)
            with_y = dot(design[j], centred, n_train)
            effects[depth] = (with_y - dot(row, effects, depth)) * reciprocals[depth]
            depth += 1
        if depth < len(model):
            continue
        intercepts[k] = mean
        copy(coef, effects, depth)
        copy(residuals, centred, n)
        for d in range(depth - 1, -1, -1):
            coef[d] *= reciprocals[d]
            add_multiple(coef, -coef[d], lower[model[d]], d)
            add_multiple(residuals, -coef[d], design[model[d]], n)
            intercepts[k] -= coef[d] * means[model[d]]
        # From the residuals, not the factor, so that a close fit loses no digits.
        losses[0, k] = dot(residuals, residuals, n_train)
        losses[1, k] = dot(residuals[n_train:], residuals[n_train:], n - n_train)
    return slopes, intercepts, losses


@helper
def _deviance(
    design: np.ndarray, coef: np.ndarray, y: np.ndarray, first: int, last: int, mu: np.ndarray
) -> float:
    """The deviance of rows `first` to `last`; their probabilities are left in mu."""
    for i in range(last - first):
        mu[i] = 0.0
    for j in range(len(coef)):
        add_multiple(mu, coef[j], design[j, first:], last - first)
    total = 0.0
    # One logarithm serves many rows.
    for start in range(0, last - first, 512):
        product, etas, classes = 1.0, mu[start : last - first], y[first + start :]
        for i in range(min(512, len(etas))):
            eta = etas[i]
            odds = exp(-abs(eta))
            etas[i] = (1.0 if eta > 0 else odds) / (1 + odds)
            total += max(eta, 0.0) - classes[i] * eta
            product *= 1 + odds
        total += np.log(product)
    return 2 * total


@allocating_helper
def _newton_step(
    design: np.ndarray, y: np.ndarray, mu: np.ndarray, lower: np.ndarray, step: np.ndarray
) -> bool:
    """Solve X'WX step = X'(y - mu); False if X'WX is singular."""
    n, weighted = len(mu), np.empty(len(mu))
    for j in range(len(step)):
        column, row, score, total = design[j], lower[j], 0.0, 0.0
        for i in range(n):
            weight = mu[i] * (1 - mu[i])
            weighted[i] = weight * column[i]
            score += (y[i] - mu[i]) * column[i]
            total += weight
        for d in range(j):
            row[d] = (dot(weighted, design[d], n) - dot(row, lower[d], d)) * lower[d, d]
        pivot = dot(weighted, column, n) - dot(row, row, j)
        if pivot <= DEPENDENT * total:
            return False
        row[j] = 1 / np.sqrt(pivot)
        step[j] = (score - dot(row, step, j)) * row[j]
    for j in range(len(step) - 1, -1, -1):
        step[j] *= lower[j, j]
        add_multiple(step, -step[j], lower[j], j)
    return True


@allocating_helper
def _maximize(design: np.ndarray, y: np.ndarray, n: int, coef: np.ndarray) -> float:
    """Newton's method from `coef`, in place; the deviance, or infinity if no step exists."""
    size = len(coef)
    mu, lower, step = np.empty(n), np.empty((size, size)), np.empty(size)
    deviance = _deviance(design, coef, y, 0, n, mu)
    for iteration in range(MAX_STEPS):
        if not _newton_step(design, y, mu, lower, step):
            return deviance if iteration else np.inf
        before, slack, length = deviance, TOLERANCE * (deviance + 0.1), 1.0
        add_multiple(coef, length, step, size)
        deviance = _deviance(design, coef, y, 0, n, mu)
        while deviance > before + slack and length > 1e-12:
            length /= 2
            add_multiple(coef, -length, step, size)
            deviance = _deviance(design, coef, y, 0, n, mu)
        if before - deviance < slack:
            break
    return deviance


@entry_point(SIGNATURE)
def logistic_fits(
    columns: np.ndarray,
    y: np.ndarray,
    rows: np.ndarray,
    n_train: int,
    members: np.ndarray,
    starts: np.ndarray,
) -> Fits:
    """Logistic models, each started from the one before if it extends it. The loss is deviance."""
    (p, n), count = columns.shape, len(starts) - 1
    design, coef, mu = np.ones((p + 1, n)), np.zeros(p + 1), np.empty(n)
    means, classes = np.empty(p), np.empty(n)
    for i in range(n):
        classes[i] = y[rows[i]]
    slopes, intercepts = np.zeros(len(members)), np.zeros(count)
    losses = np.full((2, count), np.inf)
    for k in range(count):
        size, shared = starts[k + 1] - starts[k], _shared_length(members, starts, k)
        for d in range(shared, size):
            means[d] = _arrange(columns[members[starts[k] + d]], rows, n_train, design[d + 1])
        # A fit that separates, wholly or in part, has run far out and would pin the next one there.
        extends = k > 0 and shared == starts[k] - starts[k - 1]
        if not (extends and SEPARATED < losses[0, k - 1] < np.inf and dot(coef, coef, p + 1) < 50):
            coef[:] = 0.0
        losses[0, k] = _maximize(design, classes, n_train, coef[: size + 1])
        if losses[0, k] < np.inf:
            losses[1, k] = _deviance(design, coef[: size + 1], classes, n_train, n, mu)
            intercepts[k] = coef[0] - dot(coef[1:], means, size)
            copy(slopes[starts[k] :], coef[1:], size)
    return slopes, intercepts, losses
