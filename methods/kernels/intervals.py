"""Sums over Cox risk sets that are not nested, as with strata or late entry.

Each row is at risk for an interval of the m event times. A running sum would have to subtract the
rows that leave, and lose all its digits when risks differ widely. So the times are the leaves,
m to 2m - 1, of a segment tree, in which node k has the parent k // 2. `cover` lists pairs of a
row and a node, such that the nodes of a row make up its interval.
"""

import numpy as np

from methods.kernels.compiling import helper


@helper
def sum_by_time(cover: np.ndarray, values: np.ndarray, tree: np.ndarray) -> None:
    """Set each leaf to the sum of the values of the rows that are then at risk."""
    tree.fill(0.0)
    for k in range(len(cover)):
        tree[np.uint64(cover[k, 1])] += values[np.uint64(cover[k, 0])]
    for node in range(2, len(tree)):
        tree[node] += tree[node >> 1]


@helper
def sum_by_row(cover: np.ndarray, tree: np.ndarray, out: np.ndarray) -> None:
    """Set each row's entry to the sum of the leaves in its interval."""
    for node in range(len(tree) // 2 - 1, 0, -1):
        tree[node] = tree[2 * node] + tree[2 * node + 1]
    out.fill(0.0)
    for k in range(len(cover)):
        out[np.uint64(cover[k, 0])] += tree[np.uint64(cover[k, 1])]
