"""Subsample-ordered least-angle regression, or solar (Xu, Fisher and Hong)."""

from collections.abc import Iterator
from functools import partial
from numbers import Integral, Real
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from methods.core.base import LinearSelector
from methods.core.checks import Check, selection
from methods.core.data import Data
from methods.core.design_effects import design_effect
from methods.core.folds import Groups, among, make_rng, units
from methods.core.least_angle import LeastAngle
from methods.core.parameters import Interval, StrOptions
from methods.core.ranking import nested_models
from methods.core.refit import LeastSquares
from methods.core.scaling import Standardized
from methods.solar.variants import descent_order, fused_order, group_maxima, reweighted, with_groups

VALIDATION_SHARE = 0.2


class Solar(LinearSelector):
    """Rank columns by how early they enter least-angle paths on subsamples, and keep the first.

    On each subsample, the column that enters at stage l of at most m scores (m + 1 - l) / m. The
    mean score is the average L0 path (Algorithm 1). A validation set then chooses a threshold on
    it, and the columns that reach the threshold are fitted by least squares (Algorithm 2).

    Parameters
    ----------
    n_subsamples : int, default=10
        The paper's K. Each subsample leaves out a random 1 / K of the training rows.
    solver : {"lars", "cd"}, default="lars"
        Order by least-angle regression, or by the lasso's coordinate descent (Algorithm 3).
    compat : bool, default=False
        Follow the authors' solarpy: m is p even if fewer columns can enter, thresholds run from
        the largest score to 0.1, and subsamples hold 90% of the training rows whatever K is.
    step : float, default=0.02
        Distance between thresholds.
    penalty : {"lasso", "enet", "fused"}, default="lasso"
        The last two order by the elastic net's path or the fused lasso's, whatever the `solver`.
    l1_ratio : float, default=0.5
        The lasso's share of those two penalties.
    groups : array-like of shape (p,), optional
        A label for each column. Columns with one label enter together, when the first would.
    adaptive : bool, default=False
        Rank again by score times absolute standardised least-squares coefficient.
    random_state : int, optional
        Seed of the validation split and the subsamples.

    Attributes
    ----------
    importances_ : ndarray of shape (p,)
        The average L0 path, between 0 and 1.
    order_ : ndarray of shape (p,)
        Column indices, best first.
    threshold_ : float
        The paper's c*; infinite if the empty model was chosen.
    coef_ : ndarray of shape (p,)
    intercept_ : float
        Least squares on the selected columns and all rows of X.

    References
    ----------
    Xu, Fisher and Hong. Solar: fast and accurate variable selection in high dimensional and large
    scale data. Preprint.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 300))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> Solar(random_state=0).fit(X, y).order_[:2]
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        "n_subsamples": [Interval(Integral, 2, None, closed="left")],
        "solver": [StrOptions({"lars", "cd"})],
        "compat": ["boolean"],
        "step": [Interval(Real, 1e-4, 1, closed="both")],
        "penalty": [StrOptions({"lasso", "enet", "fused"})],
        "l1_ratio": [Interval(Real, 0, 1, closed="right")],
        "groups": ["array-like", None],
        "adaptive": ["boolean"],
        "random_state": ["random_state", np.random.Generator],
    }

    def __init__(
        self,
        n_subsamples: int = 10,
        solver: str = "lars",
        compat: bool = False,
        *,
        step: float = 0.02,
        penalty: str = "lasso",
        l1_ratio: float = 0.5,
        groups: ArrayLike | None = None,
        adaptive: bool = False,
        random_state: int | None = None,
    ) -> None:
        self.n_subsamples = n_subsamples
        self.solver = solver
        self.compat = compat
        self.step = step
        self.penalty = penalty
        self.l1_ratio = l1_ratio
        self.groups = groups
        self.adaptive = adaptive
        self.random_state = random_state

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        X_val: ArrayLike | None = None,
        y_val: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
    ) -> Self:
        """Run Algorithm 2.

        Parameters
        ----------
        X : array-like of shape (n, p)
        y : array-like of shape (n,)
        X_val, y_val : array-like, optional
            These choose the threshold. Without them, a random fifth of the rows does.
        groups : array-like of shape (n,), optional
            A label for each row, such as its subject. Rows with one label are held out together.
            The constructor's `groups` labels the columns, and is unrelated.
        """
        self._validate_params()
        X, y, groups = self._check_grouped_data(X, y, groups)
        self._check_shape(*X.shape)
        rng = make_rng(self.random_state)
        validation = self._check_validation(X_val, y_val)
        rows = np.arange(len(y))
        parts = ((X, y), validation, groups) if validation else hold_out(X, y, rows, rng, groups)
        self.importances_, self.threshold_, selected = self._select(*parts, rng)
        self.order_ = np.argsort(-self.importances_, kind="stable")
        model = LeastSquares(X, y, selected)
        self.coef_, self.intercept_ = model.coef, model.intercept
        return self

    def _select(
        self, training: Data, validation: Data, groups: Groups, rng: np.random.Generator
    ) -> tuple[np.ndarray, float, np.ndarray]:
        """Steps 2 and 3 of Algorithm 2: the scores, the best threshold, and its columns."""
        sample = LeastAngle(*training, shared=self._uses_lars)
        data, response = sample.data, sample.response
        scores = self._average_path(sample, rng, groups)
        thresholds = self._thresholds(scores)
        order = np.argsort(-scores, kind="stable")
        sizes = np.searchsorted(-scores[order], -thresholds, side="right")
        # Least squares must leave a residual, so larger sets are not candidates.
        feasible = sizes <= data.n / design_effect(*training, self._family, groups) - 2
        if not feasible.any():
            return scores, np.inf, order[:0]
        thresholds, largest = thresholds[feasible], sizes[feasible].max()
        path, _ = nested_models(data, response, order[:largest], largest)
        models = np.searchsorted(-scores[path.columns], -thresholds, side="right")
        X_val, y_val = validation
        residuals = (path.predict(X_val)[models] - y_val) / (response.scales[0] or 1.0)
        best = np.argmin(np.sum(residuals**2, axis=1))
        return scores, float(thresholds[best]), path.columns[: models[best]]

    def _average_path(
        self, sample: LeastAngle, rng: np.random.Generator, groups: Groups = None
    ) -> np.ndarray:
        """Score the columns by how early they enter on the subsamples (Algorithm 1, or 3)."""
        (unit, count), p = units(sample.data.n, groups), len(sample.data.usable)
        parts = 10 if self.compat else self.n_subsamples
        drawn = np.arange(count) < max(count * (parts - 1) // parts, 2)
        kept = rng.permuted(np.tile(drawn, (self.n_subsamples, 1)), axis=1).take(unit, axis=1)
        size = max(int(kept.sum(axis=1).max()), 2)
        stages = max(p if self.compat else min(size, p), 1)
        points = np.zeros(sample.data.p)
        for order in self._entry_orders(sample, kept, min(size, p)):
            if self.groups is not None:
                order = with_groups(order, self.groups, sample.data.usable)
            points[order] += np.maximum(stages - np.arange(len(order)), 0)
        scores = points / (stages * self.n_subsamples)
        if self.adaptive:
            scores = reweighted(scores, sample.X, sample.y, stages)
        if self.groups is not None:
            scores = group_maxima(scores, self.groups, sample.data.usable)
        return scores

    def _entry_orders(
        self, sample: LeastAngle, kept: np.ndarray, most: int
    ) -> Iterator[np.ndarray]:
        for rows in kept:
            if self._uses_lars:
                yield sample.order(rows.astype(float), most)
            elif self.penalty == "fused":
                yield fused_order(Standardized(sample.X[rows]), sample.y[rows], self.l1_ratio, most)
            else:
                l1_ratio = self.l1_ratio if self.penalty == "enet" else 1.0
                yield descent_order(Standardized(sample.X[rows]), sample.y[rows], l1_ratio, most)

    def _thresholds(self, scores: np.ndarray) -> np.ndarray:
        """The thresholds to try, decreasing to just above 0, where columns never entered."""
        if self.compat:
            grid = np.arange(scores.max(), 0.1, -self.step)
        else:
            grid = np.concatenate([[np.inf], np.arange(1, 0, -self.step), [0]])
        return np.maximum(grid - 1e-12, 1e-12)

    @property
    def _uses_lars(self) -> bool:
        return self.solver == "lars" and self.penalty == "lasso"

    def _unused(self, validation: bool) -> dict[str, str]:
        if self.penalty == "lasso":
            return {"l1_ratio": "unless penalty is enet or fused"}
        return {"solver": "unless penalty is lasso"}

    def _checks(self, validation: bool) -> list[Check]:
        return [partial(selection.missed_together, quick=True)]

    def _check_shape(self, n: int, p: int) -> None:
        if self.groups is not None and np.shape(self.groups) != (p,):
            raise ValueError(
                f"groups must hold one label for each of the n_features = {p} columns, "
                f"but has shape {np.shape(self.groups)}"
            )


def hold_out(
    X: np.ndarray, y: np.ndarray, rows: np.ndarray, rng: np.random.Generator, groups: Groups = None
) -> tuple[Data, Data, Groups]:
    """A training and a validation part of the rows, and the groups of the first.

    Copies of a row stay together, as do the rows of a group.
    """
    unit, count = units(len(y), groups)
    distinct, held = rng.permutation(np.unique(unit[rows])), np.zeros(count, dtype=bool)
    held[distinct[: max(round(VALIDATION_SHARE * len(distinct)), 1)]] = True
    training, validation = rows[~held[unit[rows]]], rows[held[unit[rows]]]
    return (X[training], y[training]), (X[validation], y[validation]), among(groups, training)
