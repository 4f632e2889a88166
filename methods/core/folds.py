"""Random folds, halves and bootstrap samples, which keep the rows of a group together.

`groups` numbers each row's group from 0, or is None if every row stands alone.
"""

from typing import Any

import numpy as np

from methods.core.families import Family

Groups = np.ndarray | None

# What the rows with label 0 and with label 1 of a family's strata are called.
STRATA = {
    "binomial": ("rows of one class", "of the other"),
    "poisson": ("zeros", "positive counts"),
    "cox": ("censored times", "events"),
}


def read_groups(labels: Any, n: int) -> Groups:
    """Number the caller's labels in order of first appearance, so their spelling has no effect."""
    if labels is None:
        return None
    from pandas import factorize  # slow to import

    if np.shape(labels) not in ((n,), (n, 1)):
        raise ValueError(
            f"groups must hold one label for each of the {n} rows, but has shape {np.shape(labels)}"
        )
    groups, distinct = factorize(np.asarray(labels, dtype=object).ravel())
    missing = (groups < 0) | np.ravel(np.ma.getmask(labels) if np.ma.isMA(labels) else False)
    if missing.any():
        raise ValueError(f"groups has no label for row {missing.argmax()}")
    if len(distinct) < 2:
        raise ValueError("groups puts all rows in one group; at least two are needed")
    return groups if len(distinct) < n else None


def units(n: int, groups: Groups) -> tuple[np.ndarray, int]:
    """What is drawn as a whole, a group or a lone row: each row's unit, and how many there are."""
    return (np.arange(n), n) if groups is None else (groups, int(groups.max()) + 1)


def among(groups: Groups, rows: np.ndarray) -> Groups:
    """The groups of some of the rows, numbered from 0 again."""
    return None if groups is None else np.unique(groups[rows], return_inverse=True)[1]


def rows_of(drawn: np.ndarray, groups: Groups) -> np.ndarray:
    """The rows of these units, once for each time that a unit is listed."""
    if groups is None:
        return drawn
    members = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
    return np.concatenate([members[group] for group in drawn])


def bootstrap(n: int, rng: np.random.Generator, groups: Groups = None) -> np.ndarray:
    """The rows of as many units as there are, drawn with replacement."""
    count = units(n, groups)[1]
    return rows_of(rng.integers(count, size=count), groups)


def plain_folds(
    n: int, n_folds: int, rng: np.random.Generator, groups: Groups = None
) -> np.ndarray:
    """Each row's fold, whatever its response."""
    check_folds(n_folds, n, groups)
    unit, count = units(n, groups)
    return rng.permutation(count)[unit] % n_folds


def assign_folds(
    family: Family, y: np.ndarray, n_folds: int, rng: np.random.Generator, groups: Groups = None
) -> np.ndarray:
    """Each row's fold, with classes and events shared out evenly.

    Every fold's complement can be fitted, or the refusal gives the counts.
    """
    check_folds(n_folds, len(y), groups)
    unit, count = units(len(y), groups)
    strata = family.strata(y).astype(int)
    holds = np.zeros((2, count), dtype=int)
    holds[strata, unit] = 1
    counts = holds.sum(axis=1)
    if family.name in STRATA and (counts.min() if family.name == "binomial" else counts[1]) < 2:
        zeros, ones = STRATA[family.name]
        held = "" if groups is None else "groups with "
        raise ValueError(
            f"y has {counts[0]} {held}{zeros} and {counts[1]} {held}{ones}: too few to split"
        )
    # Dealing from the first row's stratum makes the folds the same however classes are coded.
    order = np.lexsort((rng.random(count), holds[1 - strata[0]] - holds[strata[0]]))
    folds = np.empty(count, dtype=int)
    folds[order] = np.arange(count) % n_folds
    return folds[unit]


def check_resampled_groups(groups: Groups) -> None:
    """For methods that draw some of the groups, and then split those again."""
    if groups is not None and (count := groups.max() + 1) < 6:
        raise ValueError(f"resampling needs at least 6 groups, but there are only {count} groups")


def check_folds(n_folds: int, n: int, groups: Groups = None) -> None:
    if n_folds > n:
        raise ValueError(f"n_folds is {n_folds}, but there are only n_samples = {n} rows")
    if n_folds > (count := units(n, groups)[1]):
        raise ValueError(f"n_folds is {n_folds}, but there are only {count} groups")
