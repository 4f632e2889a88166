"""Races against R: its packages, or the loops of model fits in which they spend their time."""

import numpy as np

from bench.races.race import Race, Timed, require_r_packages, timed, timed_in_r
from methods.forest import ForestImportance
from methods.mars import MARS
from methods.r import run_r
from methods.rsm import RSM
from methods.sis import ISIS, marginal_coefficients
from methods.soil import SOIL
from methods.solar import Solar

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

# The package's own union of paths adds the adaptive lasso, which the paper's does not.
SOIL_PACKAGE = """
concave <- function(penalty) ncvreg::ncvreg(X, y, penalty = penalty, warn = FALSE)$beta[-1, ]
slopes <- cbind(as.matrix(glmnet::glmnet(X, y)$beta), concave("SCAD"), concave("MCP"))
options(mc.cores = 1)
set.seed(0)
SOIL(X, y, psi = 0.5, method = "customize", candidate_models = 1 * t(slopes != 0),
     weight_type = "ARM")$importance
"""
# The training rows that the package then draws.
SOIL_SPLITS = """
set.seed(0)
list(rows = replicate(100, sample(given$n, ceiling(given$n / 2))))
"""

RSM_LOOP = """
weights <- apply(subspaces, 1, function(columns) {
  fit <- summary(lm(y ~ X[, columns]))
  coef(fit)[-1, "t value"]^2 / fit$df[2]
})
tapply(weights, factor(t(subspaces), seq_len(ncol(X))), mean, default = 0)
"""

# Algorithm 1 of Xu, Fisher and Hong, scored as their software does.
SOLAR_LOOP = """
rowMeans(apply(subsamples > 0, 1, function(rows) {
  steps <- min(sum(rows) - 1, ncol(X))
  fit <- lars(X[rows, ], y[rows], "lar", max.steps = steps, use.Gram = ncol(X) < 500)
  order <- unlist(fit$actions)
  replace(numeric(ncol(X)), order, 1 - (seq_along(order) - 1) / ncol(X))
}))
"""

# The out-of-bag error, and the rise in it when each column is permuted.
FORESTS = {
    "ranger": """
        fit <- ranger(x = `colnames<-`(X, seq_len(ncol(X))), y = y, mtry = max(ncol(X) %/% 3, 1),
                      importance = "permutation", num.threads = 1, seed = 1, verbose = FALSE)
        c(fit$prediction.error, fit$variable.importance)
    """,
    "randomForest": """
        set.seed(0)
        fit <- randomForest(X, y, importance = TRUE)
        c(tail(fit$mse, 1), fit$importance[, 1])
    """,
}
# Idle columns' importances are noise, which no two forests share.
LEADING_COLUMNS = 5
# The package solves its paths to other tolerances, which gives it a few other candidates.
SOIL_PACKAGE_GAP = 0.02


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
        self.allowed_gap = SOIL_PACKAGE_GAP if package else Race.allowed_gap
        require_r_packages(*("SOIL",) * package)

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        if self.package:
            rows = np.reshape(run_r(SOIL_SPLITS, {"n": float(len(y))})["rows"], (100, -1))
            soil = SOIL(splits=(rows - 1).astype(int).tolist(), compat=True)
            ours = timed(lambda: soil.fit(X, y).importances_)
            return ours, timed_in_r(SOIL_PACKAGE, ("SOIL",), X=X, y=y)
        seconds, fit = timed(lambda: SOIL(compat=True, random_state=0).fit(X, y))
        n, p = X.shape
        rng = np.random.default_rng(0)
        models = [model for model in fit.candidates_ if len(model) < n // 2 - 2]
        splits = np.array([rng.permutation(n)[: n // 2] for _ in range(SAMPLED_SPLITS)])
        loop = timed_in_r(SOIL_LOOP, X=X, y=y, models=_masks(models, p), splits=splits + 1.0)
        importances = SOIL(candidates=models, splits=splits.tolist()).fit(X, y).importances_
        seconds_in_r = loop.seconds * fit.splits / len(splits)
        return Timed(seconds, importances), Timed(seconds_in_r, loop.answer)


class RsmRace(Race):
    """RSM, with its final model. The loop is one ``summary(lm())`` for each subspace."""

    def __init__(self) -> None:
        require_r_packages()

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        seconds, fit = timed(lambda: RSM(random_state=0).fit(X, y))
        theirs = timed_in_r(RSM_LOOP, X=X, y=y, subspaces=fit.subspaces_ + 1.0)
        return Timed(seconds, fit.importances_), theirs


class SolarRace(Race):
    """Solar, with its choice of a threshold, against its ten least-angle paths alone by R's lars.

    R follows `n_subsamples` of the paths, and its time is scaled up.
    """

    def __init__(self, n_subsamples: int = 10) -> None:
        self.n_subsamples = n_subsamples
        require_r_packages("lars")

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        n = 4 * len(y) // 5
        count = self.n_subsamples
        parts = X[:n], y[:n], X[n:], y[n:]
        seconds, _ = timed(lambda: Solar(compat=True, random_state=0).fit(*parts))
        ours = Solar(count, compat=True, random_state=0).fit(*parts).importances_
        kept = np.tile(np.arange(n) < 9 * n // 10, (count, 1))
        subsamples = np.random.default_rng(0).permuted(kept, axis=1).astype(float)
        loop = timed_in_r(SOLAR_LOOP, ("lars",), X=X[:n], y=y[:n], subsamples=subsamples)
        return Timed(seconds, ours), Timed(loop.seconds * 10 / count, loop.answer)


class ForestRace(Race):
    """500 trees with permutation importance. The error and the leading importances are compared."""

    # Each side draws its own trees.
    allowed_gap = 0.1

    def __init__(self, peer: str = "randomForest") -> None:
        self.peer = peer
        require_r_packages(peer)

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        forest = ForestImportance(measure="raw_permutation", random_state=0)
        seconds, _ = timed(lambda: forest.fit(X, y))
        ours = np.append(np.mean((forest.oob_prediction_ - y) ** 2), forest.importances_)
        theirs = timed_in_r(FORESTS[self.peer], (self.peer,), X=X, y=y)
        compared = np.append(0, 1 + forest.order_[:LEADING_COLUMNS])
        return Timed(seconds, ours[compared]), Timed(theirs.seconds, theirs.answer[compared])


class MarsRace(Race):
    """Additive MARS. The fitted values are compared."""

    # The two searches break ties between knots in their own ways.
    allowed_gap = 0.1

    def __init__(self) -> None:
        require_r_packages("earth")

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        ours = timed(lambda: MARS().fit(X, y).predict(X))
        return ours, timed_in_r("earth(X, y)$fitted.values", ("earth",), X=X, y=y)


def _masks(models: list, p: int) -> np.ndarray:
    return np.array([np.isin(np.arange(p), model) for model in models], float)
