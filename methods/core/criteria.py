"""Information criteria, as the penalty that each adds to -2 log-likelihood."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy.special import gammaln

from methods.core.path import Path
from methods.kernels.tolerances import EXACT_PENALIZED_FIT

CRITERIA = {"aic", "bic", "ebic"}
# What an estimator that tunes by our EBIC lists among its departures.
EBIC_DEPARTURE = (
    "EBIC is stricter than that of Chen and Chen (2008): its term 2 log C(p, k) does not fall "
    "beyond k = p / 2, and once that term exceeds n, each further column must gain more than the "
    "best noise column would."
)
# The best of all noise models of a size gains nearly the first of these multiples of 2 log C(p, k),
# and a lasso's shrunken fit of noise about half. A gain counts if it exceeds that by the margin.
BEST_NOISE_FACTOR = 1.1
SHRUNKEN_NOISE_FACTOR = 0.7
NOISE_MARGIN = 5.0
# Scores are rounded, so that fits that differ only by the solver's tolerance tie.
SCORE_DECIMALS = 7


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


def noise_gain(sizes: np.ndarray, n: float, p: int) -> np.ndarray:
    """EBIC minus BIC, or 2 log C(p, k), which is about what the best k noise columns gain."""
    return size_penalty("ebic", sizes, n, p) - size_penalty("bic", sizes, n, p)


def crowded(sizes: np.ndarray, n: float, p: int) -> np.ndarray:
    """Whether there are so many models of each size that some would fit noise almost exactly."""
    return noise_gain(sizes, n, p) > n


def chance_surcharge(sizes: np.ndarray, n: float, p: int) -> np.ndarray:
    """What EBIC lacks for each column of a crowded model to gain more than noise would.

    The best of m noise columns lowers the deviance by nearly 2 log m, and by n / (n - k) times
    that once k columns have used up their degrees of freedom. EBIC asks less and less.
    """
    largest = sizes.max(initial=0)
    if 2 * largest * np.log(max(p, 1)) <= n:  # The usual case, and quick to tell.
        return np.zeros(len(sizes))
    return _surcharges(int(largest), n, p)[sizes]


@lru_cache(maxsize=128)
def _surcharges(largest: int, n: float, p: int) -> np.ndarray:
    """The surcharge of each size up to the largest. A search asks for it again and again."""
    k = np.arange(largest + 1)
    chance = 2 * np.log(np.maximum(p - k + 1, 1)) * n / np.maximum(n - k, 1)
    asked = np.diff(size_penalty("ebic", k, n, p), prepend=0)
    shortfall = np.maximum(chance - asked, 0) * crowded(k, n, p)
    return np.cumsum(shortfall)


def without_chance_winners(scores: np.ndarray, sizes: np.ndarray, n: float, p: int) -> np.ndarray:
    """EBIC scores, made infinite for the models that would win only without the surcharge."""
    winner = np.argmin(scores + chance_surcharge(sizes, n, p))
    return np.where(scores < scores[winner], np.inf, scores)


def column_charges(penalties: np.ndarray, masks: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Each model's penalty, if k columns cost ``penalties[k]``, each times its factor."""
    largest_first = -np.sort(-(masks * factors))[:, : len(penalties) - 1]
    return largest_first @ np.diff(penalties)[: largest_first.shape[1]]


@dataclass(frozen=True)
class Criterion:
    """AIC, BIC or EBIC of models on some columns, of which the `forced` ones cost nothing.

    It counts n rows and p candidate columns. With design `effects` for grouped rows, each column
    is charged by its own. The models are `refitted` if they are maximum-likelihood fits.

    `as_published` leaves out the additions that `EBIC_DEPARTURE` names. So does `compat`, which
    also measures a Gaussian fit by its plain residual sum of squares.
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
    as_published: bool = False

    def __call__(self, deviances: np.ndarray, masks: np.ndarray, columns: Any = ...) -> np.ndarray:
        """The scores of models with these deviances, given as masks of these columns."""
        masks = masks & ~self.forced[columns]
        n = self.n / self.typical_effect
        sizes = masks.sum(axis=1)
        fits = self.fits(deviances, sizes)
        is_plain = self.as_published or self.compat
        if self.effects is None:
            penalty = size_penalty(self.rule, sizes, n, self.p, capped=not is_plain)
        else:
            factors = self.effects[columns] / self.typical_effect
            all_sizes = np.arange(sizes.max() + 1)
            penalties = size_penalty(self.rule, all_sizes, n, self.p, capped=not is_plain)
            penalty = column_charges(penalties, masks, factors)
            sizes = masks @ factors
            # So many columns could fit the groups' means exactly.
            penalty[sizes > n / 2 + 1e-9] = np.inf
            sizes = np.rint(sizes).astype(int).clip(0, self.p)
        scores = (fits + penalty).round(SCORE_DECIMALS)
        if self.rule != "ebic" or is_plain:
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
        if self.family == "binomial" and self.refitted and not self.as_published:
            # Near separation, a few noise columns can remove all the deviance that is left.
            return np.maximum(fits, sizes * np.log(self.n / self.typical_effect) / 2)
        return fits

    def may_improve(
        self, deviances: np.ndarray, sizes: np.ndarray, best: int, clearly: bool = True
    ) -> bool:
        """Whether the closest fit gains more on the `best` model than noise would, or `clearly`."""
        n = self.n / self.typical_effect
        pair = [best, int(deviances.argmin())]
        k = (sizes[pair] - self._n_forced).clip(0)
        fit_best, fit_closest = self.fits(deviances[pair], k)
        noise_best, noise_closest = noise_gain(k, n, self.p)
        by_chance = noise_closest - noise_best
        if clearly:
            needed = BEST_NOISE_FACTOR * by_chance * n / max(n - k[1], 1)
        else:
            needed = SHRUNKEN_NOISE_FACTOR * by_chance
        return bool(fit_best - fit_closest > needed + NOISE_MARGIN)

    @cached_property
    def _n_forced(self) -> int:
        return int(self.forced.sum())
