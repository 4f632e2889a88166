"""Sure independence screening (Saldana and Feng 2018)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from methods.core.base import check_columns
from methods.core.checks import Check, selection
from methods.core.criteria import CRITERIA
from methods.core.folds import make_rng
from methods.core.parameters import Interval, StrOptions
from methods.core.solver import Penalty
from methods.core.tuned import (
    PENALTY_CONSTRAINTS,
    TUNING_CONSTRAINTS,
    PathSelector,
    unused_by_penalty,
)
from methods.core.tuning import Choice, Tuning
from methods.search.dispersion import with_estimated_dispersion
from methods.search.joint import JOINT_SEARCH, with_joint_additions
from methods.sis.screening import RANK_DEPARTURE, Recruiter
from methods.sis.selection import Selection, selection_departures

# Section 3.4: the less a response tells, the fewer columns it can support.
SIZE_DIVISORS = {"gaussian": 1, "poisson": 2, "binomial": 4, "cox": 4}
# A model that takes this share of the screen's places may have needed more. A screen that is too
# small can still leave a place or two to noise, which is then dropped.
NEARLY_FULL = 0.9


class SIS(PathSelector):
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
        coefficient (the default with `compat` or `as_published`).
    keep : list of int or str, optional
        Columns, by index or name, that are in every model, unpenalised, on top of `n_screen`.
    refit : bool, default=True
        Judge and report each model by its unpenalised fit. Applies when a criterion tunes,
        without `compat` or `as_published`.
    stepwise : bool, default=True
        After refitting, add and drop screened columns for as long as the criterion improves.
    exhaustive : bool, default=False
        Fit every column's marginal model to convergence, even if it starts far from the top.
    gamma, l1_ratio, n_folds, one_se, loss, dispersion
        As for `Penalized`.
    compat : bool, default=False
        Screen and tune as the R package SIS 0.8-6 does; see docs/departures.md.
    random_state : int, optional
        Seed of the folds, and in `ISIS` of the halves and permutations.
    as_published : bool, default=False
        Run the paper's algorithm and none of our further steps, which `departures` lists.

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
        **PENALTY_CONSTRAINTS,
        **TUNING_CONSTRAINTS,
        "tune": [*TUNING_CONSTRAINTS["tune"], None],
        "n_screen": [Interval(Integral, 1, None, closed="left"), None],
        "rank": [StrOptions({"deviance", "coefficient"}), None],
        "keep": ["array-like", None],
        "refit": ["boolean"],
        "stepwise": ["boolean"],
        "exhaustive": ["boolean"],
    }
    dispersion: float | None = None  # for pickles that lack the argument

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
        as_published: bool = False,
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
        self.as_published = as_published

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
        data = self._for_tuning(self._read(X, y, X_val, y_val, groups, **rows))
        kept = check_columns("keep", self.keep, data.X.shape[1], self._names)
        rng = make_rng(self.random_state)
        screen = Recruiter.of_all_rows(data, rng, self._rank, self.compat, self.exhaustive)
        self.n_screen_ = self.n_screen or self._default_size(screen.n, screen.p)
        tuning = self._tuning
        if not self.compat:  # The R package's EBIC counts the screened columns alone.
            tuning = replace(tuning, n_candidates=screen.p)

        def search(tuning: Tuning) -> Choice:
            select = Selection(data, kept, self._penalty, tuning, rng, self._is_stepwise)
            return self._search(screen, select)

        choice = search(tuning)
        if tuning.estimates_dispersion:
            choice = with_estimated_dispersion(choice, search, data, tuning)

        if not np.array_equal(choice.support, self.selected_[-1]):
            self.selected_.append(choice.support)
        self._keep(choice, data)
        shrunk = not (self._penalty.concave or tuning.refitted or self.keep is not None)
        self._warn_about_choice(choice, data, self._missed_checks(choice, screen, kept), shrunk)
        return self

    def _search(self, screen: Recruiter, select: Selection) -> Choice:
        """Algorithm 1, and then our search for columns that matter only together."""
        joint = self._searches_jointly(screen)
        if joint:
            select = select.of_all_columns(screen.p)

        # Steps 2 and 3: fit each column on its own, and keep the d best.
        screened = screen.recruit(select.kept, self.n_screen_, first=True)
        # Step 4: maximise the penalised likelihood on those.
        choice = select(screened)
        self.screened_ = [screened]
        self.selected_ = [choice.support]

        if joint:
            choice = with_joint_additions(
                choice, select.data, select.tuning, screen.p, select.kept, self.n_screen
            )
        return choice

    def _default_size(self, n: float, p: int) -> int:
        """The d of Section 3.4."""
        d = p if p < n else int(n / (self._size_divisor * np.log(n)))
        return max(d, 2)

    @property
    def _size_divisor(self) -> int:
        return SIZE_DIVISORS[self.family]

    @property
    def _rank(self) -> str:
        if self.rank:
            return self.rank
        return "coefficient" if self.compat or self.as_published else "deviance"

    @property
    def _penalty(self) -> Penalty:
        return Penalty(self.penalty, self.gamma, self.l1_ratio)

    @property
    def _tuning(self) -> Tuning:
        default = "bic" if self.compat else "ebic"
        rule = self.tune or default
        return Tuning(
            rule,
            self.family,
            self.n_folds,
            self.one_se,
            self.loss,
            self.as_published,
            dispersion=self.dispersion,
            compat=self.compat,
            halves_deviance=self.compat and self._penalty.concave,
            refitted=self.refit and rule in CRITERIA and not (self.compat or self.as_published),
        )

    @property
    def _is_stepwise(self) -> bool:
        return self.stepwise and self._tuning.refitted

    def _searches_jointly(self, screen: Recruiter) -> bool:
        return self._is_stepwise and self.n_screen_ >= screen.p

    def _departures(self) -> list[str]:
        if self.compat:
            return []
        sentences = []
        # For a Gaussian response with no other column in the model, the two rankings agree.
        if self.rank is None and (self.family != "gaussian" or self.keep is not None):
            sentences.append(RANK_DEPARTURE)
        sentences += selection_departures(self._tuning, self._is_stepwise)
        if self._is_stepwise:
            sentences.append(f"If no column is screened out, {JOINT_SEARCH}")
        return sentences

    def _missed_checks(self, choice: Choice, screen: Recruiter, kept: np.ndarray) -> list[Check]:
        """The checks for columns that this fit may have missed."""
        checks: list[Check] = []
        if not self._searches_jointly(screen):
            checks.append(partial(selection.missed_together, quick=True))
        if self.n_screen_ < screen.p:
            checks.append(selection.missed_by_screening)
            checks += self._size_checks(choice, kept)
        return checks

    def _size_checks(self, choice: Choice, kept: np.ndarray) -> list[Check]:
        """The warning that is due if there are signs of more effects than the screen holds."""
        is_full = len(choice.support) - len(kept) >= NEARLY_FULL * self.n_screen_
        if choice.promising or (is_full and self._tuning.rule == "ebic"):
            return [partial(selection.too_few_screened, n_screen=self.n_screen_)]
        return []

    def _unused(self, validation: bool) -> dict[str, str]:
        unused = unused_by_penalty(self.penalty) | super()._unused(validation)
        if not self.refit:
            unused["stepwise"] = "without refit"
        if self.compat or not self._tuning.uses_criterion:
            unused |= dict.fromkeys(
                ["refit", "stepwise"], "unless tune is a criterion and compat is off"
            )
        if self.family == "gaussian":
            unused["exhaustive"] = "for a Gaussian response, whose screening is always exact"
        return unused

    def _check_shape(self, n: int, p: int) -> None:
        Penalty(self.penalty, self.gamma)
        super()._check_shape(n, p)
