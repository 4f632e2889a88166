"""Choosing one model from a penalised path."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from methods.core.base import LinearSelector, _Unmoved
from methods.core.checks import Check, columns, selection
from methods.core.criteria import CRITERIA, Criterion
from methods.core.data import FitData
from methods.core.design_effects import largest_size, with_design_effects
from methods.core.dispersion import poisson_dispersion
from methods.core.extension import longer_grid
from methods.core.families import FAMILIES, Family, separates
from methods.core.folds import check_folds, held_out_weights
from methods.core.joint import joint_additions
from methods.core.losses import fold_loss, held_out_loss, weighted_part
from methods.core.marginal import MarginalFits
from methods.core.parameters import Interval, StrOptions
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.core.solver import PENALTIES, Penalty, solve_path
from methods.core.stepwise import Refits
from methods.core.warnings import DataWarning, warn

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
# So many single columns are tried after each joint addition.
SINGLES = 5


@dataclass(frozen=True)
class Choice:
    """A path, each model's score (lower is better), and the index of the chosen model.

    It is `promising` if a criterion finds signs of a better model that is larger than those tried.
    """

    path: PenalizedPath
    scores: np.ndarray
    model: int
    promising: bool = False

    @property
    def support(self) -> np.ndarray:
        return self.path.support(self.model)

    @property
    def score(self) -> float:
        return float(self.scores[self.model])


class TunedSelector(_Unmoved, LinearSelector):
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
    _separated = _screens_once = False

    @property
    def _rule(self) -> str:
        return str(self.tune)

    @property
    def _penalty(self) -> Penalty:
        return Penalty(self.penalty, self.gamma, self.l1_ratio)

    @property
    def _must_stop_early(self) -> bool:
        """Whether paths must end at a perfect fit, as those of classes and survival times must."""
        return self.family in ("binomial", "cox")

    @property
    def _shrinks(self) -> bool:
        """Whether the penalty bounds every slope of the fitted model, whatever the data."""
        return False

    @property
    def _searches_jointly(self) -> bool:
        """Whether the fit ends with `_with_joint_additions`."""
        return False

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
        is_bounded = self._separated or self._shrinks
        checks: list[Check] = [] if is_bounded else [columns.unbounded_coefficients]
        if self.compat:  # The rest would be faults of the software that it was asked to follow.
            return checks
        checks.append(partial(selection.lenient_criterion, criterion=self._rule))
        if allowed_for := self._rule in CRITERIA:
            checks.append(partial(selection.weights_as_counts, criterion=self._rule))
        if not self._searches_jointly:
            checks.append(partial(selection.missed_together, quick=self._screens_once))
        if self.family == "poisson" and not (self.dispersion and allowed_for):
            checks.append(
                lambda data: selection.overdispersion(data, self.dispersion_, allowed_for)
            )
        return checks

    def _solve(
        self, data: Standardized, y: np.ndarray, family: Family, **options: Any
    ) -> PenalizedPath:
        """The path to choose from, with these options of `solve_path`."""
        return solve_path(data, y, family, self._penalty, **options)

    def _solve_fold(
        self, data: Standardized, y: np.ndarray, family: Family, path: PenalizedPath, **options: Any
    ) -> PenalizedPath:
        """The same models as on `path`, fitted to a fold's training rows."""
        fixed = {"lambdas": path.lambdas, "max_size": None}
        return self._solve(data, y, family, **({"stop_early": True} | options | fixed))

    def _read(self, *arguments: Any, **rows: Any) -> FitData:
        """Check the arguments and the data, and find the design effects for a criterion."""
        data = super()._read(*arguments, **rows)
        given = [name for name in self._row_keywords if name != "sample_weight"]
        if self._rule == "validation" and given:
            raise ValueError(f'X_val comes without {given[0]}; use tune="cv" or a criterion')
        if self._rule in CRITERIA and data.count < 3:
            raise ValueError(
                f"a criterion counts a row of weight w as w rows, but sample_weight sums to "
                f"{data.count:.3g}. Divide the weights by their mean"
            )
        if self.loss != "deviance" and data.family.name != "binomial":
            raise ValueError('matched sets are judged by loss="deviance" alone')
        return with_design_effects(data) if self._rule in CRITERIA and not self.compat else data

    def _tune(self, search: Callable[[], Choice], data: FitData) -> Choice:
        """Run a search, and run it again while the counts prove more dispersed than it assumed."""
        if self.family != "poisson":
            return search()
        adjusts = self._rule in CRITERIA and not self.compat
        self.dispersion_ = float(self.dispersion or 1) if adjusts else 1.0
        choice = search()
        if self.compat or (self.dispersion and adjusts):
            return choice
        for turn in range(MAX_DISPERSION_ROUNDS):
            found = poisson_dispersion(data, choice.path, choice.model)
            if found < 1.1 * self.dispersion_ and (turn or found == 1):
                break
            self.dispersion_ = found
            if not adjusts:
                break
            choice = search()
        return choice

    def _extended(self, tune: Callable[..., Choice], data: FitData, **options: Any) -> Choice:
        """Tune, and tune again on longer grids while they may hold a better model."""
        choice = tune(**options)
        if not self.extend or self.compat or options.get("lambdas") is not None:
            return choice
        stop_early, p = self._must_stop_early, data.X.shape[1]
        while not (stop_early and choice.path.saturated):
            if (lambdas := longer_grid(choice.path, choice.model, data.count, p)) is None:
                break
            choice = tune(**(options | {"lambdas": lambdas, "stop_early": stop_early}))
            if len(choice.path.lambdas) < len(lambdas):
                break
        return choice

    def _criterion(self, data: FitData, p: int, forced: np.ndarray, refitted: bool) -> Criterion:
        """The criterion for models on these data, out of p columns with the forced ones."""
        name, dispersion = data.family.name, 1.0
        if self.compat and name == "gaussian":  # The R package's is in the units of y.
            dispersion = 1 / data.family.rescale(data.y)[2] ** 2
        elif self.compat and self._penalty.concave:
            dispersion = 2.0
        elif name == "poisson":
            dispersion = self.dispersion_
        return Criterion(
            self._rule, name, data.count, p - forced.sum(), forced,
            data.effects, data.typical_effect, dispersion, refitted, self.compat,
        )  # fmt: skip

    def _tune_by_criterion(
        self,
        data: FitData,
        *,
        weights: np.ndarray | None,
        max_size: int | None = None,
        first_size: int | None = None,
        n_candidates: int | None = None,
        refit: bool = False,
        stepwise: bool = False,
        center: bool = True,
        **options: Any,
    ) -> Choice:
        """Choose from a path by AIC, BIC or EBIC, which counts `n_candidates` columns or X's.

        With `first_size` the path ends there, and is made twice as long while that may pay.
        """
        scaled, y, family = data.standardized(center), data.y, data.family
        forced = (scaled.scales > 0) & (weights is not None and weights == 0)
        criterion = self._criterion(data, n_candidates or len(scaled.usable), forced, refit)
        if max_size is None:
            max_size = scaled.p if self.compat else largest_size(data, forced.sum())
        if data.effects is not None:
            weights = np.sqrt(data.effects / data.typical_effect) * (
                1 if weights is None else weights
            )
        refits = Refits(scaled, y, family) if refit else None
        size = max_size if first_size is None else min(first_size + forced.sum(), max_size)
        while True:
            path = self._solve(scaled, y, family, weights=weights, max_size=size, **options)
            path = refits.along(path) if refits else path
            scores = criterion.along(path, path.deviances)
            best = int(scores.argmin())
            goes_on = size < min(max_size, scaled.p) and (
                2 * path.sizes[best] > size
                or criterion.may_improve(path.deviances, path.sizes, best)
            )
            if not goes_on:
                break
            size = min(2 * size, max_size)
        if refits and stepwise:
            path = refits.stepwise(path, best, criterion, max_size)
            scores = criterion.along(path, path.deviances)
            best = int(scores.argmin())
        # Among screened columns, noise comes closer to the most that it could gain.
        promising = not self.compat and criterion.may_improve(
            path.deviances, path.sizes, best, clearly=bool(n_candidates)
        )
        return Choice(path, scores, best, promising)

    def _with_joint_additions(
        self, data: FitData, choice: Choice, kept: np.ndarray, p: int, max_size: int | None
    ) -> Choice:
        """Go on from an unpenalised model while columns that pay only together lower its score."""
        most = largest_size(data, len(kept)) if max_size is None else max_size + len(kept)
        added = joint_additions(data, choice.support)[0]
        while added.size:
            columns = np.union1d(choice.support, added)
            part = data.with_columns(columns)
            refits = Refits(part.standardized(), data.y, data.family, collinear=True)
            criterion = self._criterion(part, p, np.isin(columns, kept), refitted=True)
            mask, score = refits.search(np.ones(len(columns), bool), criterion, most)
            if not score < choice.score - 1e-3:
                break
            if mask.sum() > most:
                return replace(choice, promising=True)
            found = refits.as_path(mask[None], choice.path.lambdas[[choice.model]])
            path = choice.path.joined(replace(found, columns=columns[found.columns]))
            choice = Choice(path, np.append(choice.scores, score), len(choice.scores))
            # With less noise left, single columns may pay that did not before.
            given = data.standardized().columns, refits.y, data.family, choice.support
            singles = MarginalFits(*given, "deviance", effects=data.effects).top(SINGLES)
            added = np.union1d(joint_additions(data, choice.support)[0], singles)
        return choice

    def _tune_on_held_out(
        self, data: FitData, rng: np.random.Generator, *, center: bool = True, **options: Any
    ) -> Choice:
        """Choose from a path, with these options of `solve_path`, by its loss on other rows."""
        if self._rule == "validation" and not data.validation:
            raise ValueError('tune="validation" needs X_val and y_val')
        X, y, family = data.X, data.y, data.family
        path, margin = self._solve(data.standardized(center), y, family, **options), 0.0
        # Squared errors are compared in the response's own unit, where they cannot overflow.
        unit = (np.abs(y).max() or 1.0) if self.family == "gaussian" else 1.0
        if self._rule == "validation" and data.validation:
            X_val, y_val = data.validation
            scores = held_out_loss(
                self.loss, self._family, y_val / unit, path.predict(X_val) / unit
            )
        else:
            folds, losses = held_out_weights(family, y, self.n_folds, rng, data.groups), []
            converged = path.converged
            for train in folds.sum(axis=0) - folds:
                rows, part = weighted_part(family, train)
                scaled = FitData(X[rows], y[rows], part).standardized(center)
                fold = self._solve_fold(scaled, y[rows], part, path, **options)
                # A fold whose path ends early keeps its last model.
                models = np.arange(len(path.lambdas)).clip(0, len(fold.lambdas) - 1)
                eta, converged = fold.predict(X)[models], converged & fold.converged[models]
                losses.append(fold_loss(self.loss, family, y / unit, eta / unit, train))
            path = replace(path, converged=converged)
            scores = np.average(losses, axis=0, weights=folds.sum(axis=1))
            if self.one_se or self.compat:
                squares = (np.array(losses)[:, scores.argmin()] - scores.min()) ** 2
                variance = np.average(squares, weights=folds.sum(axis=1))
                margin = np.sqrt(variance / (self.n_folds - 1))
        model = int(np.argmax(scores <= scores.min() + margin + 1e-12 * abs(scores.min())))
        with np.errstate(over="ignore"):
            return Choice(path, scores * unit * unit, model)

    def _keep(self, choice: Choice, data: FitData) -> None:
        """Store the chosen model, and warn once if it cannot be trusted."""
        path, model, family = choice.path, choice.model, data.family
        self._choose(path, choice.scores, model)
        self.lambdas_, self.lambda_ = path.lambdas, float(path.lambdas[model])
        support = np.flatnonzero(self.coef_)
        selected, slopes = (
            Standardized(data.X[:, support], True, family.weights),
            self.coef_[support],
        )
        self.importances_ = np.abs(self.coef_)
        self.importances_[support] *= selected.scales
        self._baseline = float(selected.means @ slopes) if self.family == "cox" else 0.0
        warning: Warning | None = None
        if family.name == "binomial" and separates(data.y, data.X[:, support] @ slopes):
            problem = "the selected columns separate the classes, so the data do not bound coef_"
            warning = columns.separation(problem, data.X, data.y, support, self._names)
            # With many columns a lasso often separates the classes, and no harm is done.
            warning = warning if isinstance(warning, DataWarning) or not self._shrinks else None
        self._separated = warning is not None
        if warning is None and not path.converged[model]:
            problem = f"the fit at the chosen lambda, {self.lambda_:.3g}, did not converge"
            problem += " on all rows or in a fold" if self._rule == "cv" else ""
            warning = ConvergenceWarning(problem)
        if warning is not None:
            warn(warning)
