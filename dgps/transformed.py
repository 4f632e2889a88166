"""Designs that are made by applying one function to each column of a normal design.

Their covariance follows from Mehler's formula. If f and g have the coefficients a_k and b_k in the
orthonormal Hermite polynomials, and standard normal U and V have the correlation rho, then
cov(f(U), g(V)) is the sum of a_k b_k rho^k over k = 1, 2, ...

SciPy is imported where it is used, since it is slow to load and every simulation loads this module.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from dgps.checks import whole
from dgps.covariances import true_covariance
from dgps.designs import Design, HeavyTailed, check_design
from dgps.joined import Joined
from dgps.normal import check_standard_normal, power_variance

# The edges of the cells over which a function of a standard normal number is integrated.
EDGES = np.linspace(-8, 8, 16_001)
# A variance is taken to exist if no more than this share of it comes from beyond TAIL.
TAIL = 7.0
TAIL_SHARE = 0.01
# The series ends where the rest is this share of a variance, or where the correlations' powers
# have vanished. The most terms are enough for correlations of 0.99.
NEGLIGIBLE = 1e-6
MOST_TERMS = 1000
MOST_LEVELS = 100
# Higher powers have their variance too far out in the tails.
MOST_DEGREE = 10


class Transformed:
    """Each column of the design `normal` becomes `width` adjacent columns, by `transform`."""

    column_groups: np.ndarray | None = None

    def __init__(self, normal: Design, width: int) -> None:
        check_standard_normal(check_design(normal), type(self).__name__)
        self.normal = normal
        self.width = width
        self.p = normal.p * width

    def transform(self, Z: np.ndarray) -> np.ndarray:
        """Give the `width` values of each standard normal number, along a new last axis."""
        raise NotImplementedError

    def jumps(self) -> np.ndarray:
        """List the numbers at which `transform` is not continuous."""
        return np.empty(0)

    def draw(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return self.transform(self.normal.draw(n, rng)).reshape(n, self.p)

    def variance(self, weights: np.ndarray) -> float:
        by_column = np.reshape(weights, (self.normal.p, self.width))
        if not self.has_variance:
            return np.inf if by_column.any() else 0.0
        total = np.sum(by_column @ self._within * by_column)
        for power, coefficients in enumerate(self._hermite, 1):
            combined = by_column @ coefficients
            total += power_variance(self.normal, power, combined) - combined @ combined
        return max(float(total), 0.0)

    def covariance(self) -> np.ndarray:
        """Return Sigma."""
        if not self.has_variance:
            raise ValueError(f"the columns of this {type(self).__name__} have no known variance")
        identity = np.eye(self.normal.p)
        between = true_covariance(self.normal) - identity
        matrix = np.kron(identity, self._within)
        for power, coefficients in enumerate(self._hermite, 1):
            matrix += np.kron(between**power, np.outer(coefficients, coefficients))
        return matrix

    @cached_property
    def has_variance(self) -> bool:
        edges, chances, values = self._cells
        with np.errstate(over="ignore", invalid="ignore"):
            squares = chances[:, None] * (values - chances @ values) ** 2
        in_tails = squares[np.abs(edges[1:]) > TAIL].sum(axis=0)
        total = squares.sum(axis=0)
        return bool(np.isfinite(total).all() and (in_tails <= TAIL_SHARE * total).all())

    @cached_property
    def column_means(self) -> np.ndarray:
        _, chances, values = self._cells
        return np.tile(chances @ values, self.normal.p)

    @cached_property
    def _cells(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The edges of the cells, the chance of each, and the values in its middle."""
        from scipy.special import ndtr

        edges = np.union1d(EDGES, self.jumps().clip(EDGES[0], EDGES[-1]))
        middles = (edges[:-1] + edges[1:]) / 2
        chances = np.where(middles < 0, np.diff(ndtr(edges)), -np.diff(ndtr(-edges)))
        return edges, chances, self.transform(middles)

    @cached_property
    def _within(self) -> np.ndarray:
        """The covariance matrix of the columns that come from one normal column."""
        _, chances, values = self._cells
        centred = values - chances @ values
        return centred.T * chances @ centred

    @cached_property
    def _hermite(self) -> list[np.ndarray]:
        """For k = 1, 2, ..., the coefficients of those columns in the Hermite polynomial h_k."""
        edges, chances, values = self._cells
        centred = values - chances @ values
        variances = self._within.diagonal()
        unexplained = variances.copy()
        ones = np.ones(self.normal.p)
        # At the edges, the normal density times h_(k-2) and times h_(k-1).
        earlier = np.zeros(len(edges))
        latest = np.exp(-(edges**2) / 2) / np.sqrt(2 * np.pi)
        series = []
        for k in range(1, MOST_TERMS + 1):
            # The density times h_k is the derivative of -latest / √k.
            series.append(-np.diff(latest) @ centred / np.sqrt(k))
            unexplained -= series[-1] ** 2
            if (unexplained <= NEGLIGIBLE * variances).all():
                break
            if k % 2 == 0 and power_variance(self.normal, k, ones) - len(ones) < NEGLIGIBLE:
                break
            following = (edges * latest - np.sqrt(k - 1) * earlier) / np.sqrt(k)
            earlier, latest = latest, following
        return series


class Copula(Transformed):
    """Columns with the given margin, and the dependence of a normal design (a Gaussian copula).

    The columns are not standardised: with ``margin="uniform"`` they lie between 0 and 1.

    Parameters
    ----------
    design : Design
        With standard normal columns, such as `AR`.
    margin : str
        The name of a distribution in `scipy.stats`, such as "uniform", "expon" or "bernoulli".
    args : dict, optional
        Its arguments by name, such as ``{"df": 5}`` or ``{"loc": -1, "scale": 2}``.

    Examples
    --------
    >>> from dgps import AR
    >>> X = Copula(AR(p=3, rho=0.5), "uniform").draw(10_000, np.random.default_rng(0))
    >>> X.mean(axis=0).round(1).tolist()
    [0.5, 0.5, 0.5]
    """

    def __init__(self, design: Design, margin: str, args: Mapping[str, Any] | None = None) -> None:
        from scipy import stats

        super().__init__(design, width=1)
        self.design = design
        self.margin = margin
        self.args = args
        family = getattr(stats, str(margin), None)
        if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
            raise ValueError(
                "margin must name a distribution of scipy.stats, such as uniform, norm, t, expon "
                f"or bernoulli, not {margin!r}"
            )
        self._is_discrete = isinstance(family, stats.rv_discrete)
        try:
            self._margin = family(**(args or {}))
            is_valid = np.isfinite(float(self._margin.median()))
        except (TypeError, ValueError):
            is_valid = False
        if not is_valid:
            optional = "loc" if self._is_discrete else "loc and scale"
            needed = f"needs {family.shapes} and " if family.shapes else ""
            raise ValueError(
                f"args is {args!r}, which does not suit the margin {margin}: "
                f"it {needed}may have {optional}, by name and within their ranges"
            )

    def transform(self, Z: np.ndarray) -> np.ndarray:
        from scipy.special import ndtr

        # The upper half is measured from the top, since a chance near 1 has lost its digits.
        is_upper = Z > 0
        X = np.empty(Z.shape)
        X[~is_upper] = self._margin.ppf(ndtr(Z[~is_upper]))
        X[is_upper] = self._margin.isf(ndtr(-Z[is_upper]))
        return X[..., None]

    def jumps(self) -> np.ndarray:
        from scipy.special import ndtri

        if not self._is_discrete:
            return np.empty(0)
        values = np.unique(self.transform(EDGES))
        return ndtri(self._margin.cdf(values[np.isfinite(values)]))


class Factors(Transformed):
    """Factors, each made by cutting a normal column into equally likely levels, and coded by a
    group of indicators: one for each level from the lowest on, but none for the highest.

    Parameters
    ----------
    design : Design
        With a standard normal column for each factor, such as `AR`.
    levels : int
        From 2 to 100. There are ``design.p * (levels - 1)`` columns.

    References
    ----------
    Yuan and Lin (2006). Model selection and estimation in regression with grouped variables.

    Examples
    --------
    >>> from dgps import AR
    >>> Factors(AR(p=2, rho=0.5), levels=3).column_groups.tolist()
    [0, 0, 1, 1]
    """

    def __init__(self, design: Design, levels: int) -> None:
        self.levels = whole("levels", levels, 2, MOST_LEVELS)
        super().__init__(design, width=self.levels - 1)
        self.design = design
        self.column_groups = np.arange(self.p) // self.width

    def transform(self, Z: np.ndarray) -> np.ndarray:
        level = np.searchsorted(self.jumps(), Z)
        return (level[..., None] == np.arange(self.width)).astype(float)

    def jumps(self) -> np.ndarray:
        from scipy.special import ndtri

        return ndtri(np.arange(1, self.levels) / self.levels)


class Polynomials(Transformed):
    """Groups of columns, each with the powers of one column from the first up to the degree.

    Parameters
    ----------
    design : Design
        One with standard normal columns, such as `AR`, or a `Copula`.
    degree : int
        From 1 to 10. There are ``design.p * degree`` columns, which are not centred.

    Examples
    --------
    >>> from dgps import Independent, true_covariance
    >>> true_covariance(Polynomials(Independent(p=1), degree=3)).diagonal().round(3).tolist()
    [1.0, 2.0, 15.0]
    """

    def __init__(self, design: Design, degree: int) -> None:
        self.degree = whole("degree", degree, 1, MOST_DEGREE)
        self.design = design
        self._copula = design if isinstance(design, Copula) else None
        super().__init__(self._copula.normal if self._copula else design, width=self.degree)
        self.column_groups = np.arange(self.p) // self.width

    def transform(self, Z: np.ndarray) -> np.ndarray:
        X = self._copula.transform(Z) if self._copula else Z[..., None]
        return np.repeat(X, self.degree, axis=-1).cumprod(axis=-1)

    def jumps(self) -> np.ndarray:
        return self._copula.jumps() if self._copula else np.empty(0)


def is_transformed(design: Design) -> bool:
    """Say whether a design is one of this module, or is made of one."""
    if isinstance(design, Joined):
        return any(map(is_transformed, design.designs))
    if isinstance(design, HeavyTailed):
        return is_transformed(design.design)
    return isinstance(design, Transformed)
