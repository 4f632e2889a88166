"""The covariance matrix of a design, for methods that are meant to know it."""

import numpy as np

from dgps.designs import (
    AR,
    Blocks,
    Covariance,
    Design,
    Equicorrelated,
    Independent,
    SharedFactor,
    check_design,
)

# The matrix then takes 800 MB.
MAX_COLUMNS = 10_000
# `variance` alone gives the matrix in p^2 / 2 calls.
MAX_PROBED_COLUMNS = 1000


def true_covariance(design: Design) -> np.ndarray:
    """Return the covariance matrix of a design's columns.

    Parameters
    ----------
    design : Design
        Of at most 10,000 columns. One of your own needs a method ``covariance()``, or else at most
        1000 columns.

    Examples
    --------
    >>> true_covariance(AR(p=2, rho=0.5))
    array([[1. , 0.5],
           [0.5, 1. ]])
    """
    from scipy.linalg import toeplitz  # slow to import

    p = check_design(design).p
    if p > MAX_COLUMNS:
        raise ValueError(f"a covariance matrix may have {MAX_COLUMNS} columns, but p is {p}")
    if hasattr(design, "covariance"):
        return np.asarray(design.covariance(), dtype=float)
    # A subclass may draw from another distribution, so only these very classes have formulas.
    if type(design) is Covariance:
        return design.matrix.copy()
    if type(design) is Independent:
        return np.eye(p)
    if type(design) is AR:
        return toeplitz(design.rho ** np.arange(p))
    if type(design) is Equicorrelated:
        matrix = np.full((p, p), design.rho)
    elif type(design) is Blocks:
        blocks = np.arange(p) // design.size
        matrix = design.rho * np.equal.outer(blocks, blocks)
    elif type(design) is SharedFactor:
        matrix = np.outer(design.loadings, design.loadings)
    else:
        return _from_variances(design)
    np.fill_diagonal(matrix, 1.0)
    return matrix


def _from_variances(design: Design) -> np.ndarray:
    if design.p > MAX_PROBED_COLUMNS:
        raise ValueError(
            f"{type(design).__name__} has over {MAX_PROBED_COLUMNS} columns, so it needs a method "
            "covariance() that returns its matrix"
        )
    return covariance_of(design, np.arange(design.p))


def covariance_of(design: Design, columns: np.ndarray) -> np.ndarray:
    """Find the covariance matrix of some columns from the variances of their sums, two by two."""
    units = np.equal.outer(columns, np.arange(design.p)).astype(float)
    sums = np.empty((len(columns), len(columns)))
    for i, j in zip(*np.triu_indices(len(columns)), strict=True):
        sums[i, j] = sums[j, i] = design.variance(units[i] + units[j])
    variances = sums.diagonal() / 4
    return (sums - variances - variances[:, None]) / 2
