"""Choose values in intervals: an even grid for one key, a quasi-random design for several."""

from typing import Any

import numpy as np

from bench.compose.overrides import Interval

# A value has the fewest significant digits in this range that keep the trials apart.
FEWEST_DIGITS = 3
MOST_DIGITS = 15
# Beyond these, the digits of a sum are rounding errors.
RELIABLE_DIGITS = 12


def trial_values(intervals: list[Interval], trials: int, seed: int) -> list[tuple[Any, ...]]:
    """Give each trial's values, rounded as their labels show them. Equal trials count once."""
    if len(intervals) == 1 and trials == 1:
        shares = np.array([[0.5]])
    elif len(intervals) == 1:
        shares = np.linspace(0, 1, trials)[None]
    else:
        from scipy.stats import qmc  # slow to import

        shares = qmc.Halton(len(intervals), seed=seed).random(trials).T
    columns = [_values(interval, own) for interval, own in zip(intervals, shares, strict=True)]
    return sorted(set(zip(*columns, strict=True)))


def _values(interval: Interval, shares: np.ndarray) -> list[Any]:
    low, high = interval.low, interval.high
    if interval.is_log:  # noqa: SIM108
        exact = low * (high / low) ** shares
    else:
        exact = low + (high - low) * shares
    if interval.is_whole:
        return [round(value) for value in exact]
    if not interval.is_log:
        exact = exact.round(RELIABLE_DIGITS - int(np.log10(high - low)))  # 0, and not 1e-17
    for digits in range(FEWEST_DIGITS, MOST_DIGITS + 1):
        rounded = [float(f"{value:.{digits}g}") for value in exact]
        values = [min(max(value, low), high) + 0.0 for value in rounded]  # 0.0, and not -0.0
        if len(set(values)) == len(values):
            break
    return values
