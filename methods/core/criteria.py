"""Information criteria, as the penalty that each adds to -2 log-likelihood."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import gammaln

from methods.core.path import Path
from methods.kernels.tolerances import EXACT_PENALIZED_FIT

CRITERIA = {"aic", "bic", "ebic"}


def size_penalty(
    criterion: str, sizes: np.ndarray, n: float, p: int, capped: bool = True
) -> np.ndarray:
    """2k (AIC), k log n (BIC), or BIC plus 2 log C(p, k) (EBIC; Chen and Chen 2008)."""
    if criterion == "aic":
        return 2.0 * sizes
    penalty = sizes * np.log(n)
    if criterion == "ebic":
        # C(p, k) falls again past p / 2, which would reward the largest models.
        k = np.minimum(sizes, p // 2) if capped else sizes
        penalty += 2 * (gammaln(p + 1) - gammaln(k + 1) - gammaln(p - k + 1))
    return penalty


def crowded(sizes: np.ndarray, n: float, p: int) -> np.ndarray:
    """Whether there are so many models of each size that some would fit noise almost exactly."""
    return size_penalty("ebic", sizes, n, p) - size_penalty("bic", sizes, n, p) > n


def chance_surcharge(sizes: np.ndarray, n: float, p: int) -> np.ndarray:
    """What EBIC lacks for each column of a crowded model to gain more than noise would.

    The best of m noise columns lowers the deviance by nearly 2 log m, and by n / (n - k) times
    that once k columns have used up their degrees of freedom. EBIC asks less and less.
    """
    largest = sizes.max(initial=0)
    if 2 * largest * np.log(max(p, 1)) <= n:  # The usual case, and quick to tell.
        return np.zeros(len(sizes))
    k = np.arange(largest + 1)
    chance = 2 * np.log(np.maximum(p - k + 1, 1)) * n / np.maximum(n - k, 1)
    asked = np.diff(size_penalty("ebic", k, n, p), prepend=0)
    return np.cumsum(np.maximum(chance - asked, 0) * crowded(k, n, p))[sizes]


def without_chance_winners(scores: np.ndarray, sizes: np.ndarray, n: float, p: int) -> np.ndarray:
    """EBIC scores, made infinite for the models that would win only without the surcharge."""
    winner = np.argmin(scores + chance_surcharge(sizes, n, p))
    return np.where(scores < scores[winner], np.inf, scores)


def column_charges(prices: np.ndarray, masks: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Each model's penalty, if k columns cost ``prices[k]`` and each pays times its factor."""
    dearest_first = -np.sort(-(masks * factors))[:, : len(prices) - 1]
    return dearest_first @ np.diff(prices)[: dearest_first.shape[1]]


@dataclass(frozen=True)
class Criterion:
    """AIC, BIC or EBIC of models on some columns, of which the `forced` ones cost nothing.

    It counts n rows and p candidate columns. With design `effects` for grouped rows, each column
    is charged by its own. The models are `refitted` if they are maximum-likelihood fits.
    """

    rule: str
    family: str
    n: float
    p: int
    forced: np.ndarray
    effects: np.ndarray | None = None
    typical_effect: float = 1.0
    dispersion: float = 1.0
    refitted: bool = False
    compat: bool = False
    exact_fit: float = EXACT_PENALIZED_FIT

    def __call__(self, deviances: np.ndarray, masks: np.ndarray, columns: Any = ...) -> np.ndarray:
        """The scores of models with these deviances, given as masks of these columns."""
        masks, n = masks & ~self.forced[columns], self.n / self.typical_effect
        sizes = masks.sum(axis=1)
        fits = self.fits(deviances, sizes)
        if self.effects is None:
            penalty = size_penalty(self.rule, sizes, n, self.p, not self.compat)
        else:
            factors = self.effects[columns] / self.typical_effect
            prices = size_penalty(self.rule, np.arange(sizes.max() + 1), n, self.p)
            penalty, sizes = column_charges(prices, masks, factors), masks @ factors
            # So many columns could fit the groups' means exactly.
            penalty[sizes > n / 2 + 1e-9] = np.inf
            sizes = np.rint(sizes).astype(int).clip(0, self.p)
        # Fits that differ only by the solver's tolerance tie, and the first of them wins.
        scores = (fits + penalty).round(7)
        if self.rule != "ebic" or self.compat:
            return scores
        if self.refitted:
            return scores + chance_surcharge(sizes, n, self.p)
        return without_chance_winners(scores, sizes, n, self.p)

    def along(self, path: Path, deviances: np.ndarray) -> np.ndarray:
        """The scores of a path's models."""
        return self(deviances, path.slopes != 0, path.columns)

    def fits(self, deviances: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """-2 log-likelihood, up to a constant, as independent rows would give it."""
        if self.family == "gaussian" and not self.compat:
            deviances = self.n * np.log(np.maximum(deviances / self.n, self.exact_fit))
        fits = deviances / (self.dispersion * self.typical_effect)
        if self.family == "binomial" and self.refitted:
            # Near separation, a few noise columns can remove all the deviance that is left.
            return np.maximum(fits, sizes * np.log(self.n / self.typical_effect) / 2)
        return fits

    def may_improve(
        self, deviances: np.ndarray, sizes: np.ndarray, best: int, clearly: bool = True
    ) -> bool:
        """Whether the closest fit gains more on the `best` model than noise would, or `clearly`."""
        last, n = int(deviances.argmin()), self.n / self.typical_effect
        k = (sizes[[best, last]] - self._n_forced).clip(0)
        [chance] = np.diff(size_penalty("ebic", k, n, self.p) - size_penalty("bic", k, n, self.p))
        [gain] = -np.diff(self.fits(deviances[[best, last]], k))
        # The best of all noise models of that size would gain nearly the first of these multiples,
        # and a lasso's shrunken fit of noise about half.
        return bool(gain > (1.1 * chance * n / max(n - k[1], 1) if clearly else 0.7 * chance) + 5)

    @cached_property
    def _n_forced(self) -> int:
        return int(self.forced.sum())
