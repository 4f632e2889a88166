"""Products of matrices that are too small, or too thin, for BLAS to be quick."""

from typing import Any

import numpy as np

from methods.kernels.compiling import helper
from methods.kernels.simd import WIDTH, load, plus_multiple, store, zeros

# Rows of a product that are made together, so that each number read serves that many.
PANEL = 4


@helper
def add_panel(
    out: np.ndarray,
    row: int,
    sign: float,
    left: np.ndarray,
    column: int,
    right: np.ndarray,
    terms: tuple[int, int],
    columns: tuple[int, int],
) -> None:
    """Add ``sign * left[terms, column:].T @ right[terms, columns]`` to PANEL rows from `row` on.

    `terms` and `columns` are ranges. The latter is taken WIDTH at a time, so must be padded.
    """
    first = np.uint64(column)
    second = np.uint64(column + 1)
    third = np.uint64(column + 2)
    fourth = np.uint64(column + 3)
    for j in range(columns[0], columns[1], WIDTH):
        a = b = c = d = zeros()
        for term in range(terms[0], terms[1]):
            k = np.uint64(term)
            values = load(right, term, j)
            a = plus_multiple(a, left[k, first], values)
            b = plus_multiple(b, left[k, second], values)
            c = plus_multiple(c, left[k, third], values)
            d = plus_multiple(d, left[k, fourth], values)
        store(out, row, j, plus_multiple(load(out, row, j), sign, a))
        store(out, row + 1, j, plus_multiple(load(out, row + 1, j), sign, b))
        store(out, row + 2, j, plus_multiple(load(out, row + 2, j), sign, c))
        store(out, row + 3, j, plus_multiple(load(out, row + 3, j), sign, d))


@helper
def cross_products(
    out: np.ndarray, left: np.ndarray, right: np.ndarray, size: int, width: int
) -> None:
    """The upper triangle of ``left[:, :size].T @ right[:, :width]``. All three are `padded`."""
    for i in range(0, size, PANEL):
        for row in range(i, i + PANEL):
            for j in range(i & -WIDTH, width, WIDTH):
                store(out, row, j, zeros())
        add_panel(out, i, 1.0, left, i, right, (np.int64(0), len(left)), (i & -WIDTH, width))


@helper
def add_rows(
    out: np.ndarray, sign: float, shares: np.ndarray, matrix: np.ndarray, rows: Any, start: int
) -> None:
    """``out += sign * shares @ matrix[rows, start:][:, :len(out)]``; None is the first rows."""
    count = len(shares)
    spare = len(shares) % 4
    for i in range(spare):
        a = matrix[i if rows is None else rows[i], start:]
        s = sign * shares[i]
        for j in range(len(out)):
            out[j] += s * a[j]
    for i in range(spare, count, 4):
        a = matrix[i if rows is None else rows[i], start:]
        b = matrix[i + 1 if rows is None else rows[i + 1], start:]
        c = matrix[i + 2 if rows is None else rows[i + 2], start:]
        d = matrix[i + 3 if rows is None else rows[i + 3], start:]
        s = sign * shares[i]
        t = sign * shares[i + 1]
        u = sign * shares[i + 2]
        v = sign * shares[i + 3]
        for j in range(len(out)):
            out[j] += s * a[j] + t * b[j] + u * c[j] + v * d[j]


@helper
def subtract_projections(out: np.ndarray, rows: np.ndarray, basis: np.ndarray) -> None:
    """Take from ``out[j]`` the sum of the squared inner products of ``rows[j]`` with the basis."""
    (k, n) = basis.shape
    last = len(rows) - 1
    # Four rows meet three of the basis at a time. At the ends a row is repeated, and not counted.
    for j in range(0, len(rows), 4):
        a = rows[j]
        b = rows[min(j + 1, last)]
        c = rows[min(j + 2, last)]
        d = rows[min(j + 3, last)]
        for m in range(0, k, 3):
            u = basis[m]
            v = basis[min(m + 1, k - 1)]
            w = basis[min(m + 2, k - 1)]
            au = av = aw = bu = bv = bw = cu = cv = cw = du = dv = dw = 0.0
            for i in range(n):
                au = au + a[i] * u[i]
                av = av + a[i] * v[i]
                aw = aw + a[i] * w[i]
                bu = bu + b[i] * u[i]
                bv = bv + b[i] * v[i]
                bw = bw + b[i] * w[i]
                cu = cu + c[i] * u[i]
                cv = cv + c[i] * v[i]
                cw = cw + c[i] * w[i]
                du = du + d[i] * u[i]
                dv = dv + d[i] * v[i]
                dw = dw + d[i] * w[i]
            found = (au, av, aw), (bu, bv, bw), (cu, cv, cw), (du, dv, dw)
            for row in range(min(4, len(rows) - j)):
                x, y, z = found[row]
                out[j + row] -= x * x + (m + 1 < k) * y * y + (m + 2 < k) * z * z
