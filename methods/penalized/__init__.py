"""Penalised regression."""

from methods.penalized.estimator import Penalized
from methods.penalized.path import penalized_path

__all__ = ["Penalized", "penalized_path"]
