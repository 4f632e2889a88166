"""Random folds and halves that share out classes and events evenly."""

import numpy as np

from methods.core.families import Family

# What the rows with label 0 and with label 1 of a family's strata are called.
STRATA = {
    "binomial": ("rows of one class", "of the other"),
    "poisson": ("zeros", "positive counts"),
    "cox": ("censored times", "events"),
}


def assign_folds(
    family: Family, y: np.ndarray, n_folds: int, rng: np.random.Generator
) -> np.ndarray:
    """Each row's fold. Every fold's complement can be fitted, or the refusal gives the counts."""
    n, strata = len(y), family.strata(y)
    check_folds(n_folds, n)
    counts = np.bincount(strata.astype(int), minlength=2)
    if family.name in STRATA and (counts.min() if family.name == "binomial" else counts[1]) < 2:
        zeros, ones = STRATA[family.name]
        raise ValueError(f"y has {counts[0]} {zeros} and {counts[1]} {ones}: too few to split")
    # Dealing from the first row's stratum makes the folds the same however classes are coded.
    order = np.lexsort((rng.random(n), strata != strata[0]))
    folds = np.empty(n, dtype=int)
    folds[order] = np.arange(n) % n_folds
    return folds


def check_folds(n_folds: int, n: int) -> None:
    if n_folds > n:
        raise ValueError(f"n_folds is {n_folds}, but there are only n_samples = {n} rows")
