"""Data-generating processes. A generator is any object with ``draw(rng) -> Sample``."""

from importlib import import_module
from typing import Any

# Imported on first use, so that a simulation does not wait for the readers of real data.
_EXPORTS = {
    "covariances": ["true_covariance"],
    "datasets": ["Dataset", "load_dataset"],
    "designs": [
        "AR",
        "Blocks",
        "Covariance",
        "Equicorrelated",
        "HeavyTailed",
        "Independent",
        "SharedFactor",
    ],
    "errors": ["DataUnavailableError"],
    "files": ["read_dataset"],
    "fixed": ["DropRows", "WholeDataset"],
    "guided": ["GuidedSimulation"],
    "joined": ["Joined"],
    "linkage": ["Genotypes", "TaperedBlocks"],
    "missing": ["Missing"],
    "normal_slopes": ["NormalSlopes"],
    "planted": ["PlantedSignal"],
    "resampling": ["BalancedSplit", "RandomSplit"],
    "responses": [
        "Binomial",
        "Cauchy",
        "Contaminated",
        "Cox",
        "Gaussian",
        "Heteroscedastic",
        "Poisson",
        "StudentT",
    ],
    "sample": ["Sample", "Truth"],
    "simulation": ["Simulation"],
    "slopes": ["Slopes"],
    "steps": [
        "AddNoiseColumns",
        "AddQuadraticTerms",
        "DropCoarseColumns",
        "LogResponse",
        "StandardizeResponse",
    ],
    "terms": ["Collider", "Confuser", "Interaction", "Square"],
    "transformed": ["Copula", "Factors", "Polynomials"],
}
_MODULES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'dgps' has no attribute {name!r}")
    return getattr(import_module(f"dgps.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
