"""Selectors whose importances are relative: they rank the columns, on no scale of their own."""

from numbers import Real
from typing import ClassVar

import numpy as np
from sklearn.utils.validation import check_is_fitted

from methods.core.base import Selector
from methods.core.parameters import StrOptions


class ImportanceSelector(Selector):
    """Scales and thresholds the `_importances` of a subclass. Both may change after `fit`."""

    _parameter_constraints: ClassVar[dict] = {
        "normalize": [StrOptions({"sum", "max"}), None],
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
        # Absolute values keep the signs, and the order, when a measure can be negative.
        sizes = {"sum": np.abs(values).sum(), "max": values.max(), None: 1.0}
        size = sizes[self.normalize]
        return values / (size if size > 0 else np.abs(values).max() or 1.0)

    @property
    def order_(self) -> np.ndarray:
        return np.argsort(-self.importances_, kind="stable")

    def _get_support_mask(self) -> np.ndarray:
        values = self.importances_
        if self.threshold != "mean":
            return values > self.threshold
        # The margin keeps rounding from choosing among equals.
        return (values > 0) & (values >= values.mean() * (1 - 1e-9))
