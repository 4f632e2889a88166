"""Variable-selection methods as scikit-learn estimators."""

from importlib import import_module
from typing import Any

# Importing a method compiles its kernels, so each is imported on first use.
_MODULES = {
    "Penalized": "penalized",
    "RSM": "rsm",
    "Univariate": "univariate",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'methods' has no attribute {name!r}")
    return getattr(import_module(f"methods.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
