"""The estimator that calls an R function."""

from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.metaestimators import available_if

from methods.r.script import require_r
from methods.r.session import call_function

# The parts of a result that have a value for each column.
BY_COLUMN = ("coef", "importance", "lower", "upper", "p_values")
FITTED = ("coef_", "intercept_", "importances_", "intervals_", "p_values_", "_support")
LARGEST_SEED = 2**31 - 1


def _may_select(method: "RFunction") -> bool:
    return hasattr(method, "_support") or not hasattr(method, "runtime_")


class RFunction(BaseEstimator):
    """Run ``function(X, y, ...)`` from an R file through Rscript.

    The function returns the p coefficients (a double vector), the selected columns (a logical
    vector, or integers counted from 1), or a list with any of `coef`, `intercept`, `selected`,
    `importance`, `lower`, `upper` and `p_values`.

    Parameters
    ----------
    file : str
        The R file that defines the function and loads its packages.
    function : str
        Its name.
    args : dict, optional
        Further arguments.
    random_state : int, optional
        Passed to ``set.seed``.

    Attributes
    ----------
    coef_, intercept_, importances_, intervals_, p_values_
        Those that the function returned. The intervals are `lower` and `upper`, side by side.
    runtime_ : float
        CPU seconds of the call, measured inside R: starting R and loading packages are left out.
    """

    def __init__(
        self,
        file: str,
        function: str,
        args: dict[str, Any] | None = None,
        random_state: int | None = None,
    ) -> None:
        self.file = file
        self.function = function
        self.args = args
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Call the function. For survival times, y is a matrix of times and events."""
        X = np.asarray(X, float)
        y = np.asarray(y, float)
        self._check_shape(*X.shape)
        result = self._call(X, y)
        p = X.shape[1]
        self._check_result(result, p)
        for name in FITTED:
            if hasattr(self, name):
                delattr(self, name)
        self.runtime_ = float(result["runtime"][0])
        if "coef" in result:
            self.coef_ = result["coef"]
            self.intercept_ = float(result.get("intercept", [0.0])[0])
            self._support = np.nan_to_num(self.coef_) != 0
        if "selected" in result:
            self._support = np.isin(np.arange(1, p + 1), result["selected"])
        if "importance" in result:
            self.importances_ = result["importance"]
        if "lower" in result:
            self.intervals_ = np.column_stack([result["lower"], result["upper"]])
        if "p_values" in result:
            self.p_values_ = result["p_values"]
        return self

    @available_if(_may_select)
    def get_support(self, indices: bool = False) -> np.ndarray:
        """The mask of the selected columns, or their indices from 0."""
        return np.flatnonzero(self._support) if indices else self._support

    def _check_shape(self, n: int, p: int) -> None:
        if not Path(self.file).is_file():
            raise ValueError(f"there is no R file {self.file}")
        require_r()

    def _call(self, X: np.ndarray, y: np.ndarray) -> dict[str, np.ndarray]:
        seed = None if self.random_state is None else self.random_state % LARGEST_SEED
        args = {name: _for_r(value) for name, value in (self.args or {}).items()}
        call = {"name": self.function, "seed": seed, "args": args or None}
        return call_function(Path(self.file).resolve(), X, y, call)

    def _check_result(self, result: dict[str, np.ndarray], p: int) -> None:
        if not result.keys() & {"selected", *BY_COLUMN}:
            raise ValueError(f"{self.function} returned none of selected, {', '.join(BY_COLUMN)}")
        for name in BY_COLUMN:
            if name in result and len(result[name]) != p:
                raise ValueError(
                    f"{self.function} gave {len(result[name])} values of {name} for {p} columns"
                )
        if ("lower" in result) != ("upper" in result):
            raise ValueError(f"{self.function} must return both of lower and upper, or neither")
        if not np.isin(result.get("selected", []), np.arange(1, p + 1)).all():
            raise ValueError(f"{self.function} selected a column outside 1 to {p}")


def _for_r(value: Any) -> Any:
    """A list of scalars becomes a vector, as an R user would write it."""
    is_flat = isinstance(value, list | tuple) and all(np.isscalar(item) for item in value)
    return np.array(value) if is_flat else value
