"""Selectors whose importances are relative: they rank the columns, on no scale of their own."""

from numbers import Real
from typing import ClassVar

import numpy as np
from sklearn.utils.validation import check_is_fitted

from methods.core.base import Selector
from methods.core.parameters import StrOptions

# An importance this close to the mean reaches it, so that rounding does not choose among equals.
TIED = 1e-9


class ImportanceSelector(Selector):
    """Scales and thresholds the `_importances` of a subclass. Both may change after `fit`."""

    _parameter_constraints: ClassVar[dict] = {
        "normalize": [StrOptions({"sum", "max", "signed_sum"}), None],
        "threshold": [StrOptions({"mean"}), Real],
        "random_state": ["random_state", np.random.Generator],
    }
    normalize: str | None
    threshold: float | str

    def _importances(self) -> np.ndarray:
        raise NotImplementedError

    @property
    def importances_(self) -> np.ndarray:
        check_is_fitted(self)
        self._validate_params()
        values = self._importances()
        if self.normalize is None:
            return values.copy()
        if self.normalize == "signed_sum":
            return values / (values.sum() or 1.0)
        # A measure can be negative, and only a positive divisor keeps the signs and the order.
        size = np.abs(values).sum() if self.normalize == "sum" else values.max()
        if size <= 0:
            size = np.abs(values).max() or 1.0
        return values / size

    @property
    def order_(self) -> np.ndarray:
        return np.argsort(-self.importances_, kind="stable")

    def _get_support_mask(self) -> np.ndarray:
        values = self.importances_
        if self.threshold != "mean":
            return values > self.threshold
        return (values > 0) & (values >= values.mean() * (1 - TIED))
