"""Arithmetic on vectors, written so that it compiles quickly and vectorises."""

import math
from typing import Any

import numpy as np

from methods.kernels.compiling import helper


@helper
def dot(a: Any, b: Any, length: int) -> float:
    total = 0.0
    for i in range(length):
        total += a[i] * b[i]
    return total


@helper
def add_multiple(target: Any, factor: float, source: Any, length: int) -> None:
    for i in range(length):
        target[i] += factor * source[i]


TAYLOR = tuple(1 / math.factorial(k) for k in range(13, -1, -1))


@helper
def exp(x: float) -> float:
    """As ``np.exp`` from -708 to 709, but a loop over this one vectorises."""
    x = min(max(x, -708.0), 709.0)
    twos = np.floor(x * (1 / math.log(2)) + 0.5)
    rest = x - twos * math.log(2)
    power = 0.0
    for term in TAYLOR:
        power = power * rest + term
    return power * np.int64((np.int64(twos) + 1023) << 52).view(np.float64)


@helper
def copy(target: Any, source: Any, length: int) -> None:
    """As ``target[:length] = source[:length]``, which takes seconds to compile."""
    for i in range(length):
        target[i] = source[i]
