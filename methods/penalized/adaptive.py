"""The adaptive lasso (Zou 2006), with a lasso as its pilot (van de Geer et al. 2011)."""

import warnings
from functools import partial
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning

from methods.core.data import FitData
from methods.core.design_effects import with_design_effects
from methods.core.families import Family
from methods.core.joint import hidden_columns, overlooked_columns
from methods.core.parameters import Interval
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.core.solver import TOLERANCE
from methods.penalized.estimator import Penalized

# The last lambda over the first. A slope b enters near b^(1 + power), so the grid must reach far.
GRID_END, GRID_SIZE = 1e-4, 100


class AdaptiveLasso(Penalized):
    """A second lasso, which penalises each column less the larger its slope was in a first.

    Column j's penalty is ``lambda / |b_j| ** power``, where b holds the first lasso's standardised
    slopes over the largest of them. Columns that the first leaves out stay out. Cross-validation
    fits the first lasso again in every fold, so that the weights have not seen the held-out rows.
    Columns that clearly matter, but that shrinkage hides from the first, go unpenalised in it.

    Parameters
    ----------
    family : {"gaussian", "binomial", "poisson", "cox"}, default="gaussian"
    tune : {"cv", "aic", "bic", "ebic", "validation"}, default="cv"
        How the lambda of each lasso is chosen.
    power : float, default=1.0
        The exponent of the weights, from 0 to 4.
    lambdas, max_size, one_se
        As for `Penalized`; they apply to the second lasso alone.
    fit_intercept, tol, n_folds, loss, random_state
        As for `Penalized`.

    Attributes
    ----------
    pilot_ : Penalized
        The first lasso.
    coef_, intercept_, importances_, lambda_, lambdas_, path_sizes_, path_scores_, stay_lambdas_
        As for `Penalized`.

    References
    ----------
    Zou (2006). The adaptive lasso and its oracle properties. Journal of the American Statistical
    Association 101.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 300))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> AdaptiveLasso(tune="ebic").fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        **Penalized._parameter_constraints,
        "power": [Interval(Real, 0, 4, closed="both")],
    }
    penalty, gamma, l1_ratio, compat, weights = "lasso", None, 0.5, False, None

    def __init__(
        self,
        family: str = "gaussian",
        tune: str = "cv",
        *,
        power: float = 1.0,
        lambdas: ArrayLike | None = None,
        max_size: int | None = None,
        fit_intercept: bool = True,
        tol: float = TOLERANCE,
        n_folds: int = 10,
        one_se: bool = False,
        loss: str = "deviance",
        random_state: int | None = None,
    ) -> None:
        self.family = family
        self.tune = tune
        self.power = power
        self.lambdas = lambdas
        self.max_size = max_size
        self.fit_intercept = fit_intercept
        self.tol = tol
        self.n_folds = n_folds
        self.one_se = one_se
        self.loss = loss
        self.random_state = random_state

    def _fit(self, data: FitData) -> Self:
        """Tune one lasso and then the other."""
        shared = "family", "tune", "fit_intercept", "tol", "n_folds", "loss", "random_state"
        self.pilot_ = pilot = Penalized(**{name: getattr(self, name) for name in shared})
        for name in {"n_features_in_", "feature_names_in_", "classes_"} & set(vars(self)):
            setattr(pilot, name, getattr(self, name))
        # The pilot only supplies weights; the second lasso warns of what is wrong with the result.
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            if (missed := self._missed_by(pilot._fit(data), data)).size:
                weights = np.isin(range(data.X.shape[1]), missed, invert=True)
                pilot.set_params(weights=1.0 * weights)._fit(data)
        return super()._fit(data)

    def _missed_by(self, pilot: Penalized, data: FitData) -> np.ndarray:
        """Columns that clearly matter, which the pilot's shrinkage made it leave out."""
        support = np.flatnonzero(pilot.coef_)
        if not self.fit_intercept and self.family != "cox":
            return support[:0]
        found = support
        if self.tune == "ebic":
            found = pilot._tune_by_criterion(data, weights=None, first_size=20, refit=True).support
            found = np.union1d(found, overlooked_columns(data, found, pilot._passed_over))
        hidden = hidden_columns(with_design_effects(data), np.union1d(support, found))
        return np.union1d(np.setdiff1d(found, support), hidden)

    def _solve(
        self, data: Standardized, y: np.ndarray, family: Family, **options: Any
    ) -> PenalizedPath:
        pilot, solve = self.pilot_, partial(super()._solve, data, y, family)
        lambdas = pilot.lambdas_[pilot.lambdas_ >= pilot.lambda_]
        factors = 1.0 if options["weights"] is None else options["weights"]  # of grouped rows
        first_weights = factors * np.full(data.p, 1.0 if pilot.weights is None else pilot.weights)
        first = solve(lambdas=lambdas, weights=first_weights, tol=self.tol)
        sizes = np.abs(first.coef(-1)) * data.scales / (pilot.importances_.max() or np.inf)
        options["weights"] = weights = np.full(data.p, np.inf)
        weights[sizes > 0] = sizes[sizes > 0] ** -float(self.power)
        if options["lambdas"] is None:
            largest = solve(**(options | {"max_size": 0})).lambdas[0]
            options["lambdas"] = largest * self._grid() if largest else None
        return solve(**options)

    def _solve_fold(
        self, data: Standardized, y: np.ndarray, family: Family, path: PenalizedPath, **options: Any
    ) -> PenalizedPath:
        options["stop_early"] = self._must_stop_early
        return super()._solve_fold(data, y, family, path, **options)

    def _grid(self) -> np.ndarray:
        """The lambdas as shares of the first, down to where the pilot's least slope can enter."""
        pilot = self.pilot_
        # Unpenalised columns can have slopes far beyond the first lambda.
        largest = max(pilot.lambdas_[0], 0 if pilot.weights is None else pilot.importances_.max())
        least = (pilot.lambda_ / largest or 1) ** (1 + self.power)
        return np.geomspace(1, min(GRID_END ** max((1 + self.power) / 2, 1), least), GRID_SIZE)
