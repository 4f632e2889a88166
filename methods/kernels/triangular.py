"""Cholesky factors R'R, their updates and solves, and the step of Gram-Schmidt.

R is the upper triangle of the first `size` rows and columns of an array; what lies below its
diagonal means nothing. `factorize` and `invert` need both sides of that array `padded`.
"""

import numpy as np

from methods.kernels.compiling import helper
from methods.kernels.lanes import WIDTH, load, plus_multiple, store, zeros
from methods.kernels.products import PANEL, add_panel
from methods.kernels.vectors import add_multiple, copy, dot


@helper
def _finish_row(
    target: np.ndarray, upper: np.ndarray, i: int, diagonal: float, start: int, stop: int
) -> None:
    """Take from row i the rows above it in its panel, and divide it by R's diagonal."""
    unit, row = 1 / diagonal, np.uint64(i)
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
        for j in range(0, 0 if i % PANEL else i, WIDTH):
            add_panel(lower, i, -1.0, upper, i, lower, (j, i), (j, j + WIDTH))
        _finish_row(lower, upper, i, upper[i, i], np.int64(0), i + 1)


@helper
def solve_transposed(upper: np.ndarray, vector: np.ndarray, size: int) -> None:
    """Solve R'z = vector in place, four rows of R at a time."""
    for i in range(0, size, 4):
        end = min(i + 4, size)
        for j in range(i, end):
            for k in range(i, j):
                vector[j] -= vector[k] * upper[k, j]
            vector[j] /= upper[j, j]
        if end < size:
            a, b, c, d = upper[i, end:], upper[i + 1, end:], upper[i + 2, end:], upper[i + 3, end:]
            s, t, u, v, rest = vector[i], vector[i + 1], vector[i + 2], vector[i + 3], vector[end:]
            for j in range(size - end):
                rest[j] -= s * a[j] + t * b[j] + u * c[j] + v * d[j]


@helper
def solve(upper: np.ndarray, vector: np.ndarray, size: int) -> None:
    """Solve R x = vector in place, four rows of R at a time."""
    for i in range((size - 1) & -4, -1, -4):
        end = min(i + 4, size)
        if end < size:
            a, b, c, d = upper[i, end:], upper[i + 1, end:], upper[i + 2, end:], upper[i + 3, end:]
            s, t, u, v, rest = vector[i], vector[i + 1], vector[i + 2], vector[i + 3], vector[end:]
            for j in range(size - end):
                x = rest[j]
                s, t, u, v = s - a[j] * x, t - b[j] * x, u - c[j] * x, v - d[j] * x
            vector[i], vector[i + 1], vector[i + 2], vector[i + 3] = s, t, u, v
        for j in range(end - 1, i - 1, -1):
            for k in range(j + 1, end):
                vector[j] -= vector[k] * upper[j, k]
            vector[j] /= upper[j, j]


@helper
def append(upper: np.ndarray, size: int, products: np.ndarray, square: float, floor: float) -> bool:
    """Give R one more column, unless its squared diagonal would fail to exceed the floor.

    `products` with the earlier columns is overwritten, and `square` is that with itself.
    """
    solve_transposed(upper, products, size)
    pivot = square - dot(products, products, size)
    if not pivot > floor:
        return False
    for i in range(size):
        upper[i, size] = products[i]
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
        cos, sin = rest[0] / radius, below[0] / radius
        for t in range(k - i):
            row[t], rest[t] = cos * rest[t] + sin * below[t], cos * below[t] - sin * rest[t]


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
