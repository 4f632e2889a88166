"""Run simulation studies. What is not listed here is internal, and may change."""

from importlib import import_module
from typing import Any

from bench.compose.modules import share_package_names

# Imported on first use, so that the command line starts without any numerical library.
_MODULES = {
    "Answer": "metrics.answer",
    "Comparison": "summarise.changes",
    "Results": "render.results",
    "UsageError": "errors",
    "check": "gate.checking",
    "compare": "api",
    "load": "render.run_folder",
    "metric": "metrics.base",
    "run": "api",
    "show": "api",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'bench' has no attribute {name!r}")
    return getattr(import_module(f"bench.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__


share_package_names()
