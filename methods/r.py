"""An R function as a method."""

import os
import shutil
import subprocess
import tempfile
import warnings
from pathlib import Path
from typing import Any, Self

import numpy as np
import rdata
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

# Everything reaches R as data in an RDS file, never as code.
DRIVER = """
.answer <- local({
given <- readRDS(commandArgs(trailingOnly = TRUE)[1])
%s
})
.answer <- lapply(.answer, function(values) as.numeric(as.vector(values)))
saveRDS(.answer, commandArgs(trailingOnly = TRUE)[2], compress = FALSE)
"""

CALL = """
source(given$file, chdir = TRUE)
method <- get(given$name, globalenv(), mode = "function")
if (!is.null(given$seed)) set.seed(given$seed)
X <- given$X
y <- given$y
time <- system.time(result <- do.call(method, c(alist(X, y), given$args)))
if (!is.list(result)) {
  result <- if (is.double(result) || isS4(result)) list(coef = result) else list(selected = result)
}
if (is.logical(result[["selected"]])) result$selected <- which(result$selected)
result <- result[intersect(names(result), c("coef", "intercept", "selected", "importance"))]
c(result, list(runtime = sum(time[1:2])))
"""


class RFunction(BaseEstimator):
    """Run ``function(X, y, ...)`` from an R file through Rscript.

    The function returns the p coefficients (a double vector), the selected columns (a logical
    vector, or integers counted from 1), or a list with any of `coef`, `intercept`, `selected` and
    `importance`.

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
    coef_, intercept_, importances_
        Those that the function returned.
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
        X, y = np.asarray(X, float), np.asarray(y, float)
        self._check_shape(*X.shape)
        result, p = self._call(X, y), X.shape[1]
        self.runtime_ = float(result["runtime"][0])
        for name, attribute in (("coef", "coef_"), ("importance", "importances_")):
            if name in result:
                if len(result[name]) != p:
                    raise ValueError(
                        f"{self.function} gave {len(result[name])} values of {name} for {p} columns"
                    )
                setattr(self, attribute, result[name])
        if "coef" in result:
            self.intercept_ = float(result.get("intercept", [0.0])[0])
        if "selected" in result:
            if not np.isin(result["selected"], range(1, p + 1)).all():
                raise ValueError(f"{self.function} selected a column outside 1 to {p}")
            self._support = np.isin(range(1, p + 1), result["selected"])
        elif "coef" in result:
            self._support = np.nan_to_num(result["coef"]) != 0
        else:
            raise ValueError(f"{self.function} returned neither coef nor selected")
        return self

    def get_support(self, indices: bool = False) -> np.ndarray:
        """The mask of the selected columns, or their indices from 0."""
        return np.flatnonzero(self._support) if indices else self._support

    def _check_shape(self, n: int, p: int) -> None:
        if not Path(self.file).is_file():
            raise ValueError(f"there is no R file {self.file}")
        require_r()

    def _call(self, X: np.ndarray, y: np.ndarray) -> dict[str, np.ndarray]:
        seed = None if self.random_state is None else self.random_state % (2**31 - 1)
        args = {name: _for_r(value) for name, value in (self.args or {}).items()} or None
        file = str(Path(self.file).resolve())
        call = {"file": file, "name": self.function, "seed": seed, "X": X, "y": y, "args": args}
        return run_r(CALL, call)


def require_r() -> None:
    if not shutil.which("Rscript"):
        raise ImportError("Rscript is not on the PATH; install R")


def run_r(code: str, given: dict[str, Any]) -> dict[str, np.ndarray]:
    """Run code that reads the list `given`, and whose value is a list of numeric vectors."""
    with tempfile.TemporaryDirectory() as folder:
        driver, question, answer = (Path(folder) / name for name in ("run.R", "in.rds", "out.rds"))
        driver.write_text(DRIVER % code)
        rdata.write_rds(question, given, compression=None)
        command = ["Rscript", str(driver), str(question), str(answer)]
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", env=os.environ | ONE_THREAD
        )
        if done.returncode or not answer.exists():
            raise RuntimeError(f"R: {' '.join(done.stderr.split())[-1000:]}")
        if "Warning" in done.stderr:
            message = " ".join(done.stderr[done.stderr.find("Warning") :].split())
            warnings.warn(message, stacklevel=4)
        return {str(name): np.asarray(v, float) for name, v in rdata.read_rds(answer).items()}


def _for_r(value: Any) -> Any:
    """A list of scalars becomes a vector, as an R user would write it."""
    is_flat = isinstance(value, list | tuple) and all(np.isscalar(item) for item in value)
    return np.array(value) if is_flat else value
