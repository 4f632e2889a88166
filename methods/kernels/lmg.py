"""R² of every subset of columns, reduced on the way to each column's Shapley value."""

import numpy as np

from methods.kernels.compiling import entry_point
from methods.kernels.tolerances import DEPENDENT
from methods.kernels.vectors import copy


@entry_point("f8[::1](f8[:, ::1], f8[::1])")
def shapley_shares(correlations: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """Each column's mean gain in R² over all orderings; y is the first row of `correlations`.

    `chances[k]` is the chance that one given set of k others precedes a column. The walk is depth
    first, and a subset grows by lower columns only, so only their partial covariances are
    updated: a few operations a subset on average.
    """
    p = len(correlations) - 1
    partial = np.empty((p + 1, p + 1, p + 1))
    for a in range(p + 1):
        copy(partial[0, a], correlations[a], p + 1)
    # A subset's R² is credited to its members and debited to the others. Adding the debit to
    # the credit leaves one debit common to all, and credits that sum over whole subtrees.
    shares = np.zeros(p + 1)
    credits = np.zeros(p + 1)
    debit = 0.0
    chosen = np.zeros(p + 2, np.int64)
    chosen[0] = p + 1
    size = 0
    while True:
        j = chosen[size + 1] + 1
        if j < chosen[size]:
            old, new = partial[size], partial[size + 1]
            reciprocal = 1 / old[j, j] if old[j, j] > DEPENDENT else 0.0
            for a in range(j):
                slope = old[j, a] * reciprocal
                for b in range(a + 1):
                    new[a, b] = old[a, b] - slope * old[j, b]
            size += 1
            chosen[size], chosen[size + 1] = j, 0
            r_squared = min(1 - new[0, 0], 1.0)
            credits[size] = (chances[size - 1] + chances[size]) * r_squared
            debit += chances[size] * r_squared
        elif size:
            shares[chosen[size]] += credits[size]
            credits[size - 1] += credits[size]
            size -= 1
        else:
            for a in range(p + 1):
                shares[a] -= debit
            return shares[1:]
