"""Further rounds of screening, from a model that is larger than EBIC would choose.

While most true columns are missing they count as noise, which hides each of them. So each round
screens given the closest fit of the last path, and its model is kept only if it scores better.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from methods.core.tuning import Choice

# The pool widens, or the search ends, after this many rounds in a row without a better model.
PATIENCE = 3
MAX_AHEAD = 40


def by_looking_ahead(
    best: Choice,
    recruit: Callable[[np.ndarray, int], np.ndarray],
    select: Callable[[np.ndarray], Choice],
    *,
    family: str,
    n: float,
    n_kept: int,
    size: int,
    widest: float | None,
    rounds: int,
) -> Choice:
    """Look for a better model than the `best` of ISIS's rounds, which screened `size` columns.

    `recruit` gives so many columns to add to a model, and `select` tunes a path on a pool of them.
    The pool grows up to `widest` while its closest fits are too good for noise. If that is None it
    holds `size` columns throughout. No size here counts the `n_kept` columns of every model.
    """
    choice = best
    misses = 0
    width = 4 * size // 3
    # Rounds that end on a full model have not screened given it.
    tried = [best.support] if len(best.support) - n_kept < size else []
    for _ in range(rounds):
        pool = size if widest is None else max(width, 2 * (len(best.support) - n_kept))
        model = _closest_fit(choice, n_kept + 3 * pool // 4)
        held = np.union1d(model, best.support)
        count = pool - (len(held) - n_kept)
        is_stuck = count <= 0 or any(np.array_equal(model, earlier) for earlier in tried)
        if is_stuck or misses == PATIENCE:
            if widest is None or pool >= widest or not choice.promising:
                break
            width = int(min(3 * pool // 2 + 1, widest))
            misses = 0
            tried = []
            continue
        tried.append(model)
        choice = select(np.union1d(held, recruit(model, count)))
        if _improves(choice, best, family, n):
            best = choice
            misses = 0
        else:
            misses += 1
    return replace(best, promising=choice.promising and widest is None)


def _closest_fit(choice: Choice, max_size: int) -> np.ndarray:
    """The columns of the model of least deviance, among those on the path up to this size."""
    path = choice.path
    deviances = np.where(path.sizes <= max_size, path.deviances, np.inf)
    return path.support(int(deviances.argmin()))


def _improves(choice: Choice, best: Choice, family: str, n: float) -> bool:
    # A long search finds a few noise columns that all but separate the classes, whatever the
    # truth. Such a model leaves less deviance than BIC charges for its columns.
    charge = len(choice.support) * np.log(n)
    saturated = family == "binomial" and choice.path.deviances[choice.model] < charge
    is_new = not np.array_equal(choice.support, best.support)
    return choice.score < best.score and is_new and not saturated
