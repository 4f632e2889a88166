"""What the tuned estimators share: the checks of their arguments, their attributes and warnings.

How a model is found is not here. Each estimator's own file says that.
"""

from collections.abc import Sequence
from functools import partial
from numbers import Integral, Real

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from methods.core.base import LinearSelector
from methods.core.checks import Check, columns, selection
from methods.core.criteria import CRITERIA
from methods.core.data import FitData
from methods.core.design_effects import with_design_effects
from methods.core.dispersion import poisson_dispersion
from methods.core.families import FAMILIES, separates
from methods.core.folds import check_folds
from methods.core.parameters import Interval, StrOptions
from methods.core.risk import RISK_RULES, check_risk_rule
from methods.core.scaling import Standardized
from methods.core.solver import PENALTIES
from methods.core.tuning import Choice, Tuning
from methods.core.warnings import DataWarning, warn

PENALTY_CONSTRAINTS: dict[str, list] = {
    "family": [StrOptions(set(FAMILIES))],
    "penalty": [StrOptions(PENALTIES)],
    "gamma": [Interval(Real, 1, None, closed="neither"), None],
    "l1_ratio": [Interval(Real, 0, 1, closed="right")],
}
TUNING_CONSTRAINTS = {
    "tune": [StrOptions({*CRITERIA, "cv", "validation"})],
    "n_folds": [Interval(Integral, 2, None, closed="left")],
    "one_se": ["boolean"],
    "loss": [StrOptions({"deviance", "misclassification", "auc"})],
    "compat": ["boolean"],
    "dispersion": [Interval(Real, 0, None, closed="neither"), None],
    "random_state": ["random_state", np.random.Generator],
    "as_published": ["boolean"],
}
# A criterion needs rows of at least this total weight.
LEAST_COUNT = 3


class PathSelector(LinearSelector):
    """A selector whose result is one model of a path, chosen by the rule `_tuning`."""

    @property
    def _tuning(self) -> Tuning:
        raise NotImplementedError

    def _check_shape(self, n: int, p: int) -> None:
        tuning = self._tuning
        if tuning.loss != "deviance" and (self.family != "binomial" or tuning.uses_criterion):
            raise ValueError(
                f'loss="{tuning.loss}" needs family="binomial", and tune="cv" or "validation"'
            )
        check_risk_rule(tuning.rule, self.family, n, p)
        if tuning.rule == "cv":
            check_folds(tuning.n_folds, n)

    def _unused(self, validation: bool) -> dict[str, str]:
        tuning = self._tuning
        unused: dict[str, str] = {}
        if tuning.rule != "cv":
            unused |= dict.fromkeys(["n_folds", "one_se"], "unless tune is cv")
        if not tuning.reads_dispersion:
            unused["dispersion"] = "unless a criterion tunes a Poisson model, and compat is off"
        if self.family == "cox":
            unused["fit_intercept"] = "in a Cox model, which has no intercept"
        return unused

    def _for_tuning(self, data: FitData) -> FitData:
        """Refuse data that the rule cannot judge, and find the design effects for a criterion."""
        tuning = self._tuning
        given = [name for name in self._row_keywords if name != "sample_weight"]
        if tuning.rule == "validation" and given:
            raise ValueError(f'X_val comes without {given[0]}; use tune="cv" or a criterion')
        if tuning.rule == "validation" and data.validation is None:
            raise ValueError('tune="validation" needs X_val and y_val')
        if tuning.rule in RISK_RULES and data.groups is not None:
            raise ValueError(f'tune="{tuning.rule}" cannot allow for groups of rows; use "cv"')
        counts_rows = tuning.uses_criterion or tuning.rule in RISK_RULES
        if counts_rows and data.count < LEAST_COUNT:
            raise ValueError(
                f"a criterion counts a row of weight w as w rows, but sample_weight sums to "
                f"{data.count:.3g}. If they are not counts, give each row its own label in groups"
            )
        if tuning.loss != "deviance" and data.family.name != "binomial":
            raise ValueError('matched sets are judged by loss="deviance" alone')
        if tuning.uses_criterion and not tuning.compat:
            return with_design_effects(data)
        return data

    def _keep(self, choice: Choice, data: FitData) -> None:
        """Store the chosen model."""
        self._choose(choice.path, choice.scores, choice.model)
        self.lambdas_ = choice.path.lambdas
        self.lambda_ = float(self.lambdas_[choice.model])
        support = np.flatnonzero(self.coef_)
        selected = Standardized(data.X[:, support], True, data.family.weights)
        self.importances_ = np.abs(self.coef_)
        self.importances_[support] *= selected.scales
        self._baseline = 0.0
        if self.family == "cox":
            self._baseline = float(selected.means @ self.coef_[support])
        if self.family == "poisson":
            self.dispersion_ = choice.dispersion
            if not (self._tuning.uses_criterion or self._tuning.compat):
                self.dispersion_ = self._poisson_dispersion(choice, data)

    def _poisson_dispersion(self, choice: Choice, data: FitData) -> float:
        return poisson_dispersion(data, choice.path, choice.model)

    def _warn_about_choice(
        self, choice: Choice, data: FitData, searches: Sequence[Check], shrunk: bool
    ) -> None:
        """Warn once if the chosen fit cannot be trusted, and then run the data checks.

        `searches` look for columns that the method has missed. The slopes are `shrunk` if the
        penalty bounds them all, whatever the data.
        """
        separation = self._separation(data, shrunk)
        if separation is not None:
            warn(separation)
        elif not choice.path.converged[choice.model]:
            problem = f"the fit at the chosen lambda, {self.lambda_:.3g}, did not converge"
            if self._tuning.rule == "cv":
                problem += " on all rows or in a fold"
            warn(ConvergenceWarning(problem))

        checks: list[Check] = []
        if separation is None and not shrunk:
            checks.append(columns.unbounded_coefficients)
        # The rest would be faults of the software that it was asked to follow.
        if not self._tuning.compat:
            checks += [*self._checks_of_rule(choice), *searches]
        self._warn_about_data(data, checks)

    def _separation(self, data: FitData, shrunk: bool) -> Warning | None:
        """The warning that is due if the selected columns separate the classes."""
        if data.family.name != "binomial":
            return None
        support = np.flatnonzero(self.coef_)
        if not separates(data.y, data.X[:, support] @ self.coef_[support]):
            return None
        problem = "the selected columns separate the classes, so the data do not bound coef_"
        warning = columns.separation(problem, data.X, data.y, support, self._names)
        # With many columns a lasso often separates the classes, and no harm is done.
        if shrunk and not isinstance(warning, DataWarning):
            return None
        return warning

    def _checks_of_rule(self, choice: Choice) -> list[Check]:
        """The checks that the tuning rule suited the data."""
        tuning = self._tuning
        checks: list[Check] = []
        if tuning.uses_criterion:
            checks.append(partial(selection.lenient_criterion, criterion=tuning.rule))
        checks.append(partial(selection.weights_as_counts, rule=tuning.rule))
        if self.family != "poisson":
            return checks
        if tuning.estimates_dispersion:
            checks.append(partial(selection.dispersion_allowed_for, dispersion=self.dispersion_))
        elif not tuning.uses_criterion:
            checks.append(partial(selection.dispersion_ignored, dispersion=self.dispersion_))
        elif tuning.dispersion is None:
            checks.append(partial(selection.dispersion_taken_as_one, choice=choice))
        return checks


def unused_by_penalty(penalty: str) -> dict[str, str]:
    """The arguments that this penalty leaves unread, as `_unused` lists them."""
    unused = {}
    if penalty != "enet":
        unused["l1_ratio"] = "unless penalty is enet"
    if penalty not in ("scad", "mcp"):
        unused["gamma"] = "unless penalty is scad or mcp"
    return unused
