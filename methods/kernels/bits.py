"""Arithmetic on 64-bit words: the lowest set bit, and a quick stream of random numbers."""

from typing import Any

import numpy as np
from numba import boolean

from methods.kernels.compiling import helper, instruction


@instruction(lambda word: np.uint64((int(word) & -int(word)).bit_length() - 1))
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest set bit, in one instruction."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(boolean, False))

    return word(word), emit


@helper
def draw_below(stream: np.ndarray, end: int) -> int:
    """A uniform whole number below `end`, by SplitMix64 (Steele, Lea and Flood 2014)."""
    stream[0] = word = stream[0] + np.uint64(0x9E3779B97F4A7C15)
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(word >> np.uint64(11)) * (end * 2.0**-53))
