"""The relaxed lasso (Meinshausen 2007), as Hastie, Tibshirani and Tibshirani (2020) simplify it."""

from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from methods.core.builder import PenalizedBuilder
from methods.core.data import FitData
from methods.core.extension import grid_reaching
from methods.core.families import Family
from methods.core.parameters import Interval
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.core.solver import TOLERANCE
from methods.core.tuned import TUNING_CONSTRAINTS
from methods.core.tuning import Choice
from methods.core.unpenalized import Refits
from methods.penalized.estimator import Penalized
from methods.search.grow import grow

# With more rows than this, iterative refits end at this size unless the chosen model is large.
MANY_ROWS = 250
FIRST_SIZE = 100


@dataclass(frozen=True, kw_only=True)
class RelaxedBuilder(PenalizedBuilder):
    """The lasso at every lambda, blended by every gamma with its refit of up to `largest_refit`.

    The usual grid goes on until the lasso has `reach` columns, or only noise is left. Deviances
    are computed only if they are `scored`.
    """

    gammas: np.ndarray
    largest_refit: int
    reach: float
    scored: bool

    def solve(
        self, scaled: Standardized, y: np.ndarray, family: Family, max_size: int | None
    ) -> PenalizedPath:
        return self._relax(self._lasso(scaled, y, family, max_size), scaled, y, family, fold=False)

    def solve_fold(
        self, scaled: Standardized, y: np.ndarray, family: Family, path: PenalizedPath
    ) -> PenalizedPath:
        count = len(self.gammas)
        builder = replace(self, lambdas=path.lambdas[::count], stop_early=family.can_separate)
        fold = self._relax(builder._lasso(scaled, y, family, None), scaled, y, family, fold=True)
        # A fold whose path ends early keeps its last lambda, with each of the gammas.
        models = np.arange(len(path.lambdas))
        return fold.take(np.minimum(models, len(fold.lambdas) - count + models % count))

    def _relax(
        self, lasso: PenalizedPath, scaled: Standardized, y: np.ndarray, family: Family, fold: bool
    ) -> PenalizedPath:
        """``gamma * lasso + (1 - gamma) * refit``, for each lambda and gamma."""
        if self.gammas[-1] == 1:
            return lasso
        n_refits = max(np.logical_and.accumulate(lasso.sizes <= self.largest_refit).sum(), 1)
        refits = Refits(scaled, y, family).in_turn(lasso.columns, lasso.slopes[:n_refits] != 0)
        models = np.arange(len(lasso.lambdas)).repeat(len(self.gammas))
        path = lasso.take(models)
        share = 1 - np.resize(self.gammas, len(models))
        # Past the last refit the lasso stays as it is. A fold goes on with its last refit, since
        # its plain lasso would vouch for a refit on all rows that separates the classes.
        if not fold:
            share[models >= len(refits.slopes)] = 0
        models = models.clip(0, len(refits.slopes) - 1)
        path = replace(
            path,
            slopes=path.slopes + share[:, None] * (refits.slopes[models] - path.slopes),
            intercepts=path.intercepts + share * (refits.intercepts[models] - path.intercepts),
            deviances=np.full(len(models), np.nan),
        )
        if self.scored:
            return replace(path, deviances=_deviances(path, scaled, y, family))
        return path

    def _lasso(
        self, scaled: Standardized, y: np.ndarray, family: Family, max_size: int | None
    ) -> PenalizedPath:
        """The lasso's path. One large slope must not end it before the others have entered."""

        def solve(lambdas: np.ndarray | None) -> PenalizedPath:
            builder = replace(self, lambdas=lambdas)
            return PenalizedBuilder.solve(builder, scaled, y, family, max_size)

        def longer(path: PenalizedPath, lambdas: np.ndarray | None) -> np.ndarray | None:
            if lambdas is not None and len(path.lambdas) < len(lambdas):
                return None
            return grid_reaching(path, self.reach, scaled.count)

        if self.lambdas is not None or family.can_separate:
            return solve(self.lambdas)
        return grow(solve, None, longer)


def _deviances(
    path: PenalizedPath, scaled: Standardized, y: np.ndarray, family: Family
) -> np.ndarray:
    """The models' deviances, for the rescaled response."""
    y, mean, unit = family.rescale(y, scaled.centered)
    intercepts = path.intercepts + path.slopes @ scaled.means[path.columns] - mean
    slopes = path.slopes * scaled.scales[path.columns]
    eta = slopes @ scaled.columns[path.columns] + intercepts[:, None]
    return family.deviance(y, eta / unit).clip(0)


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
    as_published : bool, default=False
        As for `Penalized`; and refit large models even when that is slow.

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
        "tune": TUNING_CONSTRAINTS["tune"],
        "gammas": ["array-like", Real],
        "n_lambdas": [Interval(Integral, 2, None, closed="left"), None],
    }
    # The arguments of Penalized that are fixed here.
    penalty = "lasso"
    gamma = None
    l1_ratio = 0.5
    compat = False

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
        as_published: bool = False,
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
        self.as_published = as_published

    def _search(self, data: FitData, rng: np.random.Generator) -> Choice:
        """Tune lambda and gamma together, with larger refits while the chosen model is large."""
        p = data.X.shape[1]
        builder = RelaxedBuilder(
            **vars(self._lasso_builder(data)),
            gammas=self._gammas,
            largest_refit=p,
            reach=min(p, data.count // 2, self.max_size or p),
            scored=self._tuning.uses_criterion,
        )
        if self.as_published or self.family == "gaussian" or data.count <= MANY_ROWS:
            return self._tune(builder, data, rng)

        def tune_up_to(size: int) -> Choice:
            return self._tune(replace(builder, largest_refit=size), data, rng)

        def larger(choice: Choice, size: int) -> int | None:
            chosen = len(choice.support)
            return None if size >= min(2 * chosen, p) else 2 * max(size, chosen)

        return grow(tune_up_to, FIRST_SIZE, larger)

    def _lasso_builder(self, data: FitData) -> PenalizedBuilder:
        """The plain lasso, with `n_lambdas` lambdas if that is given."""
        lasso = self._builder(data)
        if lasso.lambdas is not None or not self.n_lambdas:
            return lasso
        scaled = data.standardized(self.fit_intercept)
        largest = lasso.largest_lambda(scaled, data.y, data.family)
        end = self._penalty.grid(scaled.count, len(scaled.usable))[-1]
        return replace(lasso, lambdas=largest * np.geomspace(1, end, self.n_lambdas))

    def _departures(self) -> list[str]:
        sentences = super()._departures()
        if self.family != "gaussian":
            sentences.append(
                f"With over {MANY_ROWS} rows, models of over {FIRST_SIZE} columns are not refitted "
                f"unless the chosen model has over {FIRST_SIZE // 2}."
            )
        return sentences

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
        unused = super()._unused(validation)
        if self.lambdas is not None:
            unused["n_lambdas"] = "when lambdas are given"
        return unused

    def _keep(self, choice: Choice, data: FitData) -> None:
        self.gammas_ = np.resize(self._gammas, len(choice.scores))
        self.gamma_ = float(self.gammas_[choice.model])
        super()._keep(choice, data)

    def _is_shrunk(self) -> bool:
        return self.gamma_ == 1 and super()._is_shrunk()
