"""Grow regression trees on resampled rows (Breiman 2001).

Each column's values are ranked once for the whole forest. A node adds its rows to the bins of their
ranks, marks those bins in a set of bits, and reads the marked bins in order. If it tries many
columns, it does so only for those on a shortlist.
"""

from typing import Any

import numpy as np

from methods.kernels.bits import draw_below, lowest_bit
from methods.kernels.compiling import entry_point, helper
from methods.kernels.shortlist import FEW_ROWS, make_space, shortlist
from methods.kernels.tolerances import EXACT_FIT, TIED_SCORES

# A value midway between a cut's neighbours goes left, whatever its units do to the rounding.
MIDWAY = 0.5 + 1e-9
ONE = np.uint64(1)
WORD = np.uint64(64)

# For each node: its column (-1 for a leaf), its two children, and its cut or a leaf's value.
NODES = "Tuple((i4[::1], u4[:, ::1], f8[::1]))"
Nodes = tuple[np.ndarray, np.ndarray, np.ndarray]
# Each rank's weight and summed residual, a bit for each rank in use, and a bit for each word of
# those bits in use. Between uses all are zero.
Bins = tuple[np.ndarray, np.ndarray, np.ndarray]


@helper
def _best_possible(terms: np.ndarray, size: float) -> float:
    """The score of a column that puts the rows in the order of their responses."""
    best = 0.0
    for last in terms:
        left = 0j
        for term in terms:
            left += term * (term.imag * last.real <= last.imag * term.real)
        if 0 < left.real < size:
            best = max(best, left.imag * left.imag / (left.real * (size - left.real)))
    return best


@helper
def _best_split(
    ranks: np.ndarray,
    tried: np.ndarray,
    rows: np.ndarray,
    terms: np.ndarray,
    size: float,
    negligible: float,
    bins: Bins,
) -> tuple[int, Any, float]:
    """The column (or -1), the highest rank to go left, and the fall in the sum of squares.

    `terms` holds each row's weight and weighted residual. Of tied splits the first is taken.
    """
    totals, marks, summary = bins
    column = -1
    cut = np.uint64(0)
    record = -1.0
    unbeatable = _best_possible(terms[: len(rows)], size) if len(rows) <= 2 * FEW_ROWS else np.inf
    for j in tried:
        if record > unbeatable:
            break
        for i in range(len(rows)):
            rank = np.uint64(ranks[j, rows[i]])
            totals[rank] += terms[i]
            marks[rank // WORD] |= ONE << (rank % WORD)
            summary[rank // (WORD * WORD)] |= ONE << (rank // WORD % WORD)
        left = 0j
        for block in range(len(summary)):
            words, summary[block] = summary[block], 0
            while words:
                word = WORD * np.uint64(block) + lowest_bit(words)
                bits = marks[word]
                marks[word] = 0
                words = words & (words - ONE)
                while bits:
                    rank = WORD * word + lowest_bit(bits)
                    bits = bits & (bits - ONE)
                    left = left + totals[rank]
                    totals[rank] = 0j
                    square = left.imag * left.imag
                    balance = left.real * (size - left.real)
                    if square > record * balance + negligible and balance > 0:
                        column = np.int64(j)  # type: ignore[assignment]
                        cut = rank
                        record = square / balance * (1 + TIED_SCORES)
    return column, cut, record * size / (1 + TIED_SCORES)


@helper
def _center(
    y: np.ndarray, counts: np.ndarray, rows: np.ndarray, terms: np.ndarray
) -> tuple[float, float, float]:
    """Fill in `terms`; return a node's size, mean and sum of squares, exactly 0 if it is pure."""
    first, size, total, squares = y[rows[0]], 0.0, 0.0, 0.0
    for row in rows:
        size += counts[row]
        total += counts[row] * (y[row] - first)
    mean = first + total / size
    for i in range(len(rows)):
        weight = float(counts[rows[i]])
        residual = y[rows[i]] - mean
        terms[i] = complex(weight, weight * residual)
        squares += weight * residual * residual
    return size, mean, squares


@helper
def _partition(x: np.ndarray, ranks: np.ndarray, rank: Any, rows: np.ndarray) -> tuple[int, float]:
    """Move the rows up to this rank to the front; return their number, and the cut."""
    count, low, high = 0, -np.inf, np.inf
    for i in range(len(rows)):
        row = rows[i]
        goes_left = ranks[rows[i]] <= rank
        rows[i], rows[count] = rows[count], row
        count += goes_left
    for i in range(count):
        low = x[rows[i]] if x[rows[i]] > low else low
    for i in range(count, len(rows)):
        high = x[rows[i]] if x[rows[i]] < high else high
    cut = (1 - MIDWAY) * low + MIDWAY * high
    return count, cut if low <= cut < high else low


@entry_point(
    "void(f8[:, ::1], u4[:, ::1], u2[:, ::1], f8[::1], u4[:, ::1], i8, i8, b1, u8[::1],"
    f" {NODES}, i8[::1], f8[:, ::1])"
)
def grow_trees(
    columns: np.ndarray,
    ranks: np.ndarray,
    ranks_by_row: np.ndarray,
    y: np.ndarray,
    counts: np.ndarray,
    n_tried: int,
    node_size: int,
    votes: bool,
    stream: np.ndarray,
    nodes: Nodes,
    roots: np.ndarray,
    falls: np.ndarray,
) -> None:
    """Fill in the `nodes`, tree t from ``roots[t]`` on, and its columns' `falls` in impurity.

    Tree t draws row i ``counts[t, i]`` times. If it `votes`, y is 0 or 1 and so are its leaves.
    With an empty `ranks_by_row` there are no shortlists, and the trees are the same.
    """
    (p, n), (split_on, children, numbers) = columns.shape, nodes
    rows = np.empty(n, np.uint32)
    pool = np.empty(p, np.uint32)
    terms = np.empty(n, np.complex128)
    marks = np.zeros(n // 64 + 1, np.uint64)
    summary = np.zeros(n // 4096 + 1, np.uint64)
    bins = np.zeros(n, np.complex128), marks, summary
    space = make_space(len(ranks_by_row), n_tried)
    kept = np.empty(p, np.uint32)
    for j in range(p):
        pool[j] = j
    for tree in range(len(counts)):
        root, drawn = roots[tree], 0
        for i in range(n):
            rows[drawn] = i
            drawn += counts[tree, i] > 0
        # Until a node is split, its `children` say where its rows start and stop.
        children[root, 0] = 0
        children[root, 1] = drawn
        node = root
        end = root + 1
        while node < end:
            start, stop = children[node, 0], children[node, 1]
            members, j = rows[start:stop], -1
            size, mean, squares = _center(y, counts[tree], members, terms)
            if size > node_size and squares > 0:
                for i in range(n_tried):
                    k = i + draw_below(stream, p - i)
                    pool[i], pool[k] = pool[k], pool[i]
                tried = pool[:n_tried]
                negligible = EXACT_FIT * squares * size
                tried = kept[: shortlist(ranks_by_row, tried, members, terms, size, space, kept)]
                j, rank, fall = _best_split(ranks, tried, members, terms, size, negligible, bins)
            if j >= 0:
                count, numbers[node] = _partition(columns[j], ranks[j], rank, members)
                children[end, 0] = start
                children[end, 1] = start + count
                children[end + 1, 0] = start + count
                children[end + 1, 1] = stop
                children[node, 0] = end
                children[node, 1] = end + 1
                end = end + 2
                falls[tree, j] += fall
            elif votes and mean == 0.5:
                numbers[node] = y[members[draw_below(stream, len(members))]]
            elif votes:
                numbers[node] = 1.0 if mean > 0.5 else 0.0
            else:
                numbers[node] = mean
            split_on[node] = j
            node = node + 1
        roots[tree + 1] = end
