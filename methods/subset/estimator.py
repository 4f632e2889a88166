"""Best subset selection, with its size and shrinkage tuned."""

from copy import deepcopy
from dataclasses import replace
from numbers import Integral, Real
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from methods.core.base import refuses_row_keywords
from methods.core.checks import selection
from methods.core.criteria import CRITERIA
from methods.core.data import FitData
from methods.core.design_effects import with_design_effects
from methods.core.folds import make_rng
from methods.core.joint import hidden_columns
from methods.core.parameters import Interval, StrOptions
from methods.core.tuned import TUNING_CONSTRAINTS, PathSelector
from methods.core.tuning import Choice, CriterionTuner, Tuning, tune
from methods.search.grow import grow, tune_in_doubling_sizes
from methods.search.joint import JOINT_SEARCH, with_joint_additions
from methods.subset.builder import SubsetBuilder
from methods.subset.search import FEW_COLUMNS, NEAR_THE_END, sizes_to_try

# A logistic likelihood flattens as the fit improves, so a smaller ridge does as much.
RIDGES = {"gaussian": (1.0, 0.3, 0.1, 0.0), "binomial": (0.1, 0.03, 0.01)}
SMALLER_RIDGES = (1e-3, 1e-4, 0.0)
LARGEST_RIDGE = 1000
# A smaller ridge is tried on models of up to this many columns more than the best so far.
SPARE_COLUMNS = 3
# A criterion starts with this many sizes, and doubles their number while its score may fall.
FIRST_SIZE = 20


class BestSubset(PathSelector):
    """The best subset of each size that local search finds, with optional ridge shrinkage.

    For each size k it minimises the deviance plus a ridge term over the models with k columns:
    the L0L2 problem of Hazimeh and Mazumder (2020). It adds one column at a time, and then swaps
    one in for one out until no swap gains. The result is a local optimum, not a certified one.

    Parameters
    ----------
    family : {"gaussian", "binomial"}, default="gaussian"
    tune : {"cv", "aic", "bic", "ebic", "validation"}, default="cv"
        How the size and the ridge are chosen. "validation" needs ``fit(X, y, X_val=, y_val=)``.
    ridge : float or array-like, optional
        The shrinkages to choose from; r divides the slope of a lone column by 1 + r, and 0 is
        plain best subset. By default 0, 0.1, 0.3 and 1; for classes 0.1, 0.03, 0.01 and then
        less while the least is the best; and with a criterion 0 alone.
    max_size : int, optional
        Try every size up to this. By default the limit is n / 2, and the search stops short of
        it once the largest sizes that it has tried no longer improve the score.
    fit_intercept, n_folds, one_se, loss, random_state
        As for `Penalized`; `one_se` takes the smallest size within one standard error.
    as_published : bool, default=False
        Use Chen and Chen's EBIC, and make no search for columns that matter only together.

    Attributes
    ----------
    ridge_ : float
        The chosen shrinkage.
    path_sizes_, ridges_, path_scores_ : ndarray
        Each model's size, ridge, and criterion or held-out loss.
    lambdas_ : ndarray
        For each model, the least that a column has gained on the way to it, in the loss over n.
    coef_, intercept_, importances_, lambda_, stay_lambdas_, classes_
        As for `Penalized`.

    References
    ----------
    Hazimeh and Mazumder (2020). Fast best subset selection: coordinate descent and local
    combinatorial optimization algorithms. Operations Research 68.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((200, 300))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(200)
    >>> BestSubset(tune="ebic").fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        **TUNING_CONSTRAINTS,
        "family": [StrOptions({"gaussian", "binomial"})],
        "ridge": ["array-like", Real, None],
        "max_size": [Interval(Integral, 0, None, closed="left"), None],
        "fit_intercept": ["boolean"],
    }

    def __init__(
        self,
        family: str = "gaussian",
        tune: str = "cv",
        *,
        ridge: ArrayLike | None = None,
        max_size: int | None = None,
        fit_intercept: bool = True,
        n_folds: int = 10,
        one_se: bool = False,
        loss: str = "deviance",
        random_state: int | None = None,
        as_published: bool = False,
    ) -> None:
        self.family = family
        self.tune = tune
        self.ridge = ridge
        self.max_size = max_size
        self.fit_intercept = fit_intercept
        self.n_folds = n_folds
        self.one_se = one_se
        self.loss = loss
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
        """Search each size and keep one model. The arguments are those of `Penalized.fit`."""
        data = self._for_tuning(self._read(X, y, X_val, y_val, groups))
        builder = SubsetBuilder(self._ridges, self.max_size, self.fit_intercept)
        if self.tune in CRITERIA:
            choice = self._tune_by_criterion(builder, data)
            if self._searches_jointly:
                p = int(np.count_nonzero(np.ptp(data.X, axis=0)))
                kept = np.arange(0)
                choice = with_joint_additions(choice, data, self._tuning, p, kept, self.max_size)
            self.ridges_ = np.resize(builder.ridges, len(choice.scores))
        else:
            if not self.as_published:
                hidden = hidden_columns(with_design_effects(data), np.arange(0))
                builder = replace(builder, hidden=hidden)
            choice, self.ridges_ = self._tune_on_held_out(builder, data)

        self._keep(choice, data)
        self.ridge_ = float(self.ridges_[choice.model])
        self.stay_lambdas_ = choice.path.take(self.ridges_ == self.ridge_).stay_lambdas
        searches = [] if self._searches_jointly else [selection.missed_together]
        self._warn_about_choice(choice, data, searches, shrunk=False)
        return self

    def _tune_by_criterion(self, builder: SubsetBuilder, data: FitData) -> Choice:
        tuner = CriterionTuner(builder, data, self._tuning)
        if self._tries_all_sizes(data):
            return tuner.tune()
        return tune_in_doubling_sizes(tuner, FIRST_SIZE)

    def _tune_on_held_out(self, builder: SubsetBuilder, data: FitData) -> tuple[Choice, np.ndarray]:
        """The choice among all the models tried, and their ridges."""
        n, p = data.X.shape
        rng = make_rng(self.random_state)
        largest = min(p, n // 2 if self.max_size is None else self.max_size)
        size = largest
        if not self._tries_all_sizes(data):
            size = sizes_to_try(data.standardized(self.fit_intercept), data.y, largest)

        def tune_up_to(size: int, ridges: np.ndarray = builder.ridges) -> Choice:
            # A copy of the generator gives every call the same folds.
            sized = replace(builder, ridges=ridges, max_size=size)
            return tune(sized, data, self._tuning, deepcopy(rng))

        def doubled(result: tuple[Choice, int], size: int) -> int | None:
            if size < largest and _still_falling(result[0], size, n):
                return min(2 * size, largest)
            return None

        choice, size = grow(lambda size: (tune_up_to(size), size), size, doubled)
        ridges = np.resize(builder.ridges, len(choice.scores))
        if self.ridge is not None:
            return choice, ridges
        # The default grid of ridges goes on for as long as its end is the best.
        for ridge in SMALLER_RIDGES:
            best = choice.scores.argmin()
            if not 0 < ridges[best] == ridges.min():
                break
            more = tune_up_to(min(choice.path.sizes[best] + SPARE_COLUMNS, size), np.array([ridge]))
            choice = _joined(choice, more)
            ridges = np.append(ridges, np.full(len(more.scores), ridge))
        return choice, ridges

    def _tries_all_sizes(self, data: FitData) -> bool:
        return self.max_size is not None or data.X.shape[1] <= FEW_COLUMNS

    @property
    def _tuning(self) -> Tuning:
        return Tuning(
            self.tune, self.family, self.n_folds, self.one_se, self.loss, self.as_published
        )

    @property
    def _ridges(self) -> np.ndarray:
        """The checked ridges, with the most shrinkage first, since the first tied model wins."""
        default = 0.0 if self.tune in CRITERIA else RIDGES[self.family]
        ridges = np.array(default if self.ridge is None else self.ridge, dtype=float, ndmin=1)
        in_range = np.all((ridges >= 0) & (ridges <= LARGEST_RIDGE))
        if ridges.ndim != 1 or not ridges.size or not in_range:
            raise ValueError(
                f"ridge must be one or more numbers from 0 to {LARGEST_RIDGE}, not {self.ridge!r}"
            )
        return np.unique(ridges)[::-1]

    @property
    def _searches_jointly(self) -> bool:
        """That search judges unpenalised fits with an intercept, by a criterion."""
        applies = self.tune in CRITERIA and self.fit_intercept and not self._ridges.any()
        return applies and not self.as_published

    def _departures(self) -> list[str]:
        sentences = self._tuning.departures()
        if self._searches_jointly:
            sentences.append(f"At the end, {JOINT_SEARCH}")
        if self.tune not in CRITERIA:
            sentences.append(
                "A second search starts from any strongly correlated columns that matter only "
                "together."
            )
        return sentences

    def _check_shape(self, n: int, p: int) -> None:
        super()._check_shape(n, p)
        _ = self._ridges


def _joined(choice: Choice, more: Choice) -> Choice:
    """The models of both, with the choice of the one that has the least score."""
    model = choice.model
    if more.scores.min() < choice.scores.min():
        model = len(choice.scores) + more.model
    return Choice(choice.path.joined(more.path), np.append(choice.scores, more.scores), model)


def _still_falling(choice: Choice, size: int, n: int) -> bool:
    """Whether the last sizes each gained at least half of what a needless column costs, 1 / n."""
    earlier = choice.scores[choice.path.sizes <= NEAR_THE_END * size].min()
    return bool(choice.scores.min() < earlier * (1 - (1 - NEAR_THE_END) * size / (2 * n)))
