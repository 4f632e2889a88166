"""Cholesky factors R'R, their updates and solves, and the step of Gram-Schmidt.

R is the upper triangle of the first `size` rows and columns of an array; what lies below its
diagonal means nothing. `factorize` and `invert` need both sides of that array `padded`.
"""

import numpy as np

from methods.kernels.compiling import helper
from methods.kernels.products import PANEL, add_panel
from methods.kernels.simd import WIDTH, load, plus_multiple, store, zeros
from methods.kernels.vectors import add_multiple, copy, dot


@helper
def _finish_row(
    target: np.ndarray, upper: np.ndarray, i: int, diagonal: float, start: int, stop: int
) -> None:
    """Take from row i the rows above it in its panel, and divide it by R's diagonal."""
    unit = 1 / diagonal
    row = np.uint64(i)
    for j in range(start, stop, WIDTH):
        values = load(target, i, j)
        for k in range(i & -PANEL, i):
            values = plus_multiple(values, -upper[np.uint64(k), row], load(target, k, j))
        store(target, i, j, plus_multiple(zeros(), unit, values))


@helper
def factorize(upper: np.ndarray, size: int, width: int, floors: np.ndarray) -> bool:
    """Turn a symmetric matrix into R, unless a squared diagonal would fail to exceed its floor.

    Any further columns b, up to `width`, become the solutions of R'z = b.
    """
    for i in range(size):
        start = i & -WIDTH
        if i % PANEL == 0:
            add_panel(upper, i, -1.0, upper, i, upper, (np.int64(0), i), (start, width))
        pivot = upper[i, i]
        for k in range(i & -PANEL, i):
            pivot -= upper[k, i] * upper[k, i]
        if not pivot > floors[i]:
            return False
        _finish_row(upper, upper, i, np.sqrt(pivot), start, width)
    return True


@helper
def invert(upper: np.ndarray, size: int, lower: np.ndarray) -> None:
    """Fill `lower` with the inverse of R'."""
    for i in range(len(lower)):
        for j in range(0, lower.shape[1], WIDTH):
            store(lower, i, j, zeros())
        lower[i, i] = 1.0
    for i in range(size):
        if i % PANEL == 0:
            for j in range(0, i, WIDTH):
                add_panel(lower, i, -1.0, upper, i, lower, (j, i), (j, j + WIDTH))
        _finish_row(lower, upper, i, upper[i, i], np.int64(0), i + 1)


@helper
def solve_transposed(upper: np.ndarray, vector: np.ndarray, size: int, known: int) -> None:
    """Solve R'z = vector in place. Its first `known` entries, a multiple of 4, are z already."""
    for i in range(0, size & -4, 4):
        a, b, c, d = upper[i, i:], upper[i + 1, i:], upper[i + 2, i:], upper[i + 3, i:]
        z = vector[i:]
        s, t, u, v = z[0], z[1], z[2], z[3]
        if i >= known:
            z[0] = s = s / a[0]
            z[1] = t = (t - s * a[1]) / b[1]
            z[2] = u = (u - s * a[2] - t * b[2]) / c[2]
            z[3] = v = (v - s * a[3] - t * b[3] - u * c[3]) / d[3]
        for j in range(np.uint64(max(known - i, 4)), np.uint64(size - i)):
            z[j] -= s * a[j] + t * b[j] + u * c[j] + v * d[j]
    for i in range(size & -4, size):
        for k in range(size & -4, i):
            vector[i] -= vector[k] * upper[k, i]
        vector[i] /= upper[i, i]


@helper
def solve(upper: np.ndarray, vector: np.ndarray, size: int) -> None:
    """Solve R x = vector in place."""
    for i in range(size - 1, (size & -4) - 1, -1):
        for k in range(i + 1, size):
            vector[i] -= vector[k] * upper[i, k]
        vector[i] /= upper[i, i]
    for i in range((size & -4) - 4, -1, -4):
        a, b, c, d = upper[i, i:], upper[i + 1, i:], upper[i + 2, i:], upper[i + 3, i:]
        x = vector[i:]
        s, t, u, v = x[0], x[1], x[2], x[3]
        for j in range(4, size - i):
            s = s - a[j] * x[j]
            t = t - b[j] * x[j]
            u = u - c[j] * x[j]
            v = v - d[j] * x[j]
        x[3] = v = v / d[3]
        x[2] = u = (u - v * c[3]) / c[2]
        x[1] = t = (t - v * b[3] - u * b[2]) / b[1]
        x[0] = (s - v * a[3] - u * a[2] - t * a[1]) / a[0]


@helper
def append(upper: np.ndarray, size: int, solved: np.ndarray, square: float, floor: float) -> bool:
    """Give R one more column, unless its squared diagonal would fail to exceed the floor.

    `solved` is z in R'z = its products with the earlier columns, and `square` that with itself.
    """
    pivot = square - dot(solved, solved, size)
    if not pivot > floor:
        return False
    for i in range(size):
        upper[i, size] = solved[i]
    upper[size, size] = np.sqrt(pivot)
    return True


@helper
def remove(upper: np.ndarray, size: int, position: int, spare: np.ndarray) -> None:
    """Delete a column of R, and rotate its rows back to a triangle."""
    k = size - 1
    for i in range(position + 1):
        copy(spare, upper[i, position + 1 :], k - position)
        copy(upper[i, position:], spare, k - position)
    for i in range(position, k):
        row, below, rest = upper[i, i:], upper[i + 1, i + 1 :], spare[i - position :]
        radius = np.sqrt(rest[0] * rest[0] + below[0] * below[0])
        cos = rest[0] / radius
        sin = below[0] / radius
        for t in range(k - i):
            row[t] = cos * rest[t] + sin * below[t]
            rest[t] = cos * below[t] - sin * rest[t]


@helper
def orthonormalize(basis: np.ndarray, rank: int, shares: np.ndarray) -> float:
    """Make row `rank` orthogonal to the orthonormal rows above it, and of length 1 unless it is 0.

    Returns its squared length before scaling. `shares` gets its coordinates along those rows.
    """
    vector, n = basis[rank], basis.shape[1]
    for k in range(rank):
        shares[k] = dot(basis[k], vector, n)
        add_multiple(vector, -shares[k], basis[k], n)
    remaining = dot(vector, vector, n)
    unit = 1 / np.sqrt(remaining) if remaining > 1e-200 else 0.0
    for i in range(n):
        vector[i] *= unit
    return remaining
