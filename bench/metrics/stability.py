"""How alike a method's selections are from one replicate to the next."""

from collections import Counter
from typing import Any

import numpy as np

from bench.metrics.answer import Answer
from bench.metrics.base import packaged

COLUMNS = "columns"


def _over_replicates(selections: dict[int, dict[str, float]]) -> dict[int, float]:
    """Compute the stability, as one value for each replicate whose mean it is.

    Each value adds that replicate's term of the variance in Theorem 7 of Nogueira, Sechidis and
    Brown (2018). So their standard error is the authors', and paired tests compare two methods as
    they do for any other metric.
    """
    chosen = [selection.keys() - {COLUMNS} for selection in selections.values()]
    m = len(chosen)
    if m < 3:
        return {}
    p = max(selection[COLUMNS] for selection in selections.values())
    counts = Counter(column for columns in chosen for column in columns)
    # For each selection, its share of the columns, and the sum of their frequencies over p.
    shares = np.array([len(columns) for columns in chosen]) / p
    overlaps = np.array([sum(counts[column] for column in columns) for columns in chosen]) / (m * p)
    share = shares.mean()
    if not 0 < share < 1:
        return {}
    by_chance = share * (1 - share)
    whole = 1 - m / (m - 1) * (share - overlaps.mean()) / by_chance
    terms = (overlaps - shares * share + whole / 2 * shares * (2 * share - 1)) / by_chance
    # The authors divide their variance by m, and a standard error of these values by m - 1.
    influences = 2 * (terms - terms.mean()) * np.sqrt((m - 1) / m)
    return dict(zip(selections, whole + influences, strict=True))


@packaged("Stability", "higher", combine=_over_replicates, mean_only=True)
def stability(answer: Answer, sample: Any) -> dict:
    """The stability of Nogueira, Sechidis and Brown (2018): 1 for equal selections, 0 by chance."""
    selected = answer.get_support(indices=True).tolist()
    return {COLUMNS: sample.X.shape[1]} | dict.fromkeys(selected, 1)
