"""Penalised paths against glmnet, ISIS against its loop in R, and ISIS as p grows.

Name the parts to run only those: bench_sis.py paths isis scaling
"""

import sys
import tracemalloc
from functools import partial

import numpy as np
from timing import r_seconds, report, seconds

import dgps
from methods import ISIS, penalized_path

SIX = [-1.514, 1.2799, -1.5307, 1.5164, -1.3019, 1.5833]
# How many times glmnet's lasso time ncvreg 3.16 took for its SCAD path.
NCVREG = {"gaussian": 2, "binomial": 7, "poisson": 8}
# R fits this many columns of each round, and its time is scaled up to all of them.
SAMPLED = 250


def draw(family, p=5000):
    """The paper's four cases."""
    design, coef, response = {
        "gaussian": (dgps.Independent(p), SIX, dgps.Gaussian()),
        "binomial": (dgps.SharedFactor(p, 0.5), SIX, dgps.Binomial()),
        "poisson": (dgps.SharedFactor(p, 0.5, {3: 1}), [0.6, 0.6, 0.6, -1.2728], dgps.Poisson()),
        "cox": (dgps.SharedFactor(p, 0.5, {3: 1, 4: 0}), [4, 4, 4, -8.4853, 4 / 3], dgps.Cox()),
    }[family]
    sample = dgps.Simulation(400, design, coef, response).draw(np.random.default_rng(0))
    return sample.X, sample.y


def paths():
    for family in (*NCVREG, "cox"):
        X, y = draw(family)
        setup = "suppressMessages(library(glmnet))"
        setup += '; colnames(y) <- c("time", "status")' * (family == "cox")
        code = f'glmnet(X, y, family="{family}")'
        glmnet = r_seconds(code, setup, repeats=1 if family == "cox" else 5, X=X, y=y)
        lasso, scad = (seconds(partial(penalized_path, X, y, family, p)) for p in ("lasso", "scad"))
        report(f"Lasso path, {family}", "glmnet", lasso, glmnet)
        if family in NCVREG:
            peer = f"ncvreg, taken as {NCVREG[family]} x glmnet"
            report(f"SCAD path, {family}", peer, scad, glmnet and NCVREG[family] * glmnet)


def isis():
    for family in (*NCVREG, "cox"):
        X, y = draw(family)
        penalty = "scad" if family in ("gaussian", "binomial") else "lasso"
        method = ISIS(family, penalty, compat=True)
        ours = seconds(partial(method.fit, X, y))
        # The first round ranks by correlation; each later one fits a model for every column.
        models = ", ".join(f"c({', '.join(map(str, m + 1))})" for m in method.selected_[:-1])
        one_fit = f"glm.fit(cbind(1, X[, c(m, j)]), y, family={family}())"
        if family == "cox":
            one_fit = "coxph(Surv(y[, 1], y[, 2]) ~ X[, c(m, j)])"
        loop = f"for (m in list({models})) for (j in setdiff(1:5000, m)[1:{SAMPLED}]) {one_fit}"
        sampled = r_seconds(loop, "library(survival)", X=X, y=y)
        theirs = sampled and sampled * 5000 / SAMPLED
        report(f"Vanilla ISIS, {family}", "R's loop of marginal fits", ours, theirs)
        default = seconds(partial(ISIS(family).fit, X, y))
        report(f"Default ISIS, {family}", "the same loop", default, theirs)


def scaling():
    for family in ("gaussian", "binomial"):
        for p in (50_000, 500_000):
            X, y = draw(family, p)
            method = ISIS(family)
            tracemalloc.start()
            method.fit(X, y)
            peak = 1 + tracemalloc.get_traced_memory()[1] / X.nbytes
            tracemalloc.stop()
            time, rounds = seconds(partial(method.fit, X, y), repeats=1), len(method.selected_)
            print(f"ISIS, {family}, p {p}: {time:.2f} s, {rounds} rounds, {peak:.2f} x X with X")


for part in sys.argv[1:] or ["paths", "isis", "scaling"]:
    {"paths": paths, "isis": isis, "scaling": scaling}[part]()
