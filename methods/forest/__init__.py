"""Importances from random forests."""

from methods.forest.estimator import ForestImportance
from methods.forest.soil_tree import SOILTree

__all__ = ["ForestImportance", "SOILTree"]
