"""Penalised paths against other solvers, on our lambdas."""

import os
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.linear_model import lasso_path

from bench.races.race import (
    LONG_ENOUGH,
    Race,
    Timed,
    require_module,
    require_r_packages,
    timed,
    timed_in_r,
)
from methods.core.path import PenalizedPath
from methods.penalized import penalized_path
from methods.r import ONE_THREAD

R_PATHS = {
    "glmnet": """
        if (family == "cox") y <- cbind(time = y[, 1], status = y[, 2])
        settings <- if (!is.null(given$tolerance)) list(thresh = tolerance, maxit = 1e7)
        if ("control" %in% names(formals(glmnet))) {
          settings <- list(control = as.list(settings), cox.ties = "breslow")
        }
        do.call(glmnet, c(alist(X, y, family, lambda = lambdas), settings))$beta
    """,
    "ncvreg": """
        settings <- if (!is.null(given$tolerance)) list(eps = tolerance, max.iter = 1e7)
        do.call(ncvreg, c(alist(X, y, family, "SCAD", lambda = lambdas), settings))$beta[-1, ]
    """,
}

# adelie needs NumPy 1, so it runs in an interpreter of its own.
ADELIE = """
import sys, time
import adelie, numpy as np
file, family, long_enough, *tolerance = sys.argv[1:]
settings = {name: float(value) for name in ("tol", "irls_tol") for value in tolerance}
X, y, lambdas = np.load(file).values()
if family == "cox":
    times, events = y.T.copy()
    glm = adelie.glm.cox(np.zeros(len(y)), times, events, tie_method="breslow")
else:
    glm = getattr(adelie.glm, family)(y)
settings["progress_bar"] = False
def work(lambdas):
    return adelie.grpnet(X, glm, lmda_path=lambdas, early_exit=False, **settings)
work(lambdas[:5])
start, calls = time.process_time(), 0
while not calls or time.process_time() - start < float(long_enough):
    fit, calls = work(lambdas), calls + 1
np.savez(file, seconds=(time.process_time() - start) / calls, coefs=fit.betas.toarray())
"""


class PathRace(Race):
    """Both sides get standardised columns in column-major order, which suits every solver.

    With a `tolerance`, in the peer's own terms, the peer runs both at that and at its default.
    """

    allowed_gap = 0.02

    def __init__(
        self,
        peer: str,
        family: str,
        penalty: str,
        python: str | None = None,
        tolerance: float | None = None,
    ) -> None:
        self.peer, self.family, self.penalty, self.tolerance = peer, family, penalty, tolerance
        self.python = python or sys.executable
        if peer in R_PATHS:
            require_r_packages(peer)
        elif peer == "adelie":
            _require_adelie(self.python)
        else:
            require_module(peer)

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        X = np.asfortranarray((X - X.mean(axis=0)) / X.std(axis=0))
        seconds, path = timed(lambda: penalized_path(X, y, self.family, self.penalty))
        theirs = self._peer_path(X, y, path, self.tolerance)
        if self.tolerance is not None:
            self.by_default_ = self._peer_path(X, y, path, None)
        return Timed(seconds, path.coefs), theirs

    def _peer_path(
        self, X: np.ndarray, y: np.ndarray, path: PenalizedPath, tolerance: float | None
    ) -> Timed:
        solve = self._in_r if self.peer in R_PATHS else getattr(self, f"_{self.peer}")
        seconds, answer = solve(X, y, path.lambdas, tolerance)
        # A peer that gives up early keeps its last fit, so that the gap shows what it left undone.
        coefs = np.reshape(answer, (-1, X.shape[1]))
        return Timed(seconds, coefs[np.minimum(np.arange(len(path.lambdas)), len(coefs) - 1)])

    def _in_r(self, X: np.ndarray, y: np.ndarray, lambdas: np.ndarray, tol: float | None) -> Timed:
        given = {"X": X, "y": y, "lambdas": lambdas, "family": self.family, "tolerance": tol}
        return timed_in_r(R_PATHS[self.peer], (self.peer,), **given)

    def _sklearn(
        self, X: np.ndarray, y: np.ndarray, lambdas: np.ndarray, tol: float | None
    ) -> Timed:
        return timed(lambda: lasso_path(X, y - y.mean(), alphas=lambdas, **_given(tol=tol))[1].T)

    def _pycasso(
        self, X: np.ndarray, y: np.ndarray, lambdas: np.ndarray, tol: float | None
    ) -> Timed:
        from pycasso import Solver

        def work() -> np.ndarray:
            penalty = "l1" if self.penalty == "lasso" else "scad"
            settings = _given(gamma=3.7, standardize=False, prec=tol)
            solver = Solver(X, y, lambdas, self.family, penalty, **settings)
            solver.train()
            return solver.coef()["beta"]

        return timed(work)

    def _skglm(self, X: np.ndarray, y: np.ndarray, lambdas: np.ndarray, tol: float | None) -> Timed:
        from skglm import datafits, penalties, solvers

        settings = _given(fit_intercept=True, tol=tol)
        if self.family == "gaussian":
            solver = solvers.AndersonCD(**settings)
            datafit = datafits.Quadratic()
        elif self.family == "binomial":
            solver = solvers.ProxNewton(**settings)
            datafit = datafits.Logistic()
            y = 2 * y - 1
        else:
            solver = solvers.ProxNewton(**settings)
            datafit = datafits.Poisson()

        def work(lambdas: np.ndarray) -> np.ndarray:
            coefs = np.zeros((len(lambdas) + 1, X.shape[1] + 1))
            for k, value in enumerate(lambdas):
                is_lasso = self.penalty == "lasso"
                start = coefs[k].copy()
                penalty = penalties.L1(value) if is_lasso else penalties.SCAD(value, 3.7)
                eta = X @ start[:-1] + start[-1]
                coefs[k + 1] = solver.solve(X, y, datafit, penalty, start, eta)[0]
            return coefs[1:, :-1]

        work(lambdas[:20])  # It compiles in every process.
        return timed(lambda: work(lambdas))

    def _adelie(
        self, X: np.ndarray, y: np.ndarray, lambdas: np.ndarray, tol: float | None
    ) -> Timed:
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "exchange.npz"
            np.savez(file, X, y, lambdas)
            command = [self.python, "-c", ADELIE, str(file), self.family, str(LONG_ENOUGH)]
            command += [] if tol is None else [str(tol)]
            done = subprocess.run(
                command, capture_output=True, text=True, env=os.environ | ONE_THREAD
            )
            if done.returncode:
                raise RuntimeError(f"adelie: {done.stderr.strip().splitlines()[-1:]}")
            with np.load(file) as result:
                return Timed(float(result["seconds"]), result["coefs"])


def _given(**settings: Any) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if value is not None}


@cache
def _require_adelie(python: str) -> None:
    if subprocess.run([python, "-c", "import adelie"], capture_output=True).returncode:
        raise ImportError("adelie is not installed; params.adelie names the Python that has it")
