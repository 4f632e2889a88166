"""Least-angle regression and the lasso's exact path (Efron et al. 2004), on weighted rows.

Between two knots every quantity is ``offset + lambda * slope``: for an inactive column its
covariance with the residual, and for an active one minus its coefficient. Row i of `factor`
describes q_i, of an orthonormal basis of the active columns: under an inactive column x it holds
q_i'x, which continues the Cholesky factor of the active columns, and under the active ones the
inverse of that factor. So one pass over `factor` moves a column in, with no triangular solve.

X has contiguous rows here, and X and y are standardised. A subsample is a vector of row weights.
It is centred and scaled implicitly, and its cross-products come from those of its parent sample,
``gram = X' diag(parent) X``, less the rows left out. An empty `gram` goes with a parent of zeros.
"""

from typing import NamedTuple

import numpy as np

from methods.kernels.compiling import allocating_helper, entry_point, helper
from methods.kernels.tolerances import DEPENDENT, TIED_STEPS

# Smaller covariances with the least-squares residual are rounding error.
NEGLIGIBLE = 1e-11
# The lasso's path has few more knots than columns; this guards against cycling on exact ties.
STEPS_PER_COLUMN = 20

# Cross-validation looks up every STRIDE lambdas. It stops if the error is RISE times its least,
# lambda is below PAST times the best, and the models have outgrown CHEAP_SIZE.
STRIDE, RISE, PAST, CHEAP_SIZE = 2, 1.05, 0.5, 25


class State(NamedTuple):
    X: np.ndarray
    gram: np.ndarray
    changed: np.ndarray  # Rows whose weight is not the parent's,
    changes: np.ndarray  # and by how much.
    total: float
    means: np.ndarray
    y_mean: float
    variances: np.ndarray
    scales: np.ndarray  # A column enters when its covariance reaches lambda times its scale.
    drops: bool
    factor: np.ndarray
    offset: np.ndarray
    slope: np.ndarray
    signs: np.ndarray  # 0 for an inactive column.
    counts: np.ndarray  # Active columns, and steps taken.
    knot: np.ndarray  # The last knot passed.
    every: np.ndarray
    shares: np.ndarray
    work: np.ndarray
    spare: np.ndarray


@helper
def _add_rows(out: np.ndarray, matrix: np.ndarray, rows: np.ndarray, shares: np.ndarray) -> None:
    """``out += shares[:len(rows)] @ matrix[rows]``, four rows at a time to spare stores."""
    spare = len(rows) % 4
    for i in range(spare):
        a, share = np.uint64(rows[i]), shares[i]
        for j in range(len(out)):
            out[j] += share * matrix[a, j]
    for i in range(spare, len(rows), 4):
        a, b = np.uint64(rows[i]), np.uint64(rows[i + 1])
        c, d = np.uint64(rows[i + 2]), np.uint64(rows[i + 3])
        s, t, u, v = shares[i], shares[i + 1], shares[i + 2], shares[i + 3]
        for j in range(len(out)):
            out[j] += s * matrix[a, j] + t * matrix[b, j] + u * matrix[c, j] + v * matrix[d, j]


@allocating_helper
def _start(
    X: np.ndarray,
    y: np.ndarray,
    gram: np.ndarray,
    parent: np.ndarray,
    weights: np.ndarray,
    drops: bool,
    factor: np.ndarray,
) -> State:
    (n, p), total, y_mean = X.shape, 0.0, 0.0
    changed, changes, count, present = np.empty(n, np.int64), np.empty(n), 0, 0
    for i in range(n):
        total += weights[i]
        y_mean += weights[i] * y[i]
        present += weights[i] > 0
        if weights[i] != parent[i]:
            changed[count], changes[count] = i, weights[i] - parent[i]
            count += 1
    y_mean /= total
    means, variances, offset, scales = np.zeros(p), np.zeros(p), np.zeros(p), np.zeros(p)
    for i in range(n):
        share, residual = weights[i] / total, y[i] - y_mean
        if share:
            for j in range(p):
                means[j] += share * X[i, j]
                variances[j] += share * X[i, j] ** 2
                offset[j] += share * X[i, j] * residual
    for j in range(p):
        variances[j] -= means[j] ** 2
        if variances[j] > DEPENDENT:
            scales[j] = np.sqrt(variances[j])
        else:
            variances[j] = offset[j] = 0.0
    return State(
        X, gram, changed[:count], changes, total, means, y_mean, variances, scales,
        drops, factor[: present - 1], offset, np.zeros(p), np.zeros(p), np.zeros(2, np.int64),
        np.full(1, 1e100), np.arange(n), np.empty(n), np.empty(p), np.empty(p),
    )  # fmt: skip


@helper
def _covariances(state: State, column: int, out: np.ndarray) -> None:
    X, gram, changed, shares, means = state.X, state.gram, state.changed, state.shares, state.means
    mean, unit = means[column], 1 / state.total
    for j in range(len(out)):
        out[j] = -mean * means[j]
    if gram.size:
        for j in range(len(out)):
            out[j] += gram[column, j] * unit
    for i in range(len(changed)):
        shares[i] = state.changes[i] * X[changed[i], column] * unit
    _add_rows(out, X, changed, shares)


@helper
def _next_knot(state: State) -> tuple[int, float]:
    """The column that moves next as lambda falls, and where; lambda is 0 at the path's end."""
    offset, slope, signs, scales = state.offset, state.slope, state.signs, state.scales
    knots, last, drops = state.work, state.knot[0], state.drops
    room = state.counts[0] < len(state.factor)
    for j in range(len(knots)):
        size, active = abs(offset[j]), signs[j] != 0
        gap = (0.0 if active else scales[j]) - (slope[j] if offset[j] > 0 else -slope[j])
        moves = (active & drops & (signs[j] * offset[j] > 0)) | ((not active) & room)
        knot = size / gap if gap * last > size else last
        knots[j] = knot if moves & (size > NEGLIGIBLE) else 0.0
    # Non-negative floats are ordered like their bits, and a maximum of integers vectorises.
    bits, highest = knots.view(np.int64), 0
    for j in range(len(bits)):
        highest = max(highest, bits[j])
    tied = np.int64(highest).view(np.float64) * (1 - TIED_STEPS)
    column = 0
    while knots[column] < tied:
        column += 1
    exhausted = state.counts[1] > STEPS_PER_COLUMN * len(state.factor)
    return column, 0.0 if exhausted else knots[column]


@helper
def _enter(state: State, column: int) -> bool:
    """Make a column active, unless it depends on those that are."""
    factor, offset, slope, signs = state.factor, state.offset, state.slope, state.signs
    rank, row, shares = state.counts[0], state.work, state.shares
    _covariances(state, column, row)
    pivot = state.variances[column]
    for i in range(rank):
        shares[i] = -factor[i, column]
        pivot -= shares[i] ** 2
    if pivot <= DEPENDENT * state.variances[column] or state.variances[column] == 0:
        offset[column] = 0.0
        return False
    for j in range(len(row)):
        row[j] = row[j] if signs[j] == 0 else 0.0
    _add_rows(row, factor, state.every[:rank], shares)
    for i in range(rank):
        factor[i, column] = 0.0
    row[column], unit = 1.0, 1 / np.sqrt(pivot)
    signs[column] = np.sign(offset[column])
    effect = offset[column] * unit
    turn = (signs[column] * state.scales[column] - slope[column]) * unit
    offset[column] = slope[column] = 0.0
    for j in range(len(row)):
        factor[rank, j] = entry = row[j] * unit
        offset[j] -= effect * entry
        slope[j] += turn * entry
    state.counts[0] += 1
    return True


@helper
def _leave(state: State, column: int) -> None:
    """Reflect the basis so that only its last vector involves the column, and discard that."""
    factor, offset, slope, signs = state.factor, state.offset, state.slope, state.signs
    last, shares, lost = state.counts[0] - 1, state.shares, state.spare
    for j in range(len(lost)):
        lost[j] = 0.0
    first, length = last, 0.0
    for i in range(last, -1, -1):
        length += factor[i, column] ** 2
        first = i if factor[i, column] else first
    unit = 1 / np.sqrt(length)
    for i in range(first, last + 1):
        shares[i - first] = factor[i, column] * unit
    _add_rows(lost, factor, state.every[first : last + 1], shares)
    effect, turn = -offset[column] * unit, slope[column] * unit
    tip = shares[last - first]
    side, stretch = (1.0 if tip > 0 else -1.0), unit / (1 + abs(tip))
    for j in range(len(lost)):
        offset[j] += effect * lost[j]
        slope[j] -= turn * lost[j]
        lost[j] += side * factor[last, j]
    offset[column] = effect * unit
    slope[column] = signs[column] * state.scales[column] - turn * unit
    signs[column] = 0.0

    with_active = state.work
    _covariances(state, column, with_active)
    for j in range(len(lost)):
        with_active[j] = with_active[j] if signs[j] else 0.0
    for i in range(last):
        share, projection = factor[i, column] * stretch, 0.0
        if share:
            for j in range(len(lost)):
                factor[i, j] -= share * lost[j]
        for j in range(len(lost)):
            projection += factor[i, j] * with_active[j]
        factor[i, column] = projection
    state.counts[0] -= 1


@helper
def _step(state: State, column: int, knot: float) -> int:
    """Pass a knot. Returns the column counted from 1, negative if it left, or 0 if none moved."""
    if state.signs[column]:
        _leave(state, column)
        action = -column - 1
    elif _enter(state, column):
        action = column + 1
    else:
        return 0
    state.knot[0] = knot
    state.counts[1] += 1
    return action


@helper
def _descend(state: State, level: float) -> None:
    """Follow the path until lambda is `level`."""
    while True:
        column, knot = _next_knot(state)
        if knot <= level * (1 + TIED_STEPS):
            return
        _step(state, column, knot)


@helper
def _squared_error(
    state: State, level: float, y: np.ndarray, rows: np.ndarray, residuals: np.ndarray
) -> float:
    """Summed over rows, at a lambda that the path has just reached."""
    X, offset, slope, signs = state.X, state.offset, state.slope, state.signs
    for i in range(len(rows)):
        residuals[i] = y[rows[i]] - state.y_mean
    for j in range(len(signs)):
        if signs[j]:
            minus_coef, mean = offset[j] + level * slope[j], state.means[j]
            for i in range(len(rows)):
                residuals[i] += minus_coef * (X[np.uint64(rows[i]), j] - mean)
    total = 0.0
    for i in range(len(rows)):
        total += residuals[i] ** 2
    return total


SAMPLE = "f8[:, ::1], f8[::1], f8[:, ::1], f8[::1]"
FOLDS = "f8[:, ::1], i8[::1], i8[::1]"


@entry_point(f"Tuple((i8[::1], f8[::1]))({SAMPLE}, f8[::1], b1, i8)")
def trace(
    X: np.ndarray,
    y: np.ndarray,
    gram: np.ndarray,
    parent: np.ndarray,
    weights: np.ndarray,
    drops: bool,
    max_steps: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The actions (columns from 1, negative for a drop) and the lambdas at which they occur."""
    factor = np.empty((min(len(X), X.shape[1], max_steps), X.shape[1]))
    state = _start(X, y, gram, parent, weights, drops, factor)
    actions, knots, steps = np.empty(max_steps, np.int64), np.empty(max_steps), 0
    while steps < max_steps:
        column, knots[steps] = _next_knot(state)
        if knots[steps] == 0:
            break
        actions[steps] = _step(state, column, knots[steps])
        steps += actions[steps] != 0
    return actions[:steps], knots[:steps]


@entry_point(f"UniTuple(f8[::1], 2)({SAMPLE}, {FOLDS}, f8[::1], b1, f8[:, :, ::1])")
def cross_validate(
    X: np.ndarray,
    y: np.ndarray,
    gram: np.ndarray,
    parent: np.ndarray,
    weights: np.ndarray,
    held_out: np.ndarray,
    edges: np.ndarray,
    lambdas: np.ndarray,
    stop_early: bool,
    factors: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The lasso's summed held-out errors along `lambdas`, and its coefficients at their least.

    Fold k fits ``weights[k]`` and predicts rows ``held_out[edges[k]:edges[k + 1]]``. The last row
    of `weights` is the whole sample. The folds descend together, so that they can stop together.
    """
    folds, drops = len(weights) - 1, len(X) > 0  # A literal True would compile _start twice.
    states = [_start(X, y, gram, parent, weights[k], drops, factors[k]) for k in range(folds + 1)]
    errors, residuals, best, end = np.zeros(len(lambdas)), np.empty(len(held_out)), 0, 0
    while end < len(lambdas):
        start, end, size = end, min(end + STRIDE, len(lambdas)), 0
        for k in range(folds):
            state, rows = states[k], held_out[edges[k] : edges[k + 1]]
            for i in range(start, end):
                _descend(state, lambdas[i])
                errors[i] += _squared_error(state, lambdas[i], y, rows, residuals)
            size += state.counts[0]
        for i in range(start, end):
            best = i if errors[i] < errors[best] else best
        risen = errors[end - 1] > RISE * errors[best] and lambdas[end - 1] < PAST * lambdas[best]
        if stop_early and risen and size > CHEAP_SIZE * folds:
            break
    whole, coefs = states[folds], np.zeros(X.shape[1])
    _descend(whole, lambdas[best])
    for j in range(len(coefs)):
        if whole.signs[j]:
            coefs[j] = -whole.offset[j] - lambdas[best] * whole.slope[j]
    return errors[:end], coefs
