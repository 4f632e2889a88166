"""Choosing one model from a penalised path."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from methods.core.base import Data, LinearSelector
from methods.core.checks import Check, columns, selection
from methods.core.criteria import CRITERIA, chance_surcharge, size_penalty, without_chance_winners
from methods.core.dispersion import design_effect, poisson_dispersion
from methods.core.extension import longer_grid
from methods.core.families import FAMILIES
from methods.core.folds import Groups, assign_folds, check_folds
from methods.core.losses import fold_loss, held_out_loss
from methods.core.parameters import Interval, StrOptions
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.core.solver import PENALTIES, Penalty, solve_path
from methods.core.stepwise import Refits
from methods.kernels.tolerances import EXACT_PENALIZED_FIT

PENALTY_CONSTRAINTS = {
    "family": [StrOptions(set(FAMILIES))],
    "penalty": [StrOptions(PENALTIES)],
    "gamma": [Interval(Real, 1, None, closed="neither"), None],
    "l1_ratio": [Interval(Real, 0, 1, closed="right")],
}
TUNING_CONSTRAINTS = {
    **PENALTY_CONSTRAINTS,
    "tune": [StrOptions({*CRITERIA, "cv", "validation"})],
    "n_folds": [Interval(Integral, 2, None, closed="left")],
    "one_se": ["boolean"],
    "loss": [StrOptions({"deviance", "misclassification", "auc"})],
    "compat": ["boolean"],
    "dispersion": [Interval(Real, 0, None, closed="neither"), None],
    "random_state": ["random_state", np.random.Generator],
}
# The dispersion of counts is estimated anew, at most this often, while it rises.
MAX_DISPERSION_ROUNDS = 4


@dataclass(frozen=True)
class Choice:
    """A path, each model's score (lower is better), and the index of the chosen model."""

    path: PenalizedPath
    scores: np.ndarray
    model: int

    @property
    def support(self) -> np.ndarray:
        return self.path.support(self.model)

    @property
    def score(self) -> float:
        return float(self.scores[self.model])


class TunedSelector(LinearSelector):
    """A selector that fits penalised paths and picks a model from each."""

    penalty: str
    tune: str | None
    gamma: float | None
    l1_ratio: float
    n_folds: int
    one_se: bool
    loss: str
    compat: bool
    dispersion: float | None = None
    extend = False
    _design_effect, _separated = 1.0, False

    @property
    def _rule(self) -> str:
        return str(self.tune)

    @property
    def _penalty(self) -> Penalty:
        return Penalty(self.penalty, self.gamma, self.l1_ratio)

    @property
    def _must_stop_early(self) -> bool:
        """Classes and survival times can be fitted perfectly, and there their paths must end."""
        return self.family in ("binomial", "cox")

    def _check_shape(self, n: int, p: int) -> None:
        """Refuse settings that rule each other out, or that n rows and p columns do."""
        Penalty(self.penalty, self.gamma)
        if self.loss != "deviance" and (self.family != "binomial" or self._rule in CRITERIA):
            raise ValueError(
                f'loss="{self.loss}" needs family="binomial", and tune="cv" or "validation"'
            )
        if self._rule == "cv":
            check_folds(self.n_folds, n)

    def _unused(self, validation: bool) -> dict[str, str]:
        unused = {}
        if self.penalty != "enet":
            unused["l1_ratio"] = "unless penalty is enet"
        if self.penalty not in ("scad", "mcp"):
            unused["gamma"] = "unless penalty is scad or mcp"
        if self._rule != "cv":
            unused |= dict.fromkeys(["n_folds", "one_se"], "unless tune is cv")
        if self.family != "poisson" or self._rule not in CRITERIA or self.compat:
            unused["dispersion"] = "unless a criterion tunes a Poisson model, and compat is off"
        if self.family == "cox":
            unused["fit_intercept"] = "in a Cox model, which has no intercept"
        return unused

    def _checks(self, validation: bool) -> list[Check]:
        checks: list[Check] = [] if self._separated else [columns.unbounded_coefficients]
        if self.compat:  # The rest would be faults of the software that it was asked to follow.
            return checks
        checks.append(partial(selection.lenient_criterion, criterion=self._rule))
        allowed_for = self._rule in CRITERIA
        if self.family == "poisson" and not (self.dispersion and allowed_for):
            checks.append(
                lambda data: selection.overdispersion(data, self.dispersion_, allowed_for)
            )
        return checks

    def _solve(self, data: Standardized, y: np.ndarray, **options: Any) -> PenalizedPath:
        """The path to choose from, with these options of `solve_path`."""
        return solve_path(data, y, self._family, self._penalty, **options)

    def _solve_fold(
        self, data: Standardized, y: np.ndarray, path: PenalizedPath, **options: Any
    ) -> PenalizedPath:
        """The same models as on `path`, fitted to a fold's training rows."""
        fixed = {"lambdas": path.lambdas, "max_size": None}
        return self._solve(data, y, **({"stop_early": True} | options | fixed))

    def _tune(
        self, search: Callable[[], Choice], X: np.ndarray, y: np.ndarray, groups: Groups
    ) -> Choice:
        """Run a search whose criterion allows for grouped rows and for overdispersed counts."""
        adjusts = self._rule in CRITERIA and not self.compat
        self._design_effect = design_effect(X, y, self._family, groups if adjusts else None)
        if self.family != "poisson":
            return search()
        self.dispersion_ = float(self.dispersion or 1) if adjusts else 1.0
        choice = search()
        for turn in range(
            0 if self.compat or (self.dispersion and adjusts) else MAX_DISPERSION_ROUNDS
        ):
            found = poisson_dispersion(X, y, choice.path, choice.model)
            if found < 1.1 * self.dispersion_ and (turn or found == 1):
                break
            self.dispersion_ = found
            if not adjusts:
                break
            choice = search()
        return choice

    def _extended(self, tune: Callable[..., Choice], X: np.ndarray, **options: Any) -> Choice:
        """Tune, and tune again on longer grids while they may hold a better model."""
        choice = tune(**options)
        if not self.extend or self.compat or options.get("lambdas") is not None:
            return choice
        stop_early = self._must_stop_early
        while not (stop_early and choice.path.saturated):
            if (lambdas := longer_grid(choice.path, choice.model, *X.shape)) is None:
                break
            choice = tune(**(options | {"lambdas": lambdas, "stop_early": stop_early}))
            if len(choice.path.lambdas) < len(lambdas):
                break
        return choice

    def _tune_by_criterion(
        self,
        X: np.ndarray,
        y: np.ndarray,
        *,
        weights: np.ndarray | None,
        max_size: int | None = None,
        n_candidates: int | None = None,
        refit: bool = False,
        stepwise: bool = False,
        center: bool = True,
        **options: Any,
    ) -> Choice:
        """Choose from a path by AIC, BIC or EBIC, which counts `n_candidates` columns or X's."""
        data, family = Standardized(X, center), self._family
        forced = (data.scales > 0) & (weights is not None and weights == 0)
        p = (n_candidates or len(data.usable)) - forced.sum()
        n, guarded = data.n / self._design_effect, self._rule == "ebic" and not self.compat
        if max_size is None:
            # A criterion cannot judge nearly saturated models.
            max_size = data.p if self.compat else int(n + forced.sum()) // 2

        def criterion(deviances: np.ndarray, sizes: np.ndarray) -> np.ndarray:
            free = (sizes - forced.sum()).clip(0)
            surcharge = chance_surcharge(free, n, p) if guarded and refit else 0
            return self._criterion(deviances, free, y, p) + surcharge

        path = self._solve(data, y, weights=weights, max_size=max_size, **options)
        if refit:
            refits = Refits(data, y, family)
            path = refits.along(path)
            if stepwise:
                best = int(criterion(path.deviances, path.sizes).argmin())
                path = refits.stepwise(path, best, criterion, forced, max_size)
        scores = criterion(path.deviances, path.sizes)
        if guarded and not refit:
            scores = without_chance_winners(scores, (path.sizes - forced.sum()).clip(0), n, p)
        return Choice(path, scores, int(scores.argmin()))

    def _tune_on_held_out(
        self,
        X: np.ndarray,
        y: np.ndarray,
        validation: Data | None,
        rng: np.random.Generator,
        *,
        center: bool = True,
        groups: Groups = None,
        **options: Any,
    ) -> Choice:
        """Choose from a path, with these options of `solve_path`, by its loss on other rows."""
        if self._rule == "validation" and not validation:
            raise ValueError('tune="validation" needs X_val and y_val')
        family, data = self._family, Standardized(X, center)
        path, margin = self._solve(data, y, **options), 0.0
        # Squared errors are compared in the response's own unit, where they cannot overflow.
        unit = (np.abs(y).max() or 1.0) if self.family == "gaussian" else 1.0
        if self._rule == "validation" and validation:
            eta = path.predict(validation[0])
            scores = held_out_loss(self.loss, family, validation[1] / unit, eta / unit)
        else:
            folds, losses = assign_folds(family, y, self.n_folds, rng, groups), []
            for train in folds != np.arange(self.n_folds)[:, None]:
                fold = self._solve_fold(Standardized(X[train], center), y[train], path, **options)
                eta = fold.predict(X)
                # A fold whose path ends early keeps its last model.
                eta = eta[np.minimum(np.arange(len(path.lambdas)), len(eta) - 1)]
                losses.append(fold_loss(self.loss, family, y / unit, eta / unit, train))
            scores = np.average(losses, axis=0, weights=np.bincount(folds))
            if self.one_se or self.compat:
                squares = (np.array(losses)[:, scores.argmin()] - scores.min()) ** 2
                variance = np.average(squares, weights=np.bincount(folds))
                margin = np.sqrt(variance / (self.n_folds - 1))
        model = int(np.argmax(scores <= scores.min() + margin + 1e-12 * abs(scores.min())))
        with np.errstate(over="ignore"):
            return Choice(path, scores * unit * unit, model)

    def _criterion(self, fit: np.ndarray, sizes: np.ndarray, y: np.ndarray, p: int) -> np.ndarray:
        """The criterion of models with these deviances, and these sizes out of p columns."""
        n = len(y)
        if self.family == "gaussian":
            fit = (
                fit * y.var()
                if self.compat
                else n * np.log(np.maximum(fit / n, EXACT_PENALIZED_FIT))
            )
        elif self.compat and self._penalty.concave:
            fit = fit / 2
        if self.family == "poisson" and not self.compat:
            fit = fit / self.dispersion_
        penalty = size_penalty(self._rule, sizes, n / self._design_effect, p, not self.compat)
        scores = fit / self._design_effect + penalty
        # Fits that differ only by the solver's tolerance tie, and the first of them wins.
        return scores.round(7)

    def _keep(self, choice: Choice, X: np.ndarray, y: np.ndarray) -> None:
        """Store the chosen model, and warn once if it cannot be trusted."""
        path, model = choice.path, choice.model
        self._choose(path, choice.scores, model)
        self.lambdas_, self.lambda_ = path.lambdas, float(path.lambdas[model])
        support = np.flatnonzero(self.coef_)
        self.importances_, selected = np.abs(self.coef_), Standardized(X[:, support])
        self.importances_[support] *= selected.scales
        self._baseline = (
            float(selected.means @ self.coef_[support]) if self.family == "cox" else 0.0
        )
        self._separated = self.family == "binomial" and separates(
            y, X[:, support] @ self.coef_[support]
        )
        if self._separated:
            problem = "the selected columns separate the classes, so the data do not bound coef_"
            warnings.warn(columns.separation(problem, X, y, support, self._names), stacklevel=3)
        elif not path.converged[model]:
            problem = f"the fit at the chosen lambda, {self.lambda_:.3g}, did not converge"
            warnings.warn(problem, ConvergenceWarning, stacklevel=3)


def separates(y: np.ndarray, eta: np.ndarray) -> bool:
    """Whether every row of one class has a higher linear predictor than all of the other."""
    return bool(eta[y == 0].max() < eta[y == 1].min())
