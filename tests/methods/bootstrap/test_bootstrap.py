import copy

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.linear_model import Lasso, LassoLarsCV, LinearRegression, lars_path, lasso_path

from dgps import Binomial, Confuser, Equicorrelated, Independent, Simulation
from methods import Bolasso, BootstrapSolar, Solar, StabilitySelection, lars_order
from methods.core.folds import assign_folds


def draw(n, p, seed=0):
    return Simulation(n, Equicorrelated(p, 0.5), [2, 3, 4, 5, 6]).draw(np.random.default_rng(seed))


@pytest.mark.parametrize("method", [Bolasso, BootstrapSolar, StabilitySelection])
def test_rows_read_off_one_fit_equal_their_own_fits(method):
    s = draw(60, 40)
    whole = method(10, random_state=0).fit(s.X, s.y)
    for read in ({"n_resamples": 3}, {"threshold": 0.3}, {"n_resamples": 5, "threshold": 1}):
        view = copy.copy(whole).set_params(**read)
        fresh = clone(view).fit(s.X, s.y)
        assert np.array_equal(view.importances_, fresh.importances_)
        assert np.array_equal(view.get_support(), fresh.get_support())
        if method is not StabilitySelection:
            chosen = view.transform(s.X)
            assert view.predict(s.X) == pytest.approx(
                LinearRegression().fit(chosen, s.y).predict(chosen)
            )
    with pytest.raises(ValueError, match="the fit drew 10"):
        whole.set_params(n_resamples=11).get_support()


def test_nine_votes_of_ten_are_soft_but_not_hard():
    s = draw(30, 5)
    model = BootstrapSolar().fit(s.X, s.y)
    model.selections_ = np.arange(10)[:, None] < [10, 9, 8, 0, 3]
    assert model.get_support(indices=True).tolist() == [0, 1]
    assert model.set_params(threshold=1).get_support(indices=True).tolist() == [0]


@pytest.mark.parametrize(
    "model",
    [BootstrapSolar(), BootstrapSolar(compat=True), Bolasso(40), Bolasso(10, 1, solver="cd")],
)
def test_the_true_model_is_found(model):
    s = draw(150, 30)
    found = clone(model).set_params(random_state=0, threshold=1).fit(s.X, s.y)
    assert found.get_support(indices=True).tolist() == [0, 1, 2, 3, 4]


def test_bolasso_selects_like_scikit_learn_on_the_same_resamples():
    s, rng = draw(80, 30), np.random.default_rng(0)
    ours = Bolasso(10, compat=True, random_state=0).fit(s.X, s.y).selections_
    theirs = []
    for rows in (rng.integers(80, size=80) for _ in range(10)):
        folds = [np.arange(80) % 10 == k for k in range(10)]
        lasso = LassoLarsCV(cv=[(np.flatnonzero(~held), np.flatnonzero(held)) for held in folds])
        theirs.append(lasso.fit(s.X[rows] / s.X[rows].std(axis=0), s.y[rows]).coef_ != 0)
    # Ours standardises each fold, and looks at a grid rather than at every knot.
    assert np.mean(ours == theirs) > 0.95


@pytest.mark.parametrize("compat", [False, True])
@pytest.mark.parametrize("shape", [(150, 100), (100, 150)])
def test_stopping_early_leaves_the_selection_unchanged(shape, compat):
    s = draw(*shape)
    early, full = (
        Bolasso(40, stop_early=stop, compat=compat, random_state=0).fit(s.X, s.y)
        for stop in (True, False)
    )
    assert np.mean((early.selections_ == full.selections_).all(axis=1)) >= 0.9
    assert np.array_equal(early.get_support(), full.get_support())


def test_both_solvers_vote_alike():
    s = draw(100, 20)
    lars, cd = (Bolasso(10, solver=name, random_state=0).fit(s.X, s.y) for name in ("lars", "cd"))
    assert np.mean(lars.selections_ == cd.selections_) > 0.95


def test_copies_in_other_folds_make_the_lasso_select_more():
    s = draw(100, 100)
    apart, together = (Bolasso(20, compat=c, random_state=0).fit(s.X, s.y) for c in (True, False))
    assert apart.selections_.sum() > 1.2 * together.selections_.sum()


def test_stability_selection_takes_the_first_columns_to_enter():
    s = Simulation(80, Independent(45), [3, 2, 1]).draw(np.random.default_rng(0))
    model, rng = StabilitySelection(20, random_state=1).fit(s.X, s.y), np.random.default_rng(1)
    assert (model.selections_.sum(axis=1) == 6).all()
    shared = 0
    for selected in model.selections_:
        half, _ = assign_folds(model._family, s.y, 2, rng) == 1, rng.random(45)
        shared += selected[lars_order(s.X[half], s.y[half], 6)].sum()
    # The lasso's grid can swap columns that enter almost together.
    assert shared >= 0.97 * 6 * 20


def test_stability_selection_keeps_its_bound_on_noise():
    simulation, rng = Simulation(60, Independent(80), {}), np.random.default_rng(0)
    model = StabilitySelection(30, 0.75, n_selected=6, random_state=0)
    sizes = [model.fit(s.X, s.y).get_support().sum() for s in map(simulation.draw, [rng] * 20)]
    assert np.mean(sizes) <= 6**2 / (0.5 * 80)


def test_stability_selection_of_classes():
    s = Simulation(300, Independent(30), [2, -2], Binomial()).draw(np.random.default_rng(0))
    model = StabilitySelection(30, family="binomial", n_selected=3, random_state=0)
    assert model.fit(s.X, np.where(s.y, "ill", "well")).get_support(indices=True).tolist() == [0, 1]


def test_the_randomised_lasso_demotes_a_column_that_breaks_the_irrepresentable_condition():
    simulation = Simulation(2000, Independent(30), [1, 1], terms=[Confuser([0.6, 0.6], 0.53)])
    s = simulation.draw(np.random.default_rng(0))
    plain, randomised = (
        StabilitySelection(n_selected=6, weakness=w, random_state=0).fit(s.X, s.y) for w in (1, 0.2)
    )
    assert plain.get_support(indices=True).tolist() == [0, 1, 30]
    assert randomised.frequencies_[30] < 0.8 < randomised.frequencies_[:2].min()


def standardized(X):
    return (X - X.mean(axis=0)) / X.std(axis=0)


@pytest.mark.parametrize(("solver", "grid"), [("lars", (1e-6, 121)), ("cd", (1e-3, 100))])
def test_published_bolasso_is_the_lasso_at_one_lambda_on_every_bootstrap_sample(solver, grid):
    s, rng = draw(60, 12), np.random.default_rng(0)
    largest = np.abs(standardized(s.X).T @ s.y).max() / 60
    lambdas = largest * np.geomspace(1, *grid)
    folds, errors = rng.permutation(60) % 3, 0
    for held in (folds == k for k in range(3)):
        X, y = s.X[~held], s.y[~held]
        coefs = lasso_path(standardized(X), y - y.mean(), alphas=lambdas, tol=1e-9, max_iter=10**5)[
            1
        ]
        predicted = y.mean() + (s.X[held] - X.mean(axis=0)) / X.std(axis=0) @ coefs
        errors += np.sum((predicted - s.y[held, None]) ** 2, axis=0)
    lasso = Lasso(lambdas[np.argmin(errors)], tol=1e-10, max_iter=10**5)
    resamples = [rng.integers(60, size=60) for _ in range(8)]
    expected = [lasso.fit(standardized(s.X[rows]), s.y[rows]).coef_ != 0 for rows in resamples]
    model = Bolasso(8, solver=solver, n_folds=3, random_state=0, as_published=True)
    assert np.array_equal(model.fit(s.X, s.y).selections_, expected)


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
def test_published_bootstrap_solar_is_published_solar_on_each_bootstrap_sample():
    s, rng = draw(60, 40), np.random.default_rng(0)
    model = BootstrapSolar(4, random_state=0, as_published=True).fit(s.X, s.y)
    for selected in model.selections_:
        rows = rng.integers(60, size=60)
        solar = Solar(random_state=rng, as_published=True).fit(s.X[rows], s.y[rows])
        assert np.array_equal(selected, solar.get_support())


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
def test_published_stability_selection_keeps_its_q_however_many_effects_are_clear():
    s = Simulation(200, Independent(20), [1] * 9).draw(np.random.default_rng(0))
    assert set(StabilitySelection(5, random_state=1).fit(s.X, s.y).selections_.sum(axis=1)) == {9}
    model = StabilitySelection(10, random_state=1, as_published=True).fit(s.X, s.y)
    rng = np.random.default_rng(1)
    for selected in model.selections_:
        half, _ = np.argsort(rng.random(200))[1::2], rng.random(20)
        entering = lars_path(standardized(s.X[half]), s.y[half], method="lasso", max_iter=4)[1]
        assert selected.sum() == 4
        # The lasso's grid can swap columns that enter almost together.
        assert selected[entering].sum() >= 3


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
def test_a_published_half_with_one_class_selects_nothing():
    X, y = np.random.default_rng(0).standard_normal((20, 5)), np.arange(20) < 2
    model = StabilitySelection(30, family="binomial", random_state=0, as_published=True).fit(X, y)
    rng = np.random.default_rng(0)
    for selected in model.selections_:
        half, _ = np.argsort(rng.random(20))[1::2], rng.random(5)
        assert selected.any() == y[half].any()
    assert not model.selections_.any(axis=1).all()
