"""Moves between subsets of columns, each judged after refitting all slopes.

A table holds the ridge regression of y, and of every column, on the k members of a subset. With
A = X_S'X_S + ridge I, `inverse` is that of A, `slopes` are those of y, and row i of `shares`
holds member i's slope for every column. `scores` are the columns' products with the residual,
and `unexplained` their own squared lengths outside the subset, the ridge included. Adding column
j lowers the objective by ``scores[j]^2 / unexplained[j]``, and dropping member i raises it by
``slopes[i]^2 / inverse[i, i]``. Every function costs O(kp) at most.
"""

import numpy as np

from methods.kernels.compiling import entry_point, helper
from methods.kernels.tolerances import TIED_STEPS
from methods.kernels.vectors import add_multiple, copy

# members, inverse, shares, slopes, scores, unexplained
TABLE = "i8[::1], f8[:, ::1], f8[:, ::1], f8[::1], f8[::1], f8[::1]"
Array = np.ndarray


@entry_point(f"none({TABLE}, i8, i8, f8[::1])")
def add(
    members: Array,
    inverse: Array,
    shares: Array,
    slopes: Array,
    scores: Array,
    unexplained: Array,
    k: int,
    column: int,
    products: Array,
) -> None:
    """Make a column member k, given its products with all columns."""
    p = len(scores)
    new = shares[k]
    pivot = unexplained[column]
    copy(new, products, p)
    for i in range(k):
        add_multiple(new, -products[members[i]], shares[i], p)
    new[column] = pivot
    slope = scores[column] / pivot
    reciprocal = 1 / pivot
    for i in range(k):
        new[members[i]] = 0.0
    for j in range(p):
        scores[j] -= slope * new[j]
        unexplained[j] -= new[j] * new[j] * reciprocal
        new[j] *= reciprocal
    members[k], slopes[k], inverse[k, k], unexplained[column] = column, slope, reciprocal, 0.0
    for i in range(k):
        inverse[i, k] = inverse[k, i] = -shares[i, column] * reciprocal
    for i in range(k):
        share = shares[i, column]
        slopes[i] -= share * slope
        add_multiple(inverse[i], -share, inverse[k], k)
        add_multiple(shares[i], -share, new, p)


@entry_point(f"none({TABLE}, i8, i8)")
def drop(
    members: Array,
    inverse: Array,
    shares: Array,
    slopes: Array,
    scores: Array,
    unexplained: Array,
    k: int,
    member: int,
) -> None:
    """Remove one of k members. The last takes its place."""
    p = len(scores)
    old = shares[member]
    reciprocal = 1 / inverse[member, member]
    last = k - 1
    slope = slopes[member]
    for j in range(p):
        scores[j] += slope * reciprocal * old[j]
        unexplained[j] += reciprocal * old[j] * old[j]
    for i in range(k):
        if i != member:
            share = inverse[i, member] * reciprocal
            slopes[i] -= share * slope
            add_multiple(inverse[i], -share, inverse[member], k)
            add_multiple(shares[i], -share, old, p)
    members[member], slopes[member] = members[last], slopes[last]
    copy(old, shares[last], p)
    copy(inverse[member], inverse[last], k)
    for i in range(last):
        inverse[i, member] = inverse[i, last]


@helper
def _best_column(
    scores: Array,
    unexplained: Array,
    shares: Array,
    slope: float,
    weight: float,
    least: float,
    floor: float,
) -> tuple[int, float]:
    """The column that gains most, if over `least`, once a member with these shares has left."""
    best = -1
    p = len(scores)
    hopeful = 0
    # Nearly always there is none, which a loop without branches shows quickly.
    for j in range(p):
        score = scores[j] + slope * shares[j]
        length = unexplained[j] + weight * shares[j] * shares[j]
        hopeful += (score * score > least * length) & (unexplained[j] > floor)
    if not hopeful:
        return best, least
    for j in range(p):
        score = scores[j] + slope * shares[j]
        length = unexplained[j] + weight * shares[j] * shares[j]
        if score * score > least * length and unexplained[j] > floor:
            best = j
            least = score * score / length * (1 + TIED_STEPS)
    return best, least


@entry_point("i8(f8[::1], f8[::1], f8, f8)")
def best_addition(scores: Array, unexplained: Array, least: float, floor: float) -> int:
    """The column that gains most, or -1 if none gains `least` and has `floor` unexplained."""
    return _best_column(scores, unexplained, scores, 0.0, 0.0, least, floor)[0]


@entry_point(f"UniTuple(i8, 2)({TABLE}, i8, f8, f8)")
def best_swap(
    members: Array,
    inverse: Array,
    shares: Array,
    slopes: Array,
    scores: Array,
    unexplained: Array,
    k: int,
    least: float,
    floor: float,
) -> tuple[int, int]:
    """The member and the column whose exchange gains most, or -1 if none gains `least`."""
    member = column = -1
    for i in range(k):
        weight = 1 / inverse[i, i]
        slope = slopes[i] * weight
        loss = slopes[i] ** 2 * weight
        j, gain = _best_column(scores, unexplained, shares[i], slope, weight, least + loss, floor)
        if j >= 0:
            member = i
            column = j
            least = gain - loss
    return member, column
