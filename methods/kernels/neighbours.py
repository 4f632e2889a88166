"""Find strongly correlated pairs of columns without comparing all pairs.

Each column gets a signature, whose bits say which of two rows holds the larger value. Strongly
correlated columns agree in most bits, or differ in most. Columns that share a short run of bits
meet in a hash table, and only those are compared (locality-sensitive hashing).
"""

import numpy as np

from methods.kernels.compiling import entry_point, helper

WORDS = 2
BITS = 64 * WORDS
# Columns with a correlation of 0.9 differ in 18 bits on average, and at 0.5 in 43.
FARTHEST = 26
# Runs of bits start this far apart, and a column meets this many earlier ones in each.
STRIDE, MET = 8, 4


@helper
def _count_bits(word: int) -> int:
    word -= word >> 1 & 0x5555555555555555
    word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333)
    return ((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56


@entry_point("i8[::1](Array(f8, 2, 'A', readonly=True), i8[:, ::1])")
def nearest_columns(X: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """For each column, an earlier one that is probably close to it, or -1.

    `rows` holds BITS pairs of rows.
    """
    p = X.shape[1]
    signatures = np.zeros((WORDS, p), np.int64)
    for start in range(0, p, 64):
        for bit in range(BITS):
            one, other = X[rows[bit, 0], start:], X[rows[bit, 1], start:]
            words = signatures[bit >> 6, start:]
            for j in range(min(64, p - start)):
                words[j] = words[j] << 1 | (one[j] > other[j])
    width = 3
    while 2 << width < p:
        width += 1
    nearest, distances = np.full(p, -1), np.full(p, FARTHEST + 1)
    latest, earlier = np.empty(1 << width, np.int64), np.empty(p, np.int64)
    for word in range(WORDS):
        for shift in range(0, 64 - width, STRIDE):
            latest.fill(-1)
            for j in range(p):
                run = signatures[word, j] >> shift
                # A column and its negative get the same key.
                key = (run >> 1 ^ -(run & 1)) & (len(latest) - 1)
                k = earlier[j] = latest[key]
                latest[key] = j
                for _ in range(MET):
                    if k < 0:
                        break
                    distance = 0
                    for each in range(WORDS):
                        distance += _count_bits(signatures[each, j] ^ signatures[each, k])
                    distance = min(distance, BITS - distance)
                    if distance < distances[j]:
                        nearest[j], distances[j] = k, distance
                    k = earlier[k]
    return nearest
