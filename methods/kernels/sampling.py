"""Random subsets."""

import numpy as np

from methods.kernels.compiling import entry_point


@entry_point("i8[:, ::1](i8[::1], f8[:, ::1])")
def uniform_subsets(population: np.ndarray, uniforms: np.ndarray) -> np.ndarray:
    """One subset for each row of uniform numbers, by a partial Fisher-Yates shuffle."""
    pool = population.copy()
    subsets = np.empty(uniforms.shape, np.int64)
    for b in range(len(subsets)):
        for i in range(uniforms.shape[1]):
            j = i + int(uniforms[b, i] * (len(pool) - i))
            pool[i], pool[j] = pool[j], pool[i]
            subsets[b, i] = pool[i]
    return subsets


@entry_point("i8[:, ::1](f8[::1], i8, i8, npy_rng)")
def weighted_subsets(
    chances: np.ndarray, count: int, size: int, rng: np.random.Generator
) -> np.ndarray:
    """Subsets drawn without replacement, as by so many calls of ``rng.choice``.

    Each round draws as many members as are lacking, from those not yet taken, and drops repeats.
    At least `size` of the chances must be positive.
    """
    p = len(chances)
    subsets = np.empty((count, size), np.int64)
    edges = np.empty(p)
    holder = np.empty(p, np.int64)
    for j in range(p):
        holder[j] = -1
    for b in range(count):
        found = 0
        while found < size:
            total = 0.0
            for j in range(p):
                total += chances[j] if holder[j] != b else 0.0
                edges[j] = total
            for _ in range(size - found):
                point = rng.random() * total
                j = 0
                span = p
                while span > 1:
                    half = span >> 1
                    j = j + half * (edges[j + half - 1] <= point)
                    span = span - half
                if holder[j] != b:
                    subsets[b, found] = j
                    holder[j] = b
                    found = found + 1
    return subsets
