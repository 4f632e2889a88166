"""The checked data of one fit."""

from dataclasses import dataclass, replace

import numpy as np

from methods.core.families import FAMILIES, Family
from methods.core.folds import Groups, among
from methods.core.rows import Rows
from methods.core.scaling import Standardized

Data = tuple[np.ndarray, np.ndarray]
# A deviance of less than this for each event is what rounding leaves of 0.
NO_DEVIANCE = 1e-10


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
        """The data in the form that the families take, given these keywords or none.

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
        if weights is not None and not weights.all():
            data = data.take(np.flatnonzero(weights))
            if not _can_be_fitted(data.family, data.y):
                raise ValueError(
                    "the rows with a sample_weight above zero are too few, or hold one class only, "
                    "or no event or count"
                )
        if name == "cox":
            _check_comparisons(data.family, data.y, matched=self.family.name == "binomial")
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


def _check_comparisons(family: Family, y: np.ndarray, matched: bool) -> None:
    """Refuse data in which no row outlives an event, since Cox's likelihood then says nothing."""
    is_constant = np.ptp(y[:, 0]) == 0 and family.rows.strata is None
    if is_constant:  # As in the other families, that selects nothing.
        return
    # The model without columns is perfect just if all who are at risk at an event have it.
    plain = replace(family, rows=replace(family.rows, offset=None))
    if plain.deviance(y, np.zeros(len(y))) > NO_DEVIANCE * family.total(y[:, 1]):
        return
    if matched:
        raise ValueError("no stratum holds both a case and a control, so nothing can be compared")
    within = " in its stratum" if family.rows.strata is not None else ""
    raise ValueError(
        f"no event has a row{within} that is at risk at its time and outlives it, so a Cox model "
        "has nothing to compare"
    )


def _can_be_fitted(family: Family, y: np.ndarray) -> bool:
    labels = family.fold_labels(y)
    varies = family.name == "gaussian" or (labels.any() and (family.name != "binomial" or 0 in y))
    return len(y) > 1 and bool(varies)
