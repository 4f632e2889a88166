"""Selection by votes over resamples, for bolasso, bootstrap solar and stability selection."""

from collections.abc import Callable
from functools import partial
from numbers import Integral, Real
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from methods.core.base import LinearSelector, Selector, refuses_row_keywords
from methods.core.checks import Check, selection
from methods.core.folds import Groups, check_resampled_groups, make_rng
from methods.core.parameters import Interval
from methods.core.refit import LeastSquares


class Ensemble(Selector):
    """Keep the columns that a share `threshold` of the resamples select.

    A subclass supplies `_voter`. The results are properties. After a fit they follow `threshold`,
    and a lower `n_resamples`, and equal those of a new fit with the same seed.
    """

    _parameter_constraints: ClassVar[dict] = {
        "n_resamples": [Interval(Integral, 1, None, closed="left")],
        "threshold": [Interval(Real, 0, 1, closed="right")],
        "random_state": ["random_state", np.random.Generator],
        "as_published": ["boolean"],
    }
    n_resamples: int
    threshold: float
    random_state: int | None

    def _voter(
        self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator, groups: Groups
    ) -> Callable[[], np.ndarray]:
        """A function that draws one resample, and returns the columns selected on it."""
        raise NotImplementedError

    def _remember(self, X: np.ndarray, y: np.ndarray) -> None:
        """Keep what the results need of the data."""

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike, *, groups: ArrayLike | None = None) -> Self:
        """Select on every resample. Rows with one label in `groups` are drawn together."""
        given = self._read(X, y, groups=groups)
        X, y, groups = given.X, given.y, given.groups
        check_resampled_groups(groups)
        vote = self._voter(X, y, make_rng(self.random_state), groups)
        selections = np.zeros((self.n_resamples, X.shape[1]), dtype=bool)
        for selected in selections:
            selected[vote()] = True
        self.selections_ = selections
        self._remember(X, y)
        self._warn_about_data(given, self._own_checks())
        return self

    def _own_checks(self) -> list[Check]:
        votes = partial(
            selection.split_votes, selections=self.selections_, threshold=self.threshold
        )
        return [votes, selection.missed_together]

    @property
    def frequencies_(self) -> np.ndarray:
        check_is_fitted(self, "selections_")
        if not 1 <= self.n_resamples <= len(self.selections_):
            raise ValueError(
                f"n_resamples is {self.n_resamples}, but the fit drew {len(self.selections_)}"
            )
        return self.selections_[: self.n_resamples].mean(axis=0)

    @property
    def importances_(self) -> np.ndarray:
        return self.frequencies_

    @property
    def order_(self) -> np.ndarray:
        return np.argsort(-self.frequencies_, kind="stable")

    def _get_support_mask(self) -> np.ndarray:
        return self.frequencies_ >= self.threshold


class RefittedEnsemble(Ensemble, LinearSelector):
    """An ensemble that predicts by least squares on its selection, for which it keeps the data."""

    def _remember(self, X: np.ndarray, y: np.ndarray) -> None:
        self._voted = np.flatnonzero(self.selections_.any(axis=0))
        self._X = X[:, self._voted]
        self._y = y.copy()

    def _refit(self) -> LeastSquares:
        selected = self._get_support_mask()[self._voted]
        order = np.argsort(-self.frequencies_[self._voted], kind="stable")
        return LeastSquares(self._X, self._y, order[selected[order]])

    @property
    def coef_(self) -> np.ndarray:  # type: ignore[override]
        slopes = self._refit().coef
        coef = np.zeros(self.n_features_in_)
        coef[self._voted] = slopes
        return coef

    @property
    def intercept_(self) -> float:  # type: ignore[override]
        return self._refit().intercept
