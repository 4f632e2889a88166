"""Prediction for selectors whose fit is not one linear model."""

import numpy as np
from numpy.typing import ArrayLike
from sklearn.metrics import accuracy_score, r2_score
from sklearn.utils import ClassifierTags, RegressorTags, Tags
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted

from methods.core.base import Selector


class Predictor(Selector):
    """A regressor, or a classifier if binomial. Subclasses supply the `_mean` of y given X."""

    def _mean(self, X: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The mean of y, or the likelier class."""
        check_is_fitted(self)
        mean = self._mean(self._check_predictors(X))
        return self.classes_[(mean > 0.5).astype(int)] if self.family == "binomial" else mean

    @available_if(lambda self: self.family == "binomial")
    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        """Probabilities, a column for each of `classes_`."""
        check_is_fitted(self)
        chance = np.clip(self._mean(self._check_predictors(X)), 0, 1)
        return np.column_stack([1 - chance, chance])

    def score(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """R squared, or accuracy."""
        measure = accuracy_score if self.family == "binomial" else r2_score
        return float(measure(y, self.predict(X), sample_weight=sample_weight))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        if self.family == "binomial":
            tags.estimator_type = "classifier"
            tags.classifier_tags = ClassifierTags(multi_class=False)
        else:
            tags.estimator_type = "regressor"
            tags.regressor_tags = RegressorTags()
        return tags
