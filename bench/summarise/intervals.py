"""Confidence intervals for the difference that one comparison of a claim is about."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import bdtr, stdtrit

from bench.compute.estimates import estimate, paired_estimate, quantile_level
from bench.summarise.significance import gaps_between
from bench.summarise.tails import mean_bounds, unseen_value


@dataclass(frozen=True)
class Gap:
    """The statistic of `this`, less that of `than`, which is a number or a paired series."""

    statistic: str
    this: np.ndarray
    than: np.ndarray | float

    @cached_property
    def gaps(self) -> np.ndarray:
        """The difference in each replicate."""
        return gaps_between(self.this, np.asarray(self.than))

    @cached_property
    def estimate(self) -> tuple[float, float]:
        """The difference, and its standard error."""
        if self.statistic == "mean":
            return estimate("mean", self.gaps)
        if isinstance(self.than, np.ndarray):
            return paired_estimate(self.statistic, self.this, self.than, gaps_between)
        ours, error = estimate(self.statistic, self.this)
        return float(gaps_between(np.asarray(ours), np.asarray(self.than))), error

    def interval(self, tail: float) -> tuple[float, float]:
        """Give the interval that misses the true difference with probability `tail` on each side.

        It is Student's, widened wherever skew or a value that we have not seen could mislead it.
        """
        difference, error = self.estimate
        reach = stdtrit(len(self.this) - 1, 1 - tail) * error
        low, high = self._other_bounds(tail)
        return min(difference - reach, low), max(difference + reach, high)

    def _other_bounds(self, tail: float) -> tuple[float, float]:
        share = quantile_level(self.statistic)
        is_paired = isinstance(self.than, np.ndarray)
        if self.statistic == "mean" and is_paired:
            return mean_bounds(self.gaps, tail)
        if is_paired:
            if share and not np.isfinite(_quantile_bounds(self.this, share, tail)).all():
                return -np.inf, np.inf
            return self.estimate[0], self.estimate[0]
        if self.statistic == "mean":
            low, high = mean_bounds(self.this, tail)
        elif share:
            low, high = _quantile_bounds(self.this, share, tail)
        else:
            low, high = _sd_bounds(self.this, tail)
        return float(low - self.than), float(high - self.than)


def _quantile_bounds(values: np.ndarray, share: float, tail: float) -> tuple[float, float]:
    """Bound a quantile by two of the ordered values, or by infinity if they are too few."""
    ordered = np.concatenate([[-np.inf], np.sort(values), [np.inf]])
    # The chance that at most so many values lie below the quantile.
    at_most = bdtr(np.arange(len(values) + 1), len(values), share)
    return ordered[np.sum(at_most <= tail)], ordered[np.sum(at_most < 1 - tail) + 1]


def _sd_bounds(values: np.ndarray, tail: float) -> tuple[float, float]:
    """Bound a standard deviation through the mean of the squared deviations."""
    n = len(values)
    with_unseen = np.append(values, unseen_value(values))
    squares = (with_unseen - values.mean()) ** 2 * n / (n - 1)
    low, _ = mean_bounds(squares[:-1], tail)
    _, high = mean_bounds(squares, tail, reach=0)
    return np.sqrt(max(low, 0)), np.sqrt(high)
