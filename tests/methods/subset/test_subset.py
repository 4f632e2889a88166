from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import minimize
from sklearn.linear_model import LinearRegression, Ridge

from dgps import AR, Binomial, Equicorrelated, Gaussian, Independent, Simulation, Slopes
from methods import BestSubset
from methods.core.families import FAMILIES
from methods.core.folds import assign_folds
from methods.core.scaling import Standardized
from methods.subset.search import best_subsets


def draw(design, s, response, n, seed=0):
    slopes = Slopes(s, "random", random_signs=True)
    simulation = Simulation(n, design, slopes, response, n_val=n, intercept=0.5)
    return simulation.draw(np.random.default_rng(seed))


def search(sample, family, ridge, size):
    data, y = Standardized(sample.X), FAMILIES[family].rescale(sample.y)[0]
    return data.columns, y, best_subsets(data, y, FAMILIES[family], [ridge], size)[0]


def objectives(x, y, ridge, subsets):
    """The ridge regression's objective on each row of subsets."""
    subsets = np.array(subsets)
    gram = x @ x.T + ridge * len(y) * np.eye(len(x))
    blocks, products = gram[subsets[:, :, None], subsets[:, None]], (x @ y)[subsets]
    return y @ y - np.sum(np.linalg.solve(blocks, products[..., None])[..., 0] * products, axis=1)


@pytest.mark.parametrize("ridge", [0, 0.1])
def test_nearly_always_the_optimum_of_exhaustive_search(ridge):
    excess = []
    for design, seed in product([AR(14, 0.8), Equicorrelated(14, 0.7), Independent(20)], range(4)):
        size = 14 if design.p == 14 else 5
        x, y, models = search(
            draw(design, 5, Gaussian(snr=2), 40, seed), "gaussian", ridge, design.p
        )
        for k in range(1, size + 1):
            best = objectives(x, y, ridge, list(combinations(range(design.p), k))).min()
            excess.append(models[k].objective / best - 1)
    assert min(excess) > -1e-9 and max(excess) < 0.05
    assert np.mean(np.array(excess) < 1e-9) >= 0.95


@pytest.mark.parametrize("ridge", [0, 0.3])
def test_no_swap_improves_a_wide_model_and_its_slopes_are_the_ridge_fit(ridge):
    x, y, models = search(draw(AR(120, 0.8), 6, Gaussian(snr=2), 50), "gaussian", ridge, 12)
    for model in models[1:]:
        members, others = model.members, np.setdiff1d(range(120), model.members)
        swaps = [[*np.delete(members, i), j] for i in range(len(members)) for j in others]
        assert objectives(x, y, ridge, swaps).min() > model.objective - 1e-8
        assert objectives(x, y, ridge, [members])[0] == pytest.approx(model.objective)
        expected = Ridge(50 * ridge).fit(x[members].T, y).coef_
        np.testing.assert_allclose(model.slopes, expected, atol=1e-10)


def logistic_objective(x, y, ridge):
    design, penalty = np.vstack([np.ones(len(y)), x]), ridge * len(y) * y.var()

    def objective(coef):
        eta, slopes = coef @ design, np.append(0, coef[1:])
        value = np.sum(np.logaddexp(0, eta) - y * eta) + penalty * slopes @ slopes / 2
        return 2 * value, 2 * (design @ (1 / (1 + np.exp(-eta)) - y) + penalty * slopes)

    return minimize(objective, np.zeros(len(design)), jac=True, method="L-BFGS-B", tol=1e-12).fun


@pytest.mark.parametrize("ridge", [0, 0.1])
def test_logistic_subsets_against_exhaustive_search(ridge):
    excess = []
    for seed in range(3):
        x, y, models = search(draw(AR(8, 0.7), 3, Binomial(), 100, seed), "binomial", ridge, 8)
        for k in range(1, 5):
            best = min(logistic_objective(x[list(c)], y, ridge) for c in combinations(range(8), k))
            excess.append(models[k].objective - best)
    assert min(excess) > -1e-4 and max(excess) < 1
    assert np.mean(np.array(excess) < 1e-4) >= 0.9


def test_cross_validation_scores_each_size_and_ridge():
    s = draw(AR(8, 0.5), 3, Gaussian(snr=2), 60)
    fit = BestSubset(ridge=[0, 0.3], max_size=4, n_folds=3, random_state=0).fit(s.X, s.y)
    folds = assign_folds(FAMILIES["gaussian"], s.y, 3, np.random.default_rng(0))

    def squares(train, size, ridge):
        Z, y = (s.X - s.X[train].mean(axis=0)) / s.X[train].std(axis=0), s.y - s.y[train].mean()
        subsets = list(combinations(range(8), size))
        Z = Z[:, subsets[objectives(Z[train].T, y[train], ridge, subsets).argmin()]]
        return (Ridge(40 * ridge).fit(Z[train], y[train]).predict(Z) - y)[~train] ** 2

    for size, ridge, score in list(
        zip(fit.path_sizes_, fit.ridges_, fit.path_scores_, strict=False)
    )[2:]:
        assert score == pytest.approx(np.mean([squares(folds != k, size, ridge) for k in range(3)]))


@pytest.mark.parametrize("rule", ["cv", "ebic", "validation"])
@pytest.mark.parametrize("seed", range(2))
def test_wide_data_with_few_signals(rule, seed):
    s = draw(AR(500, 0.5), 4, Gaussian(snr=20), 80, seed)
    fit = BestSubset(tune=rule, random_state=0).fit(s.X, s.y, s.X_val, s.y_val)
    assert fit.get_support()[s.truth.support].all() and fit.get_support().sum() <= 6
    assert s.truth.support[np.argsort(-fit.stay_lambdas_)[:4]].all()


def test_the_search_goes_on_to_the_sizes_that_the_data_need():
    s = draw(Independent(100), 45, Gaussian(snr=100), 200)
    fit = BestSubset(n_folds=3, random_state=0).fit(s.X, s.y)
    assert fit.get_support()[s.truth.support].all()


@pytest.mark.parametrize("n, p", [(100, 1000), (100, 5000), (200, 5000)])
def test_noise_in_wide_data_does_not_lead_the_search_to_large_sizes(n, p):
    s = draw(Independent(p), 3, Gaussian(snr=3), n)
    fit = BestSubset(ridge=0, n_folds=3, random_state=0).fit(s.X, s.y)
    assert len(fit.lambdas_) < 30
    assert fit.get_support()[s.truth.support].all()


@pytest.mark.parametrize("rule", ["aic", "bic"])
@pytest.mark.parametrize("intercept", [True, False])
def test_a_criterion_keeps_the_least_squares_fit_that_exhaustive_search_would(rule, intercept):
    s = draw(AR(10, 0.5), 3, Gaussian(snr=2), 60)
    fit = BestSubset(tune=rule, fit_intercept=intercept).fit(s.X, s.y)
    x, y = (s.X - intercept * s.X.mean(axis=0)).T, s.y - intercept * s.y.mean()
    price = 2 if rule == "aic" else np.log(60)
    subsets = [c for k in range(1, 11) for c in combinations(range(10), k)]
    best = min(subsets, key=lambda c: 60 * np.log(objectives(x, y, 0, [c])[0]) + price * len(c))
    assert tuple(fit.get_support(indices=True)) == best
    plain = LinearRegression(fit_intercept=intercept).fit(s.X[:, best], s.y)
    np.testing.assert_allclose(fit.predict(s.X), plain.predict(s.X[:, best]), atol=1e-9)


def test_nearly_dependent_columns_keep_accurate_fits():
    rng = np.random.default_rng(0)
    X = rng.random((200, 1)) ** np.arange(1, 31)
    y = np.sin(9 * X[:, 0]) + 0.001 * rng.standard_normal(200)
    fit = BestSubset(tune="bic").fit(X, y)
    used = X[:, fit.get_support()]
    plain = np.linalg.lstsq(used - used.mean(axis=0), y - y.mean())[1][0]
    assert np.sum((fit.predict(X) - y) ** 2) == pytest.approx(plain, rel=1e-3)


@pytest.mark.parametrize("ridge", [[], -1, [np.nan], [[0, 1]]])
def test_impossible_ridges_are_refused(ridge):
    s = draw(AR(8, 0.5), 3, Gaussian(), 30)
    with pytest.raises(ValueError, match="ridge"):
        BestSubset(ridge=ridge).fit(s.X, s.y)
