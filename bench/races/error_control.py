"""Knockoffs, data splitting and SuSiE against knockpy and R."""

import os
import subprocess
import sys
import tempfile
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from bench.races.race import Race, Timed, require_r_packages, timed, timed_in_r
from methods.core.families import FAMILIES
from methods.core.folds import plain_folds
from methods.fdr import Knockoffs, MirrorSplit, knockoff_s, knockoff_threshold
from methods.fdr.construction import forget_samplers
from methods.fdr.mirror import FOLDS
from methods.fdr.statistics import lasso_sizes, least_squares_lasso
from methods.r import ONE_THREAD
from methods.susie import SuSiE

# R fits this many of MDS's 50 splits, and its time is scaled up.
SAMPLED_SPLITS = 5

# knockpy brings its own solvers, so it may run in an interpreter of its own.
KNOCKPY = """
import sys, time, warnings
import knockpy, numpy as np
warnings.simplefilter("ignore")
np.random.seed(0)
def solve(sigma, method):
    return {"s": np.diag(knockpy.smatrix.compute_smatrix(sigma, method=str(method)))}
def select(X, y, sigma, s):
    run = knockpy.KnockoffFilter(ksampler="gaussian", fstat="lasso")
    options = {"S": np.diag(s)}
    selected = run.forward(X, y, mu=np.zeros(len(s)), Sigma=sigma, fdr=0.1, knockoff_kwargs=options)
    return {"selected": selected, "knockoffs": run.Xk}
given = dict(np.load(sys.argv[1]))
work = select if "X" in given else solve
work(**{name: a[(slice(20),) * a.ndim] for name, a in given.items()})
start = time.process_time()
answer = work(**given)
np.savez(sys.argv[1], seconds=time.process_time() - start, **answer)
"""

CV_GLMNET = """
sapply(seq_len(nrow(halves)), function(k) {
  rows <- halves[k, ]
  coef(cv.glmnet(X[rows, ], y[rows], foldid = folds), s = "lambda.min")[-1]
})
"""


class FilterRace(Race):
    """The model-X filter with S given. The selections are compared on knockpy's knockoffs."""

    # We tune by generalised cross-validation, and knockpy by five folds on a coarse grid.
    allowed_gap = 0.25

    def __init__(self, covariance: np.ndarray, python: str | None = None) -> None:
        self.covariance, self.python = covariance, python or sys.executable
        _require_knockpy(self.python)

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        s = knockoff_s(self.covariance)

        def work() -> np.ndarray:
            forget_samplers()  # since knockpy factors the covariance in every call
            fit = Knockoffs(s=s, covariance=self.covariance, random_state=0).fit(X, y)
            return fit.get_support()

        seconds = timed(work).seconds
        theirs = _knockpy(self.python, X=X, y=y, sigma=self.covariance, s=s)
        both = np.hstack([X, theirs["knockoffs"]])
        rng = np.random.default_rng(0)
        w = np.subtract(*np.split(lasso_sizes(both, y, FAMILIES["gaussian"], rng), 2))
        return Timed(seconds, w >= knockoff_threshold(w)), Timed(
            float(theirs["seconds"]), theirs["selected"]
        )


class SRace(Race):
    """The vector s. The SDP's need not be unique, so there the sums are compared."""

    # The peers stop early, and shrink their answers for safety.
    allowed_gap = 0.01

    def __init__(
        self, covariance: np.ndarray, method: str, peer: str, python: str | None = None
    ) -> None:
        self.covariance, self.method, self.peer = covariance, method, peer
        self.python = python or sys.executable
        if peer == "knockpy":
            _require_knockpy(self.python)
        elif method == "sdp":
            require_r_packages("knockoff")
        else:
            raise ValueError(f"R's knockoff has no method {method}")

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        ours = timed(partial(knockoff_s, self.covariance, self.method))
        if self.peer == "knockpy":
            result = _knockpy(self.python, sigma=self.covariance, method=self.method)
            theirs = Timed(float(result["seconds"]), result["s"])
        else:
            theirs = timed_in_r("create.solve_sdp(sigma)", ("knockoff",), sigma=self.covariance)
        compared = np.sum if self.method == "sdp" else np.ravel
        return Timed(ours.seconds, compared(ours.answer)), Timed(
            theirs.seconds, compared(theirs.answer)
        )


class SplittingRace(Race):
    """MDS against its 50 calls of cv.glmnet. The lassos are compared on equal halves and folds."""

    # The two grids of penalties differ.
    allowed_gap = 0.1

    def __init__(self) -> None:
        require_r_packages("glmnet")

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        seconds, fit = timed(lambda: MirrorSplit(random_state=0).fit(X, y))
        n = len(y) // 2
        new_rng = partial(np.random.default_rng, 0)
        halves = new_rng().permuted(np.tile(np.arange(len(y)), (SAMPLED_SPLITS, 1)), axis=1)[:, :n]
        ours = [least_squares_lasso(X[rows], y[rows], FOLDS, new_rng()) for rows in halves]
        given = {"halves": halves + 1.0, "folds": plain_folds(n, FOLDS, new_rng()) + 1.0}
        loop = timed_in_r(CV_GLMNET, ("glmnet",), X=X, y=y, **given)
        return Timed(seconds, ours), Timed(loop.seconds * fit.n_splits / len(halves), loop.answer)


class SusieRace(Race):
    """SuSiE at its defaults, with its credible sets. The inclusion probabilities are compared."""

    allowed_gap = 1e-3

    def __init__(self) -> None:
        require_r_packages("susieR")

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        ours = timed(lambda: SuSiE().fit(X, y).pip_)
        return ours, timed_in_r("susie(X, y)$pip", ("susieR",), X=X, y=y)


def _knockpy(python: str, **given: Any) -> dict[str, np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "exchange.npz"
        np.savez(file, **given)
        command = [python, "-c", KNOCKPY, str(file)]
        done = subprocess.run(command, capture_output=True, text=True, env=os.environ | ONE_THREAD)
        if done.returncode:
            raise RuntimeError(f"knockpy: {done.stderr.strip().splitlines()[-1:]}")
        with np.load(file) as result:
            return dict(result)


@cache
def _require_knockpy(python: str) -> None:
    if subprocess.run([python, "-c", "import knockpy"], capture_output=True).returncode:
        raise ImportError("knockpy is not installed; params.knockpy names the Python that has it")
