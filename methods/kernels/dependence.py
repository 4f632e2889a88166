"""Kendall's and the distance correlation of every column with y, in n log n steps for each.

Both are sums over pairs of rows. The rows are visited in the order of the column, and a Fenwick
tree, indexed by the rank of y, holds sums over those visited so far (Huo and Székely 2016).
Ranks start at 1, and equal values share one.
"""

import numpy as np

from methods.kernels.compiling import entry_point, helper


@helper
def _count_up_to(tree: np.ndarray, rank: int) -> int:
    count = 0
    while rank > 0:
        count += tree[rank]
        rank &= rank - 1
    return count


@entry_point("UniTuple(f8[::1], 2)(f8[:, ::1], i8[:, ::1], i8[::1])")
def concordances(
    columns: np.ndarray, orders: np.ndarray, ranks: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each column, the concordant less the discordant pairs, and the pairs that it orders."""
    p, n = columns.shape
    excess = np.zeros(p)
    ordered = np.zeros(p)
    tree = np.zeros(n + 1, np.int64)
    for j in range(p):
        x = columns[j]
        order = orders[j]
        tree[:] = 0
        smaller = 0
        for i in range(n):
            # Rows join the tree only once a larger x is reached, so that ties count for nothing.
            while x[order[smaller]] < x[order[i]]:
                node = ranks[order[smaller]]
                while node <= n:
                    tree[node] += 1
                    node += node & -node
                smaller += 1
            rank = ranks[order[i]]
            below = _count_up_to(tree, rank - 1)
            above = smaller - _count_up_to(tree, rank)
            excess[j] += below - above
            ordered[j] += smaller
    return excess, ordered


@helper
def _mean_distances(x: np.ndarray, order: np.ndarray, means: np.ndarray) -> None:
    """Each row's mean distance from all rows, for a centred x."""
    n = len(x)
    earlier = 0.0
    for i in range(n):
        row = order[i]
        means[row] = ((2 * i - n) * x[row] - 2 * earlier) / n
        earlier += x[row]


@helper
def _mean_product(
    x: np.ndarray, order: np.ndarray, y: np.ndarray, ranks: np.ndarray, tree: np.ndarray
) -> float:
    """The mean of |x_i - x_k| |y_i - y_k| over all i and k, for centred x and y."""
    n = len(x)
    tree[:] = 0.0
    concordant = 0.0
    products = 0.0
    for row in order:
        xy = x[row] * y[row]
        products += xy
        node = ranks[row]
        while node > 0:
            concordant += xy * tree[node, 0] + tree[node, 3]
            concordant -= y[row] * tree[node, 1] + x[row] * tree[node, 2]
            node &= node - 1
        node = ranks[row]
        while node <= n:
            tree[node, 0] += 1.0
            tree[node, 1] += x[row]
            tree[node, 2] += y[row]
            tree[node, 3] += xy
            node += node & -node
    # With their signs, the products of all pairs sum to n x'y.
    discordant = concordant - n * products
    return 2 * (concordant + discordant) / n**2


@helper
def _double_centered(mean_product: float, first: np.ndarray, second: np.ndarray) -> float:
    """A squared distance covariance, from the two variables' mean distances."""
    n = len(first)
    cross = 0.0
    first_total = 0.0
    second_total = 0.0
    for i in range(n):
        cross += first[i] * second[i]
        first_total += first[i]
        second_total += second[i]
    return mean_product - 2 * cross / n + first_total * second_total / n**2


@entry_point("f8[::1](f8[:, ::1], i8[:, ::1], f8[::1], i8[::1], i8[::1])")
def distance_correlations(
    columns: np.ndarray, orders: np.ndarray, y: np.ndarray, y_order: np.ndarray, ranks: np.ndarray
) -> np.ndarray:
    """The distance correlation of each standardised column with the standardised y."""
    p, n = columns.shape
    correlations = np.zeros(p)
    tree = np.zeros((n + 1, 4))
    x_means = np.zeros(n)
    y_means = np.zeros(n)
    _mean_distances(y, y_order, y_means)
    # The mean squared distance between standardised values is 2.
    y_variance = _double_centered(2.0, y_means, y_means)
    for j in range(p):
        _mean_distances(columns[j], orders[j], x_means)
        x_variance = _double_centered(2.0, x_means, x_means)
        mean_product = _mean_product(columns[j], orders[j], y, ranks, tree)
        covariance = max(_double_centered(mean_product, x_means, y_means), 0.0)
        correlations[j] = np.sqrt(covariance / np.sqrt(x_variance * y_variance))
    return correlations
