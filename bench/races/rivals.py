"""Races of the wider field's rivals: against their R packages, and against our best subset."""

import numpy as np

from bench.races.race import Race, Timed, require_r_packages, timed, timed_in_r
from methods.core.families import FAMILIES
from methods.core.folds import assign_folds, make_rng
from methods.debiased import DebiasedLasso
from methods.debiased.nodewise import forget_designs
from methods.penalized.group import GroupLasso
from methods.screen import Screen
from methods.spike_slab import SpikeSlab
from methods.subset import BestSubset

HDI = """
set.seed(0)
fit <- suppressMessages(lasso.proj(X, y))
cbind(fit$bhat - qnorm(0.975) * fit$se, fit$bhat + qnorm(0.975) * fit$se)
"""
ENERGY = "apply(X, 2, dcor, y)"
GRPREG = """
fit <- cv.grpreg(X, y, group, family = family, lambda = lambdas, fold = folds)
coef(fit)[-1]
"""


class DebiasedRace(Race):
    """The debiased lasso, nodewise cross-validation included. The intervals' ends are compared."""

    # Each side draws its own folds, and has its own grid for the nodewise lassos.
    allowed_gap = 0.1

    def __init__(self) -> None:
        require_r_packages("hdi")

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        def intervals() -> np.ndarray:
            forget_designs()
            return DebiasedLasso(random_state=0).fit(X, y).intervals_.T

        return timed(intervals), timed_in_r(HDI, ("hdi",), X=X, y=y)


class DistanceRace(Race):
    """The distance correlation of every column with y."""

    def __init__(self) -> None:
        require_r_packages("energy")

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        ours = timed(lambda: Screen("distance").fit(X, y).importances_)
        return ours, timed_in_r(ENERGY, ("energy",), X=X, y=y)


class GroupRace(Race):
    """The cross-validated group lasso, on the same folds and lambdas. The slopes are compared."""

    allowed_gap = 0.02

    def __init__(self, family: str = "gaussian", group_size: int = 5) -> None:
        self.family = family
        self.group_size = group_size
        require_r_packages("grpreg")

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        groups = np.arange(X.shape[1]) // self.group_size
        lasso = GroupLasso(self.family, random_state=0)
        seconds, _ = timed(lambda: lasso.fit(X, y, column_groups=groups))
        folds = assign_folds(FAMILIES[self.family], y, lasso.n_folds, make_rng(0))
        given = {"group": groups + 1.0, "folds": folds + 1.0, "lambdas": lasso.lambdas_}
        theirs = timed_in_r(GRPREG, ("grpreg",), X=X, y=y, family=self.family, **given)
        return Timed(seconds, lasso.coef_), theirs


class SpikeSlabRace(Race):
    """SpikeSlab against our cross-validated BestSubset. The slopes are compared."""

    # These are two methods, which agree only where the signal is clear.
    allowed_gap = 0.1

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        ours = timed(lambda: SpikeSlab(random_state=0).fit(X, y).coef_)
        return ours, timed(lambda: BestSubset(random_state=0).fit(X, y).coef_)
