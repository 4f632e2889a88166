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
