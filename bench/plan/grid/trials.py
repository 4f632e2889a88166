"""Choose values in intervals: an even grid for one key, a quasi-random design for several."""

from typing import Any

import numpy as np

from bench.compose.overrides import Interval

DIGITS = 3


def trial_values(intervals: list[Interval], trials: int, seed: int) -> list[tuple[Any, ...]]:
    """Give each trial's values, rounded as their labels show them. Equal trials count once."""
    if len(intervals) == 1:
        shares = np.linspace(0, 1, trials)[None] if trials > 1 else np.array([[0.5]])
    else:
        from scipy.stats import qmc  # slow to import

        shares = qmc.Halton(len(intervals), seed=seed).random(trials).T
    columns = [_values(interval, own) for interval, own in zip(intervals, shares, strict=True)]
    return sorted(set(zip(*columns, strict=True)))


def _values(interval: Interval, shares: np.ndarray) -> list[Any]:
    low, high = interval.low, interval.high
    exact = low * (high / low) ** shares if interval.is_log else low + (high - low) * shares
    if interval.is_whole:
        return [round(value) for value in exact]
    exact = exact if interval.is_log else exact.round(12 - int(np.log10(high - low)))  # no 1e-17
    for digits in range(DIGITS, 16):
        values = [min(max(float(f"{value:.{digits}g}"), low), high) + 0.0 for value in exact]
        if len(set(values)) == len(values):
            break
    return values
