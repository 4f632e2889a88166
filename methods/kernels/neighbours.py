"""Find strongly correlated pairs of columns without comparing all pairs.

Each column gets a signature, whose bits say which of two rows holds the larger value. Strongly
correlated columns agree in most bits, or differ in most. Columns that share a short run of bits
meet in a hash table, and only those are compared (locality-sensitive hashing).
"""

from typing import Any

import numpy as np

from methods.kernels.compiling import entry_point, instruction

WORDS = 2
BITS = 64 * WORDS
# Columns with a correlation of 0.9 differ in 18 bits on average, and at 0.5 in 43.
FARTHEST = 26
# Runs of bits start this far apart, and a column meets this many earlier ones in each.
STRIDE, MET = 8, 3


@instruction(lambda word: (int(word) % 2**64).bit_count())
def count_bits(_: Any, word: Any) -> Any:
    """The number of set bits, in one instruction."""
    return word(word), lambda _, builder, __, arguments: builder.ctpop(arguments[0])


@entry_point("i8[::1](Array(f8, 2, 'C', readonly=True), i8[:, ::1])")
def nearest_columns(X: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """For each column, an earlier one that is probably close to it, or -1.

    `rows` holds BITS pairs of rows.
    """
    p = X.shape[1]
    # Column p stands for none, so that the loop below need not branch on that.
    signatures = np.zeros((WORDS, p + 1), np.int64)
    for bit in range(BITS):
        one, other, words = X[rows[bit, 0]], X[rows[bit, 1]], signatures[bit >> 6]
        for j in range(p):
            words[j] = words[j] << 1 | (one[j] > other[j])
    width = 3
    while 2 << width < p:
        width += 1
    nearest = np.full(p, -1)
    distances = np.full(p, FARTHEST + 1)
    latest = np.empty(1 << width, np.uint32)
    earlier = np.full(p + 1, p, np.uint32)
    for word in range(WORDS):
        for shift in range(0, 64 - width, STRIDE):
            latest.fill(p)
            for j in range(p):
                run = signatures[word, j] >> shift
                # A column and its negative get the same key.
                key = np.uint64((run >> 1 ^ -(run & 1)) & (len(latest) - 1))
                k = earlier[j] = latest[key]
                latest[key] = j
                for _ in range(MET):
                    distance = 0
                    for each in range(WORDS):
                        distance += count_bits(signatures[each, j] ^ signatures[each, k])
                    distance = min(distance, BITS - distance)
                    if distance < distances[j] and k < p:
                        nearest[j], distances[j] = k, distance
                    k = earlier[k]
    return nearest
