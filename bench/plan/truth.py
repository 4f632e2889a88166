"""Name a generator's true variables, which figures mark."""

from typing import Any

import numpy as np

# No figure could mark more.
MOST_NAMES = 100


def true_variables(generator: Any) -> list[str]:
    """Name the true variables, or none if they are unknown, many, or drawn in each replicate."""
    columns = np.flatnonzero(getattr(getattr(generator, "truth", None), "support", []))
    if len(columns) > MOST_NAMES:
        return []
    names = getattr(generator, "names", None)
    return [f"X{j + 1}" if names is None else str(names[j]) for j in columns]
