"""Find small sets of columns of which one is nearly a combination of the others."""

import numpy as np

from methods.kernels.compiling import entry_point, helper
from methods.kernels.tolerances import DEPENDENT, DEPENDENT_IN_SINGLE
from methods.kernels.triangular import orthonormalize
from methods.kernels.vectors import copy, dot


@helper
def _strongest(covariances: np.ndarray, unexplained: np.ndarray, gains: np.ndarray) -> int:
    """The column that would explain most. Each column's gain is left in `gains`."""
    for k in range(len(gains)):
        gain = covariances[k] * covariances[k] / unexplained[k]
        gains[k] = gain if unexplained[k] > np.float32(DEPENDENT_IN_SINGLE) else np.float32(0)
    # Non-negative floats are ordered like their bits, and a maximum of integers vectorises.
    bits = gains.view(np.int32)
    highest = np.int32(0)
    for k in range(len(bits)):
        highest = max(highest, bits[k])
    for k in range(len(bits)):
        if bits[k] == highest:
            return k
    return 0


@entry_point("i8[:, ::1](f4[:, ::1], i8, f8, f8)")
def explaining_sets(
    correlations: np.ndarray, most: int, least_share: float, most_left: float
) -> np.ndarray:
    """Regress each column on at most `most` others, by forward selection.

    A step must explain `least_share` of what is left. If under `most_left` of the column's
    variance remains, the others and then the column itself make a set, padded with -1.
    """
    p = len(correlations)
    count = 0
    sets = np.full((p, most + 1), -1)
    shares = np.empty((most, p), np.float32)
    covariances = np.empty(p, np.float32)
    unexplained = np.empty(p, np.float32)
    gains = np.empty(p, np.float32)
    members = np.empty(most, np.int64)
    for j in range(p):
        copy(covariances, correlations[j], p)
        unexplained.fill(1)
        unexplained[j], left, size = 0, 1.0, 0
        while size < most and left > DEPENDENT_IN_SINGLE:
            best = _strongest(covariances, unexplained, gains)
            if gains[best] <= least_share * left:
                break
            row = shares[size]
            unit = np.float32(1 / np.sqrt(unexplained[best]))
            copy(row, correlations[best], p)
            for earlier in shares[:size]:
                overlap = earlier[best]
                for k in range(p):
                    row[k] -= overlap * earlier[k]
            explained = covariances[best] * unit
            for k in range(p):
                row[k] *= unit
                covariances[k] -= explained * row[k]
                unexplained[k] -= row[k] * row[k]
            members[size] = best
            size = size + 1
            left = left - gains[best]
        if left < most_left:
            copy(sets[count], members, size)
            sets[count, size] = j
            count = count + 1
    return sets[:count]


@entry_point("f8[::1](f8[:, ::1], i8[:, ::1], f8[::1])")
def remainder_gains(columns: np.ndarray, sets: np.ndarray, response: np.ndarray) -> np.ndarray:
    """The sum of squares explained by what the others of each set leave of its last column."""
    n = len(response)
    gains = np.zeros(len(sets))
    basis = np.empty((sets.shape[1], n))
    coordinates = np.empty(sets.shape[1])
    for index, members in enumerate(sets):
        for rank, j in enumerate(members):
            if j >= 0:
                copy(basis[rank], columns[j], n)
                is_free = orthonormalize(basis, rank, coordinates) > DEPENDENT * n
                gains[index] = is_free * dot(basis[rank], response, n) ** 2
    return gains
