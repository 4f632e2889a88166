"""The variance and kurtosis of every column, in one pass over a matrix in either layout."""

import numpy as np

from methods.kernels.compiling import entry_point, helper

Sums = tuple[float, float, float, float]


@helper
def _add_powers(sums: Sums, d: float) -> Sums:
    square = d * d
    return sums[0] + d, sums[1] + square, sums[2] + square * d, sums[3] + square * square


@entry_point("UniTuple(f8[::1], 2)(Array(f8, 2, 'C', readonly=True), b1)")
def variances_and_kurtoses(table: np.ndarray, transposed: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each column's variance and kurtosis (NaN if constant); each row's if `transposed`."""
    p, n = table.shape if transposed else table.shape[::-1]
    first = np.zeros(p)
    second = np.zeros(p)
    third = np.zeros(p)
    fourth = np.zeros(p)
    # Powers are taken about the first value, so that a large offset costs no digits.
    if transposed:
        for j in range(p):
            sums, column = (0.0, 0.0, 0.0, 0.0), table[j]
            for i in range(n):
                sums = _add_powers(sums, column[i] - column[0])
            first[j], second[j], third[j], fourth[j] = sums
    else:
        origin = table[0]
        # Four rows at a time cut the traffic to the sums. Row 0 adds nothing, so it fills a gap.
        for i in range(1, n, 4):
            a = table[i]
            b = table[(i + 1) * (i + 1 < n)]
            c = table[(i + 2) * (i + 2 < n)]
            d = table[(i + 3) * (i + 3 < n)]
            for j in range(p):
                sums = _add_powers((first[j], second[j], third[j], fourth[j]), a[j] - origin[j])
                sums = _add_powers(_add_powers(sums, b[j] - origin[j]), c[j] - origin[j])
                first[j], second[j], third[j], fourth[j] = _add_powers(sums, d[j] - origin[j])
    for j in range(p):
        mean = first[j] / n
        m2 = second[j] / n
        m3 = third[j] / n
        m4 = fourth[j] / n
        second[j] = m2 - mean * mean
        central = m4 - 4 * mean * m3 + 6 * mean * mean * m2 - 3 * (mean * mean) * (mean * mean)
        fourth[j] = central / second[j] / second[j]
    return second, fourth
