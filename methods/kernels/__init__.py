"""Compiled numerics. Matrices arrive transposed, so that a column of X is a contiguous row.

Python calls an `entry_point`, which calls `helper`s; `compiling.py` defines both. With
NUMBA_DISABLE_JIT=1 all of it runs as plain Python, slowly, where a debugger can follow it.
"""
