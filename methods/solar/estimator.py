"""Subsample-ordered least-angle regression, or solar (Xu, Fisher and Hong)."""

from functools import partial
from numbers import Integral, Real
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from methods.core.base import LinearSelector, refuses_row_keywords
from methods.core.checks import selection
from methods.core.data import Data
from methods.core.design_effects import design_effect
from methods.core.folds import Groups, make_rng
from methods.core.least_angle import LeastAngle
from methods.core.parameters import Interval, StrOptions
from methods.core.refit import LeastSquares
from methods.core.scaling import Standardized
from methods.solar import variants
from methods.solar.algorithm import average_path, best_threshold, draw_subsamples, hold_out

# The subsamples of solarpy leave out one row in so many, and its thresholds end here.
SOLARPY_PARTS, SOLARPY_LAST_THRESHOLD = 10, 0.1
# A score that is this little below a threshold reaches it, but for rounding.
ROUNDING = 1e-12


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
    as_published : bool, default=False
        Try exactly the paper's sets of columns, without what `departures` lists.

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
        "as_published": ["boolean"],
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
        as_published: bool = False,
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
        self.as_published = as_published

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
        given = self._read(X, y, X_val, y_val, groups)
        X, y, groups = given.X, given.y, given.groups
        rng = make_rng(self.random_state)

        # Step 1: set a fifth of the rows aside.
        training, validation = (X, y), given.validation
        if validation is None:
            training, validation, groups = hold_out(X, y, np.arange(len(y)), rng, groups)

        # Steps 2 and 3: rank the columns, and choose the threshold c*.
        self.importances_, self.threshold_, selected = self._select(
            training, validation, groups, rng
        )
        self.order_ = np.argsort(-self.importances_, kind="stable")

        # Step 4: least squares on all rows.
        model = LeastSquares(X, y, selected)
        self.coef_, self.intercept_ = model.coef, model.intercept
        self._warn_about_data(given, [partial(selection.missed_together, quick=True)])
        return self

    def _departures(self) -> list[str]:
        if self.compat:
            return []
        return [
            "Solar tries the empty model too, even if a column enters first on every subsample.",
            "Solar tries no set that leaves least squares no residual, or that holds a column "
            "which entered on no subsample.",
        ]

    def _select(
        self, training: Data, validation: Data, groups: Groups, rng: np.random.Generator
    ) -> tuple[np.ndarray, float, np.ndarray]:
        """Steps 2 and 3 of Algorithm 2: the scores, the best threshold, and its columns."""
        sample = LeastAngle(*training, shared=self._uses_lars)
        scores = self._scores(sample, rng, groups)
        rows = sample.data.n / design_effect(*training, self._family, groups)
        max_size = rows - 1  # beside the intercept
        if self.compat or not self.as_published:
            max_size -= 1  # to leave a residual
        thresholds = self._thresholds(scores)
        return scores, *best_threshold(sample, validation, scores, thresholds, max_size)

    def _scores(self, sample: LeastAngle, rng: np.random.Generator, groups: Groups) -> np.ndarray:
        """Algorithm 1, or 3, and then the variants of Section 2.3."""
        usable = sample.data.usable
        parts = SOLARPY_PARTS if self.compat else self.n_subsamples
        subsamples = draw_subsamples(sample.data.n, self.n_subsamples, parts, rng, groups)
        subsample_size = max(int(subsamples.sum(axis=1).max()), 2)
        can_enter = min(subsample_size, len(usable))
        stages = max(len(usable) if self.compat else can_enter, 1)

        orders = [self._entry_order(sample, rows, can_enter) for rows in subsamples]
        if self.groups is not None:
            orders = [variants.with_groups(order, self.groups, usable) for order in orders]
        scores = average_path(orders, stages, sample.data.p)

        if self.adaptive:
            scores = variants.reweighted(scores, sample.X, sample.y, stages)
        if self.groups is not None:
            scores = variants.group_maxima(scores, self.groups, usable)
        return scores

    def _entry_order(self, sample: LeastAngle, rows: np.ndarray, most: int) -> np.ndarray:
        """The first columns to enter on one subsample, given as a mask of rows."""
        if self._uses_lars:
            return sample.order(rows.astype(float), most)
        data, y = Standardized(sample.X[rows]), sample.y[rows]
        if self.penalty == "fused":
            return variants.fused_order(data, y, self.l1_ratio, most)
        l1_ratio = self.l1_ratio if self.penalty == "enet" else 1.0
        return variants.descent_order(data, y, l1_ratio, most)

    def _thresholds(self, scores: np.ndarray) -> np.ndarray:
        """The values of c to try, from the largest down."""
        if self.compat:
            grid = np.arange(scores.max(), SOLARPY_LAST_THRESHOLD, -self.step)
            return grid - ROUNDING
        positive = np.arange(1, 0, -self.step)
        positive = np.maximum(positive - ROUNDING, ROUNDING)
        if self.as_published:
            return np.append(positive, 0.0)
        # Nothing reaches infinity, and a column that never entered does not reach ROUNDING.
        return np.concatenate([[np.inf], positive, [ROUNDING]])

    @property
    def _uses_lars(self) -> bool:
        return self.solver == "lars" and self.penalty == "lasso"

    def _unused(self, validation: bool) -> dict[str, str]:
        if self.penalty == "lasso":
            return {"l1_ratio": "unless penalty is enet or fused"}
        return {"solver": "unless penalty is lasso"}

    def _check_shape(self, n: int, p: int) -> None:
        if self.groups is not None and np.shape(self.groups) != (p,):
            raise ValueError(
                f"groups must hold one label for each of the n_features = {p} columns, "
                f"but has shape {np.shape(self.groups)}"
            )
