"""The debiased lasso."""

from methods.debiased.estimator import DebiasedLasso

__all__ = ["DebiasedLasso"]
