"""The checked data of one fit."""

from dataclasses import dataclass, replace

import numpy as np

from methods.core.families import FAMILIES, Family
from methods.core.folds import Groups, among
from methods.core.rows import Rows
from methods.core.scaling import Standardized

Data = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class FitData:
    """X and y as floats, with the family that knows their rows.

    `positions` are the rows' places in the caller's X, if some were left out. `effects` are the
    columns' design effects, once they are known, and `typical_effect` their median over all of X.
    """

    X: np.ndarray
    y: np.ndarray
    family: Family
    groups: Groups = None
    validation: Data | None = None
    positions: np.ndarray | None = None
    effects: np.ndarray | None = None
    typical_effect: float = 1.0

    @property
    def count(self) -> float:
        """The number of rows, each counted by its weight."""
        return self.family.count(self.y)

    def standardized(self, center: bool = True) -> Standardized:
        """A Cox model ignores the columns' means, so its columns are always centred."""
        return Standardized(self.X, center or self.family.name == "cox", self.family.weights)

    def with_columns(self, columns: np.ndarray) -> "FitData":
        validation = None
        if self.validation is not None:
            X_val, y_val = self.validation
            validation = X_val[:, columns], y_val
        effects = None if self.effects is None else self.effects[columns]
        return replace(self, X=self.X[:, columns], validation=validation, effects=effects)

    def take(self, rows: np.ndarray) -> "FitData":
        """These rows alone, given by their positions."""
        family = self.family.take(rows)
        groups = among(self.groups, rows)
        return FitData(self.X[rows], self.y[rows], family, groups, self.validation, rows)

    def with_rows(self, rows: Rows) -> "FitData":
        """The data in the form that the families take, once these keywords are given.

        A Gaussian offset is taken from y, matched sets become the strata of a Cox model, and rows
        of weight 0 are left out.
        """
        y = self.y
        name = self.family.name
        groups = self.groups
        weights = rows.sample_weight
        if name == "gaussian" and rows.offset is not None:
            y = y - rows.offset
            rows = replace(rows, offset=None)
        if name == "binomial" and rows.strata is not None:
            _check_matched_sets(y, rows.strata, np.ones(len(y)) if weights is None else weights)
            y = np.column_stack([np.ones(len(y)), y])
            name = "cox"
            if groups is None and rows.strata.any():
                groups = rows.strata
        if weights is not None and groups is not None:
            mean = weights[weights > 0].mean()
            if mean < 1:
                # Such weights count no rows, and design effects make their scale irrelevant.
                rows = replace(rows, sample_weight=weights / mean)
        data = replace(self, y=y, family=replace(FAMILIES[name], rows=rows), groups=groups)
        if weights is None or weights.all():
            return data
        data = data.take(np.flatnonzero(weights))
        if not _can_be_fitted(data.family, data.y):
            raise ValueError(
                "the rows with a sample_weight above zero are too few, or hold one class only, "
                "or no event or count"
            )
        return data


def _check_matched_sets(y: np.ndarray, strata: np.ndarray, weights: np.ndarray) -> None:
    """Refuse a set of several cases, for which Cox's likelihood is not the conditional one."""
    cases = np.bincount(strata, y * (weights > 0))
    if cases.max() > 1:
        raise ValueError(
            "with two classes, strata are matched sets of one case and its controls, but the set "
            f"of row {np.argmax(strata == cases.argmax())} has {cases.max():.0f} cases. Give large "
            "strata unpenalised indicator columns instead"
        )


def _can_be_fitted(family: Family, y: np.ndarray) -> bool:
    labels = family.fold_labels(y)
    varies = family.name == "gaussian" or (labels.any() and (family.name != "binomial" or 0 in y))
    return len(y) > 1 and bool(varies)
