"""The one way to compile a kernel: numba's options, and a cache that is never stale."""

import ast
import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit

OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}

# A helper is compiled into the entry points that call it, and cached with them.
INTERNAL: dict[str, Any] = {**OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
allocating_helper = njit(**INTERNAL, _nrt=True)  # type: ignore[call-overload]
# Counting references to arrays can cost as much as the work, and only allocation needs it.
helper = njit(**INTERNAL, _nrt=False)  # type: ignore[call-overload]


def entry_point(signature: str) -> Callable[[Any], Any]:
    """Compile on import, for calls from Python."""

    def compile_function(function: Any) -> Any:
        # Numba's cache watches the function's own file alone, so the name carries the rest.
        function.__qualname__ += f"_{_digest(function.__module__.rpartition('.')[2])[:12]}"
        return njit(signature, cache=True, **OPTIONS)(function)

    return compile_function


@cache
def _digest(module: str) -> str:
    """A hash of a kernel module's code, and of every kernel module that it imports."""
    if module == "compiling":
        return repr((sorted(OPTIONS["fastmath"]), OPTIONS["error_model"]))
    source, imported = Path(__file__).with_name(f"{module}.py").read_text(encoding="utf-8"), []
    for node in ast.parse(source).body:
        if isinstance(node, ast.ImportFrom) and node.module == __package__:
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and str(node.module).startswith(f"{__package__}."):
            imported.append(str(node.module).rpartition(".")[2])
    return hashlib.sha256("".join([source, *map(_digest, imported)]).encode()).hexdigest()
