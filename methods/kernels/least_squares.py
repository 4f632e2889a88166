"""Least squares on subsets of standardised columns."""

import numpy as np

from methods.kernels.compiling import allocating_helper, entry_point, helper
from methods.kernels.tolerances import DEPENDENT_IN_QR, EXACT_FIT
from methods.kernels.vectors import add_multiple, dot

# Normal equations lose about this factor of precision before QR takes over.
ILL_CONDITIONED = 1e5


@helper
def _project_out(vector: np.ndarray, basis: np.ndarray, rank: int, shares: np.ndarray) -> float:
    """Remove the span of an orthonormal basis from vector; return its remaining squared length."""
    n = len(vector)
    for k in range(rank):
        direction = basis[k]
        share = shares[k] = dot(direction, vector, n)
        add_multiple(vector, -share, direction, n)
    return dot(vector, vector, n)


@entry_point("Tuple((i8[::1], f8[:, ::1], f8[::1], f8))(f8[:, ::1], f8[::1], i8[::1], i8)")
def ordered_qr(
    columns: np.ndarray, y: np.ndarray, order: np.ndarray, max_rank: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """QR of the columns in `order`, passing over each that depends on earlier ones.

    Returns the positions in `order` that were kept, R transposed, Q'y and the residual sum of
    squares. Modified Gram-Schmidt, with y as a last column, is as stable as Householder's.
    """
    n = len(y)
    basis, lower = np.empty((max_rank, n)), np.zeros((max_rank, max_rank))
    kept, rank = np.empty(max_rank, np.int64), 0
    for position in range(len(order)):
        if rank == max_rank:
            break
        basis[rank] = columns[order[position]]
        remaining = _project_out(basis[rank], basis, rank, lower[rank])
        if remaining > DEPENDENT_IN_QR * n:
            lower[rank, rank] = np.sqrt(remaining)
            basis[rank] /= lower[rank, rank]
            kept[rank] = position
            rank += 1
    effects = np.empty(rank)
    rss = _project_out(y.copy(), basis, rank, effects)
    return kept[:rank], lower[:rank, :rank].copy(), effects, rss


@helper
def _cholesky(matrix: np.ndarray, n: int) -> bool:
    """Factor the lower triangle in place; False as soon as it proves ill-conditioned."""
    size = len(matrix)
    for j in range(size):
        pivot_row = matrix[j]
        pivot = pivot_row[j] - dot(pivot_row, pivot_row, j)
        if pivot * ILL_CONDITIONED < n:
            return False
        pivot_row[j] = np.sqrt(pivot)
        reciprocal = 1 / pivot_row[j]
        for i in range(j + 1, size):
            row = matrix[i]
            row[j] = (row[j] - dot(row, pivot_row, j)) * reciprocal
    return True


@allocating_helper
def _rss_increases(lower: np.ndarray, effects: np.ndarray, increases: np.ndarray) -> float:
    """Fill in the rise in RSS from dropping each column; return max diag of inverse(X'X).

    The rise is coef^2 / inverse(X'X)[j, j]. Both come from row j of the inverse of R.
    """
    size = len(effects)
    inverse, largest = np.zeros((size, size)), 0.0
    for i in range(size):
        row, reciprocal = lower[i], 1 / lower[i, i]
        for j in range(i):
            inverse[j, i] = -dot(row[j:], inverse[j, j:], i - j) * reciprocal
        inverse[i, i] = reciprocal
    for j in range(size):
        diagonal = dot(inverse[j], inverse[j], size)
        increases[j] = dot(inverse[j], effects, size) ** 2 / diagonal
        largest = max(largest, diagonal)
    return largest


@allocating_helper
def _fill_cross_products(
    block: np.ndarray, columns: np.ndarray, gram: np.ndarray, subset: np.ndarray
) -> None:
    if gram.size:
        for i in range(len(subset)):
            source, row = gram[subset[i]], block[i]
            for j in range(i + 1):
                row[j] = source[np.uint64(subset[j])]
    else:
        chosen = columns[subset]
        block[: len(subset), : len(subset)] = chosen @ chosen.T


@entry_point("f8[:, ::1](f8[:, ::1], f8[::1], i8[:, ::1])")
def relative_rss_increases(columns: np.ndarray, y: np.ndarray, subsets: np.ndarray) -> np.ndarray:
    """For each subset and each of its columns, (RSS without it - RSS) / RSS.

    That is the squared t statistic over the residual degrees of freedom. A column that depends
    on earlier ones in its subset is left out of the fit and gets 0.
    """
    (p, n), (count, size) = columns.shape, subsets.shape
    # All cross products at once pay off when subsets share them, and while they fit in memory.
    shared = p * p <= min(4 * count * size * size, 1 << 24)
    gram = columns @ columns.T if shared else np.empty((0, 0))
    with_y, total = columns @ y, y @ y
    block, increases = np.empty((size + 1, size + 1)), np.empty(size)
    result = np.zeros((count, size))
    for b in range(count):
        subset = subsets[b]
        _fill_cross_products(block, columns, gram, subset)
        for j in range(size):
            block[size, j] = with_y[subset[j]]
        block[size, size] = total
        if (
            _cholesky(block, n)
            and _rss_increases(block, block[size, :size], increases) * n < ILL_CONDITIONED
        ):
            result[b] = increases / block[size, size] ** 2
        else:
            kept, lower, effects, rss = ordered_qr(columns, y, subset, size)
            _rss_increases(lower, effects, increases)
            for k in range(len(kept)):
                result[b, kept[k]] = increases[k] / max(rss, EXACT_FIT * n)
    return result
