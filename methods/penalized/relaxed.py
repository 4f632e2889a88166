"""The relaxed lasso (Meinshausen 2007), as Hastie, Tibshirani and Tibshirani (2020) simplify it."""

from collections.abc import Callable
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from methods.core.criteria import CRITERIA
from methods.core.data import FitData
from methods.core.extension import grid_reaching
from methods.core.families import Family
from methods.core.parameters import Interval
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.core.solver import TOLERANCE
from methods.core.tuning import Choice
from methods.penalized.estimator import Penalized
from methods.penalized.refits import refit_supports

# With many rows, iterative refits end at this size unless the chosen model is half as large.
FIRST_SIZE = 100


class RelaxedLasso(Penalized):
    """A blend of the lasso and the unpenalised fit on its support, tuned over lambda and gamma.

    The slopes are ``gamma * lasso + (1 - gamma) * refit``, as with glmnet's ``relax=TRUE``.

    Parameters
    ----------
    family : {"gaussian", "binomial", "poisson", "cox"}, default="gaussian"
    tune : {"cv", "aic", "bic", "ebic", "validation"}, default="cv"
        How lambda and gamma are chosen. A criterion counts nonzero slopes, whatever their
        shrinkage, and so takes the least gamma.
    gammas : array-like, default=(1, 0.75, 0.5, 0.25, 0)
        The lasso's shares to choose from, between 0 and 1.
    n_lambdas : int, optional
        Fit this many lambdas over the lasso's usual range, and never stop early.
    lambdas, weights, max_size, fit_intercept, tol, n_folds, one_se, loss, random_state
        As for `Penalized`.

    Attributes
    ----------
    lambda_, gamma_ : float
        The chosen pair.
    lambdas_, gammas_, path_sizes_, path_scores_ : ndarray
        Each model's lambda, gamma, size and score. Every lambda comes with every gamma.
    coef_, intercept_, importances_, stay_lambdas_, classes_
        As for `Penalized`.

    References
    ----------
    Hastie, Tibshirani and Tibshirani (2020). Best subset, forward stepwise or lasso? Analysis and
    recommendations based on extensive comparisons. Statistical Science 35.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 300))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> RelaxedLasso(random_state=0).fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        **Penalized._parameter_constraints,
        "gammas": ["array-like", Real],
        "n_lambdas": [Interval(Integral, 2, None, closed="left"), None],
    }
    penalty, gamma, l1_ratio, compat = "lasso", None, 0.5, False

    def __init__(
        self,
        family: str = "gaussian",
        tune: str = "cv",
        *,
        gammas: ArrayLike = (1, 0.75, 0.5, 0.25, 0),
        n_lambdas: int | None = None,
        lambdas: ArrayLike | None = None,
        weights: ArrayLike | None = None,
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
        self.gammas = gammas
        self.n_lambdas = n_lambdas
        self.lambdas = lambdas
        self.weights = weights
        self.max_size = max_size
        self.fit_intercept = fit_intercept
        self.tol = tol
        self.n_folds = n_folds
        self.one_se = one_se
        self.loss = loss
        self.random_state = random_state

    @property
    def _gammas(self) -> np.ndarray:
        """The checked gammas, with the most shrinkage first, since the first tied model wins."""
        gammas = np.array(self.gammas, dtype=float, ndmin=1)
        if gammas.ndim != 1 or not gammas.size or not np.all((gammas >= 0) & (gammas <= 1)):
            raise ValueError(f"gammas must be one or more numbers from 0 to 1, not {self.gammas!r}")
        return np.unique(gammas)[::-1]

    def _check_shape(self, n: int, p: int) -> None:
        super()._check_shape(n, p)
        _ = self._gammas

    def _unused(self, validation: bool) -> dict[str, str]:
        given = {} if self.lambdas is None else {"n_lambdas": "when lambdas are given"}
        return super()._unused(validation) | given

    def _tune(self, search: Callable[[], Choice], data: FitData) -> Choice:
        """Search, and search again with larger refits for as long as the chosen model is large."""
        p, is_cheap = data.X.shape[1], self.family == "gaussian" or data.count <= 2.5 * FIRST_SIZE
        self._largest_refit = p if is_cheap else FIRST_SIZE
        while True:
            choice = super()._tune(search, data)
            if self._largest_refit >= min(2 * len(choice.support), p):
                return choice
            self._largest_refit = 2 * max(self._largest_refit, len(choice.support))

    def _solve(
        self, data: Standardized, y: np.ndarray, family: Family, fold: bool = False, **options: Any
    ) -> PenalizedPath:
        if self.n_lambdas and options["lambdas"] is None:
            largest = super()._solve(data, y, family, **(options | {"max_size": 0})).lambdas[0]
            end = self._penalty.grid(data.count, len(data.usable))[-1]
            options["lambdas"] = largest * np.geomspace(1, end, self.n_lambdas)
        lasso = super()._solve(data, y, family, **options)
        # One large slope must not end the path before the other columns have had their turn.
        if options["lambdas"] is None and not self._must_stop_early:
            size = min(data.p, data.count // 2, self.max_size or data.p)
            while (longer := grid_reaching(lasso, size, data.count)) is not None:
                lasso = super()._solve(data, y, family, **(options | {"lambdas": longer}))
                if len(lasso.lambdas) < len(longer):
                    break
        return self._relax(data, y, family, lasso, fold)

    def _solve_fold(
        self, data: Standardized, y: np.ndarray, family: Family, path: PenalizedPath, **options: Any
    ) -> PenalizedPath:
        count, models = len(self._gammas), np.arange(len(path.lambdas))
        options |= {"stop_early": self._must_stop_early, "fold": True}
        fold = super()._solve_fold(data, y, family, path.take(models[::count]), **options)
        # A fold whose path ends early keeps its last lambda, with each of the gammas.
        return fold.take(np.minimum(models, len(fold.lambdas) - count + models % count))

    def _relax(
        self, data: Standardized, y: np.ndarray, family: Family, lasso: PenalizedPath, fold: bool
    ) -> PenalizedPath:
        if self._gammas[-1] == 1:
            return lasso
        count = max(np.logical_and.accumulate(lasso.sizes <= self._largest_refit).sum(), 1)
        refits = refit_supports(data, y, family, lasso.columns, lasso.slopes[:count] != 0)
        models = np.arange(len(lasso.lambdas)).repeat(len(self._gammas))
        path, share = lasso.take(models), 1 - np.resize(self._gammas, len(models))
        # Past the last refit the lasso stays as it is. A fold goes on with its last refit, since
        # its plain lasso would vouch for a refit on all rows that separates the classes.
        share *= fold | (models < len(refits.slopes))
        models = models.clip(0, len(refits.slopes) - 1)
        path = replace(
            path,
            slopes=path.slopes + share[:, None] * (refits.slopes[models] - path.slopes),
            intercepts=path.intercepts + share * (refits.intercepts[models] - path.intercepts),
        )
        # Only a criterion reads the deviances.
        return replace(path, deviances=self._deviances(data, y, family, path))

    def _deviances(
        self, data: Standardized, y: np.ndarray, family: Family, path: PenalizedPath
    ) -> np.ndarray:
        if self._rule not in CRITERIA:
            return np.full(len(path.lambdas), np.nan)
        y, offset, unit = family.rescale(y, data.centered)
        levels = path.intercepts + path.slopes @ data.means[path.columns] - offset
        eta = path.slopes * data.scales[path.columns] @ data.columns[path.columns] + levels[:, None]
        return family.deviance(y, eta / unit).clip(0)

    def _keep(self, choice: Choice, data: FitData) -> None:
        self.gammas_ = np.resize(self._gammas, len(choice.scores))
        self.gamma_ = float(self.gammas_[choice.model])
        super()._keep(choice, data)

    @property
    def _shrinks(self) -> bool:
        return self.gamma_ == 1 and super()._shrinks
