"""Sparsity oriented importance learning."""

from methods.soil.estimator import SOIL

__all__ = ["SOIL"]
