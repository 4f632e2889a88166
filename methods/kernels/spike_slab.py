"""Weighted tempered Gibbs sampling (Zanella and Roberts 2019) of a spike-and-slab regression.

The columns and y are standardised. The model's columns are swept in the matrix
``X'X + I / slab_variance``, and only their rows of it are kept. Those give every column's odds of
being in the model given the others, and a flip updates them in p times the model's size.
"""

from typing import NamedTuple

import numpy as np

from methods.kernels.compiling import entry_point, helper
from methods.kernels.vectors import add_multiple, copy, dot, exp

# A column is flipped as if its chance were this much higher, over p, so that all get their turn.
EXPLORATION = 5.0
# Larger log odds would overflow once they are summed.
LARGEST_LOG_ODDS = 600.0
# Rounding could take the whole of a residual sum of squares, so this share of it always stays.
LEAST_SHARE = 1e-14


class Model(NamedTuple):
    columns: np.ndarray
    gram: np.ndarray  # X'X, or empty if its rows are to be computed as they are needed.
    slab_variance: float
    included: np.ndarray
    members: np.ndarray
    size: np.ndarray
    rows: np.ndarray  # The members' rows of the swept matrix.
    diagonal: np.ndarray
    cross: np.ndarray  # A member's slope, or another column's product with the residual.
    rss: np.ndarray  # With the ridge penalty.
    row: np.ndarray


@helper
def _read_outsider(model: Model, j: int) -> None:
    """Put the swept matrix's row for a column outside the model into `model.row`."""
    p, n = model.columns.shape
    row = model.row
    if len(model.gram):
        copy(row, model.gram[j], p)
    else:
        for k in range(p):
            row[k] = dot(model.columns[k], model.columns[j], n)
    for s in range(model.size[0]):
        product = dot(model.columns[model.members[s]], model.columns[j], n)
        add_multiple(row, -product, model.rows[s], p)
    for s in range(model.size[0]):
        row[model.members[s]] = model.rows[s, j]
    row[j] = max(model.diagonal[j], 1 / model.slab_variance)


@helper
def _remove_member(model: Model, j: int) -> None:
    """Move a member's row into `model.row`, and let the last member take its place."""
    p = len(model.row)
    last = model.size[0] - 1
    place = 0
    while model.members[place] != j:
        place += 1
    copy(model.row, model.rows[place], p)
    copy(model.rows[place], model.rows[last], p)
    model.members[place] = model.members[last]
    model.size[0] = last


@helper
def _flip(model: Model, j: int) -> None:
    """Sweep column j in or out."""
    p = len(model.row)
    enters = not model.included[j]
    if enters:
        _read_outsider(model, j)
    else:
        _remove_member(model, j)
    row = model.row
    pivot = row[j]
    size = model.size[0]
    for s in range(size):
        entry = row[model.members[s]]
        add_multiple(model.rows[s], -entry / pivot, row, p)
        model.rows[s, j] = entry / abs(pivot)
    cross = model.cross[j]
    model.rss[0] = max(model.rss[0] - cross**2 / pivot, LEAST_SHARE * model.rss[0])
    add_multiple(model.cross, -cross / pivot, row, p)
    model.cross[j] = cross / abs(pivot)
    reciprocal = 1 / pivot
    for k in range(p):
        model.diagonal[k] -= row[k] ** 2 * reciprocal
    model.diagonal[j] = -reciprocal
    model.included[j] = enters
    if enters:
        for k in range(p):
            model.rows[size, k] = row[k] * reciprocal
        model.rows[size, j] = -reciprocal
        model.members[size] = j
        model.size[0] = size + 1


@helper
def _inclusion_odds(model: Model, prior_odds: np.ndarray, odds: np.ndarray) -> None:
    """Each column's posterior odds of being in the model, given which others are."""
    p, n = model.columns.shape
    size = model.size[0]
    rss = model.rss[0]
    variance = model.slab_variance
    power = (n - 1) / 2
    # Three plain loops vectorise, except for the logarithm.
    spreads = model.row
    for j in range(p):
        spreads[j] = max(model.diagonal[j], 1 / variance)
        odds[j] = max(1 - model.cross[j] ** 2 / (spreads[j] * rss), LEAST_SHARE)
    for j in range(p):
        odds[j] = min(-power * np.log(odds[j]), LARGEST_LOG_ODDS)
    for j in range(p):
        odds[j] = prior_odds[size] * exp(odds[j]) / np.sqrt(variance * spreads[j])
    for s in range(size):
        j = model.members[s]
        spread = -1 / model.diagonal[j]
        gain = min(power * np.log1p(model.cross[j] ** 2 * spread / rss), LARGEST_LOG_ODDS)
        odds[j] = prior_odds[size - 1] * exp(gain) / np.sqrt(variance * spread)


@entry_point(
    "Tuple((f8, f8[::1], f8[::1], f8, i8))"
    "(f8[:, ::1], f8[:, ::1], f8[::1], b1[::1], f8, f8[::1], f8[::1])"
)
def sample(
    columns: np.ndarray,
    gram: np.ndarray,
    products: np.ndarray,
    included: np.ndarray,
    slab_variance: float,
    prior_odds: np.ndarray,
    uniforms: np.ndarray,
) -> tuple[float, np.ndarray, np.ndarray, float, int]:
    """Take a step for each of the uniform numbers, from the model `included`, which is updated.

    `products` are X'y. ``prior_odds[k]`` are a column's odds when k others are in the model, and
    the last of them must be 0 unless all columns fit in.

    Returns the total weight of the visits; their weighted sums of the inclusion chances, of the
    slopes' means, and of the expected ``|slopes|^2 / sigma^2``; and the largest size.
    """
    p, n = columns.shape
    capacity = len(prior_odds) - 1
    model = Model(
        columns,
        gram,
        slab_variance,
        np.zeros(p, np.bool_),
        np.zeros(capacity, np.int64),
        np.zeros(1, np.int64),
        np.empty((capacity, p)),
        np.full(p, n + 1 / slab_variance),
        products.copy(),
        np.full(1, float(n)),
        np.zeros(p),
    )
    for j in range(p):
        if included[j]:
            _flip(model, j)

    odds = np.zeros(p)
    chances = np.zeros(p)
    rates = np.zeros(p)
    chance_sums = np.zeros(p)
    slope_sums = np.zeros(p)
    total_weight = 0.0
    square_sum = 0.0
    largest = 0
    bonus = EXPLORATION / p
    for uniform in uniforms:
        size = model.size[0]
        largest = max(largest, size)
        _inclusion_odds(model, prior_odds, odds)
        # A column is flipped at a rate that is inverse to the chance of its present state.
        may_enter = 1.0 if size < capacity else 0.0
        for j in range(p):
            chances[j] = odds[j] / (1 + odds[j])
            rates[j] = may_enter * (chances[j] + bonus) * (1 + odds[j])
        for s in range(size):
            j = model.members[s]
            rates[j] = (chances[j] + bonus) / chances[j]
        total_rate = 0.0
        for j in range(p):
            total_rate += rates[j]

        weight = 1 / total_rate
        total_weight += weight
        add_multiple(chance_sums, weight, chances, p)
        for s in range(size):
            j = model.members[s]
            slope_sums[j] += weight * model.cross[j]
            square = model.cross[j] ** 2 * (n - 1) / model.rss[0] - model.diagonal[j]
            square_sum += weight * square

        remaining = uniform * total_rate
        chosen = 0
        for j in range(p):
            if rates[j] > 0:
                chosen = j
            remaining -= rates[j]
            if remaining < 0:
                break
        _flip(model, chosen)
    copy(included, model.included, p)
    return total_weight, chance_sums, slope_sums, square_sum, largest
