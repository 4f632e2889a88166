"""Read a scikit-learn tree: its predictions, and both of Breiman's importances."""

import numpy as np

from methods.kernels.compiling import entry_point, helper

TREE = "i8[:], i8[:], i8[:], f8[:], f8[:], f8[:]"


@helper
def _child(value: float, cut: float, left: int, right: int) -> int:
    return left if value <= cut else right


@entry_point(f"UniTuple(f8[::1], 3)({TREE}, f4[:, ::1], f8[::1], i8[::1], i8)")
def read_tree(
    left: np.ndarray,
    right: np.ndarray,
    feature: np.ndarray,
    cut: np.ndarray,
    value: np.ndarray,
    impurity: np.ndarray,
    X: np.ndarray,
    y: np.ndarray,
    held_out: np.ndarray,
    seed: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the fitted values, and for each column the permutation and impurity measures.

    The first is the rise in mean squared error on the `held_out` rows when the column is permuted
    among them. Only rows whose way down meets the column are sent down again, from that node.
    """
    (n, p), count = X.shape, len(held_out)
    fitted, rises, falls = np.empty(n), np.zeros(p), np.zeros(p)
    slots, used = np.full(p, -1), 0
    for node in range(len(left)):
        if left[node] >= 0:
            j = feature[node]
            falls[j] += max(impurity[node] - impurity[left[node]] - impurity[right[node]], 0.0)
            if slots[j] < 0:
                slots[j], used = used, used + 1

    np.random.seed(seed)
    donors = np.empty((used, count), np.int64)
    for slot in range(used):
        for i in range(count):
            k = int(np.random.random() * (i + 1))
            donors[slot, i] = donors[slot, k]
            donors[slot, k] = held_out[i]

    for row in range(n):
        node = 0
        while left[node] >= 0:
            node = _child(X[row, feature[node]], cut[node], left[node], right[node])
        fitted[row] = value[node]

    last_seen = np.full(p, -1)
    for i in range(count):
        row, top = held_out[i], 0
        error = (y[row] - fitted[row]) ** 2
        while left[top] >= 0:
            j = feature[top]
            if last_seen[j] != i:
                last_seen[j], node, donor = i, top, donors[slots[j], i]
                while left[node] >= 0:
                    source = donor if feature[node] == j else row
                    node = _child(X[source, feature[node]], cut[node], left[node], right[node])
                rises[j] += ((y[row] - value[node]) ** 2 - error) / count
            top = _child(X[row, j], cut[top], left[top], right[top])
    return fitted, rises, falls
