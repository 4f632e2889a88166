import warnings

import numpy as np
import pytest
from scipy.special import expit, gammaln
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import ElasticNet, Lasso, LogisticRegression
from sklearn.metrics import log_loss, roc_auc_score

import dgps
from methods import Penalized, penalized_path
from methods.core.families import FAMILIES
from methods.core.folds import assign_folds

RESPONSES = {
    "gaussian": dgps.Gaussian(),
    "binomial": dgps.Binomial(),
    "poisson": dgps.Poisson(),
    "cox": dgps.Cox(),
}
COLUMNS = {"cox": ["time", "event"], "cox_tied": ["tied_time", "event"]}


def draw(family, n=100, p=150, seed=0):
    simulation = dgps.Simulation(n, dgps.Equicorrelated(p, 0.5), [1, -1, 0.7], RESPONSES[family])
    rng = np.random.default_rng(seed)
    sample = simulation.draw(rng)
    return sample.X * rng.uniform(0.1, 10, p) + rng.normal(size=p), sample.y


def residuals_and_weights(family, y, eta):
    if family == "cox":
        at_risk = y[:, 0] >= y[:, [0]]
        risk = np.exp(eta - eta.max())
        mu = risk * (y[:, 1] / (at_risk @ risk) @ at_risk)
        return y[:, 1] - mu, mu
    mu = {"gaussian": lambda eta: eta, "binomial": expit, "poisson": np.exp}[family](eta)
    return y - mu, {"gaussian": np.ones_like(mu), "binomial": mu * (1 - mu), "poisson": mu}[family]


@pytest.mark.parametrize("case", range(13))
def test_paths_match_glmnet_and_ncvreg(reference, case):
    expected, X = reference("paths.json")[case], reference("x.csv").to_numpy()
    name = expected["response"]
    y, family = reference("y.csv")[COLUMNS.get(name, name)], name.removesuffix("_tied")
    path = penalized_path(X, y, family, expected["penalty"], lambdas=expected["lambdas"])
    coefs = np.zeros((len(expected["fits"]), X.shape[1]))
    for coef, fit in zip(coefs, expected["fits"], strict=True):
        coef[fit["support"]] = fit["coef"]
    assert np.abs((path.coefs - coefs) * X.std(axis=0)).max() < 1e-4
    assert path.intercepts == pytest.approx(expected["intercepts"] or 0, abs=1e-3)
    grid = penalized_path(X, y, family, expected["penalty"], max_size=10).lambdas
    assert grid == pytest.approx(expected["default_grid"][: len(grid)], rel=1e-4)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("penalty", ["lasso", "enet", "scad", "mcp"])
@pytest.mark.parametrize("family", RESPONSES)
def test_optimality_conditions_hold_in_every_column(family, penalty):
    X, y = draw(family)
    weights = np.random.default_rng(1).uniform(0.5, 2, X.shape[1])
    weights[[5, 6]] = 0
    path = penalized_path(X, y, family, penalty, weights=weights, tol=1e-9)
    Z, unit = (X - X.mean(axis=0)) / X.std(axis=0), y.std() if family == "gaussian" else 1
    assert path.sizes[0] == 2 < path.sizes[1]
    assert path.converged.mean() > 0.9
    for k in np.flatnonzero(path.converged):
        residual, w = residuals_and_weights(family, y, X @ path.coefs[k] + path.intercepts[k])
        b, z, level = path.coefs[k] * X.std(axis=0), residual @ Z / 100, path.lambdas[k] * weights
        t = np.abs(b) * (w @ Z**2) / 100
        slope = {
            "lasso": level,
            "enet": level * (1 + np.abs(b) / unit) / 2,
            "scad": np.clip((3.7 * level - t) / 2.7, 0, level),
            "mcp": np.maximum(level - t / 3, 0),
        }[penalty]
        assert np.where(b != 0, np.abs(z - np.sign(b) * slope), np.abs(z) - slope).max() < 1e-7
        assert abs(residual.mean()) < 1e-7


def test_elastic_net_matches_scikit_learn_when_it_outgrows_the_first_working_set():
    X, y = draw("gaussian", n=20, p=400)
    X, y = (X - X.mean(axis=0)) / X.std(axis=0), y / y.std()
    path = penalized_path(X, y, penalty="enet", l1_ratio=0.01, lambdas=0.5, tol=1e-10)
    expected = ElasticNet(0.5, l1_ratio=0.01, tol=1e-12, max_iter=10**5).fit(X, y)
    assert path.sizes[0] > 140
    assert path.coefs[0] == pytest.approx(expected.coef_, abs=1e-7)


def test_without_an_intercept_columns_are_scaled_but_not_centred():
    X, y = draw("gaussian", p=20)
    scales = np.sqrt(np.mean(X**2, axis=0))
    path = penalized_path(X, y, lambdas=0.05, fit_intercept=False)
    expected = Lasso(0.05, fit_intercept=False, tol=1e-12, max_iter=10**5).fit(X / scales, y)
    assert path.coefs[0] == pytest.approx(expected.coef_ / scales, abs=1e-6)
    assert path.intercepts[0] == 0


@pytest.mark.parametrize("penalty", ["lasso", "scad"])
def test_no_penalty_gives_the_plain_fit(penalty):
    X, y = draw("binomial", p=4)
    path = penalized_path(X, y, "binomial", penalty, lambdas=0, tol=1e-10)
    expected = LogisticRegression(C=np.inf, solver="newton-cholesky", tol=1e-12).fit(X, y)
    assert path.coefs[0] == pytest.approx(expected.coef_[0], abs=1e-6)


@pytest.mark.parametrize("family", RESPONSES)
def test_mcp_with_a_huge_gamma_is_the_lasso(family):
    X, y = draw(family)
    lasso = penalized_path(X, y, family, max_size=15)
    mcp = penalized_path(X, y, family, "mcp", gamma=1e9, lambdas=lasso.lambdas)
    assert mcp.coefs == pytest.approx(lasso.coefs, abs=1e-4)


def test_max_size_ends_the_path_and_infinite_weights_exclude():
    X, y = draw("gaussian")
    whole, short = penalized_path(X, y), penalized_path(X, y, max_size=7)
    assert len(short.lambdas) == np.argmax(whole.sizes > 7)
    without = penalized_path(X, y, weights=[np.inf] + [1] * 149, lambdas=short.lambdas)
    assert without.coefs[:, 1:] == pytest.approx(
        penalized_path(X[:, 1:], y, lambdas=short.lambdas).coefs
    )
    assert not without.coefs[:, 0].any()


@pytest.mark.parametrize("penalty", ["lasso", "scad"])
def test_of_copies_only_the_first_is_used(penalty):
    X, y = draw("gaussian", p=20)
    plain = penalized_path(X, y, penalty=penalty)
    doubled = penalized_path(np.hstack([X, 1 - 3 * X]), y, penalty=penalty)
    assert doubled.coefs == pytest.approx(np.hstack([plain.coefs, 0 * plain.coefs]), abs=1e-6)


def test_an_unreachable_tolerance_is_reported():
    X, y = draw("poisson", p=10)
    with pytest.warns(ConvergenceWarning, match="did not converge"):
        path = penalized_path(X, y, "poisson", lambdas=[0.1, 0.01], tol=1e-30)
    assert not path.converged.any()
    assert path.coefs == pytest.approx(
        penalized_path(X, y, "poisson", lambdas=[0.1, 0.01]).coefs, abs=1e-4
    )


@pytest.mark.parametrize("penalty", ["lasso", "scad", "mcp"])
def test_a_separating_column_gives_one_warning_and_finite_slopes(penalty):
    X, y = draw("binomial")
    X[:, 9] = y
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = Penalized("binomial", penalty, random_state=0).fit(X, y)
    assert ["separate" in str(warning.message) for warning in caught] == [True]
    assert 0 < fit.coef_[9] < 100


@pytest.mark.parametrize("tune", ["aic", "bic", "ebic"])
def test_criteria_follow_their_formulas(tune):
    X, y = draw("gaussian")
    fit, path = Penalized(tune=tune).fit(X, y), penalized_path(X, y, max_size=50)
    k, rss = path.sizes, np.sum((path.predict(X) - y) ** 2, axis=1)
    subsets = gammaln(151) - gammaln(k + 1) - gammaln(151 - k)
    cost = {"aic": 2 * k, "bic": k * np.log(100), "ebic": k * np.log(100) + 2 * subsets}[tune]
    expected = 100 * np.log(rss / rss[0]) + cost
    assert fit.path_scores_ == pytest.approx(expected, abs=1e-5)
    assert fit.coef_ == pytest.approx(path.coefs[expected.argmin()])


@pytest.mark.parametrize(
    ("loss", "measure"),
    [
        ("deviance", lambda y, eta: 2 * log_loss(y, expit(eta))),
        ("misclassification", lambda y, eta: np.mean((eta > 0) != y)),
        ("auc", lambda y, eta: 1 - roc_auc_score(y, eta)),
    ],
)
def test_cross_validation_equals_a_plain_loop(loss, measure):
    X, y = draw("binomial", p=20)
    lambdas = np.geomspace(0.2, 0.01, 12)
    folds, losses = assign_folds(FAMILIES["binomial"], y, 5, np.random.default_rng(3)), []
    for held in folds == np.arange(5)[:, None]:
        path = penalized_path(X[~held], y[~held], "binomial", lambdas=lambdas)
        losses.append([measure(y[held], eta) for eta in path.predict(X[held])])
    means, errors = np.mean(losses, axis=0), np.std(losses, axis=0, ddof=1) / np.sqrt(5)
    fit = Penalized("binomial", lambdas=lambdas, n_folds=5, loss=loss, random_state=3).fit(X, y)
    assert fit.path_scores_ == pytest.approx(means)
    assert fit.lambda_ == lambdas[means.round(12).argmin()]
    within = means <= means.min() + errors[means.argmin()]
    assert fit.set_params(one_se=True).fit(X, y).lambda_ == lambdas[within.argmax()]


def test_cox_deviance_is_breslows_and_cross_validation_finds_the_signal():
    X, y = draw("cox")
    y[:, 0] = np.ceil(4 * y[:, 0])
    path = penalized_path(X, y, "cox", max_size=10)
    eta, (time, event) = path.predict(X), y.T
    likelihoods = (eta - np.log(np.exp(eta) @ (time >= time[:, None]).T)) @ event
    assert np.diff(path.deviances) == pytest.approx(-2 * np.diff(likelihoods))
    assert FAMILIES["cox"].deviance(y, eta) == pytest.approx(path.deviances)
    assert Penalized("cox", n_folds=5, random_state=0).fit(X, y).get_support()[:3].all()


def test_a_validation_set_scores_by_mean_squared_error():
    X, y = draw("gaussian", n=150)
    fit = Penalized(tune="validation").fit(X[:100], y[:100], X_val=X[100:], y_val=y[100:])
    errors = np.mean((penalized_path(X[:100], y[:100]).predict(X[100:]) - y[100:]) ** 2, axis=1)
    assert fit.path_scores_ == pytest.approx(errors)
    assert np.mean((fit.predict(X[100:]) - y[100:]) ** 2) == pytest.approx(errors.min())


def test_predictions_of_each_kind():
    X, y = draw("binomial")
    fit = Penalized("binomial", tune="bic").fit(X, np.where(y, "sick", "healthy"))
    link = X @ fit.coef_ + fit.intercept_
    assert fit.predict(X, "link") == pytest.approx(link)
    assert fit.predict(X, "response") == pytest.approx(expit(link))
    assert fit.predict_proba(X)[:, 1] == pytest.approx(expit(link))
    assert list(fit.predict(X)) == list(np.where(link > 0, "sick", "healthy"))
    with pytest.raises(ValueError, match="kind must be"):
        Penalized(tune="bic").fit(X, y).predict(X, "class")


def test_a_survival_record_array_is_two_columns():
    X, y = draw("cox")
    records = np.rec.fromarrays([y[:, 1] == 1, y[:, 0]], names="dead,days")
    fit = Penalized("cox", tune="bic").fit(X, records)
    assert fit.coef_ == pytest.approx(Penalized("cox", tune="bic").fit(X, y).coef_)
    assert fit.score(X, records) > 0.7


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"penalty": "scad", "gamma": 2}, "gamma must be above 2"),
        ({"lambdas": [0.1, -1]}, "lambdas must be"),
        ({"weights": [1, 1]}, "weights must be 5 numbers"),
        ({"loss": "auc"}, 'needs family="binomial"'),
        ({"tune": "validation"}, "needs X_val"),
        ({"n_folds": 101}, "n_folds is 101"),
        ({"family": "poisson"}, "cannot be negative"),
        ({"family": "cox"}, "two columns"),
        ({"family": "binomial"}, "is continuous"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        Penalized(**options).fit(*draw("gaussian", p=5))


def test_a_concave_cox_path_ends_at_a_large_fit_that_fails_and_says_so():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((40, 80))
    y = np.column_stack([rng.exponential(size=40), np.ones(40)])
    with pytest.warns(ConvergenceWarning, match="did not converge"):
        path = penalized_path(X, y, "cox", "scad", tol=1e-30)  # which no fit can reach
    assert path.sizes[-1] > 10 >= path.sizes[:-1].max()


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
def test_cross_validation_needs_no_dispersion():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((100, 30))
    y, lasso = rng.poisson(np.exp(1 + X[:, 0] / 2)), Penalized("poisson", random_state=0)
    np.testing.assert_allclose(lasso.fit(X, y).coef_, lasso.fit(X, 10 * y).coef_, atol=1e-5)


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
def test_cross_validation_does_not_take_overdispersion_for_signal():
    false = []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        X = rng.standard_normal((200, 40))
        # Negative binomial counts, whose variance is ten times their mean.
        y = rng.poisson(rng.gamma(np.exp(2 + X[:, 0] / 2) / 9, 9))
        fits = (
            Penalized("poisson", n_folds=5, one_se=True, random_state=0),
            Penalized("poisson", tune="ebic", dispersion=1),
        )
        false.append([fit.fit(X, y).get_support()[1:].sum() for fit in fits])
    held_out, uncorrected = np.mean(false, axis=0)
    assert held_out < 1 and uncorrected > 5


@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson"])
def test_lambdas_that_select_nothing_do_not_end_a_folds_path(family):
    response = {"gaussian": dgps.Gaussian, "binomial": dgps.Binomial, "poisson": dgps.Poisson}
    simulation = dgps.Simulation(200, dgps.Independent(10), [1, -1], response[family]())
    sample = simulation.draw(np.random.default_rng(0))
    useful = np.geomspace(0.5, 0.01, 20)
    padded = np.append(np.geomspace(1e4, 1e2, 10), useful)
    scores = [
        Penalized(family, lambdas=grid, random_state=0).fit(sample.X, sample.y).path_scores_
        for grid in (useful, padded)
    ]
    np.testing.assert_allclose(scores[1][10:], scores[0], rtol=1e-4)
