"""Penalised regression, with one model tuned along its path."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from methods.core.builder import PenalizedBuilder
from methods.core.checks import Check, selection
from methods.core.criteria import CRITERIA
from methods.core.data import FitData
from methods.core.design_effects import largest_size, penalty_weights
from methods.core.dispersion import poisson_dispersion
from methods.core.folds import make_rng
from methods.core.parameters import StrOptions
from methods.core.risk import RISK_RULES
from methods.core.solver import TOLERANCE, Penalty
from methods.core.tuned import (
    PENALTY_CONSTRAINTS,
    TUNING_CONSTRAINTS,
    PathSelector,
    unused_by_penalty,
)
from methods.core.tuning import Choice, Tuning, first_best, tune
from methods.penalized.path import (
    PATH_CONSTRAINTS,
    builder_class,
    check_lambdas,
    check_weights,
    penalized_path,
)
from methods.search.dispersion import with_estimated_dispersion
from methods.search.grow import tune_on_longer_grids

# Pickles and stored configs name penalized_path by this module.
__all__ = ["Penalized", "penalized_path"]


class Penalized(PathSelector):
    """Lasso, elastic net, SCAD or MCP regression, with lambda chosen along its path.

    Parameters
    ----------
    family : {"gaussian", "binomial", "poisson", "cox"}, default="gaussian"
    penalty : {"lasso", "enet", "scad", "mcp", "ridge"}, default="lasso"
        Ridge regression keeps every column.
    tune : {"cv", "aic", "bic", "ebic", "gcv", "cp", "validation"}, default="cv"
        How lambda is chosen. "validation" needs ``fit(X, y, X_val=, y_val=)``. "gcv" and "cp" are
        for a Gaussian response, and ridge regression takes no "aic", "bic" or "ebic".
    gamma, l1_ratio : float or list of float
        As for `penalized_path`. A list is tuned together with lambda, on the same folds.
    lambdas, weights, max_size, fit_intercept, tol
        As for `penalized_path`. With a criterion, `max_size` is n / 2 by default.
    n_folds : int, default=10
        Folds of the cross-validation, stratified by class or event.
    one_se : bool, default=False
        Take the largest lambda within one standard error of the least cross-validated loss.
    loss : {"deviance", "misclassification", "auc"}, default="deviance"
        Measured on held-out rows. The last two are for classes.
    compat : bool, default=False
        Tune as the R package SIS 0.8-6 does; Gaussian results then depend on the units of y.
    random_state : int, optional
        Seed of the folds.
    extend : bool, default=True
        Go on past the end of the default grid while a better model may lie there. Without it, or
        with `compat`, the grid is that of glmnet or ncvreg.
    dispersion : float, optional
        For counts, their variance over their mean, by which a criterion divides the deviance.
        By default it is estimated; 1 takes the counts as exactly Poisson.
    as_published : bool, default=False
        Use Chen and Chen's EBIC with no surcharge, and estimate no dispersion; see `departures`.

    Attributes
    ----------
    coef_ : ndarray of shape (p,)
    intercept_ : float
        The chosen model.
    importances_ : ndarray of shape (p,)
        Absolute coefficients of the standardised columns.
    lambda_ : float
    gamma_, l1_ratio_ : float
        The chosen value, if a list was given. The path's attributes are for that value.
    lambdas_, path_sizes_, path_scores_ : ndarray
        Each model's lambda, size, and criterion or held-out loss. The mean Gaussian deviance is
        the mean squared error, and AUC appears as 1 - AUC.
    stay_lambdas_ : ndarray of shape (p,)
        For each column, the lambda from which it is nonzero to the end of the path, or 0.
    dispersion_ : float
        For counts, the dispersion that was given or found; 1 if they vary no more than Poisson.
    classes_ : ndarray of shape (2,)
        For a binomial response; the model is for the log-odds of the second.

    References
    ----------
    Tibshirani (1996). Regression shrinkage and selection via the lasso. Journal of the Royal
    Statistical Society B 58.

    Fan and Li (2001). Variable selection via nonconcave penalized likelihood and its oracle
    properties. Journal of the American Statistical Association 96.

    Zhang (2010). Nearly unbiased variable selection under minimax concave penalty. Annals of
    Statistics 38.

    Chen and Chen (2008). Extended Bayesian information criteria for model selection with large
    model spaces. Biometrika 95.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 300))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> Penalized(penalty="scad", tune="ebic").fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        **PENALTY_CONSTRAINTS,
        **TUNING_CONSTRAINTS,
        **PATH_CONSTRAINTS,
        "tune": [StrOptions({*CRITERIA, *RISK_RULES, "cv", "validation"})],
        "gamma": [*PENALTY_CONSTRAINTS["gamma"], "array-like"],
        "l1_ratio": [*PENALTY_CONSTRAINTS["l1_ratio"], "array-like"],
        "extend": ["boolean"],
    }
    # For subclasses, and pickles, that lack these arguments.
    extend = False
    dispersion: float | None = None

    def __init__(
        self,
        family: str = "gaussian",
        penalty: str = "lasso",
        tune: str = "cv",
        *,
        gamma: float | Sequence[float] | None = None,
        l1_ratio: float | Sequence[float] = 0.5,
        lambdas: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        max_size: int | None = None,
        fit_intercept: bool = True,
        tol: float = TOLERANCE,
        n_folds: int = 10,
        one_se: bool = False,
        loss: str = "deviance",
        compat: bool = False,
        random_state: int | None = None,
        extend: bool = True,
        dispersion: float | None = None,
        as_published: bool = False,
    ) -> None:
        self.family = family
        self.penalty = penalty
        self.tune = tune
        self.gamma = gamma
        self.l1_ratio = l1_ratio
        self.lambdas = lambdas
        self.weights = weights
        self.max_size = max_size
        self.fit_intercept = fit_intercept
        self.tol = tol
        self.n_folds = n_folds
        self.one_se = one_se
        self.loss = loss
        self.compat = compat
        self.random_state = random_state
        self.extend = extend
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
        """Fit the path on (X, y) and keep one model.

        Parameters
        ----------
        X : array-like of shape (n, p)
        y : array-like of shape (n,), or (n, 2) holding time and event
        X_val, y_val : array-like, optional
            They serve ``tune="validation"``.
        groups : array-like of shape (n,), optional
            A label for each row, such as its subject. Rows with one label stay in one fold.
        sample_weight : array-like of shape (n,), optional
            A row of weight w counts as w rows.
        offset : array-like of shape (n,), optional
            A known part of the linear predictor, such as the logarithm of an exposure.
        strata : array-like of shape (n,), optional
            Labels. Each stratum of a Cox model has its own baseline hazard. With two classes,
            each is a matched set of one case and its controls.
        entry : array-like of shape (n,), optional
            In a Cox model, the time after which each row is at risk.
        """
        rows = {"sample_weight": sample_weight, "offset": offset, "strata": strata, "entry": entry}
        data = self._for_tuning(self._read(X, y, X_val, y_val, groups, **rows))
        choice = self._fit(data)
        searches: list[Check] = [selection.missed_together]
        if self.tune == "ebic":
            searches.append(partial(selection.missed_by_criterion, pool=choice.passed_over))
        self._warn_about_choice(choice, data, searches, shrunk=self._is_shrunk())
        return self

    def _fit(self, data: FitData) -> Choice:
        """Choose a model for checked data and keep it, without warnings."""
        choice = self._search(data, make_rng(self.random_state))
        self._keep(choice, data)
        self.stay_lambdas_ = choice.path.stay_lambdas
        if choice.penalty is not None and choice.penalty.concave:
            self.gamma_ = choice.penalty.gamma
        elif choice.penalty is not None:
            self.l1_ratio_ = choice.penalty.l1_ratio
        return choice

    def _search(self, data: FitData, rng: np.random.Generator) -> Choice:
        """Fit the path and choose lambda."""
        return self._tune(self._builder(data), data, rng)

    def _builder(self, data: FitData) -> PenalizedBuilder:
        """The path that the arguments ask for."""
        return builder_class(self.penalty)(
            self._penalty,
            weights=penalty_weights(data, check_weights(self.weights, data.X.shape[1])),
            lambdas=check_lambdas(self.lambdas),
            max_size=self.max_size,
            center=self.fit_intercept,
            tol=self.tol,
        )

    def _tune(self, builder: PenalizedBuilder, data: FitData, rng: np.random.Generator) -> Choice:
        """Choose from the builder's path, and again if counts prove to be overdispersed."""
        penalties = self._listed_penalties
        # The grid of ridge regression already reaches from no fit to no shrinkage.
        may_extend = self.extend and not self.compat and self.penalty != "ridge"
        extends = may_extend and builder.lambdas is None

        def tune_listed(penalty: Penalty, tuning: Tuning) -> Choice:
            each = replace(builder, penalty=penalty)
            if extends:
                choice = tune_on_longer_grids(each, data, tuning, rng, same_folds=True)
            else:
                choice = tune(each, data, tuning, deepcopy(rng))
            return replace(choice, penalty=penalty)

        def search(tuning: Tuning) -> Choice:
            if penalties:
                return first_best([tune_listed(penalty, tuning) for penalty in penalties])
            if extends:
                return tune_on_longer_grids(builder, data, tuning, rng)
            return tune(builder, data, tuning, rng)

        tuning = self._tuning
        choice = search(tuning)
        if tuning.estimates_dispersion:
            choice = with_estimated_dispersion(choice, search, data, tuning)
        return choice

    @property
    def _penalty(self) -> Penalty:
        """The penalty, with the first value of any list."""
        gamma = None if self.gamma is None else _values("gamma", self.gamma)[0]
        return Penalty(self.penalty, gamma, _values("l1_ratio", self.l1_ratio)[0])

    @property
    def _listed_penalties(self) -> list[Penalty]:
        """A penalty for each value in the list of its option; none if that is no list."""
        first = self._penalty
        if first.concave and np.ndim(self.gamma):  # type: ignore[arg-type]
            return [replace(first, gamma=value) for value in _values("gamma", self.gamma)]
        if self.penalty == "enet" and np.ndim(self.l1_ratio):
            return [replace(first, l1_ratio=value) for value in _values("l1_ratio", self.l1_ratio)]
        return []

    @property
    def _tuning(self) -> Tuning:
        return Tuning(
            self.tune,
            self.family,
            self.n_folds,
            self.one_se,
            self.loss,
            self.as_published,
            dispersion=self.dispersion,
            compat=self.compat,
            halves_deviance=self.compat and self._penalty.concave,
        )

    def _poisson_dispersion(self, choice: Choice, data: FitData) -> float:
        if self.penalty != "ridge":
            return super()._poisson_dispersion(choice, data)
        # It is estimated around a sparse model, and a ridge path has none.
        lasso = PenalizedBuilder(Penalty(), self._builder(data).weights)
        path = lasso.solve(data.standardized(), data.y, data.family, largest_size(data, 0))
        return poisson_dispersion(data, path, -1)

    def _departures(self) -> list[str]:
        return self._tuning.departures()

    def _is_shrunk(self) -> bool:
        """Whether the penalty bounds every slope of the fitted model, whatever the data."""
        has_unpenalized = self.weights is not None and not np.all(self.weights)
        return not self._penalty.concave and self.lambda_ > 0 and not has_unpenalized

    def _unused(self, validation: bool) -> dict[str, str]:
        unused = unused_by_penalty(self.penalty) | super()._unused(validation)
        if self.compat or self.lambdas is not None:
            unused["extend"] = "with compat or lambdas"
        if self.penalty == "ridge":
            unused |= dict.fromkeys(["max_size", "extend"], "in ridge regression")
        return unused

    def _check_shape(self, n: int, p: int) -> None:
        _ = self._listed_penalties
        if self.penalty == "ridge" and self.tune in CRITERIA:
            raise ValueError(
                f'tune="{self.tune}" counts nonzero slopes, and ridge regression has no others; '
                'use "cv", or "gcv" for a Gaussian response'
            )
        super()._check_shape(n, p)
        check_weights(self.weights, p)
        check_lambdas(self.lambdas)


def _values(name: str, given: Any) -> list[float]:
    """The one value of `gamma` or `l1_ratio`, or the checked values of a list of them."""
    if np.isscalar(given):
        return [given]  # type: ignore[list-item]
    allowed = PENALTY_CONSTRAINTS[name][0]
    if np.ndim(given) != 1 or not len(given) or not all(map(allowed.is_satisfied_by, given)):
        raise ValueError(f"a list for {name} needs one or more values, each {allowed}, not {given}")
    return [float(value) for value in given]
