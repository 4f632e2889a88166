"""Multivariate adaptive regression splines."""

from methods.mars.estimator import MARS

__all__ = ["MARS"]
