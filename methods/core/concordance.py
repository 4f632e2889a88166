"""Harrell's concordance index."""

import numpy as np


def concordance(
    risk: np.ndarray, time: np.ndarray, event: np.ndarray, sample_weight: np.ndarray | None = None
) -> float | None:
    """The share of comparable pairs whose risks are in order, or None if there is no such pair.

    An event is comparable with every later time, and with a censoring at its own time. Tied risks
    count one half, and a pair counts by the product of its weights.
    """
    if np.isnan(risk).any():
        return np.nan
    n = len(risk)
    weights = np.ones(n) if sample_weight is None else sample_weight
    ranks = np.unique(risk, return_inverse=True)[1]
    stages = 2 * np.unique(time, return_inverse=True)[1] + (event == 0)
    balance = pairs = 0.0
    # As in a merge sort, each pair meets once: at the highest bit in which its stages differ.
    for bit in range(int(stages.max()).bit_length()):
        blocks = (stages >> (bit + 1)) * n
        keys = blocks + ranks
        is_later = (stages >> bit) % 2 == 1
        earlier = ~is_later & (event != 0)
        order = np.flatnonzero(is_later)[np.argsort(keys[is_later])]
        weight_before = np.append(0, np.cumsum(weights[order]))
        bounds = [blocks[earlier], keys[earlier], keys[earlier] + 1, blocks[earlier] + n]
        first, lower, tied, last = weight_before[np.searchsorted(keys[order], bounds)]
        balance += weights[earlier] @ ((lower - first) - (last - tied))
        pairs += weights[earlier] @ (last - first)
    return float((pairs + balance) / (2 * pairs)) if pairs else None


def general_concordance(
    risk: np.ndarray,
    time: np.ndarray,
    event: np.ndarray,
    sample_weight: np.ndarray | None = None,
    strata: np.ndarray | None = None,
    entry: np.ndarray | None = None,
) -> float | None:
    """As `concordance`, over the pairs that are at risk together in one stratum."""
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
