"""The population covariance and regression of a design with terms, in closed form."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from dgps.designs import Design, has_variance
from dgps.normal import is_normal
from dgps.sample import Truth
from dgps.terms import Collider, Confuser, Interaction, Term


class Moments:
    """A design followed by terms, where ``y = X @ coef + noise`` and noise has variance `noise`."""

    def __init__(
        self, design: Design, terms: Sequence[Term], coef: np.ndarray, noise: float | None = None
    ) -> None:
        self.design, self.coef, self.noise = design, coef, noise
        self.p = design.p + len(terms)
        self.terms = dict(enumerate(terms, design.p))
        self.sums = {j: t for j, t in self.terms.items() if isinstance(t, Confuser)}
        self.products = {j: t for j, t in self.terms.items() if isinstance(t, Interaction)}

    def truth(self) -> Truth:
        coef, noise = self._regression()
        is_known = has_variance(self.design) and self._has_covariance()
        return Truth(coef, self if is_known else None, noise)

    def signal_variance(self) -> float:
        """The variance of ``X @ coef``, in which the noise plays no part."""
        if not self._has_covariance():
            raise ValueError(
                "snr needs the covariance of the columns, which is not known for products of "
                "columns that are not normal; give sigma"
            )
        return self.variance(self.coef)

    def variance(self, weights: np.ndarray) -> float:
        """Return ``weights' Sigma weights``."""
        linear, on_products = self._unwind(weights)
        # Odd moments of centred normal columns vanish, so the two parts are uncorrelated.
        return linear + float(on_products @ self._product_covariance @ on_products)

    def _regression(self) -> tuple[np.ndarray, float | None]:
        """Slopes of E(y | X), and var(y | X): each collider reveals a share of the noise."""
        coef = self.coef.copy()
        noise = self.noise
        for j, term in self.sums.items():
            if isinstance(term, Collider) and noise and term.response:
                slope = term.response * noise / (term.response**2 * noise + term.sigma**2)
                left = term.sigma**2 / (term.response**2 * noise + term.sigma**2)
                kept = left * coef[:j]
                removed = slope * term.loadings(j)
                # A coefficient that cancels must not stay in the support as rounding residue.
                coef[:j] = np.where(np.isclose(kept, removed, 1e-12, 0), 0, kept - removed)
                coef[j] = slope
                noise = left * noise
        return coef, noise

    def _has_covariance(self) -> bool:
        """Whether the covariance is known, which for products needs jointly normal factors."""
        normal = np.full(self.p, is_normal(self.design))
        for j, term in self.terms.items():
            normal[j] = j in self.sums and normal[term.parents(j)].all()
        return all(normal[term.parents(j)].all() for j, term in self.products.items())

    def _unwind(self, weights: np.ndarray) -> tuple[float, np.ndarray]:
        """Replace each sum by its parts; return the linear variance and the products' weights."""
        weights = np.array(weights, dtype=float)
        own_noise = on_y = 0.0
        for j, term in reversed(self.sums.items()):
            weights[:j] += weights[j] * term.loadings(j)
            own_noise += (weights[j] * term.sigma) ** 2
            if isinstance(term, Collider):
                weights[:j] += weights[j] * term.response * self.coef[:j]
                on_y += weights[j] * term.response
        linear = self.design.variance(weights[: self.design.p]) + own_noise
        linear += on_y**2 * (self.noise or 0.0)
        return float(linear), weights[list(self.products)]

    @cached_property
    def _product_covariance(self) -> np.ndarray:
        """The covariance matrix of the product terms.

        Isserlis: cov(ab, cd) = cov(a, c) cov(b, d) + cov(a, d) cov(b, c).
        """
        pairs = np.array([term.parents(j) for j, term in self.products.items()], dtype=int)
        factors, positions = np.unique(pairs, return_inverse=True)
        units = (factors[:, None] == np.arange(self.p)).astype(float)
        sigma = np.array(
            [(self._unwind(u + v)[0] - self._unwind(u - v)[0]) / 4 for u in units for v in units]
        ).reshape(len(factors), len(factors))
        a, b = positions.reshape(-1, 2).T
        return sigma[a][:, a] * sigma[b][:, b] + sigma[a][:, b] * sigma[b][:, a]
