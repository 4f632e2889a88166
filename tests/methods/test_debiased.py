"""The debiased lasso against hdi, plain lassos, and the classical fits that are its limits."""

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import zscore
from sklearn.linear_model import Lasso, LogisticRegression

from methods import OLS, DebiasedLasso
from methods.core.folds import plain_folds
from methods.debiased import nodewise
from methods.debiased.estimator import holm


def design(n, p, rho=0.8):
    covariance = rho ** np.abs(np.subtract.outer(range(p), range(p)))
    return np.random.default_rng(0).standard_normal((n, p)) @ np.linalg.cholesky(covariance).T


def response(X, seed=1):
    return X[:, 0] - X[:, 4] + np.random.default_rng(seed).standard_normal(len(X))


def test_estimates_and_tests_are_those_of_hdi(reference):
    frozen = reference("rivals.json")["debiased"]
    fit = DebiasedLasso([frozen["lambda"]], [frozen["nodewise_lambda"]])
    fit.fit(reference("x.csv"), reference("y.csv")["gaussian"])
    assert fit.sigma_ == pytest.approx(frozen["sigma"])
    np.testing.assert_allclose(fit.estimates_, frozen["estimates"], atol=1e-5)
    np.testing.assert_allclose(fit.standard_errors_, frozen["errors"], rtol=1e-5)
    np.testing.assert_allclose(fit.p_values_, frozen["p_values"], rtol=1e-3)


def test_nodewise_errors_are_those_of_plain_lassos():
    Z = zscore(design(15, 18))
    lambdas = np.array([0.5, 0.1])
    folds = plain_folds(15, 3, np.random.default_rng(nodewise.FOLD_SEED))
    expected = np.zeros(2)
    for fold, j, k in np.ndindex(3, 18, 2):
        train = folds != fold
        others = np.delete(Z / Z[train].std(axis=0), j, axis=1)
        lasso = Lasso(lambdas[k], tol=1e-10, max_iter=10**5).fit(others[train], Z[train, j])
        expected[k] += np.sum((lasso.predict(others[~train]) - Z[~train, j]) ** 2) / Z.size
    np.testing.assert_allclose(nodewise.cross_validate(Z, lambdas, 3), expected, rtol=1e-6)


@pytest.mark.parametrize(("n", "p", "rho"), [(40, 60, 0.9), (40, 60, 0), (300, 6, 0.95)])
def test_the_lengthened_grid_finds_the_best_of_the_whole_grid(n, p, rho):
    X = design(n, p, rho)
    fits = [DebiasedLasso(None, grid).fit(X, response(X)) for grid in (None, nodewise.GRID)]
    assert fits[0].nodewise_lambda_ == fits[1].nodewise_lambda_


def test_without_a_nodewise_penalty_the_estimates_are_least_squares():
    X = design(50, 6) * np.geomspace(0.1, 10, 6)
    y = response(X)
    fit = DebiasedLasso(nodewise_lambdas=0).fit(X, y)
    np.testing.assert_allclose(fit.estimates_, OLS().fit(X, y).coef_)


def test_without_penalties_classes_get_the_wald_intervals():
    X = design(200, 5) + 3
    y = response(X) > 1
    fit = DebiasedLasso(0, 0, alpha=0.1, family="binomial").fit(X, y)
    full = LogisticRegression(C=1e12, solver="newton-cholesky", tol=1e-12).fit(X, y)
    chances = expit(full.decision_function(X))
    ones = np.column_stack([np.ones(200), X])
    errors = np.sqrt(np.diag(np.linalg.inv(ones.T * chances * (1 - chances) @ ones)))[1:]
    expected = full.coef_.T + np.outer(errors, [-1.644854, 1.644854])
    np.testing.assert_allclose(fit.intervals_, expected, atol=1e-4)


def test_a_column_that_others_determine_is_not_tested_without_a_penalty():
    X = design(50, 6)
    X[:, 5] = X[:, 1] + X[:, 2]
    fit = DebiasedLasso(nodewise_lambdas=0).fit(X, response(X))
    assert np.flatnonzero(np.isnan(fit.intervals_[:, 0])).tolist() == [1, 2, 5]
    assert fit.p_values_[[1, 2, 5]].tolist() == [1, 1, 1]


def test_a_fixed_design_is_fitted_once_and_its_intervals_cover(monkeypatch):
    X = design(80, 100, rho=0.5)
    DebiasedLasso(n_folds=5).fit(X, response(X))
    monkeypatch.delattr(nodewise, "Nodewise")
    covered = []
    for seed in range(10):
        fit = DebiasedLasso(n_folds=5, random_state=seed).fit(X.copy(), response(X, seed))
        covered.append(fit.intervals_[5:].prod(axis=1) < 0)
    assert 0.93 < np.mean(covered) < 0.995


def test_holm_steps_down():
    adjusted = holm(np.array([0.03, 0.01, 0.6, 0.035]))
    np.testing.assert_allclose(adjusted, [0.09, 0.04, 0.6, 0.09])


@pytest.mark.parametrize("shape", [(10, 5001), (1001, 3200)])
def test_too_large_a_design_is_refused(shape):
    with pytest.raises(ValueError, match="at most 5000 columns"):
        DebiasedLasso().fit(np.zeros(shape), np.arange(shape[0]))
