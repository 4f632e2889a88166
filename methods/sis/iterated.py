"""Iterated sure independence screening (Saldana and Feng 2018)."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import ClassVar

import numpy as np

from methods.core.folds import assign_folds
from methods.core.parameters import Interval, StrOptions
from methods.core.tuning import Choice
from methods.sis.estimator import SIS, Select
from methods.sis.screening import Screen

MAX_RESTARTS = 20
# Looking ahead widens, or ends, after this many rounds in a row without a better model.
PATIENCE, MAX_AHEAD = 3, 40


class ISIS(SIS):
    """Screen and select in rounds, ranking each column by what it adds to the current model.

    This finds columns that matter only jointly with others, and drops ones that merely stood in
    for them. It ends at `n_screen` columns, at a model seen before, or after `max_rounds`.
    Unless cross-validation tunes, or with `compat`, the result is the best model of any round.

    Parameters
    ----------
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
        many columns pay together though none pays alone. Applies to the vanilla variant under
        EBIC, without `permute`, `greedy` or `compat`.

    The other parameters, and the attributes, are those of `SIS`. `screened_` and `selected_`
    leave out the rounds that look ahead; `selected_` ends with the final model.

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
    _screens_once = False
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
    ) -> None:
        super().__init__(
            family, penalty, tune, n_screen, rank=rank, keep=keep, refit=refit, stepwise=stepwise,
            exhaustive=exhaustive, gamma=gamma, l1_ratio=l1_ratio, n_folds=n_folds, one_se=one_se,
            loss=loss, compat=compat, random_state=random_state, dispersion=dispersion,
        )  # fmt: skip
        self.variant = variant
        self.permute = permute
        self.quantile = quantile
        self.greedy = greedy
        self.max_rounds = max_rounds
        self.look_ahead = look_ahead

    def _search(self, screen: Screen, select: Select, kept: np.ndarray) -> Choice:
        screen = replace(
            screen,
            aggressive=self.variant == "aggressive",
            quantile=self.quantile if self.permute else None,
            greedy=int(self.greedy or 0),
        )
        data = screen.fit
        # The R package tries again after an empty selection, which only chance can change.
        random = self.variant != "vanilla" or self._rule == "cv"
        for _ in range(1 + MAX_RESTARTS * (self.compat and random)):
            if self.variant != "vanilla":
                halves = assign_folds(data.family, data.y, 2, screen.rng, data.groups)
                screen = replace(screen, parts=[np.flatnonzero(halves == h) for h in (0, 1)])
            choice = self._iterate(screen, select, kept)
            if choice.support.size:
                break
        if self.look_ahead and self._can_look_ahead and not self._screens_all:
            choice = self._look_ahead(screen, select, kept, choice)
        return choice

    def _iterate(self, screen: Screen, select: Select, kept: np.ndarray) -> Choice:
        """Screen and select in rounds until the model settles (Algorithms 2 and 3)."""
        d, n = self.n_screen_, max(screen.data.count, screen.data.n)
        self.screened_, self.selected_ = [], []
        model, count = kept, min(max(2 * d // 3, 2), d)
        rounds: list[Choice] = []
        for _ in range(self.max_rounds or (int(n / np.log(n)) if self.greedy else 10)):
            recruits = screen.recruit(model, count, first=not self.screened_)
            choice = select(np.union1d(model, recruits))
            model = choice.support
            seen = any(np.array_equal(model, earlier.support) for earlier in rounds)
            rounds.append(choice)
            self.screened_.append(recruits)
            self.selected_.append(model)
            count = d - len(np.setdiff1d(model, kept))
            if seen or count <= 0 or (self.compat and not model.size):
                break
        # Scores from different folds cannot be compared.
        if self.compat or self._rule == "cv":
            return choice
        return min(reversed(rounds), key=lambda each: each.score)

    def _look_ahead(self, screen: Screen, select: Select, kept: np.ndarray, best: Choice) -> Choice:
        """Screen given the closest fit of the last path, and keep a model only if it scores better.

        While most true columns are missing they count as noise, which hides each of them. More
        columns are screened at a time for as long as the closest fits are too good for noise.
        """
        choice, misses, width = best, 0, 4 * self.n_screen_ // 3
        # Rounds that end on a full model have not screened given it.
        carried = [best.support] if len(best.support) - len(kept) < self.n_screen_ else []
        widest = min(screen.data.count // max(self._size_divisor, 2), len(screen.data.usable))
        for _ in range(self.max_rounds - len(self.selected_) if self.max_rounds else MAX_AHEAD):
            # A given n_screen bounds the model; the default makes room for what has been found.
            pool = self.n_screen or max(width, 2 * (len(best.support) - len(kept)))
            path = choice.path
            fits = np.where(path.sizes - len(kept) <= 3 * pool // 4, path.deviances, np.inf)
            model = path.support(int(fits.argmin()))
            held = np.union1d(model, best.support)
            room = pool - len(np.setdiff1d(held, kept))
            is_stuck = room <= 0 or any(np.array_equal(model, earlier) for earlier in carried)
            if is_stuck or misses == PATIENCE:
                if self.n_screen or not choice.promising or pool >= widest:
                    break
                misses, carried, width = 0, [], int(min(3 * pool // 2 + 1, widest))
                continue
            carried.append(model)
            choice = select(np.union1d(held, screen.recruit(model, room)))
            improves = self._improves(choice, best, screen.data.count)
            best, misses = (choice, 0) if improves else (best, misses + 1)
        return replace(best, promising=choice.promising and self.n_screen is not None)

    def _improves(self, choice: Choice, best: Choice, n: float) -> bool:
        # A long search finds a few noise columns that all but separate the classes, whatever the
        # truth. Such a model leaves less deviance than BIC charges for its columns.
        charge = len(choice.support) * np.log(n)
        saturated = self.family == "binomial" and choice.path.deviances[choice.model] < charge
        is_new = not np.array_equal(choice.support, best.support)
        return choice.score < best.score and is_new and not saturated

    @property
    def _outgrows_screen(self) -> bool:
        return self.look_ahead and self._can_look_ahead and self.n_screen is None

    @property
    def _searches_jointly(self) -> bool:
        looks_ahead = self.look_ahead and self._can_look_ahead
        is_plain = self.variant == "vanilla" and not (self.permute or self.greedy)
        return self._is_stepwise and (looks_ahead or (is_plain and self._screens_all))

    @property
    def _can_look_ahead(self) -> bool:
        plain = self.variant == "vanilla" and not (self.permute or self.greedy or self.compat)
        return plain and self._rule == "ebic"

    def _unused(self, validation: bool) -> dict[str, str]:
        unused = super()._unused(validation)
        if not self.permute:
            unused["quantile"] = "without permute"
        if not self._can_look_ahead:
            unused["look_ahead"] = "except in plain ISIS under EBIC"
        return unused

    @property
    def _size_divisor(self) -> int:
        return 1 if self.variant == "aggressive" else super()._size_divisor
