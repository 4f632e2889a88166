"""The adaptive lasso (Zou 2006), with a lasso as its pilot (van de Geer et al. 2011)."""

from dataclasses import replace
from functools import partial
from numbers import Real
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from methods.core.builder import PenalizedBuilder
from methods.core.criteria import CRITERIA
from methods.core.data import FitData
from methods.core.families import Family
from methods.core.folds import check_folds
from methods.core.parameters import Interval, StrOptions
from methods.core.scaling import Standardized
from methods.core.solver import TOLERANCE
from methods.core.tuning import Choice
from methods.penalized.estimator import Penalized
from methods.search.pilot import RepilotingBuilder, missed_by_lasso

# The last lambda over the first. A slope b enters near b^(1 + power), so the grid must reach far.
GRID_END = 1e-4
GRID_SIZE = 100
# A dense pilot has slopes near 0 by chance, and the grid follows those no further than this.
DEEPEST_GRID_END = 1e-12
SHARED_WITH_PILOT = (
    "family",
    "tune",
    "fit_intercept",
    "tol",
    "n_folds",
    "loss",
    "random_state",
    "as_published",
)


class AdaptiveLasso(Penalized):
    """A second lasso, which penalises each column less the larger its slope was in a first.

    Column j's penalty is ``lambda / |b_j| ** power``, where b holds the first lasso's standardised
    slopes over the largest of them. Columns that the first leaves out stay out. With `initial`,
    least squares or ridge regression takes the place of the first lasso, as in Zou's paper.

    Unless `as_published`, columns that clearly matter, but that shrinkage hides from the first
    lasso, go unpenalised in it. And cross-validation fits it again in every fold, so that the
    weights have not seen the held-out rows.

    Parameters
    ----------
    family : {"gaussian", "binomial", "poisson", "cox"}, default="gaussian"
    tune : {"cv", "aic", "bic", "ebic", "gcv", "cp", "validation"}, default="cv"
        How the lambda of each lasso is chosen.
    power : float, default=1.0
        The exponent of the weights, from 0 to 4.
    lambdas, max_size, one_se
        As for `Penalized`; they apply to the second lasso alone.
    fit_intercept, tol, n_folds, loss, random_state
        As for `Penalized`.
    initial : {"lasso", "ols", "ridge"}, default="lasso"
        The first fit. "ols" is least squares or maximum likelihood, and needs more rows than
        columns. Ridge is cross-validated where `tune` is "aic", "bic" or "ebic".
    as_published : bool, default=False
        Make the two fits in a row, each tuned by the published rule, and nothing else.

    Attributes
    ----------
    pilot_ : Penalized
        The first fit.
    coef_, intercept_, importances_, lambda_, lambdas_, path_sizes_, path_scores_, stay_lambdas_
        As for `Penalized`.

    References
    ----------
    Zou (2006). The adaptive lasso and its oracle properties. Journal of the American Statistical
    Association 101.

    van de Geer, Bühlmann and Zhou (2011). The adaptive and the thresholded lasso for potentially
    misspecified models. Electronic Journal of Statistics 5.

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
        "initial": [StrOptions({"lasso", "ols", "ridge"})],
    }
    # The arguments of Penalized that are fixed here.
    penalty = "lasso"
    gamma = None
    l1_ratio = 0.5
    weights = None
    compat = False
    # For pickles that lack this argument.
    initial = "lasso"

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
        initial: str = "lasso",
        as_published: bool = False,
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
        self.initial = initial
        self.as_published = as_published

    def _search(self, data: FitData, rng: np.random.Generator) -> Choice:
        """Make the first fit, and then tune a lasso with weights from it."""
        self.pilot_ = self._unfitted_pilot()
        first = self.pilot_._fit(data)
        if self._frees_missed_columns:
            missed = missed_by_lasso(first, data, self._tuning)
            if missed.size:
                is_penalized = np.isin(range(data.X.shape[1]), missed, invert=True)
                self.pilot_.set_params(weights=1.0 * is_penalized)._fit(data)

        scaled = data.standardized(self.fit_intercept)
        weigh = partial(self._adaptive_weights, self.pilot_._builder(data))
        second = replace(
            self._builder(data),
            weights=weigh(scaled, data.y, data.family),
            folds_stop_early=data.family.can_separate,
        )
        if second.lambdas is None:
            largest = second.largest_lambda(scaled, data.y, data.family)
            second = replace(second, lambdas=largest * self._grid() if largest else None)
        if not self.as_published:
            second = RepilotingBuilder(**vars(second), weigh=weigh)
        return self._tune(second, data, rng)

    def _adaptive_weights(
        self, first: PenalizedBuilder, scaled: Standardized, y: np.ndarray, family: Family
    ) -> np.ndarray:
        """``1 / |b| ** power``, for the pilot's slopes b on these rows, at its chosen lambda."""
        pilot = self.pilot_
        lambdas = pilot.lambdas_[pilot.lambdas_ >= pilot.lambda_]
        path = replace(first, lambdas=lambdas).solve(scaled, y, family, max_size=None)
        slopes = np.abs(path.coef(-1)) * scaled.scales / (pilot.importances_.max() or np.inf)
        weights = np.full(scaled.p, np.inf)
        weights[slopes > 0] = slopes[slopes > 0] ** -float(self.power)
        return weights

    def _grid(self) -> np.ndarray:
        """The lambdas as shares of the first, down to where the pilot's least slope can enter."""
        least_slope_enters = self._least_slope_share() ** (1 + self.power)
        if self.initial != "lasso":
            least_slope_enters = max(least_slope_enters, DEEPEST_GRID_END)
        usual_end = GRID_END ** max((1 + self.power) / 2, 1)
        return np.geomspace(1, min(usual_end, least_slope_enters), GRID_SIZE)

    def _least_slope_share(self) -> float:
        """About how large the pilot's least slope is, as a share of its largest."""
        pilot = self.pilot_
        if self.initial != "lasso":
            slopes = pilot.importances_[pilot.importances_ > 0]
            return slopes.min() / slopes.max()
        largest = pilot.lambdas_[0]
        if pilot.weights is not None:
            # Unpenalised columns can have slopes far beyond the first lambda.
            largest = max(largest, pilot.importances_.max())
        return pilot.lambda_ / largest or 1

    def _unfitted_pilot(self) -> Penalized:
        """The first fit, with this one's settings and with what this one has read of the data."""
        pilot = Penalized(**{name: getattr(self, name) for name in SHARED_WITH_PILOT})
        if self.initial == "ols":
            # With one lambda there is nothing to tune, and a criterion costs least.
            pilot.set_params(lambdas=[0.0], tune="aic", loss="deviance", dispersion=1.0)
        elif self.initial == "ridge":
            pilot.set_params(penalty="ridge", tune="cv" if self._pilot_needs_folds else self.tune)
        for name in {"n_features_in_", "feature_names_in_", "classes_"} & set(vars(self)):
            setattr(pilot, name, getattr(self, name))
        return pilot

    @property
    def _frees_missed_columns(self) -> bool:
        """The search for them fits models with an intercept, or Cox models."""
        if self.as_published or self.initial != "lasso":
            return False
        return self.fit_intercept or self.family == "cox"

    @property
    def _pilot_needs_folds(self) -> bool:
        """Whether the pilot is cross-validated though the second lasso is not."""
        return self.initial == "ridge" and self.tune in CRITERIA

    def _unused(self, validation: bool) -> dict[str, str]:
        unused = super()._unused(validation)
        if self._pilot_needs_folds:
            del unused["n_folds"]
        return unused

    def _check_shape(self, n: int, p: int) -> None:
        super()._check_shape(n, p)
        if self._pilot_needs_folds:
            check_folds(self.n_folds, n)
        if self.initial == "ols" and n <= p + 1:
            raise ValueError(
                f'initial="ols" leaves no residual with n_samples = {n} and {p} columns; use '
                '"ridge" or "lasso"'
            )

    def _departures(self) -> list[str]:
        sentences = super()._departures()
        if self._frees_missed_columns:
            sentences.append(
                "Strongly correlated columns that matter only together go unpenalised in the first "
                "lasso if it would leave them out."
            )
        if self._frees_missed_columns and self.tune == "ebic":
            sentences.append(
                "Columns that the first lasso would leave out go unpenalised in it if EBIC keeps "
                "them when it judges unpenalised fits."
            )
        if self.tune == "cv":
            sentences.append(
                "Cross-validation of the second lasso computes the weights anew in every fold."
            )
        return sentences
