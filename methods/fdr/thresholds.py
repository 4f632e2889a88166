"""The rules that turn statistics into a selection at level q."""

from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from methods.core.parameters import Interval, validate_params

LEVEL = Interval(Real, 0, 1, closed="neither")
OFFSET = Interval(Integral, 0, 1, closed="both")
# A ratio that equals q passes, however the two were rounded.
SLACK = 1 + 1e-12


@validate_params(
    {"w": ["array-like"], "q": [LEVEL], "offset": [OFFSET]}, prefer_skip_nested_validation=True
)
def knockoff_threshold(w: ArrayLike, q: float = 0.1, offset: int = 1) -> float:
    """Return the knockoff filter's threshold (Barber and Candès 2015); select ``w >= threshold``.

    It is the least t among the nonzero ``abs(w)`` at which the estimated share of false
    selections, ``(offset + sum(w <= -t)) / max(1, sum(w >= t))``, is at most q.

    Parameters
    ----------
    w : array-like of shape (p,)
        Statistics whose signs are fair coins for the null columns.
    q : float, default=0.1
        The level.
    offset : {1, 0}, default=1
        1 keeps the FDR at or below q. 0 selects more, and can exceed q.

    Returns
    -------
    float
        Infinity if nothing is selected.

    Examples
    --------
    >>> knockoff_threshold([5, 4, 3, 2, -1, 0], q=0.25)
    2.0
    >>> knockoff_threshold([5, 4, 3, 2, -1, 0], q=0.2)
    inf
    """
    w = np.asarray(w, dtype=float)
    if w.ndim != 1 or not np.isfinite(w).all():
        raise ValueError("w must hold one finite statistic for each column")
    return threshold(w, q, offset)


def threshold(w: np.ndarray, q: float, offset: int) -> float:
    """`knockoff_threshold` without its checks."""
    cuts, above, below = tail_counts(w)
    passes = (above > 0) & (offset + below <= q * SLACK * above)
    return float(cuts[passes].min(initial=np.inf))


def tail_counts(w: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The candidate thresholds t, rising, and how many w are at least t and at most -t."""
    cuts = np.unique(np.abs(w[w != 0]))
    ordered = np.sort(w)
    above = len(w) - np.searchsorted(ordered, cuts)
    below = np.searchsorted(ordered, -cuts, side="right")
    return cuts, above, below


def adjusted_p_values(p_values: np.ndarray, dependent: bool = False) -> np.ndarray:
    """The least level at which Benjamini-Hochberg, or Benjamini-Yekutieli, selects each column."""
    order = np.argsort(p_values)
    ranks = np.arange(1, len(p_values) + 1)
    ratios = p_values[order] * len(ranks) / ranks
    if dependent:
        ratios *= np.sum(1 / ranks)
    adjusted = np.empty(len(ranks))
    adjusted[order] = np.minimum.accumulate(ratios[::-1])[::-1]
    return np.minimum(adjusted, 1)


def knockoff_e_values(w: np.ndarray, q: float, offset: int) -> np.ndarray:
    """The e-values of one draw of knockoffs (Ren and Barber 2024).

    The threshold stops rising once too few columns are left for it ever to pass. The e-values
    are valid at any such stopping time, and a draw that just misses still counts.
    """
    cuts, above, below = tail_counts(w)
    allowed = q * SLACK * above
    passes = offset + below <= allowed
    too_few_left = allowed < offset
    stops = np.flatnonzero(passes | too_few_left)
    if not stops.size:
        return np.zeros(len(w))
    return len(w) * (w >= cuts[stops[0]]) / (1 + below[stops[0]])


def e_value_threshold(e_values: np.ndarray, q: float) -> float:
    """The least e-value that Benjamini-Hochberg on their reciprocals selects, or infinity."""
    falling = np.sort(e_values)[::-1]
    passes = falling * np.arange(1, len(falling) + 1) * q * SLACK >= len(falling)
    return float(falling[passes].min(initial=np.inf))


def inclusion_rates(selections: np.ndarray) -> np.ndarray:
    """Each column's mean share of the selections, which are the rows of a mask."""
    return np.mean(selections / selections.sum(axis=1, keepdims=True).clip(1), axis=0)


def inclusion_threshold(rates: np.ndarray, q: float) -> float:
    """The least rate left after dropping the smallest that sum to q. A tie at the cut is kept."""
    rising = np.sort(rates)
    return float(rising[np.cumsum(rising) > q * SLACK].min(initial=np.inf) / SLACK)


def strict_inclusion_threshold(rates: np.ndarray, q: float) -> float:
    """The least rate above the smallest ones that sum to q (Dai et al. 2023). A tie is dropped."""
    rising = np.sort(rates)
    largest_dropped = rising[np.cumsum(rising) <= q * SLACK].max(initial=0.0)
    return float(rising[rising > largest_dropped * SLACK].min(initial=np.inf))
