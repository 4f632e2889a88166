"""Compiled numerics. Matrices arrive transposed, so that a column of X is a contiguous row.

Python calls an `entry_point`, which calls `helper`s; `compiling.py` defines both.
"""
