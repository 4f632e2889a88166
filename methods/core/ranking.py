"""Selectors that score the columns, then choose among the nested models of that order."""

from functools import partial
from numbers import Integral
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_triangular

from methods.core.base import LinearSelector, refuses_row_keywords
from methods.core.checks import Check, selection
from methods.core.criteria import CRITERIA, EBIC_DEPARTURE, Criterion
from methods.core.data import Data, FitData
from methods.core.design_effects import largest_size, with_design_effects
from methods.core.parameters import Interval, StrOptions
from methods.core.path import Path
from methods.core.scaling import Standardized
from methods.kernels.least_squares import ordered_qr
from methods.kernels.tolerances import EXACT_FIT, TIED_SCORES


class RankingSelector(LinearSelector):
    """Ranks the columns by a subclass's `_score`, and fits as many of the first as do best."""

    _parameter_constraints: ClassVar[dict] = {
        "criterion": [StrOptions(CRITERIA)],
        "min_size": [Interval(Integral, 0, None, closed="left")],
        "fit_intercept": ["boolean"],
        "random_state": ["random_state", np.random.Generator],
        "as_published": ["boolean"],
    }
    criterion: str
    min_size: int
    fit_intercept: bool

    def _score(self, data: Standardized, y: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _score_grouped(
        self, data: Standardized, y: np.ndarray, effects: np.ndarray | None
    ) -> np.ndarray:
        """The scores, which grow as squared t statistics do, over any design effects."""
        scores = self._score(data, y)
        return scores if effects is None else scores / effects

    @refuses_row_keywords
    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        X_val: ArrayLike | None = None,
        y_val: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
    ) -> Self:
        """Score the columns on (X, y) and choose how many to keep.

        Parameters
        ----------
        X : array-like of shape (n, p)
        y : array-like of shape (n,)
        X_val, y_val : array-like, optional
            The model with the least squared error on these is chosen. Without them,
            `criterion` chooses among the models of at most n / 2 columns.
        groups : array-like of shape (n,), optional
            A label for each row, such as its subject. The criterion then allows for the likeness
            of rows with one label.
        """
        given = self._read(X, y, X_val, y_val, groups)
        data = Standardized(given.X, self.fit_intercept)
        response = Standardized(given.y, self.fit_intercept)
        # Only a criterion needs to allow for groups of rows.
        grouped = given if given.validation else with_design_effects(given)

        self.importances_ = self._score_grouped(data, response.columns[0], grouped.effects)
        self.order_ = best_first(self.importances_)

        checks: list[Check] = [partial(selection.missed_together, quick=True)]
        if given.validation:
            self._choose_by_validation(data, response, given.validation)
        else:
            self._choose_by_criterion(data, response, grouped)
            checks.append(partial(selection.lenient_criterion, criterion=self.criterion))
        self._warn_about_data(given, checks)
        return self

    def _choose_by_validation(
        self, data: Standardized, response: Standardized, validation: Data
    ) -> None:
        """Section 4.1 of Mielniczuk and Teisseyre (2014): the nested model that predicts best."""
        path, _ = nested_models(data, response, self.order_, data.n - self.fit_intercept)
        X_val, y_val = validation
        errors = np.mean((path.predict(X_val) - y_val) ** 2, axis=1)
        first = min(self._fewest_columns(), len(errors) - 1)
        self._choose(path, errors, first + int(errors[first:].argmin()))

    def _choose_by_criterion(
        self, data: Standardized, response: Standardized, grouped: FitData
    ) -> None:
        # A criterion cannot judge nearly saturated models: their log RSS falls without bound.
        path, rss = nested_models(data, response, self.order_, largest_size(grouped, 0))
        criterion = Criterion(
            self.criterion,
            "gaussian",
            data.n,
            len(data.usable),
            forced=np.zeros(data.p, bool),
            effects=grouped.effects,
            typical_effect=grouped.typical_effect,
            exact_fit=EXACT_FIT,
            as_published=self.as_published,
        )
        masks = path.slopes != 0
        scores = criterion(rss, masks, path.columns)
        first = min(self._fewest_columns(), len(rss) - 1)
        if first:
            # EBIC's safeguard compares the models, and must see only those that may be chosen.
            scores[first:] = criterion(rss[first:], masks[first:], path.columns)
        self._choose(path, scores, first + int(scores[first:].argmin()))

    def _fewest_columns(self) -> int:
        return self.min_size

    def _departures(self) -> list[str]:
        if self.criterion != "ebic":
            return []
        return [f"Where no validation set chooses the size, {EBIC_DEPARTURE}"]

    def _unused(self, validation: bool) -> dict[str, str]:
        return {"criterion": "when a validation set chooses the size"} if validation else {}


class HierarchicalSelector(RankingSelector):
    """A ranking of Mielniczuk and Teisseyre (2014), whose list of models starts at one column."""

    def _fewest_columns(self) -> int:
        return max(self.min_size, 1) if self.as_published else self.min_size

    def _departures(self) -> list[str]:
        sentences = super()._departures()
        if self.min_size == 0:
            sentences.insert(0, "The list of nested models starts with the empty model.")
        return sentences


def best_first(scores: np.ndarray) -> np.ndarray:
    """Column indices by falling score. Ties, as between a column and its multiple, go by index."""
    order = np.argsort(-scores, kind="stable")
    ranked = scores[order]
    previous = np.append(ranked[:1], ranked[:-1])
    ranks = np.cumsum(ranked < (1 - TIED_SCORES) * previous)  # equal within a tie
    return order[np.lexsort((order, ranks))]


def nested_models(
    data: Standardized, response: Standardized, order: np.ndarray, max_size: int
) -> tuple[Path, np.ndarray]:
    """Least squares on the first 0, 1, 2, ... columns of `order`, all from one QR.

    Also returns each model's standardised residual sum of squares. Columns that depend on
    earlier ones are passed over, and the list ends at the first exact fit.
    """
    y = response.columns[0]
    kept, lower, effects, last_rss = ordered_qr(data.columns, y, order, min(max_size, data.p))
    # A model leaves unexplained what the largest does, and the squared effects of later columns.
    later_gains = np.cumsum(effects[::-1] ** 2)[::-1]
    rss = last_rss + np.append(later_gains, 0.0)
    size = np.count_nonzero(rss[:-1] > EXACT_FIT * data.n)
    # Column k of the right-hand side holds the first k effects, so column k solves model k.
    leading_effects = np.triu(np.outer(effects[:size], np.ones(size + 1)), 1)
    coefs = solve_triangular(lower[:size, :size].T, leading_effects).T
    columns = order[kept[:size]]
    slopes, shifts = data.unscale(coefs * response.scales[0], columns)
    path = Path(data.p, columns, slopes, response.means[0] + shifts)
    return path, np.maximum(rss[: size + 1], EXACT_FIT * data.n)
