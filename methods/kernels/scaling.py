"""Standardise columns in place."""

import numpy as np

from methods.kernels.compiling import entry_point
from methods.kernels.tolerances import CONSTANT


@entry_point("UniTuple(f8[::1], 2)(f8[:, ::1], b1)")
def standardize(columns: np.ndarray, center: bool) -> tuple[np.ndarray, np.ndarray]:
    """Give each column mean square 1; return the means and scales. Constants become 0, scale 0."""
    p, n = columns.shape
    means = np.zeros(p)
    scales = np.zeros(p)
    share = 1 / n
    for j in range(p):
        column = columns[j]
        # Working in units of the mean size keeps squares from overflowing or vanishing.
        size = total = 0.0
        for i in range(n):
            size += abs(column[i]) * share
            total += column[i] * share
        if size < 1e-300:
            column[:] = 0.0
            continue
        means[j] = total if center else 0.0
        mean = means[j]
        unit = 1 / size
        for i in range(n):
            column[i] = (column[i] - mean) * unit
        drift = squares = 0.0
        for i in range(n):
            drift += column[i]
            squares += column[i] ** 2
        # What rounding left of the mean matters when the offset dwarfs the spread.
        drift = drift / n if center else 0.0
        deviation = np.sqrt(max(squares / n - drift**2, 0.0))
        means[j] += drift * size
        if deviation < CONSTANT:
            column[:] = 0.0
            continue
        scales[j] = deviation * size
        unit = 1 / deviation
        for i in range(n):
            column[i] = (column[i] - drift) * unit
    return means, scales


@entry_point("UniTuple(f8[::1], 2)(f8[:, ::1], f8[::1], b1)")
def reweight(
    columns: np.ndarray, shares: np.ndarray, center: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Standardise such columns again, under weights that sum to 1. Constants get the scale 1."""
    p, n = columns.shape
    means = np.zeros(p)
    scales = np.ones(p)
    for j in range(p):
        column, mean, squares = columns[j], 0.0, 0.0
        if center:
            for i in range(n):
                mean += shares[i] * column[i]
        for i in range(n):
            squares += shares[i] * (column[i] - mean) ** 2
        if squares > 0:
            means[j] = mean
            scales[j] = np.sqrt(squares)
        unit = 1 / scales[j]
        for i in range(n):
            column[i] = (column[i] - mean) * unit
    return means, scales
