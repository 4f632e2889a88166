"""In: a fit's answer, or the fitted estimator, and its sample.
Out: a number, a dict with one number for each index, or None where the metric does not apply.
"""

import pkgutil
from functools import cache
from importlib import import_module
from typing import Any


@cache
def packaged_metrics() -> dict[str, Any]:
    """Find every metric in the modules of this package."""
    modules = [import_module(f"{__name__}.{info.name}") for info in pkgutil.iter_modules(__path__)]
    return {
        name: function
        for module in modules
        for name, function in vars(module).items()
        if hasattr(function, "needs")
    }
