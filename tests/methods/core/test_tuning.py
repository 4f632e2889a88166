"""Defaults on ordinary data that lie beside the papers' designs."""

import numpy as np
import pytest
from scipy.special import expit

from methods import (
    ISIS,
    RSM,
    SIS,
    SOIL,
    Bolasso,
    ForwardSelection,
    IdleOptionWarning,
    LarsLasso,
    Penalized,
    ScreeningRule,
    Solar,
    StabilitySelection,
)
from methods.core.criteria import chance_surcharge
from methods.core.families import FAMILIES

pytestmark = pytest.mark.filterwarnings("ignore::methods.DataWarning")


def draw(n, p, seed=0):
    rng = np.random.default_rng(seed)
    return rng, rng.standard_normal((n, p))


def selected(estimator, X, y):
    return {*estimator.set_params(random_state=0).fit(X, y).get_support(indices=True).tolist()}


@pytest.mark.parametrize("seed", range(3))
def test_overdispersed_counts_select_no_more_than_poisson_ones(seed):
    rng, X = draw(200, 50, seed)
    y = rng.negative_binomial(1, 1 / (1 + np.exp(2 + 0.5 * X[:, 0] - 0.5 * X[:, 1])))
    assert selected(ISIS("poisson"), X, y) == {0, 1}
    assert len(selected(Penalized("poisson", "mcp", "bic"), X, y)) <= 4
    assert len(selected(ISIS("poisson", dispersion=1), X, y)) > 15


@pytest.mark.parametrize("unit", [0.01, 1, 10, 100])
def test_the_dispersion_follows_the_unit_of_counts(unit):
    rng, X = draw(100, 50)
    y = unit * rng.poisson(np.exp(1 + 0.5 * X[:, 0]))
    assert selected(fit := ISIS("poisson"), X, y) == {0}
    assert fit.dispersion_ == pytest.approx(unit, rel=0.15)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "estimator", [ForwardSelection(), SOIL(weighting="bic"), SOIL(weighting="bic", psi=0)], ids=repr
)
def test_nearly_saturated_models_do_not_win(estimator, seed):
    rng, X = draw(100, 1000, seed)
    noise = rng.standard_normal(100)
    assert len(selected(estimator, X, noise)) <= 2
    assert {0, 1, 2} <= (found := selected(estimator, X, X[:, :3].sum(axis=1) + noise))
    assert len(found) <= 6


def test_a_large_model_wins_if_it_is_real():
    rng, X = draw(100, 300)
    y = X[:, :20] @ 1.3 ** -np.arange(20) + 1e-3 * rng.standard_normal(100)
    for estimator in (ForwardSelection(), SOIL(weighting="bic")):
        assert {*range(20)} <= selected(estimator, X, y)


def test_ebic_has_no_surcharge_while_models_are_few():
    assert not chance_surcharge(np.arange(10), 100, 1000).any()
    assert not chance_surcharge(np.arange(51), 100, 50).any()
    assert np.all(np.diff(chance_surcharge(np.arange(10, 51), 100, 1000)) > 0)


@pytest.mark.parametrize("slope", [100, 1e4])
@pytest.mark.parametrize(
    "estimator",
    [
        Penalized(n_folds=3),
        Penalized(penalty="mcp", tune="ebic"),
        ISIS(penalty="lasso", tune="cv", n_folds=3),
        SOIL(splits=10),
        StabilitySelection(10),
    ],
    ids=repr,
)
def test_one_large_slope_does_not_end_the_path(estimator, slope):
    rng, X = draw(200, 250)
    y = slope * X[:, 0] + X[:, 1] + X[:, 2] + rng.standard_normal(200)
    assert {0, 1, 2} <= selected(estimator, X, y)


def test_the_usual_grid_can_be_kept():
    rng, X = draw(100, 20)
    y = 100 * X[:, 0] + X[:, 1] + X[:, 2] + rng.standard_normal(100)
    for estimator in (Penalized(extend=False), StabilitySelection(10, extend=False)):
        assert selected(estimator, X, y) == {0}


@pytest.mark.parametrize("estimator", [LarsLasso(), Bolasso(4), ScreeningRule()], ids=repr)
def test_a_pair_that_matters_only_by_its_difference_is_kept(estimator):
    rng, X = draw(200, 60)
    X[:, 1] = X[:, 0] + 0.05 * X[:, 1]
    assert {0, 1} <= selected(estimator, X, 60 * (X[:, 0] - X[:, 1]) + rng.standard_normal(200))


def test_isis_is_no_worse_than_its_best_column_alone():
    rng, X = draw(150, 500, 28)
    X = np.sqrt(0.2) * X + np.sqrt(0.8) * rng.standard_normal((150, 1))
    y = rng.random(150) < expit(-7 + X[:, :3] @ [3, 1.5, 1.5])
    assert 0 in selected(ISIS("binomial", look_ahead=False), X, y)


def test_isis_finds_many_moderate_signals_and_none_in_noise():
    scores, empty = [], []
    for seed in range(20):
        rng, X = draw(100, 1000, seed)
        noise = np.sqrt(10 / 6) * rng.standard_normal(100)
        found = selected(ISIS(), X, X[:, :10].sum(axis=1) + noise)
        scores.append(2 * len(found & {*range(10)}) / (len(found) + 10))
        empty.append(not selected(ISIS(), X, noise))
    assert np.mean(scores) >= 0.8
    assert np.mean(empty) >= 0.9


def test_looking_ahead_stays_within_a_given_n_screen():
    rng, X = draw(100, 300)
    y = X[:, :10].sum(axis=1) + rng.standard_normal(100)
    assert len(selected(ISIS(n_screen=6), X, y)) <= 6


@pytest.mark.parametrize("slope", [0.2, -0.5])
def test_cox_risks_are_relative_to_the_training_means(slope):
    rng, X = draw(200, 3)
    X[:, 0] = rng.integers(2000, 2021, 200)
    y = np.column_stack([rng.exponential(np.exp(-slope * (X[:, 0] - 2010))), np.ones(200)])
    fit = ISIS("cox").fit(X, y)
    assert fit.coef_[0] == pytest.approx(slope, rel=0.25)
    assert fit.predict(X, "response") == pytest.approx(np.exp((X - X.mean(axis=0)) @ fit.coef_))


@pytest.mark.parametrize("kind", [bool, int, float])
@pytest.mark.parametrize("order", [1, -1])
def test_survival_fields_come_in_either_order(kind, order):
    time, event = np.array([3.0, 1, 2]), np.array([1, 0, 1], dtype=kind)
    records = np.rec.fromarrays([time, event][::order], names=["a", "b"])
    np.testing.assert_array_equal(FAMILIES["cox"].read(records), np.column_stack([time, event]))


@pytest.mark.parametrize(
    ("estimator", "option"),
    [
        (Penalized(l1_ratio=0.1), "l1_ratio=0.1"),
        (Penalized(gamma=5), "gamma=5"),
        (Penalized(tune="bic", one_se=True), "one_se=True"),
        (Penalized(dispersion=2), "dispersion=2"),
        (SIS(n_folds=3), "n_folds=3"),
        (SIS(tune="cv", refit=False), "refit=False"),
        (ISIS(quantile=0.9), "quantile=0.9"),
        (SOIL(weighting="bic", splits=5), "splits=5"),
        (Solar(l1_ratio=0.2), "l1_ratio=0.2"),
        (RSM(50, subspaces=[[0, 1]]), "n_subspaces=50"),
        (ScreeningRule(fraction=0.5, n_folds=3), "n_folds=3"),
    ],
    ids=str,
)
def test_an_option_without_effect_is_named(estimator, option):
    _, X = draw(40, 6)
    with pytest.warns(IdleOptionWarning, match=f"{option} has no effect") as caught:
        estimator.fit(X[:, 1:], X[:, 0] + X[:, 1])
    assert [str(each.message) for each in caught] == estimator._idle_options()


def test_a_criterion_is_idle_only_beside_a_validation_set():
    assert ForwardSelection(criterion="aic")._idle_options(validation=True)
    assert not ForwardSelection(criterion="aic")._idle_options()
    assert not Penalized(penalty="enet", l1_ratio=0.1, n_folds=3)._idle_options()
