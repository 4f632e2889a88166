"""Subsample-ordered least-angle regression."""

from methods.solar.estimator import Solar

__all__ = ["Solar"]
