"""A differential test: no shortcut may end, in silence, on a far worse model than is easy to find.

Each default is set against its own slow mode, and against the true model. SEARCH_SEEDS=50 in the
environment hunts for longer.
"""

import os
import warnings

import numpy as np
import pytest
from scipy.special import expit, gammaln
from sklearn.base import clone

from methods import (
    ISIS,
    SOIL,
    AdaptiveLasso,
    BestSubset,
    Bolasso,
    DataWarning,
    LarsLasso,
    Oracle,
    Penalized,
    RelaxedLasso,
)
from methods.core.data import FitData
from methods.core.families import FAMILIES
from methods.core.joint import joint_additions

SEEDS = range(int(os.environ.get("SEARCH_SEEDS", 2)))
# A model is far worse if it loses this much EBIC.
FAR = 25
TELLING = {"missed_together", "missed_by_criterion", "too_few_screened"}


def close(X, column, rho):
    X[:, column] = rho * X[:, 0] + np.sqrt(1 - rho**2) * X[:, column]


def close_pair(X, rng):
    close(X, 1, rho := rng.choice([0.97, 0.985, 0.999]))
    return np.array([1, -1, 0]) * 1.5 / np.sqrt(2 - 2 * rho) + [0, 0, 1]


def several_pairs(X, rng):
    X[:, 1:8:2] = 0.99 * X[:, 0:8:2] + np.sqrt(1 - 0.99**2) * X[:, 1:8:2]
    return np.resize([7, -7], 8)


def close_triple(X, rng):
    close(X, 1, 0.99), close(X, 2, 0.99)
    return np.array([-16, 8, 8, 1])


def large_numbers(X, rng):
    X[:, 0] = 1.7e9 + rng.uniform(0, 3e7, len(X)).round()
    X[:, 1] = X[:, 0] + rng.exponential(600, len(X)).round()
    return np.array([-1 / 400, 1 / 400, 1])


def total_and_parts(X, rng):
    """Only what the parts leave of the total matters."""
    parts, rest = rng.integers(2, 9), rng.choice([0.3, 0.1, 0.001])
    X[:, 0] = X[:, 1 : 1 + parts].sum(axis=1) + rest * X[:, 0]
    return np.append(np.array([1, *[-1] * parts]) * 1.5 / rest, 1)


def many_equal(X, rng):
    n, p = X.shape
    return np.ones(min(int(n / (2.2 * np.log(p / 25))), n // 5))


def one_huge(X, rng):
    return np.array([10.0 ** rng.integers(2, 5), 1, -1, 1])


SHAPES = [(200, 190), (200, 300), (240, 120), (200, 1000)]
ANY_FAMILY = [close_pair, several_pairs, close_triple, large_numbers, total_and_parts]
GAUSSIAN = [*ANY_FAMILY, many_equal, one_huge]


def draw(design, family, shape, seed):
    """The true columns come in random places."""
    rng = np.random.default_rng([seed, *shape])
    X = rng.standard_normal(shape)
    coef = design(X, rng)
    eta = (X[:, : len(coef)] - X[:, : len(coef)].mean(axis=0)) @ coef
    order = rng.permutation(shape[1])
    y = {
        "gaussian": lambda: eta + rng.standard_normal(len(X)),
        "binomial": lambda: 1.0 * (rng.random(len(X)) < expit(1.5 * eta)),
        "poisson": lambda: 1.0 * rng.poisson(np.exp(1 + eta / 3)),
        "cox": lambda: np.column_stack([rng.exponential(np.exp(-eta)), rng.random(len(X)) < 0.8]),
    }[family]()
    return X[:, order], y, order < len(coef)


def ebic(X, y, family, support):
    """Of the unpenalised fit, on orthogonal columns so that no rounding or ridge matters."""
    (n, p), k = X.shape, support.sum()
    basis = np.linalg.qr(np.column_stack([np.ones(n), (X - X.mean(axis=0))[:, support]]))[0]
    with warnings.catch_warnings(action="ignore"):
        fit = Oracle(family).fit(basis, y, np.arange(k + 1) > 0)
    deviance = FAMILIES[family].deviance(y, fit.predict(basis, "link"))
    choices = gammaln(p + 1) - gammaln(k + 1) - gammaln(p - k + 1)
    return (
        (n * np.log(deviance) if family == "gaussian" else deviance) + k * np.log(n) + 2 * choices
    )


def fit_and_listen(estimator, X, y):
    """The fit, and its warnings of columns that it has missed."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        fit = clone(estimator).set_params(random_state=0).fit(X, y)
    said = [each.message for each in caught if each.category is DataWarning]
    return fit, [warning for warning in said if warning.code in TELLING]


def samples(design, family, start):
    """A sample for each seed. Their shapes go round, from the one at `start`."""
    for seed in SEEDS:
        shape = SHAPES[(start + seed) % len(SHAPES)]
        yield (seed, shape), *draw(design, family, shape, seed)


def cases(*estimators):
    """Each estimator with each design. The starts alternate, so that both meet every shape."""
    listed = []
    for i, estimator in enumerate(estimators):
        designs = GAUSSIAN if estimator.family == "gaussian" else ANY_FAMILY
        for j, design in enumerate(designs):
            name = f"{estimator}-{design.__name__}"
            listed.append(pytest.param(estimator, design, 2 * (i + j), id=name))
    return pytest.mark.parametrize(("estimator", "design", "start"), listed)


@cases(*map(ISIS, FAMILIES), BestSubset(tune="ebic"), BestSubset("binomial", "ebic"))
def test_a_search_by_ebic_does_about_as_well_as_the_true_model(estimator, design, start):
    family, losses = estimator.family, {}
    for name, X, y, truth in samples(design, family, start):
        with warnings.catch_warnings(action="ignore"):
            found = estimator.fit(X, y).get_support()
        losses[name] = ebic(X, y, family, found) - ebic(X, y, family, truth)
    assert {name: round(loss) for name, loss in losses.items() if loss > FAR} == {}


@cases(
    Penalized(n_folds=5),
    Penalized("binomial", n_folds=5),
    Penalized(penalty="mcp", n_folds=5),
    Penalized(tune="ebic"),
    RelaxedLasso(tune="ebic"),
    AdaptiveLasso(tune="ebic"),
    RelaxedLasso(n_folds=3),
    AdaptiveLasso(n_folds=3),
    BestSubset(n_folds=3),
    LarsLasso(5),
    SOIL(weighting="bic"),
    ISIS(n_screen=20),
)
def test_true_columns_that_would_add_much_are_not_left_out_in_silence(estimator, design, start):
    family, losses = estimator.family, {}
    for name, X, y, truth in samples(design, family, start):
        fit, said = fit_and_listen(estimator, X, y)
        found = fit.get_support()
        for warning in said:
            assert (truth & ~found).any(), name
            if warning.code != "too_few_screened":  # which names no column
                assert not found[warning.columns].any(), name
                assert truth[warning.columns].mean() > 0.5, name
        if not said:
            losses[name] = ebic(X, y, family, found) - ebic(X, y, family, found | truth)
    assert {name: round(loss) for name, loss in losses.items() if loss > 2 * FAR} == {}


@cases(Penalized(tune="ebic"), Penalized(penalty="scad", tune="ebic"), RelaxedLasso(tune="ebic"))
def test_the_default_grid_does_about_as_well_as_a_far_longer_one(estimator, design, start):
    losses = {}
    for name, X, y, _ in samples(design, "gaussian", start):
        fit, _ = fit_and_listen(estimator, X, y)
        longer = clone(estimator).set_params(lambdas=fit.lambdas_[0] * np.geomspace(1, 1e-7, 200))
        slow, _ = fit_and_listen(longer, X, y)
        losses[name] = fit.path_scores_.min() - slow.path_scores_.min()
    assert {name: round(loss) for name, loss in losses.items() if loss > FAR} == {}


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
@pytest.mark.parametrize("design", GAUSSIAN)
def test_stopping_early_changes_no_vote_for_a_true_column(design):
    for name, X, y, truth in samples(design, "gaussian", 2 * GAUSSIAN.index(design)):
        quick, slow = (
            Bolasso(4, n_folds=4, stop_early=stops, random_state=0).fit(X, y).frequencies_[truth]
            for stops in (True, False)
        )
        assert quick == pytest.approx(slow, abs=0.25), name


def test_the_adaptive_lasso_keeps_what_shrinkage_hides_from_its_pilot():
    found = []
    for seed in range(5):
        rng = np.random.default_rng(seed)
        X = rng.standard_normal((100, 1000))
        y = rng.random(100) < expit(2 * X[:, :3].sum(axis=1))
        found.append(AdaptiveLasso("binomial", "ebic").fit(X, y).get_support()[:3].sum())
    assert np.median(found) == 3 and min(found) > 0


def test_the_ridges_of_best_subset_go_on_while_the_least_is_the_best():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((300, 10))
    close(X, 1, 0.999)
    y = rng.random(300) < expit(1.5 * (X[:, 0] - X[:, 1]) / np.sqrt(0.002) + X[:, 2])
    default, plain = (BestSubset("binomial", ridge=r, random_state=0).fit(X, y) for r in (None, 0))
    assert default.ridge_ < 0.001
    assert default.path_scores_.min() < plain.path_scores_.min() + 0.02


@pytest.mark.filterwarnings("error::sklearn.exceptions.ConvergenceWarning")
def test_noise_columns_do_not_complete_a_separation():
    for seed in range(8):
        rng = np.random.default_rng(seed)
        X = rng.standard_normal((120, 60))
        y = rng.random(120) < expit(X[:, :8] @ np.resize([1.5, -1.5], 8))
        assert ISIS("binomial").fit(X, y).get_support()[8:].sum() <= 3


def test_a_very_early_event_does_not_make_most_columns_seem_to_pay():
    for seed in range(4):
        rng = np.random.default_rng(seed)
        X = rng.standard_normal((150, 140))
        times = rng.exponential(np.exp(-X[:, :5].sum(axis=1)))
        times[X[:, :5].sum(axis=1).argmin()] = times.min() / 2
        data = FitData(X, np.column_stack([times, np.ones(150)]), FAMILIES["cox"])
        assert len(joint_additions(data, np.arange(5))[0]) <= 5
