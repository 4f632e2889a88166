"""Harrell's concordance index."""

import numpy as np


def concordance(risk: np.ndarray, time: np.ndarray, event: np.ndarray) -> float | None:
    """The share of comparable pairs whose risks are in order, or None if there is no such pair.

    An event is comparable with every later time, and with a censoring at its own time. Tied risks
    count one half.
    """
    if np.isnan(risk).any():
        return np.nan
    n = len(risk)
    ranks = np.unique(risk, return_inverse=True)[1]
    stages = 2 * np.unique(time, return_inverse=True)[1] + (event == 0)
    balance = pairs = 0
    # As in a merge sort, each pair meets once: at the highest bit in which its stages differ.
    for bit in range(int(stages.max()).bit_length()):
        blocks = (stages >> (bit + 1)) * n
        is_later = (stages >> bit) % 2 == 1
        later = np.sort((blocks + ranks)[is_later])
        earlier = ~is_later & (event != 0)
        start = blocks[earlier]
        own = (blocks + ranks)[earlier]
        first, lower, tied, last = (
            int(np.searchsorted(later, key).sum()) for key in (start, own, own + 1, start + n)
        )
        balance += (lower - first) - (last - tied)
        pairs += last - first
    return (pairs + balance) / (2 * pairs) if pairs else None


def general_concordance(
    risk: np.ndarray,
    time: np.ndarray,
    event: np.ndarray,
    sample_weight: np.ndarray | None = None,
    strata: np.ndarray | None = None,
    entry: np.ndarray | None = None,
) -> float | None:
    """As `concordance`, over the weighted pairs that are at risk together in one stratum."""
    weights = np.ones(len(risk)) if sample_weight is None else sample_weight
    balance = pairs = 0.0
    for i in np.flatnonzero(event):
        others = (time > time[i]) | ((time == time[i]) & (event == 0))
        if strata is not None:
            others &= strata == strata[i]
        if entry is not None:
            others &= entry < time[i]
        balance += weights[i] * weights[others] @ np.sign(risk[i] - risk[others])
        pairs += weights[i] * weights[others].sum()
    return (pairs + balance) / (2 * pairs) if pairs else None
