"""Conditional marginal regressions: each column added in turn to one base model."""

from functools import cached_property

import numpy as np
from scipy.linalg import orth

from methods.core.families import Family
from methods.kernels.add_one_fits import LANES, fit_additions
from methods.kernels.marginal import fit_subsets, score_columns
from methods.kernels.quasi_newton import SETTLED, UNSETTLED, climb_additions
from methods.kernels.tolerances import DEPENDENT_UNDER_RIDGE

# Up to this kurtosis, no few rows can carry a column far beyond its one-step estimate.
LIGHT_TAILED = 4.5
# With less deviance left than this, one more column might fit the rest all but perfectly.
FRAGILE = 100.0
# A column is allowed to outgrow its one-step estimate by this much more than any has so far.
MARGIN = 1.2
# Fitting side by side keeps n k^2 / 2 products, and is quicker only while they stay in cache.
SIDE_BY_SIDE = 200_000
# So many more leaders are fitted than are asked for, and so many columns at a time at most.
SPARE_LEADERS = 16
BATCH = 1024
# A column with a lower score adds nothing to the base model.
LEAST_SCORE = 1e-9
# The data do not bound a slope that owes more than this share of its precision to the ridge.
RIDGE_SHARE = 1e-3


class MarginalFits:
    """The conditional marginal regressions of standardised columns, fitted as they are needed.

    All start as one Newton step from the base model, which takes one matrix product and is exact
    for a Gaussian response. `top` carries on with those that might rank high enough.

    Only `rows` are used. The candidates are read from `shuffled` rows instead, if given. Scores
    are divided by the roots of any design `effects`.
    """

    def __init__(
        self,
        columns: np.ndarray,
        y: np.ndarray,
        family: Family,
        given: np.ndarray,
        rank: str = "coefficient",
        rows: np.ndarray | None = None,
        shuffled: np.ndarray | None = None,
        effects: np.ndarray | None = None,
    ) -> None:
        rows = np.arange(len(y)) if rows is None else rows
        family = family.take(rows)
        self.columns = columns
        self.family = family
        self.rank = rank
        self.rows = rows if shuffled is None else shuffled
        self.response = family.for_kernels(y[rows])
        self.base = with_intercept(columns[np.ix_(given, rows)])
        # The last ridge is the candidate's.
        self.ridges = ridges_for(family, len(given) + 1)
        k = len(self.base)
        self.start = np.zeros(k)
        self.start[0] = np.nan_to_num(family.null_intercept(y[rows]))
        (self.deviance,), _ = fit_subsets(
            self.base, self.response, self.ridges, np.arange(k)[None], self.start[None]
        )
        scores, information, kurtosis = score_columns(
            columns, self.rows, self.response, self.base, self.ridges, self.start
        )
        gaussian = family.name == "gaussian"
        count = family.count(rows)
        unusable = (kurtosis == 0) | (gaussian & (information < DEPENDENT_UNDER_RIDGE * count))
        unusable[given] = True
        information = information.clip(0) + self.ridges[-1]
        self.slopes = np.where(unusable, 0.0, scores / information)
        self.scores = np.abs(self.slopes)
        if rank == "deviance":
            self.scores *= np.sqrt(information)
        self._discounts = np.ones(len(columns)) if effects is None else effects**-0.5
        self.scores *= self._discounts
        self.exact = unusable | gaussian
        self.unbounded = np.zeros(len(columns), bool)
        # Extreme rows, or separation, can make a slope of any size, however small its first step.
        self._irregular = (kurtosis > LIGHT_TAILED) | (self.deviance < FRAGILE)
        self._regular = np.flatnonzero(~self._irregular & ~self.exact)
        self._first_steps = self.scores.copy()
        self._ceilings = np.full(len(columns), np.inf)
        self.growth = 1.0

    def top(self, count: int) -> np.ndarray:
        """The `count` best columns, best first, less any that add nothing to the base model."""
        count = min(count, len(self.scores))
        self.refine(np.flatnonzero(self._irregular))
        # The leaders are always fitted, to learn how far a column can outgrow its first step.
        batch = count + SPARE_LEADERS
        self._climb(_largest(self._first_steps, self._regular, batch), 0.0)
        while not self.exact.all():
            cut = _nth_largest(self.scores[self.exact], count)
            hopeful = np.flatnonzero(~self.exact & (self.scores * self.growth * MARGIN >= cut))
            hopeful = hopeful[self._ceilings[hopeful] >= cut / self._discounts[hopeful]]
            if not hopeful.size:
                break
            self._climb(_largest(self.scores, hopeful, batch), cut)
            batch *= 2
        # Single precision makes copies of a column tie, so that the first of them wins.
        scores = self.scores.astype(np.float32)
        cut = _nth_largest(scores[self.exact], count)
        best = np.flatnonzero(self.exact & (scores >= cut) & (scores > LEAST_SCORE))
        return best[np.argsort(-scores[best], kind="stable")][:count]

    def _climb(self, chosen: np.ndarray, cut: float) -> None:
        """Fit these columns' models until they converge, or clearly fall short of the cut."""
        chosen = chosen[~self.exact[chosen]]
        if not chosen.size:
            return
        discounts = self._discounts[chosen]
        endings, slopes, scores, ceilings = climb_additions(
            self.base, self.columns, chosen, self.rows, self.response, self.ridges, self.start,
            self.rank == "deviance", cut / discounts,
        )  # fmt: skip
        scores = scores * discounts
        ended = endings != UNSETTLED
        growth = scores / np.maximum(self.scores[chosen], 1e-100)
        self.growth = growth[ended].max(initial=self.growth)
        self._ceilings[chosen] = ceilings
        settled = endings == SETTLED
        done = chosen[settled]
        self.exact[done] = True
        self.slopes[done] = slopes[settled]
        self.scores[done] = scores[settled]
        self.refine(chosen[~ended])

    def refine(self, chosen: np.ndarray) -> None:
        """Fit these columns' models to convergence."""
        chosen = chosen[~self.exact[chosen]]
        for begin in range(0, len(chosen), BATCH):
            batch = chosen[begin : begin + BATCH]
            self.exact[batch] = True
            x = self.columns[batch].take(self.rows, axis=1)
            squares = np.einsum("ji,ji->j", x, x)
            free = squares - np.sum((x @ self._span) ** 2, axis=1) > DEPENDENT_UNDER_RIDGE * squares
            self.slopes[batch[~free]] = self.scores[batch[~free]] = 0.0
            batch = batch[free]

            slopes, deviances, variances = self._fit(x[free])
            if self.rank == "deviance":
                scores = np.sqrt(np.maximum(self.deviance - deviances, 0))
            else:
                scores = np.abs(slopes)
            scores *= self._discounts[batch]
            growth = scores / np.maximum(self.scores[batch], 1e-100)
            self.growth = growth[~self._irregular[batch]].max(initial=self.growth)
            self.slopes[batch] = slopes
            self.scores[batch] = scores
            self.unbounded[batch] = variances * self.ridges[-1] > RIDGE_SHARE

    def _fit(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The slopes of these columns, their models' deviances, and the slopes' variances."""
        k, n = self.base.shape
        if self.family.name != "cox" and len(x) >= LANES and n * k * k <= SIDE_BY_SIDE:
            return fit_additions(self.base, x, self.response, self.ridges, self.start)
        subsets = np.tile(np.arange(k + 1), (len(x), 1))
        subsets[:, k] += np.arange(len(x))
        coefs = np.tile(np.append(self.start, 0.0), (len(x), 1))
        design = np.vstack([self.base, x])
        ridges = ridges_for(self.family, k - 1 + len(x))
        deviances, variances = fit_subsets(design, self.response, ridges, subsets, coefs)
        return coefs[:, k], deviances, variances

    @cached_property
    def _span(self) -> np.ndarray:
        return orth(self.base.T)


def with_intercept(columns: np.ndarray) -> np.ndarray:
    return np.vstack([np.ones(columns.shape[1]), columns])


def ridges_for(family: Family, k: int) -> np.ndarray:
    """Ridge terms for an intercept and k standardised slopes.

    They are too small to move a slope that the data bound, and keep the others finite. A Cox
    model ignores its intercept, which a ridge holds at 0.
    """
    ridges = np.full(k + 1, 1e-10 if family.name == "gaussian" else 1e-6)
    ridges[0] = 1.0 if family.name == "cox" else 0.0
    return ridges


def _nth_largest(values: np.ndarray, count: int) -> float:
    return np.partition(values, -count)[-count] if len(values) >= count else 0.0


def _largest(values: np.ndarray, among: np.ndarray, count: int) -> np.ndarray:
    """Those `count` of these positions that have the largest values, in no order."""
    if len(among) <= count:
        return among
    return among[np.argpartition(values[among], -count)[-count:]]
