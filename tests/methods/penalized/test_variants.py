"""The relaxed and adaptive lassos, and the baselines."""

import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso, LinearRegression, LogisticRegression

from dgps import AR, Binomial, Cox, Gaussian, Simulation
from methods import (
    AdaptiveLasso,
    BestSubset,
    EmptyModel,
    Oracle,
    Penalized,
    RelaxedLasso,
    penalized_path,
)
from methods.core.families import FAMILIES
from methods.core.folds import assign_folds


def draw(response=None, n=80, p=30):
    simulation = Simulation(n, AR(p, 0.5), {0: 1.5, 4: -1, 9: 0.7}, response, n_val=60, intercept=1)
    return simulation.draw(np.random.default_rng(0))


def folds(y, count):
    labels = assign_folds(FAMILIES["gaussian"], y, count, np.random.default_rng(0))
    return labels != np.arange(count)[:, None]


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson"])
def test_relaxed_fits_are_glmnets(reference, family):
    X, y = reference("x.csv").to_numpy(), reference("y.csv")[family]
    answers = reference("relaxed.json")[family]
    for expected in answers["fits"]:
        for k, value in enumerate(answers["lambdas"]):
            fit = RelaxedLasso(family, "bic", gammas=expected["gamma"], lambdas=value).fit(X, y)
            coef = np.zeros(X.shape[1])
            coef[expected["columns"]] = expected["slopes"][k]
            # glmnet raises a gamma of 0 to 1e-5.
            np.testing.assert_allclose(fit.coef_, coef, rtol=2e-4, atol=1e-5)
            assert fit.intercept_ == pytest.approx(expected["intercepts"][k], abs=5e-4)


def plain_relaxed(X, y, value, gamma, intercept=True):
    lasso = penalized_path(X, y, lambdas=[value], fit_intercept=intercept, tol=1e-10)
    used = lasso.coefs[0] != 0
    refit = LinearRegression(fit_intercept=intercept).fit(X * used, y)
    return lambda X: gamma * lasso.predict(X)[0] + (1 - gamma) * refit.predict(X * used)


def test_relaxed_cross_validation_is_the_plain_one():
    X, y = (sample := draw()).X, sample.y
    fit = RelaxedLasso(lambdas=[0.6, 0.3, 0.1], gammas=[0, 0.4, 1], n_folds=4, random_state=0)
    fit.fit(X, y)
    expected = [
        sum(np.sum((plain_relaxed(X[t], y[t], *pair)(X[~t]) - y[~t]) ** 2) for t in folds(y, 4))
        for pair in zip(fit.lambdas_, fit.gammas_, strict=True)
    ]
    np.testing.assert_allclose(fit.path_scores_ * len(y), expected, rtol=1e-5)
    best = np.argmin(expected)
    assert (fit.lambda_, fit.gamma_) == (fit.lambdas_[best], fit.gammas_[best])


def test_relaxed_without_an_intercept_on_a_whole_grid():
    s = draw(n=40, p=200)
    fit = RelaxedLasso(tune="validation", n_lambdas=50, fit_intercept=False)
    fit.fit(s.X, s.y, s.X_val, s.y_val)
    assert len(set(fit.lambdas_)) == 50 and fit.lambdas_[-1] == pytest.approx(fit.lambdas_[0] / 100)
    expected = plain_relaxed(s.X, s.y, fit.lambda_, fit.gamma_, intercept=False)
    np.testing.assert_allclose(fit.predict(s.X), expected(s.X), atol=1e-4)
    assert fit.intercept_ == 0


def test_a_criterion_judges_the_relaxed_fit():
    s = draw()
    fit = RelaxedLasso(tune="bic").fit(s.X, s.y)
    rss = np.mean((fit.predict(s.X) - s.y) ** 2) / s.y.var()
    assert fit.gamma_ == 0
    assert fit.path_scores_.min() == pytest.approx(
        80 * np.log(rss) + fit.get_support().sum() * np.log(80)
    )


def plain_adaptive(X, y, fit, value):
    Z, scales = X / X.std(axis=0), X.std(axis=0)
    first = Lasso(fit.pilot_.lambda_, tol=1e-12).fit(Z, y).coef_
    sizes = np.abs(first / fit.pilot_.importances_.max()) ** fit.power
    second = Lasso(value, tol=1e-12, max_iter=100_000).fit(Z * sizes, y)
    return lambda X: second.predict(X / scales * sizes)


@pytest.mark.parametrize("power", [1, 2])
def test_adaptive_is_a_lasso_on_rescaled_columns_with_weights_from_each_fold(power):
    X, y = (sample := draw()).X, sample.y
    fit = AdaptiveLasso(power=power, n_folds=4, random_state=0).fit(X, y)
    np.testing.assert_allclose(fit.predict(X), plain_adaptive(X, y, fit, fit.lambda_)(X), atol=1e-4)
    errors = [plain_adaptive(X[t], y[t], fit, fit.lambda_)(X[~t]) - y[~t] for t in folds(y, 4)]
    assert fit.path_scores_.min() == pytest.approx(np.mean(np.hstack(errors) ** 2), rel=1e-4)


@pytest.mark.parametrize("kind", [RelaxedLasso, AdaptiveLasso])
@pytest.mark.parametrize("rule", ["cv", "aic", "bic", "ebic", "validation"])
def test_every_rule_finds_a_strong_signal(kind, rule):
    s = draw(Gaussian(0.3))
    fit = kind(tune=rule, random_state=0).fit(s.X, s.y, s.X_val, s.y_val)
    np.testing.assert_allclose(fit.coef_, s.truth.coef, atol=0.15)
    assert set(np.argsort(-fit.stay_lambdas_)[:3]) == {0, 4, 9}


@pytest.mark.parametrize("gammas", [[], [1.5], [np.nan], [[0, 1]]])
def test_impossible_gammas_are_refused(gammas):
    with pytest.raises(ValueError, match="gammas"):
        RelaxedLasso(gammas=gammas).fit(draw().X, draw().y)


@pytest.mark.parametrize(
    ("family", "response", "peer"),
    [
        ("gaussian", Gaussian(), LinearRegression()),
        ("gaussian", Gaussian(), LinearRegression(fit_intercept=False)),
        ("binomial", Binomial(), LogisticRegression(C=1e12, tol=1e-10)),
        ("binomial", Binomial(), LogisticRegression(C=1e12, tol=1e-10, fit_intercept=False)),
        ("cox", Cox(), Penalized("cox", tune="aic", lambdas=[0])),
    ],
)
def test_the_oracle_is_the_plain_fit_on_the_true_columns(family, response, peer):
    s = draw(response)
    true = s.truth.support
    fit = Oracle(family, fit_intercept=peer.fit_intercept).fit(s.X, s.y, true_support=true)
    peer.fit(s.X[:, true], s.y)
    np.testing.assert_array_equal(fit.get_support(), true)
    np.testing.assert_allclose(fit.coef_[true], np.ravel(peer.coef_), rtol=1e-4)
    np.testing.assert_allclose(fit.intercept_, peer.intercept_, rtol=1e-4)


@pytest.mark.parametrize(
    ("support", "cause"), [(None, "simulated"), ([0, 4], "booleans"), ([True] * 30, "20 rows")]
)
def test_the_oracle_refuses_a_support_that_it_cannot_fit(support, cause):
    with pytest.raises(ValueError, match=cause):
        Oracle().fit(draw(n=20).X, draw(n=20).y, true_support=support)


@pytest.mark.parametrize(("family", "response"), [("gaussian", None), ("binomial", Binomial())])
def test_the_empty_model_predicts_the_mean(family, response):
    s = draw(response)
    fit = EmptyModel(family).fit(s.X, s.y)
    assert not fit.get_support().any()
    np.testing.assert_allclose(fit.predict(s.X, "response"), s.y.mean())


def test_the_oracle_warns_of_separated_classes():
    s = draw()
    with pytest.warns(ConvergenceWarning, match="separate"):
        Oracle("binomial").fit(s.X, s.X[:, 0] > 0, true_support=s.truth.support)


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
@pytest.mark.parametrize("kind", [RelaxedLasso, AdaptiveLasso, BestSubset])
def test_repeated_rows_of_noise_are_not_predicted_once_their_groups_are_known(kind):
    rng, groups = np.random.default_rng(0), np.arange(30).repeat(4)
    X = rng.standard_normal((30, 60))[groups] + 0.05 * rng.standard_normal((120, 60))
    y = rng.standard_normal(30)[groups]
    leaky, honest = (kind(n_folds=4, random_state=0).fit(X, y, groups=g) for g in (None, groups))
    assert leaky.path_scores_.min() < 0.3 * y.var() < 0.6 * y.var() < honest.path_scores_.min()


@pytest.mark.parametrize("estimator", [RelaxedLasso, AdaptiveLasso])
@pytest.mark.parametrize(("p", "tune"), [(20, "cv"), (200, "cv"), (200, "ebic")])
def test_one_large_slope_hides_no_other(estimator, p, tune):
    rng = np.random.default_rng(3)
    X = rng.standard_normal((100, p))
    y = 1000 * X[:, 0] + X[:, 1] + X[:, 2] + rng.standard_normal(100)
    support = estimator(tune=tune, random_state=0).fit(X, y).get_support()
    assert support[:3].all() and support.sum() < 20


@pytest.mark.parametrize("n_true", [2, 12])
def test_ending_the_refits_early_changes_no_relaxed_lasso(monkeypatch, n_true):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((200, 30))
    y = rng.poisson(np.exp(0.3 * X[:, :n_true].sum(axis=1)))
    slow = RelaxedLasso("poisson", "bic").fit(X, y)
    monkeypatch.setattr("methods.penalized.relaxed.FIRST_SIZE", 8)
    monkeypatch.setattr("methods.penalized.relaxed.MANY_ROWS", 20)
    quick = RelaxedLasso("poisson", "bic").fit(X, y)
    np.testing.assert_allclose(quick.coef_, slow.coef_)
    assert not np.array_equal(quick.path_scores_, slow.path_scores_)
    published = RelaxedLasso("poisson", "bic", as_published=True).fit(X, y)
    np.testing.assert_array_equal(published.path_scores_, slow.path_scores_)


def test_folds_whose_refits_have_ended_do_not_vouch_for_a_separating_refit():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((150, 300))
    y = X[:, :5].sum(axis=1) / 2 + rng.logistic(size=150) > 0
    fit = RelaxedLasso("binomial", random_state=0).fit(X, y)
    # At the end of the path every fold's refit separates the classes, and predicts badly.
    shrunken, *_, refitted = fit.path_scores_[-5:]
    assert refitted > 3 * shrunken
