"""Find the columns outside the working set that break the optimality conditions.

Reading X is most of that work. So a column is first bounded without reading it, then from a copy
in 16-bit integers, and is read in full only if neither bound rules it out.
"""

from typing import NamedTuple

import numpy as np

from methods.kernels.compiling import allocating_helper, helper
from methods.kernels.vectors import copy, dot

# Rounded vectors have about this length, so entries fit in 16 bits and inner products in 32.
LENGTH = 32000.0


class Outsiders(NamedTuple):
    """The columns that may yet join the working set.

    Their `scores`, |x'r| / n, were current once, and their `bounds` hold at the residual `seen`.
    """

    waiting: np.ndarray
    weights: np.ndarray
    lengths: np.ndarray  # Root mean squares, which are 1 unless the rows have weights.
    scores: np.ndarray
    bounds: np.ndarray
    seen: np.ndarray
    breaking: np.ndarray
    rounded_columns: np.ndarray
    rounded_residual: np.ndarray


@allocating_helper
def new_outsiders(columns: np.ndarray, weights: np.ndarray, lengths: np.ndarray) -> Outsiders:
    p, n = columns.shape
    waiting, rounded = np.zeros(p, np.bool_), np.empty((p, n), np.int16)
    for j in range(p):
        waiting[j] = weights[j] < np.inf
        _round(columns[j], LENGTH / np.sqrt(n) / lengths[j], rounded[j])
    return Outsiders(
        waiting, weights, lengths, np.zeros(p), np.zeros(p), np.zeros(n), np.zeros(p, np.int64),
        rounded, np.empty(n, np.int16),
    )  # fmt: skip


@helper
def _round(vector: np.ndarray, scale: float, rounded: np.ndarray) -> None:
    for i in range(len(vector)):
        rounded[i] = np.int32(np.floor(vector[i] * scale + 0.5))


@helper
def _integer_dot(a: np.ndarray, b: np.ndarray) -> np.int32:
    total = np.int32(0)
    for i in range(len(a)):
        total = np.int32(total + np.int32(a[i]) * np.int32(b[i]))
    return total


@helper
def _rebound(outsiders: Outsiders, now: np.ndarray) -> None:
    """Carry the bounds from one residual to the next, by Cauchy-Schwarz."""
    then, bounds, n = outsiders.seen, outsiders.bounds, len(now)
    shrink = max(dot(then, now, n) / max(dot(then, then, n), 1e-300), 0.0)
    moved = 0.0
    for i in range(n):
        moved += (now[i] - shrink * then[i]) ** 2
    moved = np.sqrt(moved / n)
    for j in range(len(bounds)):
        bounds[j] = shrink * bounds[j] + moved * outsiders.lengths[j]
    copy(then, now, n)


@helper
def find_breaking(
    columns: np.ndarray,
    outsiders: Outsiders,
    residual: np.ndarray,
    level: float,
    strong: float,
    tol: float,
) -> int:
    """List in `breaking` the outsiders whose scores exceed their lambda, and count them.

    Those that pass the strong rule are tried first, and the rest only if none of them does.
    """
    waiting, weights, lengths, scores, bounds, _, breaking, rounded_columns, rounded = outsiders
    _rebound(outsiders, residual)
    n, count = len(residual), 0
    spread = max(np.sqrt(dot(residual, residual, n) / n), 1e-150)
    _round(residual, LENGTH / np.sqrt(n) / spread, rounded)
    # Rounding moves each vector by at most this share of its length.
    moved = 0.5 * np.sqrt(n) / LENGTH
    unit, slack = spread / LENGTH**2, spread * moved * (2 + moved)
    for least in (strong, -1.0):
        for j in range(len(columns)):
            if waiting[j] and bounds[j] > level * weights[j] and scores[j] >= least * weights[j]:
                scores[j] = unit * lengths[j] * abs(_integer_dot(rounded_columns[j], rounded))
                bounds[j] = scores[j] + slack * lengths[j]
                if bounds[j] > level * weights[j]:
                    bounds[j] = scores[j] = abs(dot(columns[j], residual, n)) / n
                if scores[j] > level * weights[j] + tol:
                    breaking[count], count = j, count + 1
        if count:
            break
    return count


@helper
def take_worst(outsiders: Outsiders, count: int, level: float) -> int:
    """The listed outsider furthest over its lambda; of copies, the first."""
    worst, largest = -1, -np.inf
    for j in outsiders.breaking[:count]:
        excess = outsiders.scores[j] - level * outsiders.weights[j]
        if outsiders.waiting[j] and excess > largest + 1e-9 * outsiders.scores[j]:
            worst, largest = j, excess
    outsiders.waiting[worst] = False
    return worst
