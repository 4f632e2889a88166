"""Random folds, halves and bootstrap samples, which keep the rows of a group together.

`groups` numbers each row's group from 0, or is None if every row stands alone.
"""

from typing import Any

import numpy as np

from methods.core.families import Family
from methods.core.rows import read_labels

Groups = np.ndarray | None
# More copies of rows than this are dealt to folds by chance, and not one by one.
MOST_COPIES = 10**6
# Fewer groups than this cannot be drawn and then split again.
LEAST_RESAMPLED = 6

# What the rows with label 0 and with label 1 of a family's `fold_labels` are called.
LABELS = {
    "binomial": ("rows of one class", "of the other"),
    "poisson": ("zeros", "positive counts"),
    "cox": ("censored times", "events"),
}


def make_rng(random_state: Any) -> np.random.Generator:
    """Make a generator, also from a RandomState, which `default_rng` takes only from NumPy 2.2."""
    is_legacy = isinstance(random_state, np.random.RandomState)
    return np.random.default_rng(random_state._bit_generator if is_legacy else random_state)


def read_groups(labels: Any, n: int, weighted: bool = False) -> Groups:
    """Check and number the groups. A `weighted` row stands for several, so it can be a group."""
    if labels is None:
        return None
    groups = read_labels("groups", labels, n)
    if not groups.any():
        raise ValueError("groups puts all rows in one group; at least two are needed")
    return groups if weighted or groups.max() + 1 < n else None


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
    labels = family.fold_labels(y).astype(int)
    holds = np.zeros((2, count), dtype=int)
    holds[labels, unit] = 1
    counts = holds.sum(axis=1)
    scarcest = counts.min() if family.name == "binomial" else counts[1]
    if family.name in LABELS and scarcest < 2:
        zeros, ones = LABELS[family.name]
        held = "" if groups is None else "groups with "
        raise ValueError(
            f"y has {counts[0]} {held}{zeros} and {counts[1]} {held}{ones}: too few to split"
        )
    # Dealing from the first row's label makes the folds the same however classes are coded.
    order = np.lexsort((rng.random(count), holds[1 - labels[0]] - holds[labels[0]]))
    folds = np.empty(count, dtype=int)
    folds[order] = np.arange(count) % n_folds
    return folds[unit]


def held_out_weights(
    family: Family, y: np.ndarray, n_folds: int, rng: np.random.Generator, groups: Groups
) -> np.ndarray:
    """How much of each row's weight each fold holds out, with a row for each fold.

    Without groups, a whole-number weight is dealt out as so many copies of the row would be.
    """
    weights = np.ones(len(y)) if family.weights is None else family.weights
    if groups is not None or (weights % 1).any() or weights.max() == 1:
        folds = assign_folds(family, y, n_folds, rng, groups)
        return weights * (folds == np.arange(n_folds)[:, None])
    if weights.sum() > MOST_COPIES:
        return 1.0 * rng.multinomial(weights.astype(int), np.full(n_folds, 1 / n_folds)).T
    rows = np.arange(len(y)).repeat(weights.astype(int))
    places = assign_folds(family, y[rows], n_folds, rng) * len(y) + rows
    return 1.0 * np.bincount(places, minlength=n_folds * len(y)).reshape(n_folds, -1)


def shuffled_rows(rows: np.ndarray, rng: np.random.Generator, groups: Groups) -> np.ndarray:
    """A permutation of these rows, in which each group takes the place of another."""
    if groups is None:
        return rng.permutation(rows)
    labels = groups[rows]
    shuffled = np.empty_like(rows)
    count = labels.max() + 1
    there, here = (
        np.lexsort((rng.random(len(rows)), rng.permutation(count)[labels])) for _ in range(2)
    )
    shuffled[here] = rows[there]
    return shuffled


def check_resampled_groups(groups: Groups) -> None:
    """Refuse groups too few to draw some of them and then split those again."""
    if groups is None:
        return
    count = groups.max() + 1
    if count < LEAST_RESAMPLED:
        raise ValueError(
            f"resampling needs at least {LEAST_RESAMPLED} groups, but there are only {count} groups"
        )


def check_folds(n_folds: int, n: int, groups: Groups = None) -> None:
    if n_folds > n:
        raise ValueError(f"n_folds is {n_folds}, but there are only n_samples = {n} rows")
    count = units(n, groups)[1]
    if n_folds > count:
        raise ValueError(f"n_folds is {n_folds}, but there are only {count} groups")
