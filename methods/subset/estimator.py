"""Best subset selection, with its size and shrinkage tuned."""

from copy import deepcopy
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from methods.core.criteria import CRITERIA
from methods.core.data import FitData
from methods.core.design_effects import with_design_effects
from methods.core.families import Family
from methods.core.folds import make_rng
from methods.core.joint import hidden_columns
from methods.core.parameters import Interval, StrOptions
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.core.tuning import TUNING_CONSTRAINTS, Choice, TunedSelector
from methods.subset.search import FEW_COLUMNS, NEAR_THE_END, best_subsets, sizes_to_try

# A logistic likelihood flattens as the fit improves, so a smaller ridge does as much.
RIDGES = {"gaussian": (1.0, 0.3, 0.1, 0.0), "binomial": (0.1, 0.03, 0.01)}
SMALLER_RIDGES = (1e-3, 1e-4, 0.0)
# A criterion starts with this many sizes, and doubles their number while that may pay.
FIRST_SIZE = 20


class BestSubset(TunedSelector):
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
        it once the largest sizes that it has tried no longer pay.
    fit_intercept, n_folds, one_se, loss, random_state
        As for `Penalized`; `one_se` takes the smallest size within one standard error.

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
    penalty, gamma, l1_ratio, compat = "l0", None, 0.5, False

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
        data = self._read(X, y, X_val, y_val, groups)
        choice, self.ridges_ = self._search(data)
        self._keep(choice, data)
        self.ridge_ = float(self.ridges_[choice.model])
        self.stay_lambdas_ = choice.path.take(self.ridges_ == self.ridge_).stay_lambdas
        return self

    @property
    def _ridges(self) -> np.ndarray:
        """The checked ridges, with the most shrinkage first, since the first tied model wins."""
        default = 0.0 if self.tune in CRITERIA else RIDGES[self.family]
        ridges = np.array(default if self.ridge is None else self.ridge, dtype=float, ndmin=1)
        if ridges.ndim != 1 or not ridges.size or not np.all((ridges >= 0) & (ridges <= 1000)):
            raise ValueError(
                f"ridge must be one or more numbers from 0 to 1000, not {self.ridge!r}"
            )
        return np.unique(ridges)[::-1]

    def _check_shape(self, n: int, p: int) -> None:
        super()._check_shape(n, p)
        _ = self._ridges

    @property
    def _searches_jointly(self) -> bool:
        return self.tune in CRITERIA and self.fit_intercept and not self._ridges.any()

    def _search(self, data: FitData) -> tuple[Choice, np.ndarray]:
        """The choice among all the models tried, and their ridges."""
        if self.tune not in CRITERIA:
            return self._search_on_held_out(data)
        choice = self._tune_by_criterion(
            data,
            weights=None,
            max_size=self.max_size,
            first_size=FIRST_SIZE
            if self.max_size is None and data.X.shape[1] > FEW_COLUMNS
            else None,
            center=self.fit_intercept,
            ridges=self._ridges,
        )
        if self._searches_jointly:
            p = int(np.count_nonzero(np.ptp(data.X, axis=0)))
            choice = self._with_joint_additions(data, choice, np.arange(0), p, self.max_size)
        return choice, np.resize(self._ridges, len(choice.scores))

    def _search_on_held_out(self, data: FitData) -> tuple[Choice, np.ndarray]:
        (n, p), rng = data.X.shape, make_rng(self.random_state)
        hidden = hidden_columns(with_design_effects(data), np.arange(0))

        def tune(ridges: np.ndarray, size: int) -> Choice:
            options: dict[str, Any] = {
                "center": self.fit_intercept,
                "max_size": size,
                "ridges": ridges,
                "hidden": hidden,
            }
            return self._tune_on_held_out(data, deepcopy(rng), **options)

        size = most = min(p, n // 2 if self.max_size is None else self.max_size)
        if self.max_size is None and p > FEW_COLUMNS:
            size = sizes_to_try(data.standardized(self.fit_intercept), data.y, most)
        choice = tune(self._ridges, size)
        while size < most and _still_falling(choice, size, n):
            choice = tune(self._ridges, size := min(2 * size, most))
        ridges = np.resize(self._ridges, len(choice.scores))
        # The default grid of ridges goes on for as long as its end is the best.
        for ridge in SMALLER_RIDGES if self.ridge is None else ():
            best = choice.scores.argmin()
            if not 0 < ridges[best] == ridges.min():
                break
            more = tune(np.array([ridge]), min(choice.path.sizes[best] + 3, size))
            is_better = more.scores.min() < choice.scores[best]
            model = len(ridges) + more.model if is_better else choice.model
            scores = np.append(choice.scores, more.scores)
            choice = Choice(choice.path.joined(more.path), scores, model)
            ridges = np.append(ridges, np.full(len(more.scores), ridge))
        return choice, ridges

    def _solve(
        self, data: Standardized, y: np.ndarray, family: Family, **options: Any
    ) -> PenalizedPath:
        """Fit every size with every ridge. A search that ends early repeats its last model."""
        y, offset, unit = family.rescale(y, data.centered)
        most = min(options["max_size"], data.p, data.n - data.centered)
        starts = options.get("likely", ()), options.get("hidden", ())
        found = best_subsets(data, y, family, options["ridges"], most, *starts)
        sizes = range(options.get("sizes") or max(map(len, found)))
        models = [each[min(size, len(each) - 1)] for size in sizes for each in found]
        objectives, members, slopes, levels, settled = zip(*models, strict=True)

        columns, places = np.unique(np.concatenate(members), return_inverse=True)
        coefs = np.zeros((len(models), len(columns)))
        coefs[np.arange(len(models)).repeat(list(map(len, members))), places] = np.hstack(slopes)
        eta = coefs @ data.columns[columns] + np.array(levels)[:, None]
        slopes, shifts = data.unscale(coefs * unit, columns)
        with np.errstate(over="ignore"):
            lambdas = _least_gains(np.reshape(objectives, (len(sizes), -1))) * unit * unit / data.n
        fits = lambdas.ravel(), family.deviance(y, eta), np.array(settled), False
        return PenalizedPath(data.p, columns, slopes, offset + shifts + levels, *fits)

    def _solve_fold(
        self, data: Standardized, y: np.ndarray, family: Family, path: PenalizedPath, **options: Any
    ) -> PenalizedPath:
        sizes = len(path.lambdas) // len(options["ridges"])
        options |= {"max_size": sizes - 1, "sizes": sizes, "likely": path.columns.tolist()}
        return self._solve(data, y, family, **options)


def _still_falling(choice: Choice, size: int, n: int) -> bool:
    """Whether the last sizes each gained at least half of what a needless column costs, 1 / n."""
    earlier = choice.scores[choice.path.sizes <= NEAR_THE_END * size].min()
    return bool(choice.scores.min() < earlier * (1 - (1 - NEAR_THE_END) * size / (2 * n)))


def _least_gains(objectives: np.ndarray) -> np.ndarray:
    """Half the least fall of the objective so far, down each column; size 0 has that of size 1."""
    gains = -np.diff(objectives, axis=0).clip(None, 0) / 2
    first = gains[:1] if len(gains) else np.zeros_like(objectives)
    return np.minimum.accumulate(np.vstack([first, gains]))
