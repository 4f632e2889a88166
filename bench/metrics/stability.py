"""How alike a method's selections are from one replicate to the next."""

from collections import Counter
from typing import Any

import numpy as np

from bench.metrics.answer import Answer
from bench.metrics.base import packaged

COLUMNS = "columns"


def _over_replicates(selections: dict[int, dict[str, float]]) -> dict[int, float]:
    """Compute the stability, as one value for each replicate whose mean it is.

    Each value adds that replicate's influence by the jackknife. So their standard error is that of
    the stability, and paired tests compare two methods as they do for any other metric.
    """
    chosen = [selection.keys() - {COLUMNS} for selection in selections.values()]
    m = len(chosen)
    if m < 3:
        return {}
    p = max(selection[COLUMNS] for selection in selections.values())
    counts = Counter(column for columns in chosen for column in columns)
    sizes = np.array([len(columns) for columns in chosen])
    # The columns that each selection shares with the others, summed over those.
    shared = np.array([sum(counts[column] - 1 for column in columns) for columns in chosen])

    def stability_of(overlap: Any, total: Any, count: int) -> Any:
        size = total / count
        return 1 - (size - overlap / (count * (count - 1))) / (size * (1 - size / p))

    if not 0 < sizes.sum() < m * p:
        return {}
    whole = stability_of(shared.sum(), sizes.sum(), m)
    with np.errstate(invalid="ignore", divide="ignore"):
        without = stability_of(shared.sum() - 2 * shared, sizes.sum() - sizes, m - 1)
    without = np.nan_to_num(without, nan=1)
    return dict(zip(selections, whole + (m - 1) * (without.mean() - without), strict=True))


@packaged("Stability", "higher", combine=_over_replicates, mean_only=True)
def stability(answer: Answer, sample: Any) -> dict:
    """The stability of Nogueira, Sechidis and Brown (2018): 1 for equal selections, 0 by chance."""
    selected = answer.get_support(indices=True).tolist()
    return {COLUMNS: sample.X.shape[1]} | dict.fromkeys(selected, 1)
