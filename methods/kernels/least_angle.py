"""Least-angle regression and the lasso's exact path (Efron et al. 2004), on weighted rows.

Between two knots every quantity is ``offset + lambda * slope``: for an inactive column its
covariance with the residual, and for an active one its coefficient. At a knot one column is swept
in or out, and its row of the swept covariance matrix updates them all.

X has contiguous rows here, and X and y are standardised. A subsample is a vector of row weights.
It is centred and scaled implicitly, and its cross-products come from those of its parent sample,
``gram = X' diag(parent) X``, less the rows left out. An empty `gram` goes with a parent of zeros.
"""

from typing import NamedTuple

import numpy as np

from methods.kernels import sweeps
from methods.kernels.compiling import allocating_helper, entry_point, helper
from methods.kernels.sweeps import BATCH, MANY_TERMS, SLOTS, Swept
from methods.kernels.tolerances import DEPENDENT, TIED_STEPS
from methods.kernels.vectors import copy

# Smaller covariances with the least-squares residual are rounding error.
NEGLIGIBLE = 1e-11
# The lasso's path has few more knots than columns; this guards against cycling on exact ties.
STEPS_PER_COLUMN = 20

# Cross-validation looks up every STRIDE lambdas. It stops if the error is RISE times its least,
# lambda is below PAST times the best, and the models have outgrown CHEAP_SIZE.
STRIDE, RISE, PAST, CHEAP_SIZE = 2, 1.05, 0.5, 25


class State(NamedTuple):
    X: np.ndarray
    changes: np.ndarray  # The weights less the parent's.
    matrix: Swept
    means: np.ndarray
    y_mean: float
    scales: np.ndarray  # A column enters when its covariance reaches lambda times its scale.
    drops: bool
    max_rank: int
    offset: np.ndarray
    slope: np.ndarray
    signs: np.ndarray  # 0 for an inactive column.
    counts: np.ndarray  # Active columns, and steps taken.
    knot: np.ndarray  # The last knot passed.
    knots: np.ndarray


@allocating_helper
def _start(
    X: np.ndarray,
    y: np.ndarray,
    gram: np.ndarray,
    parent: np.ndarray,
    weights: np.ndarray,
    drops: bool,
    workspace: np.ndarray,
) -> State:
    (n, p) = X.shape
    changes = np.empty(len(X))
    total = 0.0
    y_mean = 0.0
    present = 0
    for i in range(n):
        total += weights[i]
        y_mean += weights[i] * y[i]
        present += weights[i] > 0
        changes[i] = weights[i] - parent[i]
    y_mean /= total
    means = np.zeros(p)
    offset = np.zeros(p)
    scales = np.zeros(p)
    for i in range(n):
        share = weights[i] / total
        residual = y[i] - y_mean
        if not share:
            continue
        for j in range(p):
            part = share * X[i, j]
            means[j] += part
            scales[j] += part * X[i, j]
            offset[j] += part * residual
    for j in range(p):
        variance = scales[j] - means[j] * means[j]
        scales[j] = np.sqrt(variance) if variance > DEPENDENT else 0.0
        offset[j] = offset[j] if variance > DEPENDENT else 0.0
    slots = SLOTS if len(workspace) >= MANY_TERMS + SLOTS else 0
    terms = workspace[slots:]
    size = len(workspace) - slots
    matrix = Swept(
        gram=gram,
        unit=1 / total,
        terms=terms,
        signs=np.empty(size),
        counts=np.zeros(2, np.int64),
        since=np.zeros(p, np.int64),
        slots=workspace[:slots],
        holders=np.zeros(SLOTS, np.int64),
        applied=np.zeros(SLOTS, np.int64),
        shares=np.empty(BATCH * size),
    )
    knot = np.empty(1)
    knot[0] = 1e100
    return State(
        X=X,
        changes=changes,
        matrix=matrix,
        means=means,
        y_mean=y_mean,
        scales=scales,
        drops=drops,
        max_rank=min(present - 1, p),
        offset=offset,
        slope=np.zeros(p),
        signs=np.zeros(p),
        counts=np.zeros(2, np.int64),
        knot=knot,
        knots=np.zeros(p),
    )


@helper
def _rebuild(state: State) -> None:
    """Write the subsample's covariances afresh, and sweep the active columns."""
    X, matrix, count = state.X, state.matrix, 0
    for i in range(-1, len(X)):
        sign = 1.0 if i < 0 else -state.changes[i] * matrix.unit
        if sign:
            row = matrix.terms[count]
            copy(row, state.means if i < 0 else X[i], X.shape[1])
            for j in range(X.shape[1], len(row)):
                row[j] = 0.0
            matrix.signs[count] = sign
            count = count + 1
    sweeps.forget_sweeps(matrix, count)
    for column in range(X.shape[1]):
        if state.signs[column]:
            for j in range(X.shape[1]):
                state.knots[j] = abs(state.signs[j]) if j > column else 0.0
            sweeps.read_row(matrix, column, state.knots)
            sweeps.sweep(matrix, column)


@helper
def _next_knot(state: State) -> tuple[int, float]:
    """The column that moves next as lambda falls, and where; lambda is 0 at the path's end."""
    offset, slope, signs, scales = state.offset, state.slope, state.signs, state.scales
    knots, last, drops = state.knots, state.knot[0], state.drops
    may_grow = state.counts[0] < state.max_rank
    for j in range(len(knots)):
        size = abs(offset[j])
        active = signs[j] != 0
        scale = 0.0 if active else scales[j]
        approach = slope[j] if offset[j] > 0 else -slope[j]
        gap = scale - approach
        leaves = active & drops & (signs[j] * offset[j] < 0)
        moves = leaves | ((not active) & may_grow)
        knot = size / gap if gap * last > size else last
        knots[j] = knot if moves & (size > NEGLIGIBLE) else 0.0
    column = sweeps.first_largest(knots, 1 - TIED_STEPS)
    exhausted = state.counts[1] > STEPS_PER_COLUMN * state.max_rank
    return column, 0.0 if exhausted else knots[column]


@helper
def _step(state: State, column: int, knot: float) -> int:
    """Pass a knot. Returns the column counted from 1, negative if it left, or 0 if none moved."""
    matrix, offset, slope, signs = state.matrix, state.offset, state.slope, state.signs
    if matrix.counts[0] == 0 or matrix.counts[0] == len(matrix.terms):
        _rebuild(state)
    sweeps.read_row(matrix, column, state.knots)
    row, scale, before = matrix.terms[matrix.counts[0]], state.scales[column], signs[column]
    if not before and (row[column] <= DEPENDENT * scale * scale or scale == 0):
        offset[column] = 0.0
        return 0
    if before:
        way, signs[column] = -1.0, 0.0
    else:
        way = 1.0
        signs[column] = np.sign(offset[column])
    unit = way * sweeps.sweep(matrix, column)
    effect = offset[column] * unit
    turn = (slope[column] - signs[column] * scale) * unit
    offset[column] = 0.0
    slope[column] = before * scale
    for j in range(len(offset)):
        offset[j] -= effect * row[j]
        slope[j] -= turn * row[j]
    state.knot[0] = knot
    state.counts[0] += int(way)
    state.counts[1] += 1
    return int(way) * (column + 1)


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
    state: State, level: float, y: np.ndarray, rows: np.ndarray, active: np.ndarray
) -> float:
    """Summed over rows, at a lambda that the path has just reached."""
    X, coefs, size, intercept, total = state.X, state.knots, 0, state.y_mean, 0.0
    for j in range(len(coefs)):
        active[size] = j
        size += state.signs[j] != 0
    for k in range(size):
        coefs[k] = state.offset[active[k]] + level * state.slope[active[k]]
        intercept -= coefs[k] * state.means[active[k]]
    for i in rows:
        x = X[i]
        residual = y[i] - intercept
        for k in range(size):
            residual -= coefs[k] * x[np.uint64(active[k])]
        total += residual * residual
    return total


SAMPLE = "f8[:, ::1], f8[::1], f8[:, ::1], f8[::1]"
FOLDS = "f8[:, ::1], i8[::1], i8[::1]"


@entry_point(f"Tuple((i8[::1], f8[::1]))({SAMPLE}, f8[::1], b1, i8, f8[:, ::1])")
def trace(
    X: np.ndarray,
    y: np.ndarray,
    gram: np.ndarray,
    parent: np.ndarray,
    weights: np.ndarray,
    drops: bool,
    max_steps: int,
    workspace: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The actions (columns from 1, negative for a drop) and the lambdas at which they occur."""
    state = _start(X, y, gram, parent, weights, drops, workspace)
    actions = np.zeros(max_steps, np.int64)
    knots = np.empty(max_steps)
    steps = 0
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
    workspaces: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The lasso's summed held-out errors along `lambdas`, and its coefficients at their least.

    Fold k fits ``weights[k]`` and predicts rows ``held_out[edges[k]:edges[k + 1]]``. The last row
    of `weights` is the whole sample. The folds descend together, so that they can stop together.
    """
    folds = len(weights) - 1
    drops = len(X) > 0  # A literal True would compile _start twice.
    states = [
        _start(X, y, gram, parent, weights[k], drops, workspaces[k]) for k in range(folds + 1)
    ]
    errors = np.zeros(len(lambdas))
    active = np.zeros(X.shape[1], np.int64)
    best = 0
    end = 0
    while end < len(lambdas):
        start = end
        end = min(end + STRIDE, len(lambdas))
        size = 0
        for k in range(folds):
            state, rows = states[k], held_out[edges[k] : edges[k + 1]]
            for i in range(start, end):
                _descend(state, lambdas[i])
                errors[i] += _squared_error(state, lambdas[i], y, rows, active)
            size += state.counts[0]
        for i in range(start, end):
            if errors[i] < errors[best]:
                best = i
        risen = errors[end - 1] > RISE * errors[best] and lambdas[end - 1] < PAST * lambdas[best]
        if stop_early and risen and size > CHEAP_SIZE * folds:
            break
    whole = states[folds]
    coefs = np.zeros(X.shape[1])
    _descend(whole, lambdas[best])
    for j in range(len(coefs)):
        if whole.signs[j]:
            coefs[j] = whole.offset[j] + lambdas[best] * whole.slope[j]
    return errors[:end], coefs
