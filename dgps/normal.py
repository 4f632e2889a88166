"""What is known in closed form of the designs with normal columns."""

import numpy as np

from dgps.designs import AR, Blocks, Covariance, Design, Equicorrelated, Independent, SharedFactor
from dgps.joined import Joined
from dgps.linkage import TaperedBlocks

NORMAL_DESIGNS = (AR, Blocks, Covariance, Equicorrelated, Independent, SharedFactor, TaperedBlocks)


def is_normal(design: Design) -> bool:
    if isinstance(design, Joined):
        return all(map(is_normal, design.designs))
    return isinstance(design, NORMAL_DESIGNS)


def check_standard_normal(design: Design, user: str) -> None:
    """Refuse a design, on behalf of the class `user`, unless its columns are standard normal."""
    if type(design) is Joined:
        for part in design.designs:
            check_standard_normal(part, user)
    # A subclass may draw from another distribution.
    elif type(design) not in NORMAL_DESIGNS:
        raise ValueError(
            f"{user} needs a design with standard normal columns, such as dgps.AR, "
            f"and not {type(design).__name__}"
        )
    elif isinstance(design, Covariance) and not np.allclose(design.matrix.diagonal(), 1):
        raise ValueError(f"{user} needs standard normal columns, so give Covariance correlations")


def power_variance(design: Design, power: int, weights: np.ndarray) -> float:
    """Return ``weights' R weights``, where R holds each correlation to the given power."""
    match design:
        case Joined():
            return sum(power_variance(part, power, own) for part, own in design.split(weights))
        case Independent():
            return design.variance(weights)
        case AR() | Equicorrelated():
            return type(design)(design.p, design.rho**power).variance(weights)
        case Blocks():
            return Blocks(design.p, design.size, design.rho**power).variance(weights)
        case SharedFactor():
            loadings = design.loadings**power
            return float((weights @ loadings) ** 2 + weights**2 @ (1 - loadings**2))
        case TaperedBlocks():
            by_block = weights.reshape(-1, design.size)
            return float(np.sum(by_block @ design.correlations**power * by_block))
        case Covariance():
            used = np.flatnonzero(weights)
            return float(weights[used] @ design.matrix[np.ix_(used, used)] ** power @ weights[used])
    raise TypeError(f"the correlations of {type(design).__name__} are not known")
