"""Who is at risk at each event of a Cox model, in the two forms that the kernels read."""

import numpy as np


def nested(time: np.ndarray, events: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows from latest to earliest, and the deaths whose risk set each of them ends.

    In that order a risk set is a leading run of rows, so sums over it are running sums.
    """
    order = np.argsort(-time, kind="stable")
    last_tied = np.searchsorted(-time[order], -time[order], side="right") - 1
    return order, np.bincount(last_tied, events[order], minlength=len(time))


def intervals(
    time: np.ndarray, events: np.ndarray, strata: np.ndarray | None, entry: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """The deaths at each event time of each stratum, and the cover of `kernels.intervals`.

    A row is at risk in its own stratum, after its entry and up to its time.
    """
    n = len(time)
    entry = np.full(n, -np.inf) if entry is None else entry
    ranks = np.unique([entry, time], return_inverse=True)[1].reshape(2, n)
    # The strata follow each other on one axis of time.
    if strata is not None:
        ranks = ranks + 2 * n * strata
    times, which = np.unique(ranks[1, events > 0], return_inverse=True)
    rows = np.arange(n)
    pairs = [np.empty((0, 2), np.int64)]
    low, high = np.searchsorted(times, ranks, side="right") + len(times)
    while np.any(low < high):
        left = low < high
        rows, low, high = rows[left], low[left], high[left]
        pairs.append(np.column_stack([rows, low])[low % 2 == 1])
        pairs.append(np.column_stack([rows, high - 1])[high % 2 == 1])
        low = (low + 1) // 2
        high = high // 2
    return np.bincount(which, events[events > 0]).astype(float), np.concatenate(pairs)
