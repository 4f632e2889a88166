"""How far our estimate is from a printed one, for each statistic. See docs/printed-values.md."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, ndtr, ndtri, softmax, stdtrit

from bench.compute.estimates import estimate, paired_estimate, quantile_level
from bench.summarise.tails import mean_bounds, unseen_value

Z_LIMIT = 3.0
# The chance that a normal value lies beyond that limit on one side.
TAIL = float(ndtr(-Z_LIMIT))
# Keeps the normal point of a p-value finite.
LEAST_P = 1e-300
# A sample of n values is allowed a tail that is longer than it looks by the share SMALL_SAMPLE / n.
SMALL_SAMPLE = 20
# The least kurtosis that a sample is credited with, as its spread is below or above the printed.
KURTOSIS_IF_LOWER, KURTOSIS_IF_HIGHER = 6, 3


@dataclass(frozen=True)
class Printed:
    """A number as a paper prints it, and what it is the estimate of."""

    text: str
    statistic: str
    reps: int

    @property
    def value(self) -> float:
        return float(self.text)

    @property
    def unit(self) -> float:
        """The worth of its last digit."""
        return 10.0 ** int(Decimal(self.text).as_tuple().exponent)

    @property
    def low(self) -> float:
        return self.value - self.unit / 2 * (1 + 1e-9)

    @property
    def high(self) -> float:
        return self.value + self.unit / 2 * (1 + 1e-9)

    def nearest(self, ours: float) -> float:
        """Give the number that rounds to this one and lies nearest to ours."""
        return min(max(ours, self.low), self.high)


class Distance(NamedTuple):
    # Ours minus theirs beyond their rounding, in standard errors of the difference.
    z: float
    error: float
    # Whether a z beyond the limit stands even if our values understate their spread or their tail.
    is_certain: bool = True


def distance(values: np.ndarray, printed: Printed) -> Distance:
    """Test a printed statistic against our values."""
    if printed.statistic in ("mean", "value"):
        is_rate = np.isin(values, (0, 1)).all() and 0 <= printed.value <= 1 and printed.reps > 1
        return _of_rate(values, printed) if is_rate else of_mean(values, printed)
    n = len(values)
    error = estimate(printed.statistic, values)[1] * np.sqrt(1 + n / printed.reps)
    if printed.statistic == "median":
        return Distance(_median_z(values, printed), error)
    by_ranks = 0.0
    by_size = _sd_z
    if printed.statistic != "sd":
        by_ranks = _quantile_z(values, printed)
        by_size = _beyond_all_z
    z = max(by_ranks, by_size(values, printed), key=abs)
    if abs(by_ranks) > Z_LIMIT or abs(z) <= Z_LIMIT:  # ranks hold whatever the tail
        return Distance(z, error)
    # Twice as far out as for a mean, since these depend on the tail alone.
    reach = 2 * _reach(values)
    unseen = unseen_value(values, reach) if z < 0 else -unseen_value(-values, reach)
    return Distance(z, error, abs(by_size(np.append(values, unseen), printed)) > Z_LIMIT)


def of_mean(values: np.ndarray, printed: Printed) -> Distance:
    """Test a mean, or the value of a single run, by our spread."""
    n = len(values)
    ours = values.mean()
    theirs = printed.nearest(ours)
    spread = values.std(ddof=1)
    is_constant = spread <= 1e-9 * printed.unit
    if is_constant and printed.reps == 1:
        error = printed.unit / np.sqrt(12) * np.sqrt(1 / n + 1)  # the spread of rounding
        return Distance((ours - theirs) / error, error)
    if is_constant:
        spread = 1 / np.sqrt(n)  # as if one replicate were off by 1
    error = spread * np.sqrt(1 / n + 1 / printed.reps)
    z = (ours - theirs) / error
    low, high = mean_bounds(values, TAIL, printed.reps, _reach(values))
    return Distance(z, error, abs(z) > stdtrit(n - 1, 1 - TAIL) and not low <= theirs <= high)


def of_ratio(own: np.ndarray, theirs: np.ndarray, printed: Printed) -> Distance:
    """Test the ratio of two methods' statistics, which come from the same replicates."""
    if printed.statistic in ("mean", "value"):
        # By the delta method, the ratio varies as the mean of these values does.
        ratio = own.mean() / theirs.mean()
        return of_mean(ratio + (own - ratio * theirs) / theirs.mean(), printed)
    n = len(own)
    ratio, error = paired_estimate(printed.statistic, own, theirs, np.divide)
    error = max(error * np.sqrt(1 + n / printed.reps), printed.unit / np.sqrt(12))
    nearest = printed.nearest(ratio)
    z = (ratio - nearest) / error
    # The error grows with the ratio, so a larger printed one is tested on the log scale too.
    least_z = z
    if 0 < ratio < nearest:
        least_z = np.log(ratio / nearest) * ratio / error
    # A resampled error rests on about √n of the values.
    return Distance(z, error, abs(least_z) > stdtrit(2 * np.sqrt(n), 1 - TAIL))


def _reach(values: np.ndarray) -> float:
    return 1 + SMALL_SAMPLE / len(values)


def _of_rate(values: np.ndarray, printed: Printed) -> Distance:
    """Apply Fisher's exact test, with the count nearest to ours that the printed rate allows."""
    n = len(values)
    ours = int(values.sum())
    rate = printed.nearest(ours / n)
    is_higher = ours / n > rate
    # Where no count gives the printed digits, the next one towards ours stands for them.
    if is_higher:
        theirs = max(math.floor(rate * printed.reps), math.ceil(printed.low * printed.reps))
    else:
        theirs = min(math.ceil(rate * printed.reps), math.floor(printed.high * printed.reps))
    # The hypergeometric distribution of our count, without scipy.stats, which is slow to import.
    counts = np.arange(max(ours + theirs - printed.reps, 0), min(ours + theirs, n) + 1)
    chances = softmax(_log_choose(n, counts) + _log_choose(printed.reps, ours + theirs - counts))
    z = _normal_point(chances[counts >= ours].sum(), chances[counts <= ours].sum())
    spread = max(values.std(ddof=1), 1 / np.sqrt(n))
    return Distance(z, spread * np.sqrt(1 / n + 1 / printed.reps))


def _log_choose(n: int, k: np.ndarray) -> np.ndarray:
    return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)


def _normal_point(too_high: float, too_low: float) -> float:
    """Give the z of the smaller of two one-sided p-values, or 0 if neither is below one half."""
    if too_high < too_low:
        return max(-ndtri(max(too_high, LEAST_P)), 0.0)
    return min(ndtri(max(too_low, LEAST_P)), 0.0)


def _median_z(values: np.ndarray, printed: Printed) -> float:
    """Test the share of our values that lie beyond the printed median on one side."""
    above = max(np.mean(values > printed.high) - 0.5, 0)
    below = max(np.mean(values < printed.low) - 0.5, 0)
    return float((above - below) / (0.5 * np.sqrt(1 / len(values) + 1 / printed.reps)))


def _quantile_z(values: np.ndarray, printed: Printed) -> float:
    """Test on ranks. The number of our values below their quantile is beta-binomial."""
    from scipy.stats import betabinom  # slow to import

    n = len(values)
    share = quantile_level(printed.statistic) or 0.5
    # Programs differ in which of two neighbouring values they print, so allow for either.
    rank = share * (printed.reps + 1)
    ranks = np.clip([math.floor(rank), math.ceil(rank)], 1, printed.reps)
    shape = n, ranks, printed.reps + 1 - ranks
    return _normal_point(
        too_high=betabinom.cdf(np.sum(values <= printed.high), *shape).max(),
        too_low=betabinom.sf(np.sum(values < printed.low) - 1, *shape).max(),
    )


def _beyond_all_z(values: np.ndarray, printed: Printed) -> float:
    """Measure how far beyond all our values a tail's quantile lies, which ranks cannot tell."""
    n = len(values)
    share = quantile_level(printed.statistic) or 0.5
    beyond = max(values.min() - printed.high, 0) - max(printed.low - values.max(), 0)
    centre = np.quantile(values, share)
    tail = values[values >= centre] if beyond < 0 else values[values <= centre]
    scale = max(np.abs(tail - centre).mean(), values.std(ddof=1)) or 1 / np.sqrt(n)
    error = scale * np.sqrt((1 / n + 1 / printed.reps) / min(share, 1 - share))
    return float(beyond / error)


def _sd_z(values: np.ndarray, printed: Printed) -> float:
    """Test the log of the ratio, whose error follows from the kurtosis, as in Bonett (2006)."""
    n = len(values)
    ours = values.std(ddof=1)
    theirs = printed.nearest(ours)
    if ours == theirs:
        return 0.0
    if ours <= 1e-9 * printed.unit:  # as if one replicate were off by 1
        return -theirs * np.sqrt(n)
    # A sample understates how long its tail is, and most of all when its spread came out low.
    median = np.median(values)
    kurtosis = np.mean((values - median) ** 4) / values.var() ** 2
    kurtosis = max(kurtosis, KURTOSIS_IF_LOWER if ours < theirs else KURTOSIS_IF_HIGHER)
    if np.mean(values == median) > 0.5:  # theirs may have missed the rare other values
        theirs = max(theirs, min(np.ptp(values) / np.sqrt(printed.reps), ours))
    error = np.sqrt((kurtosis - 1) * (1 / (n - 1) + 1 / max(printed.reps - 1, 1))) / 2
    return float(np.log(ours / max(theirs, printed.unit / 2)) / error)
