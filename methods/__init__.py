"""Variable-selection methods as scikit-learn estimators."""

from importlib import import_module
from typing import Any

from methods._moved import forward_moved_modules

forward_moved_modules()

# Imported on first use, so that nobody waits for the libraries of a method that they do not use.
_EXPORTS = {
    "baselines": ["EmptyModel", "Oracle"],
    "bootstrap": ["Bolasso", "BootstrapSolar", "StabilitySelection"],
    "centroids": ["IndependenceRule", "ShrunkenCentroids"],
    "core.warnings": ["DataWarning", "IdleOptionWarning"],
    "debiased": ["DebiasedLasso"],
    "fdr": ["BH", "Knockoffs", "MirrorSplit", "knockoff_s", "knockoff_threshold"],
    "forest": ["ForestImportance", "SOILTree"],
    "forward": ["ForwardSelection"],
    "inference": ["DataSplitTest", "OLS"],
    "lars": ["LarsLasso", "lars_order"],
    "lmg": ["LMG"],
    "mars": ["MARS"],
    "multisplit": ["MultiSplit"],
    "penalized": ["Penalized", "penalized_path"],
    "penalized.adaptive": ["AdaptiveLasso"],
    "penalized.group": ["GroupLasso"],
    "penalized.relaxed": ["RelaxedLasso"],
    "r": ["RFunction"],
    "rsm": ["RSM"],
    "rules": ["ScreeningRule"],
    "screen": ["Screen"],
    "sis": ["ISIS", "SIS", "marginal_coefficients"],
    "soil": ["SOIL"],
    "solar": ["Solar"],
    "spike_slab": ["SpikeSlab"],
    "subset": ["BestSubset"],
    "susie": ["SuSiE"],
    "univariate": ["Univariate"],
}
_MODULES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'methods' has no attribute {name!r}")
    return getattr(import_module(f"methods.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
