"""What a method costs."""

from typing import Any

import numpy as np

from bench.metrics.base import metric


@metric("Runtime (s)", "lower")
def runtime(seconds: float) -> float:
    """CPU time of the fit. The one metric that is handed a measurement, not an estimator."""
    return seconds


@metric("Leaves")
def leaves(estimator: Any, sample: Any) -> float | None:
    """Mean number of leaves of a forest's trees."""
    if hasattr(estimator, "n_leaves_"):
        return float(np.mean(estimator.n_leaves_))
    trees = [t for t in getattr(estimator, "estimators_", []) if hasattr(t, "get_n_leaves")]
    return float(np.mean([tree.get_n_leaves() for tree in trees])) if trees else None
