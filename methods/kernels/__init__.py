"""Compiled numerics. Matrices arrive transposed, so that a column of X is a contiguous row.

Numba's cache notices changes only in a function's own file, so a kernel calls kernels of its own
file only, unless it is declared with `compiling.entry_point`, which keys the cache by its callees'
source. Entry points have signatures: they compile on import, never inside a timed fit.
"""
