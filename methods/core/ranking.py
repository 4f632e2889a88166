"""Selectors that score the columns, then choose among the nested models of that order."""

from functools import partial
from numbers import Integral
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_triangular

from methods.core.base import LinearSelector
from methods.core.checks import Check, selection
from methods.core.criteria import CRITERIA, Criterion
from methods.core.data import FitData
from methods.core.design_effects import largest_size, with_design_effects
from methods.core.parameters import Interval, StrOptions
from methods.core.path import Path
from methods.core.scaling import Standardized
from methods.kernels.least_squares import ordered_qr
from methods.kernels.tolerances import EXACT_FIT, TIED_SCORES


class RankingSelector(LinearSelector):
    """Section 4.1 of Mielniczuk and Teisseyre (2014). Subclasses supply `_score`."""

    _parameter_constraints: ClassVar[dict] = {
        "criterion": [StrOptions(CRITERIA)],
        "min_size": [Interval(Integral, 0, None, closed="left")],
        "fit_intercept": ["boolean"],
        "random_state": ["random_state", np.random.Generator],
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
        return self._score(data, y) / (1 if effects is None else effects)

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
        self._validate_params()
        X, y, groups = self._check_grouped_data(X, y, groups)
        validation = self._check_validation(X_val, y_val)
        data, response = Standardized(X, self.fit_intercept), Standardized(y, self.fit_intercept)
        fit = with_design_effects(FitData(X, y, self._family, None if validation else groups))
        self.importances_ = self._score_grouped(data, response.columns[0], fit.effects)
        self.order_ = best_first(self.importances_)

        # A criterion cannot judge nearly saturated models: their log RSS falls without bound.
        max_size = data.n - self.fit_intercept if validation else largest_size(fit, 0)
        path, rss = nested_models(data, response, self.order_, max_size)
        first = min(self.min_size, len(rss) - 1)
        if validation:
            scores = np.mean((path.predict(validation[0]) - validation[1]) ** 2, axis=1)
        else:
            criterion = Criterion(
                self.criterion, "gaussian", data.n, len(data.usable), np.zeros(data.p, bool),
                fit.effects, fit.typical_effect, exact_fit=EXACT_FIT,
            )  # fmt: skip
            masks = path.slopes != 0
            scores = criterion(rss, masks, path.columns)
            scores[first:] = criterion(rss[first:], masks[first:], path.columns)
        self._choose(path, scores, first + int(scores[first:].argmin()))
        return self

    def _checks(self, validation: bool) -> list[Check]:
        checks: list[Check] = [partial(selection.missed_together, quick=True)]
        if not validation:
            checks.append(partial(selection.lenient_criterion, criterion=self.criterion))
        return checks

    def _unused(self, validation: bool) -> dict[str, str]:
        return {"criterion": "when a validation set chooses the size"} if validation else {}


def best_first(scores: np.ndarray) -> np.ndarray:
    """Column indices by falling score. Ties, as between a column and its multiple, go by index."""
    order = np.argsort(-scores, kind="stable")
    ranked = scores[order]
    is_lower = ranked < (1 - TIED_SCORES) * np.append(ranked[:1], ranked[:-1])
    return order[np.lexsort((order, np.cumsum(is_lower)))]


def nested_models(
    data: Standardized, response: Standardized, order: np.ndarray, max_size: int
) -> tuple[Path, np.ndarray]:
    """Least squares on the first 0, 1, 2, ... columns of `order`, all from one QR.

    Also returns each model's standardised residual sum of squares. Columns that depend on
    earlier ones are passed over, and the list ends at the first exact fit.
    """
    y = response.columns[0]
    kept, lower, effects, last_rss = ordered_qr(data.columns, y, order, min(max_size, data.p))
    rss = last_rss + np.append(np.cumsum(effects[::-1] ** 2)[::-1], 0.0)
    size = np.count_nonzero(rss[:-1] > EXACT_FIT * data.n)
    # Column k of the right-hand side holds the first k effects, so column k solves model k.
    leading_effects = np.triu(np.outer(effects[:size], np.ones(size + 1)), 1)
    coefs = solve_triangular(lower[:size, :size].T, leading_effects).T
    columns = order[kept[:size]]
    slopes, shifts = data.unscale(coefs * response.scales[0], columns)
    path = Path(data.p, columns, slopes, response.means[0] + shifts)
    return path, np.maximum(rss[: size + 1], EXACT_FIT * data.n)
