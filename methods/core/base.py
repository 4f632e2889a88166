"""What the estimators share: input checks, the support and linear prediction."""

import inspect
from collections.abc import Callable, Sequence
from functools import cache, wraps
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import ClassifierTags, RegressorTags, Tags
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_consistent_length, check_is_fitted, validate_data

from methods.core.checks import Check, inputs, run_checks
from methods.core.data import Data, FitData
from methods.core.families import FAMILIES, Family, encode_classes, find_classes, is_float_array
from methods.core.folds import read_groups
from methods.core.path import Path
from methods.core.preflight import validates_arguments
from methods.core.rows import ROW_KEYWORDS, read_numbers, read_rows
from methods.core.warnings import CHECKING, IdleOptionWarning, warn

Fit = TypeVar("Fit", bound=Callable)


class Selector(SelectorMixin, BaseEstimator):
    """A selector that reads its data as its `family` asks; Gaussian unless it has that option.

    A subclass's `fit` starts with `_read` and ends with `_warn_about_data`. One that adds to its
    published method takes the argument `as_published`, and lists what it adds in `_departures`.
    """

    family = "gaussian"
    # The default serves estimators that were pickled before they took this argument.
    as_published = False

    def departures(self) -> list[str]:
        """Say what this estimator, with these arguments, adds to its published method.

        Returns
        -------
        list of str
            A sentence for each step that ``as_published=True`` would switch off.
        """
        if self.as_published:
            return []
        return self._departures()

    def _departures(self) -> list[str]:
        return []

    @property
    def _family(self) -> Family:
        return FAMILIES[self.family]

    @property
    def _names(self) -> Any:
        """The names of the columns, if X had any."""
        return getattr(self, "feature_names_in_", None)

    def _read(
        self,
        X: ArrayLike,
        y: ArrayLike,
        X_val: ArrayLike | None = None,
        y_val: ArrayLike | None = None,
        groups: ArrayLike | None = None,
        **rows: ArrayLike | None,
    ) -> FitData:
        """Check the estimator's arguments and all that `fit` is given, and convert the data.

        `rows` are any of `sample_weight`, `offset`, `strata` and `entry`.
        """
        if validates_arguments(self):
            self._validate_params()
        for name, values in {"groups": groups, **rows}.items():
            _warn_of_order(X, values, name)
        X, y = self._check_data(X, y)
        given = read_rows(self.family, y, **rows)
        labels = read_groups(groups, len(y), weighted=given.sample_weight is not None)
        data = FitData(X, y, self._family, labels, self._check_validation(X_val, y_val))
        data = data.with_rows(given)
        self._row_keywords = given.given
        self._check_shape(max(int(data.count), len(data.y)), X.shape[1])
        return data

    def _check_shape(self, n: int, p: int) -> None:
        """Refuse arguments that rule each other out, or that n rows and p columns do."""

    def _check_data(self, X: ArrayLike, y: ArrayLike, reset: bool = True) -> Data:
        """X and y as floats. Classes become 0 and 1, and survival two columns, time and event."""
        if y is None:
            name = type(self).__name__
            raise ValueError(f"{name} requires y to be passed, but the target y is None")
        inputs.refuse_masked_cells(y, "y")
        _warn_of_order(X, y, "y")
        X = self._check_predictors(X, reset)
        if self.family == "binomial":
            if reset:
                self.classes_ = find_classes(y)
            y = encode_classes(y, self.classes_)
        else:
            y = self._family.read(y)
        check_consistent_length(X, y)
        if reset and self.family == "cox" and not y[:, 1].any():
            raise ValueError(f"y has no events: all {len(y)} times are censored")
        if reset and self.family == "poisson" and not y.any():
            raise ValueError("y is constant: every count is 0")
        return X, y

    def _check_predictors(self, X: ArrayLike, reset: bool = False) -> np.ndarray:
        inputs.refuse_text_columns(X)
        inputs.refuse_masked_cells(X, "X")
        if reset:
            inputs.refuse_category_codes(X)
        checked = validate_data(
            self,
            X,
            reset=reset,
            # Converting an array that needs no conversion would take a tenth of a quick fit.
            skip_check_array=is_float_array(X, 2),
            dtype=np.float64,
            ensure_all_finite=False,
            ensure_min_samples=3 if reset else 1,
        )
        self._refuse_missing_values(checked)
        return checked

    def _check_validation(self, X_val: ArrayLike | None, y_val: ArrayLike | None) -> Data | None:
        if X_val is None and y_val is None:
            return None
        if X_val is None or y_val is None:
            raise ValueError("a validation set needs both X_val and y_val")
        return self._check_data(X_val, y_val, reset=False)

    def _refuse_missing_values(self, X: np.ndarray) -> None:
        with np.errstate(over="ignore", invalid="ignore"):
            suspects = np.flatnonzero(~np.isfinite(np.ones(len(X)) @ X))
        for column in suspects:
            if not np.isfinite(X[:, column]).all():
                name = getattr(self, "feature_names_in_", range(X.shape[1]))[column]
                raise ValueError(f"column {name!r} of X holds NaN or infinity")

    def _warn_about_data(self, data: FitData, checks: Sequence[Check] = ()) -> None:
        """Warn of options that have no effect, and of data that make the result doubtful.

        `checks` concern this method alone, and follow those that all methods share.
        """
        if not CHECKING.get():
            return
        for sentence in self._idle_options(validation=data.validation is not None):
            warn(IdleOptionWarning(sentence))
        for warning in run_checks(data, self._best_selected(), self._names, checks):
            warn(warning)

    def _best_selected(self) -> np.ndarray:
        """The selected columns, the most important first."""
        importances = getattr(self, "importances_", None)
        if importances is None:
            return np.arange(0)
        selected = np.flatnonzero(self._get_support_mask())
        return selected[np.argsort(-importances[selected], kind="stable")]

    def _unused(self, validation: bool) -> dict[str, str]:
        """The arguments that the other settings leave unread, each with a clause that says why."""
        return {}

    def _idle_options(self, validation: bool = False) -> list[str]:
        """A sentence for each argument that is set and has no effect, given X_val or not."""
        defaults = _defaults(type(self).__init__)
        sentences = []
        for name, reason in self._unused(validation).items():
            if name not in defaults:
                continue
            value = getattr(self, name)
            if np.isscalar(value) and value != defaults[name]:
                sentences.append(f"{name}={value!s} has no effect {reason}")
            elif not np.isscalar(value) and value is not None and value is not defaults[name]:
                sentences.append(f"{name} has no effect {reason}")
        return sentences

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.target_tags.positive_only = self.family == "poisson"
        return tags


def refuses_row_keywords(fit: Fit) -> Fit:
    """Make a `fit` say who takes the weights, offsets, strata or entry times that it does not."""
    lacking = [name for name in ROW_KEYWORDS if name not in inspect.signature(fit).parameters]

    @wraps(fit)
    def refusing_fit(self: Selector, *arguments: Any, **keywords: Any) -> Any:
        for name in lacking:
            if keywords.pop(name, None) is not None:
                raise ValueError(
                    f"{type(self).__name__} takes no {name}; Penalized, RelaxedLasso, "
                    "AdaptiveLasso, SIS and ISIS do"
                )
        return fit(self, *arguments, **keywords)

    return cast(Fit, refusing_fit)


def _warn_of_order(X: Any, other: Any, name: str) -> None:
    if CHECKING.get():
        for warning in inputs.reordered_labels(X, other, name):
            warn(warning)


@cache
def _defaults(constructor: Callable) -> dict[str, Any]:
    return {name: each.default for name, each in inspect.signature(constructor).parameters.items()}


def check_data(X: ArrayLike, y: ArrayLike, family: str) -> Data:
    """Check and convert data for a function, as a selector does in `fit`."""
    reader = LinearSelector()
    reader.family = family
    return reader._check_data(X, y)


def check_columns(argument: str, columns: Any, p: int, names: Any = None) -> np.ndarray:
    """Sorted indices for a list of column indices or names."""
    if columns is None:
        return np.arange(0)
    if np.ndim(columns) != 1:
        raise ValueError(f"{argument} must be a list of columns, not {columns!r}")
    positions = {} if names is None else {name: j for j, name in enumerate(names)}
    indices = []
    for column in columns:
        index = positions.get(column) if isinstance(column, str) else column
        if not isinstance(index, int | np.integer) or isinstance(index, bool) or not 0 <= index < p:
            raise ValueError(
                f"{argument} holds {column!r}, which is neither the name of a column of X "
                f"nor an index from 0 to {p - 1}"
            )
        indices.append(index)
    return np.unique(np.array(indices, dtype=np.int64))


def _is_binomial(estimator: Selector) -> bool:
    return estimator.family == "binomial"


class LinearSelector(Selector):
    """A selector with a linear model, `coef_` and `intercept_`; it selects the nonzero slopes."""

    # The link at which a relative risk is 1.
    _baseline = 0.0

    def _choose(self, path: Path, scores: np.ndarray, model: int) -> None:
        """Store this model of the path, with the sizes and scores of all."""
        self.path_sizes_ = path.sizes
        self.path_scores_ = scores
        self.coef_ = path.coef(model)
        self.intercept_ = float(path.intercepts[model])

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self, "coef_")
        return self.coef_ != 0

    def predict(
        self, X: ArrayLike, kind: str | None = None, *, offset: ArrayLike | None = None
    ) -> np.ndarray:
        """Predict with the selected model.

        Parameters
        ----------
        X : array-like of shape (n, p)
        kind : {"link", "response", "class"}, optional
            The linear predictor; the mean, probability or relative risk; or the likelier class.
            A risk is relative to a row that has the training mean in every column.
            By default classes if binomial, the link (a risk score) if Cox, and else the mean.
        offset : array-like of shape (n,), optional
            Added to the linear predictor. Without it, a count is predicted for an exposure of 1.
        """
        check_is_fitted(self, "coef_")
        kinds = ["link", "response", "class"] if _is_binomial(self) else ["link", "response"]
        if not kind:
            kind = "link" if self.family == "cox" else kinds[-1]
        if kind not in kinds:
            raise ValueError(f"kind must be one of {kinds} for family {self.family}, not {kind!r}")
        eta = self._link(self._check_predictors(X), offset)
        if kind == "class":
            return self.classes_[(eta > 0).astype(int)]
        return eta if kind == "link" else self._family.mean(eta - self._baseline)

    def _link(self, X: np.ndarray, offset: ArrayLike | None) -> np.ndarray:
        eta = X @ self.coef_ + self.intercept_
        offsets = read_numbers("offset", offset, len(X))
        return eta if offsets is None else eta + offsets

    @available_if(_is_binomial)
    def decision_function(self, X: ArrayLike, *, offset: ArrayLike | None = None) -> np.ndarray:
        """Log-odds of ``classes_[1]``."""
        return self.predict(X, "link", offset=offset)

    @available_if(_is_binomial)
    def predict_proba(self, X: ArrayLike, *, offset: ArrayLike | None = None) -> np.ndarray:
        """Probabilities, a column for each of `classes_`."""
        eta = self.predict(X, "link", offset=offset)
        return self._family.mean(np.column_stack([-eta, eta]))

    def score(
        self,
        X: ArrayLike,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        *,
        offset: ArrayLike | None = None,
    ) -> float:
        """R squared, accuracy, share of Poisson deviance explained, or Harrell's concordance."""
        check_is_fitted(self, "coef_")
        X, y = self._check_data(X, y, reset=False)
        for name in getattr(self, "_row_keywords", []):
            if name in ("strata", "entry") or (name == "offset" and offset is None):
                warn(UserWarning(f"the model was fitted with {name}, which this score leaves out"))
        return self._family.score(y, self._link(X, offset), sample_weight)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        if _is_binomial(self):
            tags.estimator_type = "classifier"
            tags.classifier_tags = ClassifierTags(multi_class=False)
        elif self.family != "cox":
            tags.estimator_type = "regressor"
            tags.regressor_tags = RegressorTags()
        return tags
