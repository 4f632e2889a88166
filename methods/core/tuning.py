"""Choosing one model from a path, by an information criterion or by its loss on other rows."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from methods.core.builder import PenalizedBuilder
from methods.core.criteria import CRITERIA, EBIC_DEPARTURE, Criterion
from methods.core.data import FitData
from methods.core.design_effects import largest_size
from methods.core.families import FAMILIES, Family
from methods.core.folds import held_out_weights
from methods.core.losses import fold_loss, held_out_loss, weighted_part
from methods.core.path import PenalizedPath
from methods.core.risk import RISK_RULES, cp, full_least_squares, gcv
from methods.core.scaling import Standardized
from methods.core.solver import Penalty

# Held-out losses that differ by less than this share tie, and the first of them wins.
TIED_LOSSES = 1e-12


@dataclass(frozen=True)
class Choice:
    """A path, each model's score (lower is better), and the index of the chosen model.

    It is `promising` if a criterion finds signs of a better model that is larger than those tried.
    `dispersion` is what that criterion took the dispersion of counts to be. Where several
    penalties were tried, `penalty` is the one that gave the path.
    """

    path: PenalizedPath
    scores: np.ndarray
    model: int
    promising: bool = False
    dispersion: float = 1.0
    penalty: Penalty | None = None

    @property
    def support(self) -> np.ndarray:
        return self.path.support(self.model)

    @property
    def score(self) -> float:
        return float(self.scores[self.model])

    @property
    def passed_over(self) -> np.ndarray:
        """The columns at the end of the path, if the choice is promising."""
        if not self.promising:
            return np.arange(0)
        return np.flatnonzero(self.path.stay_lambdas)


class PathBuilder(Protocol):
    """What fits the models to choose from, on columns that are centred if it says so."""

    @property
    def center(self) -> bool: ...

    @property
    def max_size(self) -> int | None: ...

    @property
    def weights(self) -> np.ndarray | None:
        """Each column's multiple of the penalty. A criterion does not count those with 0."""

    def solve(
        self, scaled: Standardized, y: np.ndarray, family: Family, max_size: int | None
    ) -> PenalizedPath:
        """The path, up to models of this size."""

    def solve_fold(
        self, scaled: Standardized, y: np.ndarray, family: Family, path: PenalizedPath
    ) -> PenalizedPath:
        """The same models as on `path`, fitted to a fold's training rows."""


@dataclass(frozen=True)
class Tuning:
    """The rule that chooses a model, with its options. `Penalized` describes most of them.

    A criterion counts `n_candidates` columns, or else those of the data that it is given. It is
    told if the models are `refitted` by maximum likelihood. With SCAD and MCP, the R package SIS
    `halves_deviance`.
    """

    rule: str
    family: str
    n_folds: int
    one_se: bool
    loss: str
    as_published: bool
    dispersion: float | None = None
    compat: bool = False
    halves_deviance: bool = False
    n_candidates: int | None = None
    refitted: bool = False

    @property
    def uses_criterion(self) -> bool:
        return self.rule in CRITERIA

    @property
    def reads_dispersion(self) -> bool:
        return self.family == "poisson" and self.uses_criterion and not self.compat

    @property
    def estimates_dispersion(self) -> bool:
        return self.reads_dispersion and self.dispersion is None and not self.as_published

    def departures(self) -> list[str]:
        """What this rule adds to the published one."""
        sentences = []
        if self.rule == "ebic" and not self.compat:
            sentences.append(EBIC_DEPARTURE)
        if self.estimates_dispersion:
            sentences.append(
                "The criterion divides the Poisson deviance by an estimate of the dispersion."
            )
        return sentences

    def criterion(self, data: FitData, p: int, forced: np.ndarray) -> Criterion:
        """The criterion for models on these data, out of p columns with the forced ones."""
        dispersion = 1.0
        if self.reads_dispersion:
            dispersion = float(self.dispersion or 1)
        elif self.compat and self.family == "gaussian":  # The R package's is in the units of y.
            dispersion = 1 / data.family.rescale(data.y)[2] ** 2
        elif self.halves_deviance:
            dispersion = 2.0
        return Criterion(
            self.rule,
            data.family.name,
            n=data.count,
            p=p - forced.sum(),
            forced=forced,
            effects=data.effects,
            typical_effect=data.typical_effect,
            dispersion=dispersion,
            refitted=self.refitted,
            compat=self.compat,
            as_published=self.as_published,
        )


def tune(builder: PathBuilder, data: FitData, tuning: Tuning, rng: np.random.Generator) -> Choice:
    """Fit a path, and choose the model that the rule likes best."""
    if tuning.uses_criterion:
        return CriterionTuner(builder, data, tuning).tune()
    if tuning.rule in RISK_RULES:
        assert isinstance(builder, PenalizedBuilder)
        return _by_estimated_risk(builder, data, tuning.rule)
    path = builder.solve(data.standardized(builder.center), data.y, data.family, builder.max_size)
    if tuning.rule == "validation":
        return _by_validation(path, data, tuning)
    return _by_cross_validation(path, builder, data, tuning, rng)


def first_best(choices: list[Choice]) -> Choice:
    """The first of these choices whose path reaches the least score."""
    scores = np.array([choice.scores.min() for choice in choices])
    least = scores.min()
    return choices[int(np.argmax(scores <= least + TIED_LOSSES * abs(least)))]


class CriterionTuner:
    """Chooses among models on one set of data by AIC, BIC or EBIC."""

    def __init__(self, builder: PathBuilder, data: FitData, tuning: Tuning) -> None:
        self.builder = builder
        self.data = data
        self.tuning = tuning
        self.scaled = data.standardized(builder.center)
        forced = np.zeros(self.scaled.p, bool)
        if builder.weights is not None:
            forced = (builder.weights == 0) & (self.scaled.scales > 0)
        p = tuning.n_candidates or len(self.scaled.usable)
        self.criterion = tuning.criterion(data, p, forced)
        if builder.max_size is not None:
            self.max_size = builder.max_size
        elif tuning.compat:
            self.max_size = self.scaled.p
        else:
            self.max_size = largest_size(data, forced.sum())

    def tune(self, size: int | None = None) -> Choice:
        """Fit the path up to this size, or to the largest allowed, and choose from it."""
        size = self.max_size if size is None else size
        return self.choose(self.builder.solve(self.scaled, self.data.y, self.data.family, size))

    def choose(self, path: PenalizedPath) -> Choice:
        """The first model of least score."""
        scores = self.criterion.along(path, path.deviances)
        best = int(scores.argmin())
        if self.tuning.compat:
            return Choice(path, scores, best)
        # Among screened columns, noise comes closer to the most that it could gain.
        is_screened = self.tuning.n_candidates is not None
        promising = self.criterion.may_improve(path.deviances, path.sizes, best, is_screened)
        return Choice(path, scores, best, promising, self.criterion.dispersion)


def _by_estimated_risk(builder: PenalizedBuilder, data: FitData, rule: str) -> Choice:
    """Choose by GCV or Cp. An intercept counts as one degree of freedom."""
    scaled = data.standardized(builder.center)
    max_size = builder.max_size
    if max_size is None and scaled.p + 1 >= data.count:
        max_size = largest_size(data, 0)
    path = builder.solve(scaled, data.y, data.family, max_size)
    freedom = builder.degrees_of_freedom(path, data, rule) + builder.center
    if rule == "cp":
        variance = full_least_squares(data, scaled)[1]
        return _first_within(0.0, path, cp(path.deviances, freedom, data.count, variance), 1.0)
    unit = data.family.rescale(data.y, builder.center)[2]
    return _first_within(0.0, path, gcv(path.deviances, freedom, data.count), unit)


def _by_validation(path: PenalizedPath, data: FitData, tuning: Tuning) -> Choice:
    """Choose by the loss on the validation rows."""
    assert data.validation is not None
    X_val, y_val = data.validation
    unit = _unit(data)
    family = FAMILIES[tuning.family]
    losses = held_out_loss(tuning.loss, family, y_val / unit, path.predict(X_val) / unit)
    return _first_within(0.0, path, losses, unit)


def _by_cross_validation(
    path: PenalizedPath,
    builder: PathBuilder,
    data: FitData,
    tuning: Tuning,
    rng: np.random.Generator,
) -> Choice:
    """Choose by the mean loss on each fold of the models that were fitted to the other folds."""
    X, y, family = data.X, data.y, data.family
    unit = _unit(data)
    folds = held_out_weights(family, y, tuning.n_folds, rng, data.groups)
    converged = path.converged
    losses = []
    for train in folds.sum(axis=0) - folds:
        rows, part = weighted_part(family, train)
        scaled = FitData(X[rows], y[rows], part).standardized(builder.center)
        fold = builder.solve_fold(scaled, y[rows], part, path)
        # A fold whose path ends early keeps its last model.
        models = np.arange(len(path.lambdas)).clip(0, len(fold.lambdas) - 1)
        eta = fold.predict(X)[models]
        losses.append(fold_loss(tuning.loss, family, y / unit, eta / unit, train))
        converged = converged & fold.converged[models]

    fold_sizes = folds.sum(axis=1)
    means = np.average(losses, axis=0, weights=fold_sizes)
    margin = 0.0
    if tuning.one_se or tuning.compat:
        squares = (np.array(losses)[:, means.argmin()] - means.min()) ** 2
        margin = np.sqrt(np.average(squares, weights=fold_sizes) / (tuning.n_folds - 1))
    return _first_within(margin, replace(path, converged=converged), means, unit)


def _unit(data: FitData) -> float:
    """The unit in which squared errors are compared, so that they cannot overflow."""
    if data.family.name != "gaussian":
        return 1.0
    return np.abs(data.y).max() or 1.0


def _first_within(margin: float, path: PenalizedPath, losses: np.ndarray, unit: float) -> Choice:
    """The first model whose loss is within this margin of the least."""
    least = losses.min()
    model = int(np.argmax(losses <= least + margin + TIED_LOSSES * abs(least)))
    with np.errstate(over="ignore"):
        return Choice(path, losses * unit * unit, model)
