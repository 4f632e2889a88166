"""Sparsity oriented importance learning (Ye, Yang and Yang 2018)."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, softmax
from sklearn.utils.validation import check_is_fitted

from methods.core.checks import Check, columns, selection
from methods.core.criteria import column_charges, size_penalty
from methods.core.design_effects import design_effects
from methods.core.families import FAMILIES
from methods.core.folds import Groups, assign_folds, make_rng
from methods.core.parameters import Interval, StrOptions
from methods.core.path import Path
from methods.core.predictor import Predictor
from methods.core.scaling import Standardized
from methods.core.warnings import warn
from methods.kernels.candidates import SEPARATED
from methods.kernels.tolerances import EXACT_FIT
from methods.soil.candidates import (
    PATHS,
    Candidates,
    all_subsets,
    complexity,
    credible_size,
    lack_of_fit,
    listed,
    path_supports,
)

MAX_ALL_SUBSETS = 16


class SOIL(Predictor):
    """Weigh many candidate models; a column's importance is the weight of those that hold it.

    Parameters
    ----------
    family : {"gaussian", "binomial"}, default="gaussian"
    weighting : {"arm", "bic", "aic", "fiducial"}, default="arm"
        By prediction from one half of the rows to the other (adaptive regression by mixing);
        by a criterion ("bic" is the paper's BIC-p); or by fiducial probability (Gaussian only).
    psi : float, default=0.5
        Strength of the prior against large models.
    candidates : list of str, "all", or list of lists of int, default=("lasso", "scad", "mcp")
        The models on the named paths ("adaptive_lasso" is a fourth); all subsets of up to 16
        columns; or the models themselves.
    splits : int or list of lists of int, default=100
        Number of ARM's random splits, or the training rows of each.
    threshold : float, default=0.5
        Select the columns whose importance exceeds this. It may be changed after `fit`.
    compat : bool, default=False
        Follow the R package SOIL 1.1: logistic ARM ignores the classes when it splits and gives
        the empty model no weight. Fiducial weights then use y in its own units, the paths end
        where glmnet's and ncvreg's do, and nearly saturated candidates may win.
    random_state : int, optional
        Seed of the splits.

    Attributes
    ----------
    importances_ : ndarray of shape (p,)
        Between 0 and 1.
    order_ : ndarray of shape (p,)
        Column indices, best first.
    candidates_ : list of lists of int
        The distinct candidates.
    weights_ : ndarray
        Their weights; 0 for one that is rank deficient or too large for the rows.
    coef_ : ndarray of shape (p,)
    intercept_ : float
        Weighted means over the candidates, each fitted to all rows; those that separate the
        classes are left out unless they have most of the weight. Predictions are weighted means
        over all: of probabilities, if binomial.

    References
    ----------
    Ye, Yang and Yang (2018). Sparsity oriented importance learning for high-dimensional linear
    regression. Journal of the American Statistical Association 113.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 300))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> SOIL(random_state=0).fit(X, y).importances_[[3, 7, 8]].round(2)
    array([1., 1., 0.])
    """

    _parameter_constraints: ClassVar[dict] = {
        "family": [StrOptions({"gaussian", "binomial"})],
        "weighting": [StrOptions({"arm", "bic", "aic", "fiducial"})],
        "psi": [Interval(Real, 0, None, closed="left")],
        "candidates": [StrOptions({"all", *PATHS}), "array-like"],
        "splits": [Interval(Integral, 1, None, closed="left"), "array-like"],
        "threshold": [Interval(Real, 0, 1, closed="left")],
        "compat": ["boolean"],
        "random_state": ["random_state", np.random.Generator],
    }
    _design_effect, _separated = 1.0, False

    def __init__(
        self,
        family: str = "gaussian",
        weighting: str = "arm",
        *,
        psi: float = 0.5,
        candidates: Sequence[Any] = ("lasso", "scad", "mcp"),
        splits: int | Sequence[Sequence[int]] = 100,
        threshold: float = 0.5,
        compat: bool = False,
        random_state: int | None = None,
    ) -> None:
        self.family = family
        self.weighting = weighting
        self.psi = psi
        self.candidates = candidates
        self.splits = splits
        self.threshold = threshold
        self.compat = compat
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike, *, groups: ArrayLike | None = None) -> Self:
        """Find the candidates and weigh them. ARM's splits keep `groups` of rows together."""
        self._validate_params()
        X, y, groups = self._check_grouped_data(X, y, groups)
        self._check_shape(*X.shape)
        data, offset, unit = Standardized(X), 0.0, 1.0
        if self.family == "gaussian":
            response = Standardized(y)
            y, offset, unit = response.columns[0], response.means[0], response.scales[0]

        effects = design_effects(X, y, self._family, groups)
        # The weights are tempered by the least design effect, and each column pays for its own.
        self._design_effect = (
            1.0 if effects is None else float(effects[data.usable].min(initial=effects.max()))
        )
        factors = None if effects is None else (effects / self._design_effect).clip(1)
        models = Candidates(self._find_candidates(data, y, factors), data, y, self.family)
        p = max(len(data.usable), 1)
        surcharges = self._surcharges(models, factors, data.n, p)
        if self.weighting == "arm":
            weights = self._arm_weights(models, y, p, groups, surcharges)
            fits = models.fit(weights > 0)
        else:
            fits = models.fit(models.sizes < max(data.n - 2, 1))
            weights = self._criterion_weights(
                fits.losses, models.sizes, data.n, p, unit, surcharges
            )

        self.candidates_, self.weights_ = models.indices(), weights
        self.importances_ = np.zeros(data.p)
        self.importances_[models.columns] = np.minimum(weights @ models.masks, 1)
        self.order_ = np.argsort(-self.importances_, kind="stable")
        usable = data.scales[models.columns] > 0
        slopes, shifts = data.unscale(fits.slopes[:, usable] * unit, models.columns[usable])
        intercepts = offset + fits.intercepts * unit + shifts
        self._models = Path(data.p, models.columns[usable], slopes, intercepts)
        shares = self._unseparated(fits.losses, X, y) if self.family == "binomial" else weights
        self.coef_, self.intercept_ = np.zeros(data.p), float(shares @ intercepts)
        self.coef_[self._models.columns] = shares @ slopes
        return self

    def _unseparated(self, deviances: np.ndarray, X: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The weights for averaging coefficients, without the models that separate the classes."""
        kept = self.weights_ * (deviances >= SEPARATED)
        self._separated = kept.sum() < 0.5
        if not self._separated:
            return kept / kept.sum()
        problem = (
            "most of the weight is on models that separate the classes; "
            "the size of their coefficients is arbitrary"
        )
        selected = np.flatnonzero(self.importances_ > self.threshold)
        warn(columns.separation(problem, X, y, selected, self._names))
        return self.weights_

    def _checks(self, validation: bool) -> list[Check]:
        checks: list[Check] = [] if self._separated else [columns.unbounded_coefficients]
        if not self.compat and str(self._sources()[0]) in PATHS:
            checks.append(selection.missed_together)
        return checks

    def _surcharges(
        self, models: Candidates, factors: np.ndarray | None, n: int, p: int
    ) -> np.ndarray | float:
        """What each model loses of its log weight, for columns with these relative design effects.

        It is the price that EBIC asks of them, beyond that of a column with the factor 1.
        """
        if factors is None:
            return 0.0
        sizes, rows = np.arange(models.sizes.max() + 1), n / (self._design_effect * factors.max())
        prices = size_penalty("ebic", sizes, max(rows, 2), p) / 2
        return column_charges(prices, models.masks, factors[models.columns] - 1)

    def _find_candidates(
        self, data: Standardized, y: np.ndarray, factors: np.ndarray | None
    ) -> np.ndarray:
        sources = self._sources()
        if not isinstance(sources[0], str):
            return listed(sources, data.p)
        if sources == ["all"]:
            return all_subsets(data)
        weights = None if factors is None else np.sqrt(factors)
        paths = [
            path_supports(name, data, y, self.family, not self.compat, weights, self.psi)
            for name in sources
        ]
        return np.vstack([np.zeros(data.p, bool), *paths])

    def _criterion_weights(
        self, losses: np.ndarray, sizes: np.ndarray, n: int, p: int, unit: float, surcharges: Any
    ) -> np.ndarray:
        log_weights = self._log_weights(losses, sizes, n, p, unit) - surcharges
        if not self.compat and isinstance(self._sources()[0], str):
            fits = lack_of_fit(losses, n, self.family) / self._design_effect
            most = credible_size(fits, log_weights, sizes, n / self._design_effect, p)
            log_weights[sizes > most] = -np.inf
        return _normalize(log_weights)

    def _log_weights(
        self, losses: np.ndarray, sizes: np.ndarray, n: int, p: int, unit: float
    ) -> np.ndarray:
        """Log weights by Equation 3, or by Part A of the supplement with psi for its gamma."""
        if self.weighting == "fiducial":
            log_rss = np.log(np.maximum(losses, EXACT_FIT * n))
            log_rss += 2 * np.log(unit) if self.compat and unit else 0
            free = np.maximum(n - sizes, 2)
            log_choices = (
                gammaln(p + 1) - gammaln(sizes + 1) - gammaln(np.maximum(p - sizes, 0) + 1)
            )
            fit = gammaln(free / 2) - (free - 1) / 2 * (np.log(np.pi) + log_rss)
            return fit / self._design_effect - (sizes + 1) / 2 * np.log(n) - self.psi * log_choices
        fits = lack_of_fit(losses, n, self.family) / self._design_effect
        criterion = fits + size_penalty(self.weighting, sizes, n / self._design_effect, p)
        return -criterion / 2 - self.psi * complexity(sizes, p)

    def _arm_weights(
        self, models: Candidates, y: np.ndarray, p: int, groups: Groups, surcharges: Any
    ) -> np.ndarray:
        """Weigh the models by how well one half predicts the other (Algorithms 1 and 2)."""
        training, sizes = self._training_rows(y, groups), models.sizes
        n_train = training.sum(axis=1, keepdims=True)
        wanted = sizes < max(n_train.min() - 2, 1)
        if self.compat and self.family == "binomial" and (wanted & (sizes > 0)).any():
            wanted &= sizes > 0
        costs, scale = self.psi * complexity(sizes, p) + surcharges, 2.0 * self._design_effect
        train_loss, deviance = models.split_losses(wanted, training, costs, scale)
        if self.family == "gaussian":
            variance = np.maximum(train_loss / np.maximum(n_train - sizes - 1, 1), EXACT_FIT)
            # An exact fit's test residuals are rounding, which must not decide between models.
            test_rss = np.where(np.isinf(train_loss), 0, np.maximum(deviance, EXACT_FIT * len(y)))
            deviance = (len(y) - n_train) * np.log(variance) + test_rss / variance
        return _normalize(-deviance / scale - costs)

    def _training_rows(self, y: np.ndarray, groups: Groups = None) -> np.ndarray:
        """A mask of the training rows for each split."""
        if not isinstance(self.splits, int | np.integer):
            return listed(self.splits, len(y))
        rng = make_rng(self.random_state)
        family = FAMILIES["gaussian"] if self.compat else self._family
        halves = [assign_folds(family, y, 2, rng, groups) for _ in range(int(self.splits))]
        return np.array(halves) == 0

    def _unused(self, validation: bool) -> dict[str, str]:
        return {} if self.weighting == "arm" else {"splits": "unless weighting is arm"}

    def _sources(self) -> list[Any]:
        return [self.candidates] if isinstance(self.candidates, str) else list(self.candidates)

    def _check_shape(self, n: int, p: int) -> None:
        """Refuse settings that do not go together, or that n rows and p columns rule out."""
        if self.weighting == "fiducial" and self.family != "gaussian":
            raise ValueError('weighting="fiducial" needs family="gaussian"')
        sources = self._sources()
        if not (sources and all(isinstance(source, str) for source in sources)):
            _check_lists("candidates", sources, "column", p)
        elif sources != ["all"] and not set(sources) <= set(PATHS):
            raise ValueError(f"candidates names {sources}, but the paths are {list(PATHS)}")
        elif sources == ["all"] and p > MAX_ALL_SUBSETS:
            raise ValueError(
                f'candidates="all" allows {MAX_ALL_SUBSETS} columns, but n_features = {p}'
            )
        if not isinstance(self.splits, int | np.integer):
            _check_lists("splits", self.splits, "row", n)
            if not all(2 <= len(set(rows)) == len(rows) < n for rows in self.splits):
                raise ValueError(f"each of the splits must list 2 to {n - 1} distinct rows")

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self)
        return self.importances_ > self.threshold

    def _mean(self, X: np.ndarray) -> np.ndarray:
        if self.family == "gaussian":
            return X @ self.coef_ + self.intercept_
        return self.weights_ @ self._family.mean(self._models.predict(X))


def _normalize(log_weights: np.ndarray) -> np.ndarray:
    """Weights that sum to 1 in each split, averaged over the splits that fit any model."""
    splits = np.atleast_2d(log_weights)
    splits = splits[np.isfinite(splits).any(axis=1)]
    if not len(splits):
        raise ValueError("every candidate is rank deficient, or has too many columns for the rows")
    return softmax(splits, axis=1).mean(axis=0)


def _check_lists(name: str, lists: Any, what: str, count: int) -> None:
    def valid(indices: np.ndarray) -> bool:
        whole = indices.dtype.kind in "iu" or not indices.size
        return indices.ndim == 1 and whole and bool(np.all((indices >= 0) & (indices < count)))

    if not (len(lists) and all(valid(np.asarray(indices)) for indices in lists)):
        raise ValueError(f"{name} must be lists of {what} indices from 0 to {count - 1}")
