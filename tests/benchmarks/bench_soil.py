"""SOIL, LMG, the forest and MARS against their peers: python tests/benchmarks/bench_soil.py"""

import numpy as np
from timing import r_seconds, report, seconds

from dgps import AR, Gaussian, Simulation
from methods import LMG, MARS, SOIL, ForestImportance

# The peer is timed on a fifth of the splits, and scaled up.
LM_LOOP = """
for (split in 1:20) {
  train <- sample(100, 50)
  for (k in seq_len(nrow(masks))) {
    Z <- X[, masks[k, ] > 0, drop = FALSE]
    fit <- if (ncol(Z)) lm(y[train] ~ Z[train, ]) else lm(y[train] ~ 1)
    error <- sum((y[-train] - cbind(1, Z[-train, , drop = FALSE]) %*% coef(fit))^2)
    sigma <- sqrt(deviance(fit) / fit$df.residual)
  }
}
"""


def example(n, p):
    coef = [4, 4, 4, -6 * np.sqrt(2), 4 / 3]
    sample = Simulation(n, AR(p, 0.0), coef, Gaussian(5.0)).draw(np.random.default_rng(0))
    return sample.X, sample.y


def soil():
    X, y = example(100, 1000)
    model = SOIL(random_state=0)
    ours = seconds(lambda: model.fit(X, y), repeats=11)
    masks = [np.isin(range(1000), columns) for columns in model.candidates_ if len(columns) < 48]
    theirs = r_seconds(LM_LOOP, X=X, y=y, masks=masks)
    report(f"SOIL-ARM, {len(masks)} candidates", "R's lm loop", ours, theirs and 5 * theirs)


def lmg_and_forest():
    X, y = example(150, 20)
    forest = seconds(lambda: ForestImportance(random_state=0).fit(X, y))
    report("Exact LMG, p = 20", "our forest", seconds(lambda: LMG().fit(X, y)), forest)
    load = "suppressMessages(library(randomForest))"
    theirs = r_seconds("randomForest(X, y, importance = TRUE)", load, X=X, y=y)
    report("Forest, 150 x 20", "randomForest", forest, theirs)


def mars():
    X, y = example(100, 1000)
    theirs = r_seconds("earth(X, y)", "suppressMessages(library(earth))", X=X, y=y)
    report("MARS, 100 x 1000", "earth", seconds(lambda: MARS().fit(X, y)), theirs)


if __name__ == "__main__":
    soil()
    lmg_and_forest()
    mars()
