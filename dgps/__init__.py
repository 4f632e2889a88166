"""Data-generating processes. A generator is any object with ``draw(rng) -> Sample``."""

from dgps.datasets import Dataset, load_dataset
from dgps.designs import AR, Covariance, Equicorrelated, Independent, SharedFactor
from dgps.downloads import DataUnavailableError
from dgps.resampling import RandomSplit
from dgps.responses import Gaussian
from dgps.sample import Sample, Truth
from dgps.simulation import Simulation
from dgps.steps import AddNoiseColumns, AddQuadraticTerms, DropCoarseColumns, StandardizeResponse

__all__ = [
    "AR",
    "AddNoiseColumns",
    "AddQuadraticTerms",
    "Covariance",
    "DataUnavailableError",
    "Dataset",
    "DropCoarseColumns",
    "Equicorrelated",
    "Gaussian",
    "Independent",
    "RandomSplit",
    "Sample",
    "SharedFactor",
    "Simulation",
    "StandardizeResponse",
    "Truth",
    "load_dataset",
]
