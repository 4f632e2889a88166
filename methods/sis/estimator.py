"""Sure independence screening (Saldana and Feng 2018)."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from methods.core.base import check_columns
from methods.core.checks import Check, selection
from methods.core.criteria import CRITERIA
from methods.core.data import FitData
from methods.core.folds import make_rng
from methods.core.parameters import Interval, StrOptions
from methods.core.tuning import TUNING_CONSTRAINTS, Choice, TunedSelector
from methods.sis.screening import Screen

# Section 3.4: the less a response tells, the fewer columns it can support.
SIZE_DIVISORS = {"gaussian": 1, "poisson": 2, "binomial": 4, "cox": 4}
# If all of MANY columns are screened, a path ends at this size unless going on may pay.
FIRST_SIZE, MANY = 30, 100

# Fits and tunes a penalised path on the forced columns and these.
Select = Callable[[np.ndarray], Choice]


class SIS(TunedSelector):
    """Keep the columns that are best on their own, then select among them by a penalised fit.

    Parameters
    ----------
    family : {"gaussian", "binomial", "poisson", "cox"}, default="gaussian"
    penalty : {"scad", "mcp", "lasso", "enet"}, default="scad"
    tune : {"ebic", "bic", "aic", "cv", "validation"}, optional
        How lambda is chosen. By default EBIC counting all p columns, or BIC with `compat`.
    n_screen : int, optional
        Columns to screen, the paper's d. By default p if p < n, and otherwise n / log n divided
        by 1 (Gaussian), 2 (Poisson) or 4 (binomial, Cox).
    rank : {"deviance", "coefficient"}, optional
        Rank columns by the fall in deviance (the default), or by the size of the standardised
        coefficient (the default with `compat`).
    keep : list of int or str, optional
        Columns, by index or name, that are in every model, unpenalised, on top of `n_screen`.
    refit : bool, default=True
        Judge and report each model by its unpenalised fit. Applies when a criterion tunes,
        without `compat`.
    stepwise : bool, default=True
        After refitting, add and drop screened columns for as long as the criterion improves.
    exhaustive : bool, default=False
        Fit every column's marginal model to convergence, even if it starts far from the top.
    gamma, l1_ratio, n_folds, one_se, loss, dispersion
        As for `Penalized`.
    compat : bool, default=False
        Screen and tune as the R package SIS 0.8-6 does; see docs/differences.md.
    random_state : int, optional
        Seed of the folds, and in `ISIS` of the halves and permutations.

    Attributes
    ----------
    screened_, selected_ : list of ndarray
        For each round, the columns that screening added (best first) and the model then chosen.
    n_screen_ : int
        The d that was used.
    coef_, intercept_, importances_, lambda_, lambdas_, path_sizes_, path_scores_
        As for `Penalized`, from the round that gave the final model.
    dispersion_, classes_
        As for `Penalized`.

    References
    ----------
    Fan and Lv (2008). Sure independence screening for ultrahigh dimensional feature space. Journal
    of the Royal Statistical Society B 70.

    Saldana and Feng (2018). SIS: an R package for sure independence screening in
    ultrahigh-dimensional statistical models. Journal of Statistical Software 83(2).

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((200, 2000))
    >>> y = rng.poisson(np.exp(0.8 * X[:, 3] - 0.8 * X[:, 7]))
    >>> SIS("poisson").fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        **TUNING_CONSTRAINTS,
        "tune": [*TUNING_CONSTRAINTS["tune"], None],
        "n_screen": [Interval(Integral, 1, None, closed="left"), None],
        "rank": [StrOptions({"deviance", "coefficient"}), None],
        "keep": ["array-like", None],
        "refit": ["boolean"],
        "stepwise": ["boolean"],
        "exhaustive": ["boolean"],
    }
    extend = _screens_once = True

    def __init__(
        self,
        family: str = "gaussian",
        penalty: str = "scad",
        tune: str | None = None,
        n_screen: int | None = None,
        *,
        rank: str | None = None,
        keep: Sequence[int | str] | None = None,
        refit: bool = True,
        stepwise: bool = True,
        exhaustive: bool = False,
        gamma: float | None = None,
        l1_ratio: float = 0.5,
        n_folds: int = 10,
        one_se: bool = False,
        loss: str = "deviance",
        compat: bool = False,
        random_state: int | None = None,
        dispersion: float | None = None,
    ) -> None:
        self.family = family
        self.penalty = penalty
        self.tune = tune
        self.n_screen = n_screen
        self.rank = rank
        self.keep = keep
        self.refit = refit
        self.stepwise = stepwise
        self.exhaustive = exhaustive
        self.gamma = gamma
        self.l1_ratio = l1_ratio
        self.n_folds = n_folds
        self.one_se = one_se
        self.loss = loss
        self.compat = compat
        self.random_state = random_state
        self.dispersion = dispersion

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        X_val: ArrayLike | None = None,
        y_val: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
        sample_weight: ArrayLike | None = None,
        offset: ArrayLike | None = None,
        strata: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> Self:
        """Screen and select on (X, y); the other arguments are as for `Penalized.fit`."""
        rows = {"sample_weight": sample_weight, "offset": offset, "strata": strata, "entry": entry}
        data = self._read(X, y, X_val, y_val, groups, **rows)
        kept = check_columns("keep", self.keep, data.X.shape[1], self._names)
        scaled, rng = data.standardized(), make_rng(self.random_state)
        n, p = max(data.count, scaled.n), len(scaled.usable)
        default = p if p < n else int(n / (self._size_divisor * np.log(n)))
        self.n_screen_ = self.n_screen or max(default, 2)
        self._screens_all = self.n_screen_ >= p
        rank = self.rank or ("coefficient" if self.compat else "deviance")
        screen = Screen(
            data, scaled, [np.arange(scaled.n)], rng, rank, self.compat, self.exhaustive
        )

        def select(candidates: np.ndarray) -> Choice:
            return self._select(data, rng, np.union1d(kept, candidates), kept, p)

        def search() -> Choice:
            choice = self._search(screen, select, kept)
            if self._searches_jointly:
                choice = self._with_joint_additions(data, choice, kept, p, self.n_screen)
            if not np.array_equal(choice.support, self.selected_[-1]):
                self.selected_.append(choice.support)
            return choice

        self._keep(choice := self._tune(search, data), data)
        # A screen that is too small may still leave a place or two to noise, which is then dropped.
        is_full = len(choice.support) - len(kept) >= 0.9 * self.n_screen_
        self._lacks_room = (is_full and self._rule == "ebic") or choice.promising
        return self

    def _search(self, screen: Screen, select: Select, kept: np.ndarray) -> Choice:
        """Screen once and select among the recruits (Algorithm 1)."""
        self.screened_ = [screen.recruit(kept, self.n_screen_, first=True)]
        choice = select(self.screened_[0])
        self.selected_ = [choice.support]
        return choice

    def _select(
        self, data: FitData, rng: np.random.Generator, columns: np.ndarray, kept: np.ndarray, p: int
    ) -> Choice:
        weights, screened = 1.0 * np.isin(columns, kept, invert=True), data.with_columns(columns)
        if self._rule not in CRITERIA:
            tune = partial(self._tune_on_held_out, screened, rng)
        elif self.compat:
            tune = partial(self._tune_by_criterion, screened)
        else:
            tune = partial(
                self._tune_by_criterion,
                screened,
                n_candidates=p,
                first_size=FIRST_SIZE
                if self._searches_jointly and self._screens_all and p > MANY
                else None,
                refit=self.refit,
                stepwise=self.stepwise,
            )
        # A stepwise search reaches the columns that the path did not.
        extended = tune if self._is_stepwise else partial(self._extended, tune, screened)
        choice = extended(weights=weights)
        path = replace(choice.path, p=data.X.shape[1], columns=columns[choice.path.columns])
        return replace(choice, path=path)

    @property
    def _is_stepwise(self) -> bool:
        return self._rule in CRITERIA and self.refit and self.stepwise and not self.compat

    @property
    def _outgrows_screen(self) -> bool:
        """Whether the model may grow beyond `n_screen_` columns."""
        return False

    @property
    def _searches_jointly(self) -> bool:
        return self._is_stepwise and self._screens_all

    @property
    def _shrinks(self) -> bool:
        refits = self._rule in CRITERIA and self.refit and not self.compat
        return not (self._penalty.concave or refits or self.keep is not None)

    def _checks(self, validation: bool) -> list[Check]:
        checks = super()._checks(validation)
        if self.compat or self._screens_all:
            return checks
        if self._screens_once:
            checks.append(selection.missed_by_screening)
        if self._lacks_room and not self._outgrows_screen:
            checks.append(partial(selection.too_few_screened, n_screen=self.n_screen_))
        return checks

    def _unused(self, validation: bool) -> dict[str, str]:
        unused = super()._unused(validation)
        if not self.refit:
            unused["stepwise"] = "without refit"
        if self.compat or self._rule not in CRITERIA:
            unused |= dict.fromkeys(
                ["refit", "stepwise"], "unless tune is a criterion and compat is off"
            )
        if self.family == "gaussian":
            unused["exhaustive"] = "for a Gaussian response, whose screening is always exact"
        return unused

    @property
    def _rule(self) -> str:
        return self.tune or ("bic" if self.compat else "ebic")

    @property
    def _size_divisor(self) -> int:
        return SIZE_DIVISORS[self.family]
