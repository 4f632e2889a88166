"""Penalised regression."""

from methods.penalized.estimator import Penalized, penalized_path

__all__ = ["Penalized", "penalized_path"]
