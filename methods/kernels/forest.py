"""Send rows down grown trees: their predictions, and Breiman's permutation importance."""

from typing import Any

import numpy as np

from methods.kernels.bits import draw_below
from methods.kernels.compiling import entry_point, helper
from methods.kernels.trees import NODES, Nodes


@helper
def _leaf(nodes: Nodes, node: Any, x: np.ndarray, swapped: int, value: float) -> float:
    """The prediction for a row at this node, with `value` in place of its column `swapped`."""
    split_on, children, numbers = nodes
    while split_on[node] >= 0:
        j = split_on[node]
        entry = value if j == swapped else x[np.uint32(j)]
        right = entry > numbers[node]
        node = children[node, np.uint32(right)]
    return numbers[node]


@entry_point(f"f8[:, ::1]({NODES}, i8[::1], f8[:, ::1])")
def predict_trees(nodes: Nodes, roots: np.ndarray, X: np.ndarray) -> np.ndarray:
    """Each tree's prediction for each row."""
    predicted = np.empty((len(roots) - 1, len(X)))
    for tree in range(len(predicted)):
        for row in range(len(X)):
            predicted[tree, row] = _leaf(nodes, np.uint32(roots[tree]), X[row], np.int64(-1), 0.0)
    return predicted


@entry_point(f"f8[:, ::1]({NODES}, i8[::1], f8[:, ::1], f8[::1], f8[:, ::1], b1[:, ::1], u8[::1])")
def permutation_rises(
    nodes: Nodes,
    roots: np.ndarray,
    X: np.ndarray,
    y: np.ndarray,
    fitted: np.ndarray,
    out_of_bag: np.ndarray,
    stream: np.ndarray,
) -> np.ndarray:
    """The rise in each tree's out-of-bag mean squared error when each column is permuted.

    Only rows whose way down meets the column are sent down again, from that node. Each takes its
    value from a donor, drawn without replacement.
    """
    (n, p), (split_on, children, numbers) = X.shape, nodes
    rises = np.zeros((len(fitted), p))
    donors = np.empty((p, n), np.uint32)
    held_out = np.empty(n, np.uint32)
    taken = np.empty(p, np.int64)
    last_row = np.empty(p, np.int64)
    for tree in range(len(fitted)):
        count = 0
        for i in range(n):
            held_out[count] = i
            count += out_of_bag[tree, i]
        for j in range(p):
            taken[j], last_row[j] = 0, -1
        for row in held_out[:count]:
            x = X[row]
            node = np.uint32(roots[tree])
            error = y[row] - fitted[tree, row]
            while split_on[node] >= 0:
                j = np.uint32(split_on[node])  # type: ignore[assignment]
                if last_row[j] != row:
                    if not taken[j]:
                        for i in range(count):
                            donors[j, i] = held_out[i]
                    k = taken[j] + draw_below(stream, count - taken[j])
                    donor, donors[j, k] = donors[j, k], donors[j, taken[j]]
                    taken[j] = taken[j] + 1
                    last_row[j] = row
                    miss = y[row] - _leaf(nodes, node, x, np.int64(j), X[donor, j])
                    rises[tree, j] += (miss - error) * (miss + error) / count
                node = children[node, np.uint32(x[j] > numbers[node])]
    return rises
