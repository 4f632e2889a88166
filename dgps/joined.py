"""Designs side by side."""

from collections.abc import Sequence

import numpy as np

from dgps.covariances import true_covariance
from dgps.designs import Design, check_design, column_means, has_variance


class Joined:
    """The columns of several independent designs, side by side.

    Parameters
    ----------
    designs : list of Design
        Their columns are numbered on from one to the next. Groups of columns stay groups.

    Examples
    --------
    >>> from dgps import Equicorrelated, Independent, true_covariance
    >>> design = Joined([Equicorrelated(p=2, rho=0.5), Independent(p=2)])
    >>> true_covariance(design)[0].tolist()
    [1.0, 0.5, 0.0, 0.0]
    """

    def __init__(self, designs: Sequence[Design]) -> None:
        if not isinstance(designs, Sequence) or not designs:
            raise ValueError(f"designs must be a list of designs, not {designs!r}")
        self.designs = [check_design(each, f"designs[{k}]") for k, each in enumerate(designs)]
        self.p = sum(design.p for design in self.designs)
        self.column_means = np.concatenate([column_means(design) for design in self.designs])
        self.has_variance = all(map(has_variance, self.designs))
        self.column_groups = joined_column_groups(
            [(design.p, getattr(design, "column_groups", None)) for design in self.designs]
        )

    def draw(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return np.hstack([design.draw(n, rng) for design in self.designs])

    def variance(self, weights: np.ndarray) -> float:
        return sum(design.variance(own) for design, own in self.split(weights))

    def covariance(self) -> np.ndarray:
        """Return Sigma."""
        from scipy.linalg import block_diag  # slow to import

        return block_diag(*map(true_covariance, self.designs))

    def split(self, values: np.ndarray) -> list[tuple[Design, np.ndarray]]:
        """Pair each design with its own among these values, of which each column has one."""
        ends = np.cumsum([design.p for design in self.designs])
        return list(zip(self.designs, np.split(values, ends[:-1]), strict=True))


def joined_column_groups(parts: list[tuple[int, np.ndarray | None]]) -> np.ndarray | None:
    """Number the groups of several parts, each given by its width and labels, if any has them.

    In a part without labels, each column is a group of its own.
    """
    if all(labels is None for _, labels in parts):
        return None
    joined = np.empty(0, int)
    for width, labels in parts:
        codes = np.arange(width) if labels is None else np.unique(labels, return_inverse=True)[1]
        joined = np.append(joined, codes + joined.max(initial=-1) + 1)
    return joined
