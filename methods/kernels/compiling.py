"""Compile kernels that call kernels of other files, without ever loading a stale cache."""

import hashlib
import inspect
import math
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numba import njit

OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy"}

# A helper is compiled into the entry points that call it, and cached with them.
INTERNAL: dict[str, Any] = {**OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
allocating_helper = njit(**INTERNAL, _nrt=True)  # type: ignore[call-overload]
# Counting references to arrays can cost as much as the work, and only allocation needs it.
helper = njit(**INTERNAL, _nrt=False)  # type: ignore[call-overload]


def entry_point(signature: str, *callees: ModuleType) -> Callable[[Any], Any]:
    """Compile on import, and cache under a name that changes with the source of `callees`."""
    files = [__file__, *map(inspect.getfile, callees)]
    digest = hashlib.sha256(b"".join(Path(file).read_bytes() for file in files)).hexdigest()

    def compile_function(function: Any) -> Any:
        function.__qualname__ += f"_{digest[:12]}"
        return njit(signature, cache=True, **OPTIONS)(function)

    return compile_function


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
    rest, power = x - twos * math.log(2), 0.0
    for term in TAYLOR:
        power = power * rest + term
    return power * np.int64((np.int64(twos) + 1023) << 52).view(np.float64)


@helper
def copy(target: Any, source: Any, length: int) -> None:
    """As ``target[:length] = source[:length]``, which takes seconds to compile."""
    for i in range(length):
        target[i] = source[i]
