"""What the estimators share: input checks, the support and linear prediction."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from methods.path import Path

Data = tuple[np.ndarray, np.ndarray]


class LinearSelector(SelectorMixin, BaseEstimator):
    """A selector that picks one model from a path; its support is the nonzero coefficients."""

    def _check_data(self, X: ArrayLike, y: ArrayLike, reset: bool = True) -> Data:
        _refuse_text_columns(X)
        X, y = validate_data(
            self,
            X,
            y,
            reset=reset,
            dtype=np.float64,
            y_numeric=True,
            ensure_all_finite=False,
            ensure_min_samples=3 if reset else 1,
        )
        self._refuse_missing_values(np.asarray(X))
        return np.asarray(X), np.asarray(y, dtype=np.float64)

    def _check_validation(self, X_val: ArrayLike | None, y_val: ArrayLike | None) -> Data | None:
        if X_val is None and y_val is None:
            return None
        if X_val is None or y_val is None:
            raise ValueError("a validation set needs both X_val and y_val")
        return self._check_data(X_val, y_val, reset=False)

    def _refuse_missing_values(self, X: np.ndarray) -> None:
        finite = np.isfinite(X).all(axis=0)
        if not finite.all():
            column = int(finite.argmin())
            name = getattr(self, "feature_names_in_", range(len(finite)))[column]
            raise ValueError(f"column {name!r} of X holds NaN or infinity")

    def _choose(self, path: Path, scores: np.ndarray, model: int) -> None:
        self.path_sizes_, self.path_scores_ = path.sizes, scores
        self.coef_, self.intercept_ = path.coef(model), float(path.intercepts[model])

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self, "coef_")
        return self.coef_ != 0

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Predict the response with the selected model."""
        check_is_fitted(self, "coef_")
        return validate_data(self, X, reset=False, dtype=np.float64) @ self.coef_ + self.intercept_


def _refuse_text_columns(X: Any) -> None:
    if hasattr(X, "select_dtypes"):
        for name, column in X.select_dtypes(exclude=["number", "bool"]).items():
            try:
                column.astype(float)
            except (TypeError, ValueError):
                raise ValueError(f"column {name!r} of X is not numeric") from None
