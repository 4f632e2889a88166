"""Anderson acceleration: guess an iteration's limit from how its last few steps differed."""

from typing import NamedTuple

import numpy as np

from methods.kernels.compiling import allocating_helper, helper
from methods.kernels.products import add_rows
from methods.kernels.triangular import orthonormalize
from methods.kernels.vectors import add_multiple, copy, dot

DEPTH = 8
# A difference of steps is of use only if the earlier ones leave this share of it.
LEAST_NEW = 1e-8


class History(NamedTuple):
    """Orthonormal differences of steps, and the matching differences of where they ended.

    Row `depth[0]` holds the last step and its end as they were; a depth of -1 means no history.
    """

    steps: np.ndarray
    ends: np.ndarray
    depth: np.ndarray
    shares: np.ndarray


@allocating_helper
def new_history(m: int) -> History:
    steps = np.zeros((DEPTH + 1, m))
    ends = np.zeros((DEPTH + 1, m))
    history = History(steps, ends, np.zeros(1, np.int64), np.zeros(DEPTH))
    forget(history)
    return history


@helper
def forget(history: History) -> None:
    history.depth[0] = -1


@helper
def extrapolate(history: History, step: np.ndarray, end: np.ndarray, guess: np.ndarray) -> bool:
    """Record a step and where it ended. Return whether `guess` now holds a better point."""
    steps = history.steps
    ends = history.ends
    k = history.depth[0]
    m = len(step)
    if 0 <= k < DEPTH:
        add_multiple(steps[k], -1.0, step, m)
        add_multiple(ends[k], -1.0, end, m)
        before = dot(steps[k], steps[k], m)
        after = orthonormalize(steps, k, history.shares)
        if after > LEAST_NEW * before:
            add_rows(ends[k], -1.0, history.shares[:k], ends, None, np.int64(0))
            for j in range(m):
                ends[k, j] /= np.sqrt(after)
        else:
            k = -1
    k = history.depth[0] = k + 1 if k < DEPTH else 0
    copy(steps[k], step, m)
    copy(ends[k], end, m)
    copy(guess, end, m)
    for i in range(k):
        add_multiple(guess, -dot(steps[i], step, m), ends[i], m)
    return k > 0


@helper
def measure_step(history: History, start: np.ndarray, end: np.ndarray, step: np.ndarray) -> None:
    """Put ``end - start`` into `step`, and forget the past if it meets a penalty's kink at 0."""
    for j in range(len(step)):
        step[j] = end[j] - start[j]
        if step[j] != 0 and start[j] * end[j] <= 0:
            forget(history)
