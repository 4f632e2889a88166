"""Iterated sure independence screening (Saldana and Feng 2018)."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import ClassVar

import numpy as np

from methods.core.checks import Check, selection
from methods.core.parameters import Interval, StrOptions
from methods.core.tuning import Choice
from methods.search.joint import JOINT_SEARCH, with_joint_additions
from methods.search.look_ahead import MAX_AHEAD, by_looking_ahead
from methods.sis.estimator import SIS
from methods.sis.screening import RANK_DEPARTURE, Recruiter
from methods.sis.selection import Selection, selection_departures

MAX_ROUNDS = 10
MAX_RESTARTS = 20


class ISIS(SIS):
    """Screen and select in rounds, ranking each column by what it adds to the current model.

    This finds columns that matter only jointly with others, and drops ones that merely stood in
    for them. It ends at `n_screen` columns, at a model seen before, or after `max_rounds`.
    The result is the best model of any round, or the last under cross-validation, `compat` or
    `as_published`.

    Parameters
    ----------
    family, penalty, tune, n_screen, rank, keep, refit, stepwise, exhaustive
        As for `SIS`.
    variant : {"vanilla", "aggressive", "conservative"}, default="vanilla"
        The last two screen two random halves of the rows. The aggressive variant takes what their
        lists share, and its `n_screen` is n / log n in every family. The conservative one
        lengthens the lists until they share enough.
    permute : bool, default=False
        Recruit only columns that beat a threshold from permuted rows.
    quantile : float, default=1.0
        The threshold, as a quantile of the permuted columns' scores.
    greedy : bool or int, default=False
        Most columns to recruit in a round; True is 1. The first round recruits at least two.
    max_rounds : int, optional
        By default 10, or n / log n if greedy.
    look_ahead : bool, default=True
        Once the rounds have settled, run more of them from a model that is too large, in case
        many columns lower EBIC only together. Applies to the vanilla variant under
        EBIC, without `permute`, `greedy`, `compat` or `as_published`.
    gamma, l1_ratio, n_folds, one_se, loss, dispersion, compat, random_state, as_published
        As for `SIS`.

    Attributes
    ----------
    screened_, selected_ : list of ndarray
        For each round, the columns that screening added and the model then chosen. They leave out
        the rounds that look ahead, but `selected_` ends with the final model.
    coef_, intercept_, importances_, lambda_, lambdas_, n_screen_, dispersion_, classes_
        As for `SIS`.

    References
    ----------
    Fan and Lv (2008). Sure independence screening for ultrahigh dimensional feature space. Journal
    of the Royal Statistical Society B 70.

    Saldana and Feng (2018). SIS: an R package for sure independence screening in
    ultrahigh-dimensional statistical models. Journal of Statistical Software 83(2).

    Examples
    --------
    Column 2 is uncorrelated with y, so no marginal ranking can find it.

    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((200, 2000))
    >>> X[:, :2] += X[:, [2]]
    >>> y = X[:, 0] + X[:, 1] - 2 * X[:, 2] + rng.standard_normal(200)
    >>> ISIS().fit(X, y).get_support(indices=True)
    array([0, 1, 2])
    """

    _parameter_constraints: ClassVar[dict] = {
        **SIS._parameter_constraints,
        "variant": [StrOptions({"vanilla", "aggressive", "conservative"})],
        "permute": ["boolean"],
        "quantile": [Interval(Real, 0, 1, closed="both")],
        "greedy": ["boolean", Interval(Integral, 0, None, closed="left"), None],
        "max_rounds": [Interval(Integral, 1, None, closed="left"), None],
        "look_ahead": ["boolean"],
    }
    look_ahead = False  # for pickles that lack the argument

    def __init__(
        self,
        family: str = "gaussian",
        penalty: str = "scad",
        tune: str | None = None,
        n_screen: int | None = None,
        *,
        variant: str = "vanilla",
        permute: bool = False,
        quantile: float = 1.0,
        greedy: int = False,
        max_rounds: int | None = None,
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
        look_ahead: bool = True,
        as_published: bool = False,
    ) -> None:
        super().__init__(
            family, penalty, tune, n_screen, rank=rank, keep=keep, refit=refit, stepwise=stepwise,
            exhaustive=exhaustive, gamma=gamma, l1_ratio=l1_ratio, n_folds=n_folds, one_se=one_se,
            loss=loss, compat=compat, random_state=random_state, dispersion=dispersion,
            as_published=as_published,
        )  # fmt: skip
        self.variant = variant
        self.permute = permute
        self.quantile = quantile
        self.greedy = greedy
        self.max_rounds = max_rounds
        self.look_ahead = look_ahead

    def _search(self, screen: Recruiter, select: Selection) -> Choice:
        """The paper's rounds, and then our further steps."""
        screen = replace(
            screen,
            aggressive=self.variant == "aggressive",
            quantile=self.quantile if self.permute else None,
            greedy=int(self.greedy or 0),
        )
        joint = self._searches_jointly(screen)
        if joint and self.n_screen_ >= screen.p:
            select = select.of_all_columns(screen.p)

        rounds = self._iterate(screen, select)
        if self.compat:
            return self._with_restarts(rounds[-1], screen, select)
        if self.as_published:
            return rounds[-1]

        choice = rounds[-1]
        if self._tuning.rule != "cv":  # Scores from different folds cannot be compared.
            choice = min(reversed(rounds), key=lambda each: each.score)
        if self._looks_ahead and self.n_screen_ < screen.p:
            choice = self._look_ahead(choice, screen, select)
        if joint:
            choice = with_joint_additions(
                choice, select.data, select.tuning, screen.p, select.kept, self.n_screen
            )
        return choice

    def _iterate(self, screen: Recruiter, select: Selection) -> list[Choice]:
        """Screen and select in rounds until the model settles (Algorithms 2 and 3)."""
        if self.variant != "vanilla":
            screen = screen.of_random_halves()
        d = self.n_screen_
        k = min(max(2 * d // 3, 2), d)
        model = select.kept
        rounds: list[Choice] = []
        self.screened_ = []
        for _ in range(self._max_rounds(screen.n)):
            # Rank the other columns by what each adds to the model, and recruit the k best.
            count = screen.p if self._recruits_by_threshold_alone else k
            recruits = screen.recruit(model, count, first=not rounds)
            self.screened_.append(recruits)
            # Maximise the penalised likelihood (12) or (13), which can also drop columns.
            choice = select(np.union1d(model, recruits))
            model = choice.support
            # Stop at d columns, or at a model seen before.
            seen = any(np.array_equal(model, earlier.support) for earlier in rounds)
            rounds.append(choice)
            k = d - len(np.setdiff1d(model, select.kept))
            if k <= 0 or seen or (self.compat and not model.size):
                break
        self.selected_ = [choice.support for choice in rounds]
        return rounds

    def _with_restarts(self, choice: Choice, screen: Recruiter, select: Selection) -> Choice:
        """Try again after an empty selection, as the R package does, if chance can change it."""
        if self.variant == "vanilla" and self._tuning.rule != "cv":
            return choice
        for _ in range(MAX_RESTARTS):
            if choice.support.size:
                break
            choice = self._iterate(screen, select)[-1]
        return choice

    def _look_ahead(self, choice: Choice, screen: Recruiter, select: Selection) -> Choice:
        n = screen.data.count
        # A given n_screen bounds the model; the default widens to hold what has been found.
        widest = None if self.n_screen else min(n // max(self._size_divisor, 2), screen.p)
        rounds = self.max_rounds - len(self.selected_) if self.max_rounds else MAX_AHEAD
        return by_looking_ahead(
            choice,
            screen.recruit,
            select,
            family=self.family,
            n=n,
            n_kept=len(select.kept),
            size=self.n_screen_,
            widest=widest,
            rounds=rounds,
        )

    def _max_rounds(self, n: float) -> int:
        if self.max_rounds:
            return self.max_rounds
        return int(n / np.log(n)) if self.greedy else MAX_ROUNDS

    @property
    def _size_divisor(self) -> int:
        return 1 if self.variant == "aggressive" else super()._size_divisor

    @property
    def _recruits_by_threshold_alone(self) -> bool:
        """Algorithm 3 recruits every column that beats the threshold. The R package stops at k."""
        return self.as_published and self.permute and self.variant == "vanilla" and not self.compat

    @property
    def _is_plain(self) -> bool:
        return self.variant == "vanilla" and not (self.permute or self.greedy)

    @property
    def _can_look_ahead(self) -> bool:
        return self._is_plain and self._tuning.rule == "ebic" and not self.compat

    @property
    def _looks_ahead(self) -> bool:
        return self.look_ahead and self._can_look_ahead and not self.as_published

    def _searches_jointly(self, screen: Recruiter) -> bool:
        screens_all = self._is_plain and self.n_screen_ >= screen.p
        return self._is_stepwise and (self._looks_ahead or screens_all)

    def _departures(self) -> list[str]:
        if self.compat:
            return []
        sentences = []
        if self.rank is None:
            sentences.append(RANK_DEPARTURE)
        if self.permute and self.variant == "vanilla":
            sentences.append(
                "A round recruits no more columns than it would without the permutation threshold."
            )
        sentences += selection_departures(self._tuning, self._is_stepwise)
        if self._tuning.rule != "cv":
            sentences.append("The result is the best model of any round, and not the last.")
        if self._looks_ahead:
            sentences.append(
                "Further rounds screen given a larger model than EBIC would choose, and their "
                "result is kept if its EBIC is lower."
            )
        if self._is_stepwise and self._looks_ahead:
            sentences.append(f"At the end, {JOINT_SEARCH}")
        elif self._is_stepwise and self._is_plain:
            sentences.append(f"If no column is screened out, {JOINT_SEARCH}")
        return sentences

    def _missed_checks(self, choice: Choice, screen: Recruiter, kept: np.ndarray) -> list[Check]:
        checks: list[Check] = []
        if not self._searches_jointly(screen):
            checks.append(selection.missed_together)
        outgrows_screen = self._looks_ahead and self.n_screen is None
        if self.n_screen_ < screen.p and not outgrows_screen:
            checks += self._size_checks(choice, kept)
        return checks

    def _unused(self, validation: bool) -> dict[str, str]:
        unused = super()._unused(validation)
        if not self.permute:
            unused["quantile"] = "without permute"
        if not self._can_look_ahead:
            unused["look_ahead"] = "except in plain ISIS under EBIC"
        return unused
