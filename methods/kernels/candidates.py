"""Unpenalised fits of many overlapping models on one training set.

The training set is the first `n_train` of `rows`, and the test set the rest. Model k is
``members[starts[k]:starts[k + 1]]``; it reuses the work on the leading columns that it shares with
model k - 1. Both kernels return the slopes (laid out as `members`), the intercepts, and each
model's training and test loss. A rank-deficient model has infinite losses.
"""

from typing import NamedTuple

import numpy as np

from methods.kernels.compiling import entry_point, helper
from methods.kernels.likelihood import ROWS_PER_LOG
from methods.kernels.products import add_rows, cross_products
from methods.kernels.simd import WIDTH, load, plus_multiple, store, zeros
from methods.kernels.tolerances import DEPENDENT
from methods.kernels.triangular import append, factorize, solve, solve_transposed
from methods.kernels.vectors import add_multiple, copy, dot, exp

# The stopping rule of R's glm, which also bounds the coefficients when the classes separate.
MAX_STEPS, TOLERANCE = 25, 1e-8
# No fit that puts a row on the wrong side has a deviance below 2 log 2.
SEPARATED = 2 * np.log(2)
# A fit that separates its training rows only grows surer, and its test deviance with it. It is left
# once it lags by this much more than on some other split: its weight there is e^30 times as large.
HOPELESS = 30.0
# A fit whose coefficients have this squared length is close to separating its rows.
FAR_OUT = 50

RESULTS = "Tuple((f8[::1], f8[::1], f8[:, ::1]))"
MODELS = "f8[:, ::1], f8[::1], i8[::1], i8, i8[::1], i8[::1]"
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


@entry_point(f"{RESULTS}({MODELS})")
def least_squares_fits(
    columns: np.ndarray,
    y: np.ndarray,
    rows: np.ndarray,
    n_train: int,
    members: np.ndarray,
    starts: np.ndarray,
) -> Fits:
    """Linear models, by one Cholesky factor that grows and shrinks. The loss is the RSS."""
    (p, n) = columns.shape
    count = len(starts) - 1
    design = np.empty((p, n))
    means = np.empty(p)
    centred = np.empty(n)
    mean = _arrange(y, rows, n_train, centred)
    for j in range(p):
        means[j] = _arrange(columns[j], rows, n_train, design[j])
    # Cross products are made when first needed: most pairs of columns never meet in a model.
    gram = np.full((p, p), np.inf)
    upper = np.empty((p, p))
    # What column j would add to the factor is kept, and its first known[j] entries are up to date.
    # In 64 bits their minimum compiles to masked stores, which AMD's processors do slowly.
    solved = np.empty((p, p))
    known = np.zeros(p, np.int32)
    effects = np.empty(p)
    residuals = np.empty(n)
    depth = np.int64(0)
    slopes = np.zeros(len(members))
    intercepts = np.zeros(count)
    losses = np.full((2, count), np.inf)
    for k in range(count):
        model, coef = members[starts[k] : starts[k + 1]], slopes[starts[k] : starts[k + 1]]
        depth = min(depth, _shared_length(members, starts, k))
        for j in range(p):
            known[j] = min(known[j], np.int32(depth & -4))
        while depth < len(model):
            j = model[depth]
            products = solved[j]
            for d in range(known[j], depth + 1):
                other = model[d]
                if gram[j, other] == np.inf:
                    gram[j, other] = dot(design[j], design[other], n_train)
                products[d] = gram[j, other]
            solve_transposed(upper, products, depth, np.int64(known[j]))
            known[j] = depth & -4
            if not append(upper, depth, products, gram[j, j], DEPENDENT * n):
                break
            with_y = dot(design[j], centred, n_train)
            effects[depth] = (with_y - dot(products, effects, depth)) / upper[depth, depth]
            depth += 1
        if depth < len(model):
            continue
        copy(coef, effects, depth)
        solve(upper, coef, depth)
        copy(residuals, centred, n)
        add_rows(residuals, -1.0, coef, design, model, np.int64(0))
        intercepts[k] = mean
        for d in range(depth):
            intercepts[k] -= coef[d] * means[model[d]]
        # From the residuals, not the factor, so that a close fit loses no digits.
        losses[0, k] = dot(residuals, residuals, n_train)
        losses[1, k] = dot(residuals[n_train:], residuals[n_train:], n - n_train)
    return slopes, intercepts, losses


class Logistic(NamedTuple):
    """A model's columns, its classes, and working space. Training rows come first."""

    design: np.ndarray
    y: np.ndarray
    mu: np.ndarray
    training: np.ndarray  # The design's training rows, transposed,
    weighted: np.ndarray  # and those times their weights, with the residual as a last column.
    upper: np.ndarray
    floors: np.ndarray
    step: np.ndarray


@helper
def _deviance(model: Logistic, coef: np.ndarray, first: int, last: int) -> float:
    """The deviance of rows `first` to `last`; their probabilities are left in mu."""
    mu, total = model.mu, 0.0
    for i in range(first, last):
        mu[i] = 0.0
    add_rows(mu[first:last], 1.0, coef, model.design, None, first)
    for start in range(first, last, ROWS_PER_LOG):
        product, etas, classes = 1.0, mu[start:last], model.y[start:]
        for i in range(min(ROWS_PER_LOG, len(etas))):
            eta = etas[i]
            odds = exp(-abs(eta))
            numerator = 1.0 if eta > 0 else odds
            etas[i] = numerator / (1 + odds)
            total += max(eta, 0.0) - classes[i] * eta
            product *= 1 + odds
        total += np.log(product)
    return 2 * total


@helper
def _newton_step(model: Logistic, size: int) -> bool:
    """Solve X'WX step = X'(y - mu); False if X'WX is singular."""
    _, y, mu, training, weighted, upper, floors, step = model
    for i in range(len(training)):
        weight = mu[i] * (1 - mu[i])
        for j in range(0, size, WIDTH):
            store(weighted, i, j, plus_multiple(zeros(), weight, load(training, i, j)))
        weighted[i, size] = y[i] - mu[i]
    cross_products(upper, training, weighted, size, size + 1)
    for j in range(size):
        floors[j] = DEPENDENT * upper[0, 0]
    if not factorize(upper, size, size + 1, floors):
        return False
    for j in range(size):
        step[j] = upper[j, size]
    solve(upper, step, size)
    return True


@helper
def _maximize(model: Logistic, coef: np.ndarray, taken: int, ceiling: float) -> float:
    """Newton's method from `coef`, in place; the deviance, or infinity if no step exists.

    So many steps are already `taken`. It stops early if the rows are separated and the test
    deviance is rising above the ceiling.
    """
    size = len(coef)
    first = np.int64(0)
    n = len(model.training)
    deviance = _deviance(model, coef, first, n)
    tested = np.inf
    for iteration in range(taken, MAX_STEPS):
        if not _newton_step(model, size):
            return deviance if iteration else np.inf
        before = deviance
        slack = TOLERANCE * (deviance + 0.1)
        length = 1.0
        add_multiple(coef, length, model.step, size)
        deviance = _deviance(model, coef, first, n)
        while deviance > before + slack and length > 1e-12:
            length /= 2
            add_multiple(coef, -length, model.step, size)
            deviance = _deviance(model, coef, first, n)
        if before - deviance < slack:
            break
        if deviance < SEPARATED and ceiling < np.inf:
            earlier = tested
            tested = _deviance(model, coef, n, len(model.y))
            if tested > max(earlier, ceiling):
                break
    return deviance


@entry_point(f"{RESULTS}({MODELS}, {RESULTS}, f8[::1], f8, f8[::1])")
def logistic_fits(
    columns: np.ndarray,
    y: np.ndarray,
    rows: np.ndarray,
    n_train: int,
    members: np.ndarray,
    starts: np.ndarray,
    linear: Fits,
    costs: np.ndarray,
    scale: float,
    lags: np.ndarray,
) -> Fits:
    """Logistic models, each started from the one before if it extends it. The loss is deviance.

    Any other starts from its `linear` fit, which gives Newton's first step from zero.
    A model's weight is ``exp(-test loss / scale - cost)``, and its lag the logarithm of the largest
    weight over its own. `lags` holds each model's least on earlier training sets, and is updated.
    """
    n = len(y)
    count = len(starts) - 1
    largest = 0
    for k in range(count):
        largest = max(largest, starts[k + 1] - starts[k])
    side = (largest + 1 + WIDTH) & -WIDTH
    model = Logistic(
        design=np.full((side, n), 1.0),
        y=np.empty(n),
        mu=np.empty(n),
        training=np.full((n_train, side), 1.0),
        weighted=np.full((n_train, side), 0.0),
        upper=np.empty((side, side)),
        floors=np.empty(side),
        step=np.empty(side),
    )
    for i in range(n):
        model.y[i] = y[rows[i]]
    coef = np.zeros(side)
    means = np.empty(side)
    losses = np.full((2, count), np.inf)
    slopes = np.zeros(len(members))
    intercepts = np.zeros(count)
    best = np.inf
    for k in range(count):
        size = starts[k + 1] - starts[k]
        shared = _shared_length(members, starts, k)
        for d in range(shared, size):
            means[d] = _arrange(columns[members[starts[k] + d]], rows, n_train, model.design[d + 1])
            for i in range(n_train):
                model.training[i, d + 1] = model.design[d + 1, i]
        # A fit that separates, wholly or in part, has run far out and would pin the next one there.
        extends = k > 0 and shared == starts[k] - starts[k - 1]
        taken = np.int64(0)
        if not (
            extends and SEPARATED < losses[0, k - 1] < np.inf and dot(coef, coef, side) < FAR_OUT
        ):
            for j in range(side):
                coef[j] = 0.0
            if linear[2][0, k] < np.inf:
                add_multiple(coef[1:], 4.0, linear[0][starts[k] :], size)
                coef[0] = 4 * linear[1][k] - 2 + dot(coef[1:], means, size)
                taken = taken + 1
        ceiling = scale * (best + lags[k] + HOPELESS - costs[k])
        losses[0, k] = _maximize(model, coef[: size + 1], taken, ceiling)
        if losses[0, k] < np.inf:
            losses[1, k] = _deviance(model, coef[: size + 1], n_train, n)
            intercepts[k] = coef[0] - dot(coef[1:], means, size)
            copy(slopes[starts[k] :], coef[1:], size)
            best = min(best, losses[1, k] / scale + costs[k])
    if best < np.inf:
        for k in range(count):
            lags[k] = min(lags[k], losses[1, k] / scale + costs[k] - best)
    return slopes, intercepts, losses
