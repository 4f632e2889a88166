"""Penalised paths against other solvers, on our lambdas and at each solver's own tolerance."""

import os
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from sklearn.linear_model import lasso_path

from bench.races.race import Race, Timed, require_module, require_r_packages, timed, timed_in_r
from methods.penalized import penalized_path
from methods.r import ONE_THREAD

R_PATHS = {
    "glmnet": """
        if (family == "cox") y <- cbind(time = y[, 1], status = y[, 2])
        as.matrix(glmnet(X, y, family, lambda = lambdas)$beta)
    """,
    "ncvreg": 'ncvreg(X, y, family, penalty = "SCAD", lambda = lambdas)$beta[-1, ]',
}

# adelie needs NumPy 1, so it runs in an interpreter of its own.
ADELIE = """
import sys, time
import adelie, numpy as np
file, family = sys.argv[1:]
X, y, lambdas = np.load(file).values()
if family == "cox":
    times, events = y.T.copy()
    glm = adelie.glm.cox(np.zeros(len(y)), times, events, tie_method="breslow")
else:
    glm = getattr(adelie.glm, family)(y)
seconds = []
for _ in range(3):
    start = time.process_time()
    fit = adelie.grpnet(X, glm, lmda_path=lambdas, early_exit=False, progress_bar=False)
    seconds.append(time.process_time() - start)
np.savez(file, seconds=np.mean(seconds[1:]), coefs=fit.betas.toarray())
"""


class PathRace(Race):
    """Both sides get standardised columns in column-major order, which suits every solver."""

    def __init__(self, peer: str, family: str, penalty: str, python: str | None = None) -> None:
        self.peer, self.family, self.penalty = peer, family, penalty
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
        if self.peer in R_PATHS:
            given = {"X": X, "y": y, "lambdas": path.lambdas, "family": self.family}
            theirs = timed_in_r(R_PATHS[self.peer], (self.peer,), **given)
        else:
            theirs = getattr(self, f"_{self.peer}")(X, y, path.lambdas)
        # A peer may end its path sooner, which is to its advantage.
        coefs = np.reshape(theirs.answer, (-1, X.shape[1]))
        return Timed(seconds, path.coefs[: len(coefs)]), theirs

    def _sklearn(self, X: np.ndarray, y: np.ndarray, lambdas: np.ndarray) -> Timed:
        return timed(lambda: lasso_path(X, y - y.mean(), alphas=lambdas)[1].T)

    def _pycasso(self, X: np.ndarray, y: np.ndarray, lambdas: np.ndarray) -> Timed:
        from pycasso import Solver

        def work() -> np.ndarray:
            penalty = "l1" if self.penalty == "lasso" else "scad"
            solver = Solver(X, y, lambdas, self.family, penalty, gamma=3.7, standardize=False)
            solver.train()
            return solver.coef()["beta"]

        return timed(work)

    def _skglm(self, X: np.ndarray, y: np.ndarray, lambdas: np.ndarray) -> Timed:
        from skglm import datafits, penalties, solvers

        if self.family == "gaussian":
            solver, datafit = solvers.AndersonCD(fit_intercept=True), datafits.Quadratic()
        elif self.family == "binomial":
            solver, datafit, y = solvers.ProxNewton(), datafits.Logistic(), 2 * y - 1
        else:
            solver, datafit = solvers.ProxNewton(), datafits.Poisson()

        def work(lambdas: np.ndarray) -> np.ndarray:
            coefs = np.zeros((len(lambdas) + 1, X.shape[1] + 1))
            for k, value in enumerate(lambdas):
                is_lasso, start = self.penalty == "lasso", coefs[k].copy()
                penalty = penalties.L1(value) if is_lasso else penalties.SCAD(value, 3.7)
                eta = X @ start[:-1] + start[-1]
                coefs[k + 1] = solver.solve(X, y, datafit, penalty, start, eta)[0]
            return coefs[1:, :-1]

        work(lambdas[:20])  # It compiles in every process.
        return timed(lambda: work(lambdas))

    def _adelie(self, X: np.ndarray, y: np.ndarray, lambdas: np.ndarray) -> Timed:
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "exchange.npz"
            np.savez(file, X, y, lambdas)
            command = [self.python, "-c", ADELIE, str(file), self.family]
            done = subprocess.run(
                command, capture_output=True, text=True, env=os.environ | ONE_THREAD
            )
            if done.returncode:
                raise RuntimeError(f"adelie: {done.stderr.strip().splitlines()[-1:]}")
            with np.load(file) as result:
                return Timed(float(result["seconds"]), result["coefs"])


@cache
def _require_adelie(python: str) -> None:
    if subprocess.run([python, "-c", "import adelie"], capture_output=True).returncode:
        raise ImportError("adelie is not installed; params.adelie names the Python that has it")
