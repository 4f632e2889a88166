"""Simulation studies of variable selection: all that `bench` offers, with `methods` and `dgps`."""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any


def _import_bench() -> ModuleType:
    """Import our package `bench`, though a module of the user's may have its name."""
    origin = getattr(find_spec("bench"), "origin", None)
    if origin and (Path(origin).resolve().parents[1] / "conf/published").is_dir():
        return import_module("bench")
    sys.modules.pop("bench", None)
    sys.path.insert(0, root := str(Path(__file__).resolve().parents[1]))
    try:
        return import_module("bench")
    finally:
        sys.path.remove(root)


_bench = _import_bench()
dgps = sys.modules["selbench.dgps"] = import_module("dgps")
methods = sys.modules["selbench.methods"] = import_module("methods")
__all__ = [*_bench.__all__, "dgps", "methods"]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("selbench")
    if name not in _bench.__all__:
        raise AttributeError(f"module 'selbench' has no attribute {name!r}")
    return getattr(_bench, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
