"""Minimise a quadratic plus a penalty, over a working set of columns.

Coordinate descent finds which coefficients are nonzero, but crawls when columns are correlated.
So each sweep is followed by Newton steps on the nonzero coefficients, from a Cholesky factor that
is updated as they come and go.

Every penalty is one shape: in t = v |b|, its derivative is lambda up to ``bend * lambda``, then
falls linearly to 0 at ``gamma * lambda``. SCAD has bend 1, MCP bend 0, the lasso gamma infinite.
"""

from typing import NamedTuple

import numpy as np

from methods.kernels import triangular
from methods.kernels.compiling import helper
from methods.kernels.products import add_rows
from methods.kernels.simd import padded
from methods.kernels.vectors import add_multiple

# Added to the factor's diagonal, so that dependent columns give a long step and not a failure.
DAMPING = 1e-10
MAX_SWEEPS = 20
# A column is factored again once its penalty's curvature has changed by this share.
STALE_SHIFT = 0.1
# Landing this share past a knot of the penalty settles which piece comes next.
PAST_KNOT = 1e-12


class Penalties(NamedTuple):
    """For each member of the working set: lambda, the ridge term, and the curvature v."""

    level: np.ndarray
    ridge: np.ndarray
    curvature: np.ndarray
    bend: float
    gamma: float


class Factor(NamedTuple):
    """R'R = the Hessian of the first `size[0]` of `members`, plus `shifts` on its diagonal."""

    upper: np.ndarray
    members: np.ndarray
    shifts: np.ndarray
    held: np.ndarray
    size: np.ndarray
    work: np.ndarray


def new_penalties(capacity: int, bend: float, gamma: float) -> Penalties:
    return Penalties(np.zeros(capacity), np.zeros(capacity), np.zeros(capacity), bend, gamma)


def new_factor(capacity: int) -> Factor:
    side = padded(capacity + 1)
    return Factor(
        upper=np.empty((side, side)),
        members=np.zeros(capacity, np.int64),
        shifts=np.zeros(capacity),
        held=np.zeros(capacity, bool),
        size=np.zeros(1, np.int64),
        work=np.zeros(capacity),
    )


@helper
def piece(penalties: Penalties, j: int, size: float) -> tuple[float, float, float, float]:
    """(a, c, low, high): the penalty's derivative is a + c |b| for |b| from low to high."""
    level, ridge, v = penalties.level[j], penalties.ridge[j], penalties.curvature[j]
    bend, gamma = penalties.bend, penalties.gamma
    if level == 0:
        return 0.0, ridge, -np.inf, np.inf
    if gamma == np.inf:
        return level, ridge, 0.0, np.inf
    first = bend * level / v
    last = gamma * level / v
    if size < first:
        return level, ridge, 0.0, first
    if size < last:
        return gamma * level / (gamma - bend), ridge - v / (gamma - bend), first, last
    return 0.0, ridge, last, np.inf


@helper
def total_penalty(penalties: Penalties, coef: np.ndarray, m: int) -> float:
    total = 0.0
    for j in range(m):
        start = 0.0
        size = abs(coef[j])
        while start < size:
            a, c, _, high = piece(penalties, j, start)
            end = min(high, size)
            total += (end - start) * (a + c * (start + end) / 2)
            start = end
    return total


@helper
def violation(penalties: Penalties, coef: np.ndarray, score: np.ndarray, m: int) -> float:
    """The largest departure from the optimality conditions; `score` is minus the gradient."""
    worst = 0.0
    for j in range(m):
        if coef[j] == 0:
            worst = max(worst, abs(score[j]) - penalties.level[j])
        else:
            a, c, _, _ = piece(penalties, j, abs(coef[j]))
            worst = max(worst, abs(score[j] - np.copysign(a, coef[j]) - c * coef[j]))
    return worst


@helper
def minimize(
    hessian: np.ndarray,
    factor: Factor,
    penalties: Penalties,
    coef: np.ndarray,
    score: np.ndarray,
    m: int,
    tol: float,
    in_bulk: bool | None,
) -> None:
    """Move the first m coefficients to a minimum, keeping `score` that of the quadratic.

    With `in_bulk`, an empty factor is made in one go and not column by column. That is quicker
    where the Hessian is often renewed. With None, numba does not compile that step.
    """
    for _ in range(MAX_SWEEPS):
        _sweep(hessian, penalties, coef, score, m, tol)
        if violation(penalties, coef, score, m) <= tol:
            return
        for _ in range(m):
            _update_factor(hessian, factor, penalties, coef, m, in_bulk)
            if _newton_step(hessian, factor, penalties, coef, score, m):
                break
        if violation(penalties, coef, score, m) <= tol:
            return


@helper
def _sweep(
    hessian: np.ndarray,
    penalties: Penalties,
    coef: np.ndarray,
    score: np.ndarray,
    m: int,
    tol: float,
) -> None:
    for j in range(m):
        if coef[j] == 0 and abs(score[j]) <= penalties.level[j] + tol:
            continue
        # A curvature of at least v keeps the problem in one coordinate convex.
        curvature = max(hessian[j, j], penalties.curvature[j])
        pull = score[j] + curvature * coef[j]
        size = start = 0.0
        while abs(pull) > penalties.level[j] and start <= size:
            a, c, _, start = piece(penalties, j, start)
            size = (abs(pull) - a) / (curvature + c)
        change = np.copysign(size, pull) - coef[j]
        add_multiple(score, -change, hessian[j], m)
        coef[j] = coef[j] + change if size else 0.0


@helper
def _newton_step(
    hessian: np.ndarray,
    factor: Factor,
    penalties: Penalties,
    coef: np.ndarray,
    score: np.ndarray,
    m: int,
) -> bool:
    """Step until a coefficient leaves its piece of the penalty; return whether none did."""
    upper, members, k, step = factor.upper, factor.members, factor.size[0], factor.work
    for i in range(k):
        j = members[i]
        a, c, _, _ = piece(penalties, j, abs(coef[j]))
        step[i] = score[j] - np.copysign(a, coef[j]) - c * coef[j]
    triangular.solve_transposed(upper, step, k, np.int64(0))
    triangular.solve(upper, step, k)

    length, blocker, landing = 1.0, -1, 0.0
    for i in range(k):
        j = members[i]
        size = abs(coef[j])
        growth = step[i] * np.copysign(1.0, coef[j])
        _, _, low, high = piece(penalties, j, size)
        if not low <= size + length * growth <= high:
            edge = high * (1 + PAST_KNOT) if growth > 0 else low * (1 - PAST_KNOT)
            length = min((edge - size) / growth, length)
            blocker = j
            landing = np.copysign(edge, coef[j])
    for i in range(k):
        coef[members[i]] += length * step[i]
    add_rows(score[:m], -length, step[:k], hessian, members, np.int64(0))
    if blocker >= 0:
        coef[blocker] = landing
    return blocker < 0


@helper
def _update_factor(
    hessian: np.ndarray,
    factor: Factor,
    penalties: Penalties,
    coef: np.ndarray,
    m: int,
    in_bulk: bool | None,
) -> None:
    """Make the factor that of the nonzero coefficients, less any that would make it indefinite."""
    upper, members, shifts, held, size, work = factor
    for i in range(size[0] - 1, -1, -1):
        j = members[i]
        shift = piece(penalties, j, abs(coef[j]))[1]
        if coef[j] == 0 or abs(shift - shifts[j]) > STALE_SHIFT * abs(shift):
            triangular.remove(upper, size[0], i, work)
            held[j] = False
            size[0] -= 1
            for later in range(i, size[0]):
                members[later] = members[later + 1]
    first = end = size[0]
    for j in range(m):
        if coef[j] != 0 and not held[j]:
            members[end] = j
            shifts[j] = piece(penalties, j, abs(coef[j]))[1]
            end += 1
    at_once = False
    if in_bulk is not None:
        at_once = first == 0 and _factorize(hessian, factor, end)
    for i in range(first, end):
        j, k = members[i], size[0]
        if not at_once:
            for other in range(k):
                work[other] = hessian[j, members[other]]
            triangular.solve_transposed(upper, work, k, np.int64(0))
        square, floor = _diagonal(hessian, shifts, j)
        if at_once or triangular.append(upper, k, work, square, floor):
            members[k] = j
            held[j] = True
            size[0] = k + 1


@helper
def _diagonal(hessian: np.ndarray, shifts: np.ndarray, j: int) -> tuple[float, float]:
    """A column's diagonal entry, and the least of it that must be left by the earlier columns."""
    return hessian[j, j] * (1 + DAMPING) + shifts[j], 0.1 * DAMPING * hessian[j, j]


@helper
def _factorize(hessian: np.ndarray, factor: Factor, size: int) -> bool:
    """Factor the first members together, which is quicker, if none must be left out."""
    upper, members, floors = factor.upper, factor.members, factor.work
    for i in range(size):
        source, row, later = hessian[members[i]], upper[i, i:], members[i:]
        for k in range(size - i):
            row[k] = source[np.uint64(later[k])]
        upper[i, i], floors[i] = _diagonal(hessian, factor.shifts, members[i])
    return triangular.factorize(upper, size, size, floors)
