"""Find the columns outside the working set that break the optimality conditions.

Reading X is most of that work. So a column is first bounded without reading it, then from a copy
in 16-bit integers, and is read in full only if neither bound rules it out.
"""

from typing import NamedTuple

import numpy as np

from methods.kernels.compiling import helper
from methods.kernels.vectors import copy, dot

# Rounded vectors have about this length, so entries fit in 16 bits and inner products in 32.
LENGTH = 32000.0


class Outsiders(NamedTuple):
    """All columns, of which those that are `waiting` may yet join the working set.

    Their `scores`, |x'r| / n, were current once, and their `bounds` hold at the residual `seen`.
    """

    columns: np.ndarray
    waiting: np.ndarray
    weights: np.ndarray
    lengths: np.ndarray  # Root mean squares, which are 1 unless the rows have weights.
    scores: np.ndarray
    bounds: np.ndarray
    seen: np.ndarray
    breaking: np.ndarray
    rounded_columns: np.ndarray
    rounded_residual: np.ndarray


def new_outsiders(columns: np.ndarray, weights: np.ndarray, lengths: np.ndarray) -> Outsiders:
    p, n = columns.shape
    return Outsiders(
        columns=columns,
        waiting=weights < np.inf,
        weights=weights,
        lengths=lengths,
        scores=np.zeros(p),
        bounds=np.zeros(p),
        seen=np.zeros(n),
        breaking=np.zeros(p, np.int64),
        rounded_columns=np.empty((p, n), np.int16),
        rounded_residual=np.empty(n, np.int16),
    )


@helper
def round_columns(outsiders: Outsiders) -> None:
    p, n = outsiders.columns.shape
    for j in range(p):
        scale = LENGTH / np.sqrt(n) / outsiders.lengths[j]
        _round(outsiders.columns[j], scale, outsiders.rounded_columns[j])


@helper
def largest_lambda(outsiders: Outsiders, residual: np.ndarray, lasso: float, tol: float) -> float:
    """Compute the penalised outsiders' scores; return the least lambda that selects none."""
    n = len(residual)
    largest = 0.0
    for j in range(len(outsiders.columns)):
        if outsiders.waiting[j] and outsiders.weights[j] > 0:
            score = abs(dot(outsiders.columns[j], residual, n)) / n
            outsiders.scores[j] = outsiders.bounds[j] = score
            if score > tol:
                largest = max(largest, score / (outsiders.weights[j] * lasso))
    return largest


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
def _rebound(bounds: np.ndarray, lengths: np.ndarray, then: np.ndarray, now: np.ndarray) -> None:
    """Carry the bounds from one residual to the next, by Cauchy-Schwarz."""
    n = len(now)
    shrink = max(dot(then, now, n) / max(dot(then, then, n), 1e-300), 0.0)
    moved = 0.0
    for i in range(n):
        moved += (now[i] - shrink * then[i]) ** 2
    moved = np.sqrt(moved / n)
    for j in range(len(bounds)):
        bounds[j] = shrink * bounds[j] + moved * lengths[j]
    copy(then, now, n)


@helper
def find_breaking(
    outsiders: Outsiders, residual: np.ndarray, level: float, strong: float, tol: float
) -> int:
    """List in `breaking` the outsiders whose scores exceed their lambda, and count them.

    Those that pass the strong rule are tried first, and the rest only if none of them does.
    """
    columns, waiting, weights, lengths = outsiders[:4]
    scores, bounds, seen, breaking, rounded_columns, rounded = outsiders[4:]
    _rebound(bounds, lengths, seen, residual)
    n = len(residual)
    count = 0
    spread = max(np.sqrt(dot(residual, residual, n) / n), 1e-150)
    _round(residual, LENGTH / np.sqrt(n) / spread, rounded)
    # Rounding moves each vector by at most this share of its length.
    moved = 0.5 * np.sqrt(n) / LENGTH
    unit = spread / LENGTH**2
    slack = spread * moved * (2 + moved)
    for least in (strong, -1.0):
        for j in range(len(columns)):
            if waiting[j] and bounds[j] > level * weights[j] and scores[j] >= least * weights[j]:
                scores[j] = unit * lengths[j] * abs(_integer_dot(rounded_columns[j], rounded))
                bounds[j] = scores[j] + slack * lengths[j]
                if bounds[j] > level * weights[j]:
                    bounds[j] = scores[j] = abs(dot(columns[j], residual, n)) / n
                if scores[j] > level * weights[j] + tol:
                    breaking[count] = j
                    count += 1
        if count:
            break
    return count


@helper
def take_worst(outsiders: Outsiders, count: int, level: float) -> int:
    """The listed outsider furthest over its lambda; of copies, the first."""
    worst, largest = -1, -np.inf
    for k in range(count):
        j = outsiders.breaking[k]
        excess = outsiders.scores[j] - level * outsiders.weights[j]
        if outsiders.waiting[j] and excess > largest + 1e-9 * outsiders.scores[j]:
            worst, largest = j, excess
    outsiders.waiting[worst] = False
    return worst
