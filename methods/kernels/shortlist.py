"""Which of many columns could give a tree's node its best split.

For each column, a row becomes one 32-bit key: its rank, then its weight, then its weighted residual
rounded to 16 bits. A sorting network orders the keys of many columns at once and without branches,
and running sums then give each column's best split, but for a rounding error of known size.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from methods.kernels.compiling import allocating_helper, helper, instruction
from methods.kernels.simd import address
from methods.kernels.vectors import copy

# With so few rows, one of the first columns is likely to be unbeatable, which ends the search.
FEW_ROWS = 8
# Columns that are sorted together.
LANES = 16
# The most that a key can hold.
MAX_RANKS = 2**12
MAX_WEIGHT = 15
MAX_RESIDUAL = 2**15 - 1
# Sums of this many residuals are exact in single precision. Their network has 24 layers.
MAX_ROWS, MAX_LAYERS = 512, 24

# The keys, with a spare row; a network's fours of rows; and for each column the weight and the
# residual to the left of a cut, and the best score so far.
Space = tuple[np.ndarray, np.ndarray, np.ndarray]


@allocating_helper
def make_space(n: int, n_tried: int) -> Space:
    # Rows an odd number of blocks apart do not evict each other from the cache.
    width = (-(-n_tried // LANES) | 1) * LANES if n else 0
    return (
        np.empty((min(n, MAX_ROWS) + 1, width), np.uint32),
        np.empty((MAX_LAYERS * MAX_ROWS // 4 + 1, 4), np.uint32),
        np.empty((3, width), np.float32),
    )


def _sort_four_in_python(keys: np.ndarray, rows: tuple, start: int) -> None:
    block = list(rows), slice(start, start + LANES)
    keys[block] = np.sort(keys[block], axis=0)


@instruction(_sort_four_in_python)
def _sort_four(_: Any, keys: Any, rows: Any, start: Any) -> Any:
    """Sort the keys in four rows, in each of LANES columns from `start` on."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        (matrix, four, j) = arguments
        block = ir.VectorType(ir.IntType(32), LANES)
        entries = [(matrix, builder.extract_value(four, k), j) for k in range(4)]
        places = [address(context, builder, keys, entry, block) for entry in entries]
        values = [builder.load(place, align=4) for place in places]
        for upper, lower in (0, 2), (1, 3), (0, 1), (2, 3), (1, 2):
            a, b = values[upper], values[lower]
            less = builder.icmp_unsigned("<", a, b)
            values[upper] = builder.select(less, a, b)
            values[lower] = builder.select(less, b, a)
        for value, place in zip(values, places, strict=True):
            builder.store(value, place, align=4)

    return types.void(keys, types.UniTuple(types.intp, 4), types.intp), emit


@helper
def _plan_network(size: int, fours: np.ndarray) -> int:
    """A bitonic sort (Batcher 1968), two of its layers at a time. Returns the number of fours.

    Row `size` stands for all later ones, and must hold the largest key.
    """
    count, merged = 0, 4
    while merged < 2 * size:
        span = merged
        while span > 1:
            step = max(span // 4, 1)
            for base in range(0, size, 4 * step):
                for i in range(min(step, size - base - step)):
                    partner = step - 1 - i if span == merged else i
                    third = base + 2 * step + partner
                    fours[count, 0] = base + i
                    fours[count, 1] = base + i + step
                    fours[count, 2] = min(third, size)
                    fours[count, 3] = min(third + step, size)
                    count += 1
            span //= 4
        merged *= 2
    return count


@helper
def _sort_columns(keys: np.ndarray, size: int, width: int, fours: np.ndarray) -> None:
    for j in range(keys.shape[1]):
        keys[size, j] = 2**32 - 1
    count = _plan_network(size, fours)
    for start in range(0, width, LANES):
        for k in range(count):
            _sort_four(keys, (fours[k, 0], fours[k, 1], fours[k, 2], fours[k, 3]), start)


@helper
def _score_columns(keys: np.ndarray, count: int, width: int, size: float, sums: np.ndarray) -> None:
    # Non-negative floats are ordered like their bits, and a maximum of integers vectorises.
    weights = sums[0]
    residuals = sums[1]
    best = sums[2].view(np.int32)
    total = np.float32(size)
    for j in range(width):
        weights[j] = residuals[j] = best[j] = 0
    for i in range(count - 1):
        row, following = keys[i], keys[i + 1]
        for j in range(width):
            key = row[j]
            can_cut = np.uint32(row[j] ^ following[j]) >> 20 != 0
            weights[j] = weight = weights[j] + np.float32(np.int32(key >> 16 & MAX_WEIGHT))
            residuals[j] = left = residuals[j] + np.float32(np.int16(key))
            score = np.float32(left * left / (weight * (total - weight))).view(np.int32)
            best[j] = max(best[j], score if can_cut else np.int32(0))


@helper
def shortlist(
    ranks: np.ndarray,
    tried: np.ndarray,
    rows: np.ndarray,
    terms: np.ndarray,
    size: float,
    space: Space,
    kept: np.ndarray,
) -> int:
    """Write in `kept` the `tried` columns that may split best, in order, and return their number.

    Here `ranks` has a row for each row. If it is empty, or keys cannot hold the node, all may.
    """
    (keys, fours, sums) = space
    heaviest = 0.0
    largest = 0.0
    width = len(tried)
    for term in terms[: len(rows)]:
        heaviest = max(heaviest, term.real)
        largest = max(largest, abs(term.imag))
    if not FEW_ROWS < len(rows) < len(keys) or heaviest > MAX_WEIGHT:
        copy(kept, tried, width)
        return width
    for i in range(len(rows)):
        residual = int(np.floor(terms[i].imag / largest * MAX_RESIDUAL + 0.5))
        key = keys[i]
        rank = ranks[rows[i]]
        rest = int(terms[i].real) << 16 | residual & 0xFFFF
        for j in range(width):
            key[j] = np.int64(rank[tried[j]]) << 20 | rest
    _sort_columns(keys, len(rows), width, fours)
    _score_columns(keys, len(rows), width, size, sums)
    best, record, count = sums[2], 0.0, 0
    for j in range(width):
        record = best[j] if best[j] > record else record
    # Rounding moves a sum by under len(rows) / 2, and the root of a score by under half the slack.
    slack = len(rows) / np.sqrt(size - 1) + 1e-5 * np.sqrt(record)
    enough = max(np.sqrt(record) - slack, 0.0) ** 2
    for j in range(width):
        kept[count] = tried[j]
        count += best[j] >= enough
    return count
