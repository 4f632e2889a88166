"""Ridge regression, GCV and Cp, lists of a penalty's option, and the adaptive lasso's first fit."""

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import zscore
from sklearn.linear_model import LogisticRegression

from methods import AdaptiveLasso, DataWarning, Penalized, RelaxedLasso, penalized_path


def sample(n=60, p=8, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((n, p)) + 0.5 * rng.standard_normal((n, 1))
    y = X[:, [0, 1, 4]] @ [3, 1.5, 2] + 2 * rng.standard_normal(n)
    return (X + 2) * np.geomspace(0.1, 10, p), y


def responses(y):
    rng = np.random.default_rng(1)
    eta = zscore(y)
    return {
        "gaussian": y,
        "binomial": 1.0 * (rng.random(len(y)) < expit(2 * eta)),
        "poisson": 1.0 * rng.poisson(np.exp(eta)),
        "cox": np.column_stack([rng.exponential(np.exp(-eta)), rng.random(len(y)) < 0.8]),
    }


def rss_along(path, X, y):
    return np.sum((y - path.predict(X)) ** 2, axis=1)


@pytest.mark.parametrize("p", [8, 90])
@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson", "cox"])
def test_ridge_is_the_elastic_net_without_its_lasso_part(family, p):
    X, y = sample(p=p)
    y = responses(y)[family]
    options = {
        "lambdas": [3, 0.1],
        "weights": np.r_[0, np.inf, 0, np.linspace(0.5, 2, p - 3)],
        "sample_weight": 1 + np.arange(60) % 3,
        "tol": 1e-10,
    }
    ridge = penalized_path(X, y, family, "ridge", **options)
    enet = penalized_path(X, y, family, "enet", l1_ratio=1e-10, **options)
    np.testing.assert_allclose(ridge.coefs, enet.coefs, atol=1e-6)
    np.testing.assert_allclose(ridge.intercepts, enet.intercepts, atol=1e-6)
    np.testing.assert_allclose(ridge.deviances, enet.deviances, rtol=1e-6)


def test_logistic_ridge_is_that_of_scikit_learn():
    X, y = sample(p=90)
    y = responses(y)["binomial"]
    fit = Penalized("binomial", "ridge", lambdas=[0.2], tol=1e-9).fit(X, y)
    expected = LogisticRegression(C=1 / (60 * 0.2), tol=1e-10).fit(zscore(X), y)
    np.testing.assert_allclose(fit.coef_ * X.std(axis=0), expected.coef_[0], atol=1e-6)


def test_wide_poisson_ridge_finds_the_dispersion():
    X, _ = sample(200, 220)
    y = 6 * np.random.default_rng(0).poisson(3, 200)
    with pytest.warns(DataWarning, match="overdispersed"):
        fit = Penalized("poisson", "ridge", lambdas=[100], n_folds=2).fit(X, y)
    assert fit.dispersion_ == pytest.approx(6, rel=0.3)


@pytest.mark.parametrize("p", [8, 90])
def test_gcv_of_ridge_comes_from_its_hat_matrix(p):
    X, y = sample(p=p)
    fit = Penalized(penalty="ridge", tune="gcv").fit(X, y)
    Z = zscore(X)
    for model in (0, 50, 80, fit.path_scores_.argmin()):
        ridge = 60 * fit.lambdas_[model] / y.std()
        hat = 1 / 60 + Z @ np.linalg.solve(Z.T @ Z + ridge * np.eye(p), Z.T)
        expected = np.mean((y - hat @ y) ** 2) / (1 - np.trace(hat) / 60) ** 2
        assert fit.path_scores_[model] == pytest.approx(expected, rel=1e-5)
    np.testing.assert_allclose(fit.predict(X), hat @ y, atol=1e-8)


@pytest.mark.parametrize("penalty", ["lasso", "scad"])
def test_gcv_counts_parameters_as_fan_and_li_do(penalty):
    X, y = sample()
    fit = Penalized(penalty=penalty, tune="gcv").fit(X, y)
    path = penalized_path(X, y, penalty=penalty, lambdas=fit.lambdas_)
    freedom = []
    for lam, slopes in zip(path.lambdas, path.coefs * X.std(axis=0), strict=True):
        Z, sizes = zscore(X)[:, slopes != 0], np.abs(slopes[slopes != 0])
        derivative = lam if penalty == "lasso" else np.clip((3.7 * lam - sizes) / 2.7, 0, lam)
        inverse = np.linalg.inv(Z.T @ Z + 60 * np.diag(derivative / sizes))
        freedom.append(1 + np.trace(Z @ inverse @ Z.T))
    expected = rss_along(path, X, y) / 60 / (1 - np.array(freedom) / 60) ** 2
    np.testing.assert_allclose(fit.path_scores_, expected, rtol=1e-5)
    assert fit.lambda_ == pytest.approx(path.lambdas[expected.argmin()])


def test_cp_of_the_lasso_counts_its_columns():
    X, y = sample()
    fit = Penalized(tune="cp").fit(X, y)
    path = penalized_path(X, y, lambdas=fit.lambdas_)
    variance = np.linalg.lstsq(np.c_[np.ones(60), X], y)[1][0] / (60 - 9)
    expected = rss_along(path, X, y) / variance - 60 + 2 * (path.sizes + 1)
    np.testing.assert_allclose(fit.path_scores_, expected, atol=1e-3)


@pytest.mark.parametrize("tune", ["gcv", "cp"])
@pytest.mark.parametrize("penalty", ["enet", "ridge"])
@pytest.mark.filterwarnings("ignore::methods.DataWarning")
def test_gcv_and_cp_count_a_weight_as_copies_and_ignore_units(penalty, tune):
    X, y = sample()
    weights = 1 + np.arange(60) % 3
    weighted = Penalized(penalty=penalty, tune=tune).fit(X, y, sample_weight=weights)
    copied = Penalized(penalty=penalty, tune=tune).fit(
        X.repeat(weights, 0), 1e9 * y.repeat(weights)
    )
    np.testing.assert_allclose(1e9 * weighted.coef_, copied.coef_, rtol=1e-4)


@pytest.mark.parametrize("tune", ["cv", "bic", "gcv"])
@pytest.mark.parametrize(
    ("penalty", "name", "values"), [("enet", "l1_ratio", [0.1, 1, 0.5]), ("mcp", "gamma", [9, 2])]
)
def test_a_list_gives_the_best_of_its_single_fits(penalty, name, values, tune):
    X, y = sample(p=20)

    def fit(value):
        options = {name: value, "extend": False, "random_state": 0}
        return Penalized(penalty=penalty, tune=tune, **options).fit(X, y)

    best = min(map(fit, values), key=lambda single: single.path_scores_.min())
    together = fit(values)
    assert getattr(together, f"{name}_") == getattr(best, name)
    np.testing.assert_array_equal(together.coef_, best.coef_)


def test_a_list_keeps_its_folds_on_longer_grids():
    X, y = sample(p=90)
    y = y + 3000 * X[:, 2]
    options = {"penalty": "mcp", "gamma": [2, 3], "n_folds": 3, "random_state": 0}
    fit = Penalized(**options).fit(X, y)
    assert len(fit.lambdas_) > 100
    single = Penalized(**options | {"gamma": fit.gamma_}, lambdas=fit.lambdas_).fit(X, y)
    np.testing.assert_allclose(fit.path_scores_, single.path_scores_)


@pytest.mark.parametrize("initial", ["ols", "ridge"])
def test_the_adaptive_lasso_weighs_by_its_initial_fit(initial):
    X, y = sample()
    fit = AdaptiveLasso(tune="gcv", initial=initial, power=2, tol=1e-10).fit(X, y)
    Z = zscore(X)
    ridge = 0 if initial == "ols" else Penalized(penalty="ridge", tune="gcv").fit(X, y).lambda_
    slopes = np.abs(np.linalg.solve(Z.T @ Z + 60 * ridge / y.std() * np.eye(8), Z.T @ y))
    weights = (slopes.max() / slopes) ** 2
    expected = penalized_path(X, y, weights=weights, lambdas=[fit.lambda_], tol=1e-10)
    np.testing.assert_allclose(fit.coef_, expected.coefs[0], atol=1e-6)
    assert fit.path_sizes_[[0, -1]].tolist() == [0, 8]


@pytest.mark.parametrize("initial", ["ols", "ridge"])
@pytest.mark.parametrize("family", ["binomial", "poisson", "cox"])
def test_every_family_takes_either_initial_fit(family, initial):
    X, y = sample(400)
    fit = AdaptiveLasso(family, "bic", initial=initial, random_state=0).fit(X, responses(y)[family])
    assert sorted(fit.importances_.argsort()[-3:]) == [0, 1, 4]
    assert fit.pilot_.get_support().all() and not fit.get_support().all()


@pytest.mark.parametrize(
    ("estimator", "words"),
    [
        (Penalized(penalty="ridge", tune="bic"), "counts nonzero slopes"),
        (Penalized("poisson", tune="gcv"), 'needs family="gaussian"'),
        (Penalized(tune="cp"), "leaves no residual"),
        (Penalized(penalty="scad", gamma=[3, 2]), "above 2 for scad"),
        (Penalized(penalty="enet", l1_ratio=[0.5, 0]), "a list for l1_ratio"),
        (Penalized(penalty="enet", l1_ratio=[]), "one or more values"),
        (RelaxedLasso(tune="gcv"), "'tune' parameter"),
        (AdaptiveLasso(initial="ols"), "leaves no residual"),
    ],
    ids=str,
)
def test_what_is_not_defined_is_refused(estimator, words):
    X, y = sample(p=59)
    with pytest.raises(ValueError, match=words):
        estimator.fit(X, np.abs(y))


def test_gcv_refuses_groups_of_rows():
    with pytest.raises(ValueError, match="cannot allow for groups"):
        Penalized(tune="gcv").fit(*sample(), groups=np.arange(60) // 2)
