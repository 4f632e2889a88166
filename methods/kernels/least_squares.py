"""Least squares on subsets of standardised columns."""

from typing import Any

import numpy as np

from methods.kernels.compiling import entry_point, helper
from methods.kernels.products import cross_products
from methods.kernels.simd import WIDTH
from methods.kernels.tolerances import DEPENDENT_IN_QR, EXACT_FIT
from methods.kernels.triangular import factorize, invert, orthonormalize
from methods.kernels.vectors import copy, dot

# Normal equations lose about this factor of precision before QR takes over.
ILL_CONDITIONED = 1e5


@helper
def _decompose(
    columns: np.ndarray,
    y: np.ndarray,
    order: np.ndarray,
    basis: np.ndarray,
    lower: np.ndarray,
    kept: np.ndarray,
) -> tuple[Any, float]:
    """The rank and the RSS. `lower` gets R', and in the row after it Q'y."""
    n = len(y)
    rank = np.int64(0)
    for position in range(len(order)):
        if rank == len(kept):
            break
        copy(basis[rank], columns[order[position]], n)
        remaining = orthonormalize(basis, rank, lower[rank])
        if remaining > DEPENDENT_IN_QR * n:
            lower[rank, rank] = np.sqrt(remaining)
            kept[rank] = position
            rank += 1
    copy(basis[rank], y, n)
    return rank, orthonormalize(basis, rank, lower[rank])


@entry_point("Tuple((i8[::1], f8[:, ::1], f8[::1], f8))(f8[:, ::1], f8[::1], i8[::1], i8)")
def ordered_qr(
    columns: np.ndarray, y: np.ndarray, order: np.ndarray, max_rank: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """QR of the columns in `order`, passing over each that depends on earlier ones.

    Returns the positions in `order` that were kept, R transposed, Q'y and the residual sum of
    squares. Modified Gram-Schmidt, with y as a last column, is as stable as Householder's.
    """
    basis = np.zeros((max_rank + 1, len(y)))
    work = np.zeros((max_rank + 1, max_rank))
    kept = np.zeros(max_rank, np.int64)
    rank, rss = _decompose(columns, y, order, basis, work, kept)
    lower = np.zeros((rank, rank))
    for i in range(rank):
        copy(lower[i], work[i], i + 1)
    return kept[:rank], lower, work[rank, :rank], rss


@helper
def _rss_increases(upper: np.ndarray, size: int, inverse: np.ndarray, sums: np.ndarray) -> float:
    """Put in ``sums[0]`` the rise in RSS from dropping each column; return max diag inverse(X'X).

    `upper` holds R and then Q'y. The rise is coef^2 / inverse(X'X)[j, j].
    """
    invert(upper, size, inverse)
    coefs, diagonal, largest = sums[0], sums[1], 0.0
    for j in range(len(coefs)):
        coefs[j] = diagonal[j] = 0.0
    for i in range(size):
        effect = upper[i, size]
        for j in range((i + WIDTH) & -WIDTH):
            coefs[j] += effect * inverse[i, j]
            diagonal[j] += inverse[i, j] * inverse[i, j]
    for j in range(size):
        coefs[j] *= coefs[j] / diagonal[j]
        largest = max(largest, diagonal[j])
    return largest


@helper
def _gather(
    upper: np.ndarray, columns: np.ndarray, gram: np.ndarray, subset: np.ndarray, rows: np.ndarray
) -> None:
    """Put the subset's cross products in the upper triangle; `rows` is working space."""
    size = len(subset)
    n = columns.shape[1]
    for i in range(size):
        if len(gram):
            source, row, later = gram[subset[i]], upper[i, i:], subset[i:]
            for j in range(size - i):
                row[j] = source[np.uint64(later[j])]
        else:
            for k in range(n):
                rows[k, i] = columns[subset[i], k]
    if not len(gram):
        cross_products(upper, rows, rows, size, size)


@entry_point("f8[:, ::1](f8[:, ::1], f8[::1], i8[:, ::1], f8[:, ::1])")
def relative_rss_increases(
    columns: np.ndarray, y: np.ndarray, subsets: np.ndarray, gram: np.ndarray
) -> np.ndarray:
    """For each sorted subset and each of its columns, (RSS without it - RSS) / RSS.

    That is the squared t statistic over the residual degrees of freedom. A column that depends
    on earlier ones in its subset is left out of the fit and gets 0. `gram` holds the columns'
    cross products in its upper triangle, or is empty.
    """
    (p, n), (count, size) = columns.shape, subsets.shape
    side = (size + WIDTH) & -WIDTH
    upper = np.zeros((side, side))
    inverse = np.zeros((side, side))
    lower = np.zeros((side, side))
    basis = np.zeros((size + 1, n))
    sums = np.zeros((2, side))
    kept = np.zeros(size, np.int64)
    with_y = np.zeros(p)
    floors = np.zeros(side)
    result = np.zeros((count, size))
    rows = np.zeros((n, side))
    for j in range(p):
        with_y[j] = dot(columns[j], y, n)
    for j in range(side):
        floors[j] = n / ILL_CONDITIONED
    for b in range(count):
        subset = subsets[b]
        _gather(upper, columns, gram, subset, rows)
        for i in range(size):
            upper[i, size], kept[i] = with_y[subset[i]], i
        upper[size, size] = dot(y, y, n)
        rank = size
        sound = factorize(upper, size + 1, size + 1, floors)
        rss = upper[size, size] * upper[size, size]
        if not (sound and _rss_increases(upper, size, inverse, sums) * n < ILL_CONDITIONED):
            rank, rss = _decompose(columns, y, subset, basis, lower, kept)
            for i in range(rank):
                for j in range(i, rank + 1):
                    upper[i, j] = lower[j, i]
            _rss_increases(upper, rank, inverse, sums)
        for k in range(rank):
            result[b, kept[k]] = sums[0, k] / max(rss, EXACT_FIT * n)
    return result
