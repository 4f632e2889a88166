"""Races against R: its packages, or the loops of model fits in which they spend their time."""

import numpy as np

from bench.races.race import Race, Timed, require_r_packages, timed, timed_in_r
from methods.forest import ForestImportance
from methods.mars import MARS
from methods.rsm import RSM
from methods.sis import ISIS, marginal_coefficients
from methods.soil import SOIL

# The loops' fits are many and alike, so R does this many and its time is scaled up.
SAMPLED_COLUMNS, SAMPLED_SPLITS = 100, 10

# With timefix, coxph would take the shortest of the simulated times for ties.
ISIS_LOOP = """
slope <- function(Z) {
  fit <- if (family == "cox") coxph(Surv(y[, 1], y[, 2]) ~ Z, ties = "breslow",
                                    timefix = FALSE)
         else glm.fit(cbind(1, Z), y, family = get(family)())
  tail(coef(fit), 1)
}
apply(models > 0, 1, function(model) sapply(sampled, function(j) slope(X[, c(which(model), j)])))
"""

ISIS_PACKAGE = """
if (family == "cox") y <- Surv(y[, 1], y[, 2])
invisible(capture.output(fit <- SIS(X, y, family = family, penalty = penalty, tune = "bic")))
seq_len(ncol(X)) %in% fit$ix
"""

# Algorithm 1 of Ye, Yang and Yang (2018).
SOIL_LOOP = """
log_weight <- function(model, train) {
  Z <- X[, model, drop = FALSE]
  s <- ncol(Z)
  fit <- if (s) lm(y[train] ~ Z[train, ]) else lm(y[train] ~ 1)
  variance <- deviance(fit) / fit$df.residual
  errors <- y[-train] - cbind(1, Z[-train, , drop = FALSE]) %*% coef(fit)
  complexity <- (if (s) s * log(exp(1) * ncol(X) / s) else 0) + 2 * log(s + 2)
  -(length(errors) * log(variance) + sum(errors^2) / variance + complexity) / 2
}
weights <- apply(splits, 1, function(train) {
  logs <- apply(models > 0, 1, log_weight, train)
  proportions(exp(logs - max(logs)))
})
rowMeans(weights) %*% models
"""

SOIL_PACKAGE = 'SOIL(X, y, family = "gaussian", weight_type = "ARM", psi = 0.5)$importance'

RSM_LOOP = """
weights <- apply(subspaces, 1, function(columns) {
  fit <- summary(lm(y ~ X[, columns]))
  coef(fit)[-1, "t value"]^2 / fit$df[2]
})
tapply(weights, factor(t(subspaces), seq_len(ncol(X))), mean, default = 0)
"""


class IsisRace(Race):
    """Vanilla ISIS as in the paper. The loop is one model fit for each column in each round."""

    def __init__(self, family: str, penalty: str, package: bool = False) -> None:
        self.family, self.penalty, self.package = family, penalty, package
        self._packages = ("survival",) * (family == "cox") + ("SIS",) * package
        require_r_packages(*self._packages)

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        seconds, fit = timed(lambda: ISIS(self.family, self.penalty, compat=True).fit(X, y))
        given = {"X": X, "y": y, "family": self.family}
        if self.package:
            penalty = "SCAD" if self.penalty == "scad" else self.penalty
            theirs = timed_in_r(ISIS_PACKAGE, self._packages, penalty=penalty, **given)
            return Timed(seconds, fit.get_support()), theirs
        # The first round ranks by correlation. Each later one adds to the model before it.
        models, p = fit.selected_[:-1], X.shape[1]
        sampled = np.setdiff1d(np.arange(p), np.concatenate(models))[:SAMPLED_COLUMNS]
        slopes = [marginal_coefficients(X, y, self.family, model)[sampled] for model in models]
        given |= {"models": _masks(models, p), "sampled": sampled + 1.0}
        loop = timed_in_r(ISIS_LOOP, self._packages, **given)
        return Timed(seconds, slopes), Timed(loop.seconds * p / len(sampled), loop.answer)


class SoilRace(Race):
    """SOIL-ARM, with its paths. The loop is one `lm` for each candidate and split."""

    def __init__(self, package: bool = False) -> None:
        self.package = package
        require_r_packages(*("SOIL",) * package)

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        seconds, fit = timed(lambda: SOIL(compat=True, random_state=0).fit(X, y))
        if self.package:
            return Timed(seconds, fit.importances_), timed_in_r(SOIL_PACKAGE, ("SOIL",), X=X, y=y)
        (n, p), rng = X.shape, np.random.default_rng(0)
        models = [model for model in fit.candidates_ if len(model) < n // 2 - 2]
        splits = np.array([rng.permutation(n)[: n // 2] for _ in range(SAMPLED_SPLITS)])
        loop = timed_in_r(SOIL_LOOP, X=X, y=y, models=_masks(models, p), splits=splits + 1.0)
        ours = SOIL(candidates=models, splits=splits.tolist()).fit(X, y).importances_
        return Timed(seconds, ours), Timed(loop.seconds * fit.splits / len(splits), loop.answer)


class RsmRace(Race):
    """RSM, with its final model. The loop is one ``summary(lm())`` for each subspace."""

    def __init__(self) -> None:
        require_r_packages()

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        seconds, fit = timed(lambda: RSM(random_state=0).fit(X, y))
        theirs = timed_in_r(RSM_LOOP, X=X, y=y, subspaces=fit.subspaces_ + 1.0)
        return Timed(seconds, fit.importances_), theirs


class ForestRace(Race):
    """Both importance measures of 500 trees. The impurity measures are compared."""

    def __init__(self) -> None:
        require_r_packages("randomForest")

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        forest = ForestImportance(measure="impurity", random_state=0)
        code = "set.seed(0); randomForest(X, y, importance = TRUE)$importance[, 2]"
        ours = timed(lambda: forest.fit(X, y).importances_)
        return ours, timed_in_r(code, ("randomForest",), X=X, y=y)


class MarsRace(Race):
    """Additive MARS. The fitted values are compared."""

    def __init__(self) -> None:
        require_r_packages("earth")

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        ours = timed(lambda: MARS().fit(X, y).predict(X))
        return ours, timed_in_r("earth(X, y)$fitted.values", ("earth",), X=X, y=y)


def _masks(models: list, p: int) -> np.ndarray:
    return np.array([np.isin(np.arange(p), model) for model in models], float)
