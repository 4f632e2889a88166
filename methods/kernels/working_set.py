"""The working set of a penalised path, and the model that is fitted on it."""

from typing import NamedTuple

import numpy as np

from methods.kernels.compiling import helper
from methods.kernels.likelihood import RESIDUAL, WEIGHT
from methods.kernels.products import add_rows
from methods.kernels.quadratic import Penalties
from methods.kernels.vectors import dot

# The Hessian is made in blocks of this many rows, so that little is computed above the diagonal.
BLOCK = 48
# Copies agree this closely in their first row, their penalty and their squared length.
SAME_ENTRY, SAME_PENALTY, SAME_LENGTH = 1e-6, 1e-9, 1e-13


class WorkingSet(NamedTuple):
    """The first `size[0]` of `members`, with their columns `x`, and the model on them."""

    size: np.ndarray
    members: np.ndarray
    x: np.ndarray
    coef: np.ndarray
    score: np.ndarray
    eta: np.ndarray
    state: np.ndarray
    loss: np.ndarray
    # The Hessian holds the inner products of the whitened columns.
    whitened: np.ndarray
    hessian: np.ndarray
    # 0, 1, 2 and so on. Given these, `add_rows` need not be compiled in a second form.
    positions: np.ndarray


def new_working_set(n: int, capacity: int) -> WorkingSet:
    return WorkingSet(
        size=np.zeros(1, np.int64),
        members=np.zeros(capacity, np.int64),
        x=np.empty((capacity, n)),
        coef=np.zeros(capacity),
        score=np.zeros(capacity),
        eta=np.zeros(n),
        state=np.zeros((3, n)),
        loss=np.zeros(1),
        whitened=np.empty((capacity, n)),
        hessian=np.empty((capacity, capacity)),
        positions=np.arange(capacity, dtype=np.int64),
    )


@helper
def predict(fit: WorkingSet) -> None:
    """Bring the linear predictor up to the coefficients."""
    eta = fit.eta
    for i in range(len(eta)):
        eta[i] = 0.0
    add_rows(eta, 1.0, fit.coef[: fit.size[0]], fit.x, fit.positions, np.int64(0))


@helper
def differentiate(fit: WorkingSet, penalties: Penalties, start: int) -> None:
    """Compute the scores, and for concave penalties the curvatures, of members from `start` on."""
    n = len(fit.eta)
    residual = fit.state[RESIDUAL]
    weight = fit.state[WEIGHT]
    for j in range(start, fit.size[0]):
        x = fit.x[j]
        fit.score[j] = dot(x, residual, n) / n
        total = 0.0
        if penalties.gamma < np.inf:
            for i in range(n):
                total += weight[i] * x[i] ** 2
        penalties.curvature[j] = max(total / n, 1e-100)


@helper
def store_rows(hessian: np.ndarray, sums: np.ndarray, first: int, n: int) -> None:
    """Write these sums over n as the lower triangle's rows from `first` on, and mirror them."""
    for j in range(len(sums)):
        for k in range(first + j + 1):
            hessian[first + j, k] = sums[j, k] * (1 / n)
    for k in range(first + len(sums)):
        start = max(k - first, 0)
        source, target = sums[start:], hessian[k, first + start :]
        for j in range(len(source)):
            target[j] = source[j, k] * (1 / n)


@helper
def is_copy(held: np.ndarray, levels: np.ndarray, x: np.ndarray, level: float) -> bool:
    """Say whether one of the `held` columns is x, or its negative, at no higher a penalty."""
    n = len(x)
    square = dot(x, x, n)
    for j in range(len(held)):
        other = held[j]
        if (
            abs(abs(other[0]) - abs(x[0])) < SAME_ENTRY
            and levels[j] <= level * (1 + SAME_PENALTY)
            and abs(dot(other, x, n)) > square * (1 - SAME_LENGTH)
            and dot(other, other, n) < square * (1 + SAME_LENGTH)
        ):
            return True
    return False
