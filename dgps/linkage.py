"""Designs in which the correlation fades with distance, and ends at the edge of a block."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from dgps.checks import number, whole
from dgps.designs import Covariance


class Genotypes:
    """Genotypes of unrelated people at variants in linkage disequilibrium.

    A genotype is the sum of two independent haplotypes. Along a haplotype runs a uniform number,
    which is drawn anew between two variants with probability ``1 - linkage``, and at the start of
    each block. A variant has its minor allele where that number is below its frequency. Neighbours
    with like frequencies are thus nearly equal, and others are less correlated.

    Parameters
    ----------
    p : int
        Number of variants.
    linkage : float, default=0.98
        Lewontin's D' of neighbours, from 0 to 1. At a distance of h variants it is ``linkage**h``.
    size : int, default=100
        Variants in a block. The blocks are independent.
    min_frequency : float, default=0.05
        The frequencies of the minor alleles are uniform between this and 0.5.
    standardize : bool, default=True
        Give the columns mean 0 and variance 1 in the population, as in the other designs.
        Otherwise they count the minor alleles: 0, 1 or 2.
    seed : int, default=0
        Seed of the frequencies, which are the same in every replicate.

    Examples
    --------
    >>> X = Genotypes(5, standardize=False).draw(100, np.random.default_rng(0))
    >>> np.unique(X)
    array([0., 1., 2.])
    """

    def __init__(
        self,
        p: int,
        linkage: float = 0.98,
        *,
        size: int = 100,
        min_frequency: float = 0.05,
        standardize: bool = True,
        seed: int = 0,
    ) -> None:
        self.p = whole("p", p, 1)
        self.size = whole("size", size, 1)
        self.linkage = number("linkage", linkage, 0, 1)
        self.min_frequency = number("min_frequency", min_frequency, 0, 0.5)
        if not isinstance(standardize, bool | np.bool_):
            raise ValueError(f"standardize must be true or false, not {standardize!r}")
        self.standardize = standardize
        rng = np.random.default_rng(whole("seed", seed, 0))
        self.frequencies = rng.uniform(self.min_frequency, 0.5, self.p)
        deviations = np.sqrt(2 * self.frequencies * (1 - self.frequencies))
        self._scales = deviations if standardize else np.ones(self.p)
        self.column_means = np.zeros(self.p) if standardize else 2 * self.frequencies

    def draw(self, n: int, rng: np.random.Generator) -> np.ndarray:
        X = np.empty((n, self.p))
        numbers = np.empty((2, n))
        for j, frequency in enumerate(self.frequencies):
            chance_to_stay = self.linkage if j % self.size else 0
            anew = rng.random((2, n)) >= chance_to_stay
            numbers[anew] = rng.random(np.count_nonzero(anew))
            X[:, j] = np.sum(numbers < frequency, axis=0)
        return (X - 2 * self.frequencies) / self._scales if self.standardize else X

    def variance(self, weights: np.ndarray) -> float:
        return float(sum(weights[at] @ block @ weights[at] for at, block in self._blocks()))

    def covariance(self) -> np.ndarray:
        """Return Sigma."""
        from scipy.linalg import block_diag  # slow to import

        return block_diag(*(block for _, block in self._blocks()))

    def _blocks(self) -> Iterator[tuple[slice, np.ndarray]]:
        from scipy.linalg import toeplitz  # slow to import

        for start, stop in pairwise([*range(0, self.p, self.size), self.p]):
            f, scales = self.frequencies[start:stop], self._scales[start:stop]
            linked = np.minimum.outer(f, f) - np.outer(f, f)
            decay = toeplitz(self.linkage ** np.arange(len(f)))
            yield slice(start, stop), 2 * decay * linked / np.outer(scales, scales)


class TaperedBlocks:
    """Standard normal columns in independent blocks, as in Dai, Lin, Xing and Liu (2023).

    Within a block the correlation at a distance h of at least 1 is ``rho * (1 - h / (size - 1))``.

    Parameters
    ----------
    p : int
        Number of columns.
    size : int
        Consecutive columns in a block, at least 2. It must divide p.
    rho : float
        Between 0 and 1.

    References
    ----------
    Dai, Lin, Xing and Liu (2023). False discovery rate control via data splitting.

    Examples
    --------
    >>> from dgps import true_covariance
    >>> true_covariance(TaperedBlocks(p=5, size=5, rho=0.8))[0].round(2).tolist()
    [1.0, 0.6, 0.4, 0.2, 0.0]
    """

    def __init__(self, p: int, size: int, rho: float) -> None:
        from scipy.linalg import toeplitz  # slow to import

        self.p = whole("p", p, 1)
        self.size = whole("size", size, 2)
        if self.p % self.size:
            raise ValueError(f"size is {size}, which does not divide p = {p}")
        self.rho = number("rho", rho, 0, 1)
        self._block = Covariance(toeplitz([1, *np.linspace(self.rho, 0, self.size)[1:]]))

    @property
    def correlations(self) -> np.ndarray:
        """Those within one block."""
        return self._block.matrix

    def draw(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return self._block.draw(n * self.p // self.size, rng).reshape(n, self.p)

    def variance(self, weights: np.ndarray) -> float:
        return sum(map(self._block.variance, np.reshape(weights, (-1, self.size))))

    def covariance(self) -> np.ndarray:
        """Return Sigma."""
        return np.kron(np.eye(self.p // self.size), self._block.matrix)
