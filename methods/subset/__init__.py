"""Best subset selection by local search."""

from methods.subset.estimator import BestSubset

__all__ = ["BestSubset"]
