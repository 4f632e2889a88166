"""Sparsity oriented importance learning (Ye, Yang and Yang 2018)."""

from collections.abc import Sequence
from functools import partial
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from methods.core.base import refuses_row_keywords
from methods.core.checks import Check, columns, selection
from methods.core.design_effects import design_effects
from methods.core.families import FAMILIES
from methods.core.folds import Groups, assign_folds, make_rng
from methods.core.parameters import Interval, StrOptions
from methods.core.path import PenalizedPath
from methods.core.predictor import Predictor
from methods.core.scaling import Standardized
from methods.core.solver import Penalty, solve_path
from methods.core.warnings import warn
from methods.kernels.candidates import SEPARATED
from methods.soil import safeguards, weights
from methods.soil.arguments import PATHS, check_candidates, check_splits
from methods.soil.candidates import (
    Candidates,
    Fits,
    adaptive_factors,
    all_subsets,
    listed,
    path_models,
)
from methods.soil.grouping import Grouping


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
    as_published : bool, default=False
        Run the paper's algorithm without the safeguards that `departures` lists.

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
        "as_published": ["boolean"],
    }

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
        as_published: bool = False,
    ) -> None:
        self.family = family
        self.weighting = weighting
        self.psi = psi
        self.candidates = candidates
        self.splits = splits
        self.threshold = threshold
        self.compat = compat
        self.random_state = random_state
        self.as_published = as_published

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike, *, groups: ArrayLike | None = None) -> Self:
        """Find the candidates and weigh them. ARM's splits keep `groups` of rows together."""
        given = self._read(X, y, groups=groups)
        X, y, groups = given.X, given.y, given.groups
        data = Standardized(X)
        y, center, unit = self._standardize(y)
        grouping = Grouping.of(design_effects(X, y, self._family, groups), data.usable)

        # Section 3.1: the candidate models.
        models = Candidates(self._find_candidates(data, y, grouping), data, y, self.family)
        self.candidates_ = models.indices()

        # Section 3.2: their weights.
        p = max(len(data.usable), 1)
        if self.weighting == "arm":
            self.weights_ = self._arm_weights(models, y, p, groups, grouping)
            fits = models.fit(self.weights_ > 0)
        else:
            fits = models.fit(_can_be_weighed(models.sizes, data.n))
            self.weights_ = self._criterion_weights(models, fits, data.n, p, unit, grouping)

        # Section 2: a column's importance is the weight of the models that hold it.
        self.importances_ = np.zeros(data.p)
        self.importances_[models.columns] = np.minimum(self.weights_ @ models.masks, 1)
        self.order_ = np.argsort(-self.importances_, kind="stable")

        self._models = fits.in_units(data, models.columns, center, unit)
        self._average_coefficients(fits, X, y)
        self._warn_about_data(given, self._own_checks())
        return self

    def _departures(self) -> list[str]:
        sentences = []
        if self._uses_paths and self._has_safeguards:
            sentences.append(
                f"With over {safeguards.MANY_ROWS} rows, a path of candidates ends at "
                f"{safeguards.FIRST_SIZE} columns unless larger models might get weight."
            )
        if self._uses_paths and any(map(self._ends_at_separation, self._sources())):
            sentences.append(
                "The SCAD and MCP paths end at their first model that separates the classes."
            )
        if self._cuts_large_models:
            sentences.append(
                "If a candidate large enough to fit the noise would be the heaviest, candidates "
                "above a size that EBIC supports get no weight."
            )
        if self.weighting == "arm" and self._stratifies:
            sentences.append("The random splits of ARM are stratified by class.")
        if self.weighting == "fiducial" and self._has_safeguards:
            sentences.append("The fiducial weights are computed for the standardised response.")
        return sentences

    def _find_candidates(self, data: Standardized, y: np.ndarray, grouping: Grouping) -> np.ndarray:
        if self._is_listed:
            return listed(self._sources(), data.p)
        if not self._uses_paths:
            return all_subsets(data)
        masks = [np.zeros(data.p, bool)]  # the empty model
        for name in self._sources():
            if name == "adaptive_lasso":
                lasso = self._path("lasso", data, y, grouping.penalty_factors)
                path = self._path("lasso", data, y, adaptive_factors(lasso, data, self.family))
            else:
                path = self._path(name, data, y, grouping.penalty_factors)
            kept = path.converged
            if self._ends_at_separation(name):
                kept = kept & safeguards.up_to_separation(path, data, y)
            masks.append(path_models(path, kept, data.p))
        return np.vstack(masks)

    def _path(
        self, penalty: str, data: Standardized, y: np.ndarray, factors: np.ndarray | None
    ) -> PenalizedPath:
        """The solutions of Equation 2, in which `factors` multiply lambda."""
        solve = partial(solve_path, data, y, self._family, Penalty(penalty), weights=factors)
        if self._has_safeguards:
            path = safeguards.shortened_path(solve, data, self.family, self.psi)
        else:
            path = solve()
        if self.family == "gaussian" and not self.compat:
            path = safeguards.on_longer_grid(solve, path, data)
        return path

    def _arm_weights(
        self, models: Candidates, y: np.ndarray, p: int, groups: Groups, grouping: Grouping
    ) -> np.ndarray:
        """Weigh the models by how well one half predicts the other (Algorithms 1 and 2)."""
        n, sizes = len(y), models.sizes
        training = self._training_rows(y, groups)
        n_train = training.sum(axis=1, keepdims=True)
        wanted = _can_be_weighed(sizes, n_train.min())
        if self.compat and self.family == "binomial" and (wanted & (sizes > 0)).any():
            wanted &= sizes > 0

        costs = self.psi * weights.complexity(sizes, p)
        costs += grouping.surcharges(models, n, p)
        fitted, held_out = models.split_losses(wanted, training, costs, 2 * grouping.least)
        if self.family == "gaussian":
            held_out = weights.held_out_deviances(fitted, held_out, sizes, n_train, n)
        return weights.normalize(weights.arm_log_weights(held_out / grouping.least, costs))

    def _training_rows(self, y: np.ndarray, groups: Groups) -> np.ndarray:
        """A mask of the training rows for each split."""
        if not isinstance(self.splits, int | np.integer):
            return listed(self.splits, len(y))
        rng = make_rng(self.random_state)
        # A Gaussian response has no classes to share out.
        family = self._family if self._stratifies else FAMILIES["gaussian"]
        halves = [assign_folds(family, y, 2, rng, groups) for _ in range(int(self.splits))]
        return np.array(halves) == 0

    def _criterion_weights(
        self, models: Candidates, fits: Fits, n: int, p: int, unit: float, grouping: Grouping
    ) -> np.ndarray:
        """Weigh the models by their fits to all rows (Equation 3, or Part A of the supplement)."""
        sizes, psi = models.sizes, self.psi
        rows = n / grouping.least
        deviances = weights.fitted_deviances(fits.losses, n, self.family) / grouping.least
        if self.weighting == "fiducial":
            if self._has_safeguards or unit == 0:
                unit = 1.0
            fiducial = weights.fiducial_deviances(fits.losses, sizes, n, unit) / grouping.least
            log_weights = weights.fiducial_log_weights(fiducial, sizes, n, p, psi)
        else:
            log_weights = weights.criterion_log_weights(
                self.weighting, deviances, sizes, rows, p, psi
            )

        log_weights -= grouping.surcharges(models, n, p)
        if self._cuts_large_models:
            log_weights = safeguards.without_overfitted(log_weights, deviances, sizes, rows, p)
        return weights.normalize(log_weights)

    def _standardize(self, y: np.ndarray) -> tuple[np.ndarray, float, float]:
        """A Gaussian y in standard units, with its mean and its unit. Classes stay as they are."""
        if self.family == "binomial":
            return y, 0.0, 1.0
        response = Standardized(y)
        return response.columns[0], response.means[0], response.scales[0]

    def _average_coefficients(self, fits: Fits, X: np.ndarray, y: np.ndarray) -> None:
        """Average the models. Those that separate the classes have huge slopes, and stay out."""
        shares = self.weights_
        self._separated = False
        if self.family == "binomial":
            bounded = self.weights_ * (fits.losses >= SEPARATED)
            self._separated = bounded.sum() < 0.5
            if self._separated:
                self._warn_of_separation(X, y)
            else:
                shares = bounded / bounded.sum()
        self.intercept_ = float(shares @ self._models.intercepts)
        self.coef_ = np.zeros(X.shape[1])
        self.coef_[self._models.columns] = shares @ self._models.slopes

    def _warn_of_separation(self, X: np.ndarray, y: np.ndarray) -> None:
        problem = (
            "most of the weight is on models that separate the classes; "
            "the size of their coefficients is arbitrary"
        )
        selected = np.flatnonzero(self.importances_ > self.threshold)
        warn(columns.separation(problem, X, y, selected, self._names))

    def _sources(self) -> list[Any]:
        """`candidates` as a list, of names or of models."""
        return [self.candidates] if isinstance(self.candidates, str) else list(self.candidates)

    @property
    def _is_listed(self) -> bool:
        return not any(isinstance(source, str) for source in self._sources())

    @property
    def _uses_paths(self) -> bool:
        return not self._is_listed and self._sources() != ["all"]

    @property
    def _has_safeguards(self) -> bool:
        return not (self.as_published or self.compat)

    @property
    def _cuts_large_models(self) -> bool:
        return self._has_safeguards and self.weighting != "arm" and not self._is_listed

    @property
    def _stratifies(self) -> bool:
        is_random = isinstance(self.splits, int | np.integer)
        return self._has_safeguards and self.family == "binomial" and is_random

    def _ends_at_separation(self, path: str) -> bool:
        return not self.as_published and self.family == "binomial" and path in ("scad", "mcp")

    def _own_checks(self) -> list[Check]:
        checks: list[Check] = [] if self._separated else [columns.unbounded_coefficients]
        if self._uses_paths and not self.compat:
            checks.append(selection.missed_together)
        return checks

    def _unused(self, validation: bool) -> dict[str, str]:
        return {} if self.weighting == "arm" else {"splits": "unless weighting is arm"}

    def _check_shape(self, n: int, p: int) -> None:
        """Refuse settings that do not go together, or that n rows and p columns rule out."""
        if self.weighting == "fiducial" and self.family != "gaussian":
            raise ValueError('weighting="fiducial" needs family="gaussian"')
        check_candidates(self._sources(), p)
        if not isinstance(self.splits, int | np.integer):
            check_splits(self.splits, n)

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self)
        return self.importances_ > self.threshold

    def _mean(self, X: np.ndarray) -> np.ndarray:
        if self.family == "gaussian":
            return X @ self.coef_ + self.intercept_
        return self.weights_ @ self._family.mean(self._models.predict(X))


def _can_be_weighed(sizes: np.ndarray, n: int) -> np.ndarray:
    """Whether each model leaves two residual degrees of freedom in n rows, or is the empty one."""
    return sizes < max(n - 2, 1)
