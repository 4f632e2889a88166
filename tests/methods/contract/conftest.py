"""Every estimator, with every family that it takes. A test that asks for `case` runs on each."""

from dataclasses import dataclass, field

import numpy as np
import pytest
from scipy.special import expit

import methods

ALL = ("gaussian", "binomial", "poisson", "cox")
TWO = ALL[:2]


@dataclass(frozen=True)
class Case:
    estimator: str
    family: str
    settings: dict = field(default_factory=dict)
    label: str = ""

    signal = (1, 4, 7)

    def __str__(self):
        return "-".join(filter(None, [self.estimator, self.label, self.family]))

    def make(self, **changes):
        estimator = getattr(methods, self.estimator)(random_state=0, **self.settings)
        if "family" in estimator.get_params():
            estimator.set_params(family=self.family)
        return estimator.set_params(**changes)

    def fit(self, X, y, **changes):
        return self.make(**changes).fit(X, y)

    def data(self, n=120, p=10, seed=0):
        """Mildly correlated columns, of which those in `signal` matter, the first most."""
        rng = np.random.default_rng(seed)
        X = rng.standard_normal((n, p)) + 0.3 * rng.standard_normal((n, 1))
        return X, self.response(X[:, self.signal] @ [1.6, -1.0, 0.8], rng)

    def response(self, eta, rng):
        if self.family == "gaussian":
            return eta + rng.standard_normal(len(eta))
        if self.family == "binomial":
            return (rng.random(len(eta)) < expit(1.5 * eta)).astype(float)
        if self.family == "poisson":
            return rng.poisson(np.exp(0.5 + eta / 2)).astype(float)
        time, censoring = rng.exponential(np.exp(-eta)), rng.exponential(5, len(eta))
        return np.column_stack([np.minimum(time, censoring), time <= censoring])


def cases(estimator, families=ALL[:1], label="", **settings):
    return [Case(estimator, family, settings, label) for family in families]


# Few trees, resamples and folds: the contract does not depend on their number.
CASES = [
    *cases("Penalized", ALL, n_folds=3),
    *cases("Penalized", ALL, "scad", penalty="scad", tune="bic"),
    *cases("Penalized", TWO, "mcp", penalty="mcp", n_folds=3),
    *cases("Penalized", label="enet", penalty="enet", tune="ebic"),
    *cases("Penalized", ALL, "ridge", penalty="ridge", n_folds=3),
    *cases("Penalized", label="gcv", penalty="scad", gamma=[3, 5], tune="gcv"),
    *cases("RelaxedLasso", ALL, n_folds=3, max_size=8),
    *cases("AdaptiveLasso", ALL, n_folds=3),
    *cases("AdaptiveLasso", label="ridge", initial="ridge", n_folds=3),
    *cases("GroupLasso", ALL[:3], n_folds=3),
    *cases("BestSubset", TWO, n_folds=3, max_size=6, ridge=0.0),
    *cases("BestSubset", label="ridge", n_folds=3),
    *cases("SIS", ALL),
    *cases("ISIS", ALL),
    *cases("ISIS", ("gaussian", "cox"), "aggressive", variant="aggressive"),
    *cases("ISIS", ("binomial",), "conservative", variant="conservative"),
    *cases("ISIS", TWO, "permuted", permute=True, greedy=True),
    *cases("ShrunkenCentroids", ("binomial",), n_folds=3),
    *cases("IndependenceRule", ("binomial",)),
    *cases("SOIL", TWO, splits=6),
    *cases("SOIL", TWO, "bic", weighting="bic"),
    *cases("Solar"),
    *cases("Solar", label="cd", solver="cd", n_subsamples=3),
    *cases("BootstrapSolar", n_resamples=3),
    *cases("Bolasso", n_resamples=16, n_folds=3),
    *cases("StabilitySelection", ALL, n_resamples=6),
    *cases("RSM", n_subspaces=100),
    *cases("RSM", label="weighted", n_subspaces=30, weighted=True),
    *cases("Univariate"),
    *cases("ForwardSelection"),
    *cases("LarsLasso", n_folds=3),
    *cases("OLS"),
    *cases("DataSplitTest"),
    *cases("DebiasedLasso", TWO, n_folds=3),
    *cases("MultiSplit", n_splits=4),
    *cases("ScreeningRule", n_folds=3),
    *cases("LMG", n_orderings=20),
    *cases("ForestImportance", TWO, n_trees=15),
    # One tree takes nearly all the weight, and must not miss a column by its draw.
    *cases("SOILTree", TWO, n_trees=15, max_features=1.0),
    *cases("MARS"),
    *cases("BH", ALL),
    # With an offset these select at least 1/q columns or none, and the data have three true ones.
    *cases("Knockoffs", ALL, offset=0),
    *cases("MirrorSplit", n_splits=3, offset=0),
    *cases("SuSiE"),
    *cases("SpikeSlab", n_steps=500),
    *cases("Screen"),
    *cases("Screen", label="kendall", score="kendall"),
    *cases("Screen", label="holp", score="holp"),
]
# Further settings that leave no departure in force.
FAITHFUL = [
    *cases("Penalized", ALL, "compat", penalty="scad", tune="ebic", compat=True),
    *cases("SIS", label="cv", tune="cv", n_folds=3),
    *cases("ISIS", ALL, "cv", tune="cv", n_folds=3, rank="deviance"),
    *cases("ISIS", TWO, "compat", permute=True, compat=True),
    *cases("AdaptiveLasso", label="bic", tune="bic", fit_intercept=False),
    *cases("BestSubset", label="bic", tune="bic", ridge=0.1),
    *cases("ForwardSelection", label="bic", criterion="bic"),
]


def pytest_generate_tests(metafunc):
    """`case` is every case; `main_case` leaves out variants; `cox_case` and such keep a family.

    A `switched_case` takes `as_published`, and a `faithful_case` has no departures even so.
    """
    chosen = {"case": CASES, "main_case": [case for case in CASES if not case.label]}
    chosen |= {f"{name}_case": [case for case in CASES if case.family == name] for name in ALL}
    chosen["path_case"] = [case for case in CASES if case.estimator == "Penalized"]
    chosen["family_case"] = cases("Penalized", ALL)
    if {"switched_case", "faithful_case"} & set(metafunc.fixturenames):
        switched = [case for case in CASES if "as_published" in case.make().get_params()]
        chosen["switched_case"] = switched
        chosen["faithful_case"] = [case for case in switched if not case.make().departures()]
        chosen["faithful_case"] += FAITHFUL
    for name in chosen.keys() & set(metafunc.fixturenames):
        metafunc.parametrize(name, chosen[name], ids=str)


@pytest.fixture
def all_cases():
    return CASES


@pytest.fixture
def assert_same():
    """Two fits select the same columns and share out importance alike."""

    def shares(fit):
        return fit.importances_ / (np.abs(fit.importances_).sum() or 1)

    def check(fit, expected, columns=slice(None), tolerance=1e-9):
        np.testing.assert_array_equal(fit.get_support(), expected.get_support()[columns])
        np.testing.assert_allclose(shares(fit), shares(expected)[columns], rtol=0, atol=tolerance)

    return check
