"""Row weights, offsets, strata and entry times."""

import warnings

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit, logsumexp
from sklearn.model_selection import GridSearchCV
from sklearn.utils.validation import has_fit_parameter

import methods
from methods import ISIS, SIS, AdaptiveLasso, Penalized, RelaxedLasso, penalized_path
from methods.core.families import Cox
from methods.core.rows import Rows

pytestmark = pytest.mark.filterwarnings(
    "ignore::methods.DataWarning", "ignore:the selected columns separate"
)
TAKERS = {"Penalized", "RelaxedLasso", "AdaptiveLasso", "SIS", "ISIS"}


@pytest.mark.parametrize("index", range(8))
def test_lasso_paths_match_glmnet(reference, index):
    frozen, X, responses = (reference(name) for name in ("rows.json", "x.csv", "y.csv"))
    case = frozen["cases"][index]
    y = responses[["time", "event"] if case["family"] == "cox" else case["family"]]
    rows = {name: frozen["rows"][name] for name in case["uses"]}
    path = penalized_path(X, y, case["family"], lambdas=case["lambdas"], tol=1e-9, **rows)
    for coef, fit in zip(path.coefs, case["fits"], strict=True):
        assert np.flatnonzero(coef).tolist() == fit["support"]
        np.testing.assert_allclose(coef[fit["support"]], fit["coef"], atol=1e-5)
    if case["family"] != "cox":
        np.testing.assert_allclose(path.intercepts, case["intercepts"], atol=1e-4)


@pytest.mark.parametrize(
    "estimator",
    [
        Penalized(n_folds=4, one_se=True),
        Penalized(penalty="mcp", tune="bic"),
        RelaxedLasso(tune="ebic"),
        RelaxedLasso(n_folds=3, max_size=8),
        AdaptiveLasso(tune="ebic"),
        SIS(n_screen=6),
        ISIS(),
        ISIS(n_screen=8, penalty="lasso", compat=True),
    ],
    ids=repr,
)
def test_a_whole_weight_is_so_many_copies_of_the_row(family_case, estimator):
    X, y = family_case.data(90, 30)
    weights = np.random.default_rng(1).integers(4, size=90)
    X[weights == 0] = 1e9
    estimator.set_params(family=family_case.family, random_state=0)
    copied = vars(estimator.fit(X.repeat(weights, axis=0), y.repeat(weights, axis=0))).copy()
    weighted = vars(estimator.fit(X, y, sample_weight=weights))
    assert weighted["coef_"].any()
    for name in ("coef_", "intercept_", "importances_", "lambda_"):
        np.testing.assert_allclose(weighted[name], copied[name], rtol=1e-3, atol=1e-4)
    assert weighted["path_scores_"].min() == pytest.approx(copied["path_scores_"].min(), rel=1e-4)


@pytest.mark.parametrize("loss", ["auc", "misclassification"])
def test_weights_count_in_the_losses_of_classes(loss):
    rng = np.random.default_rng(0)
    X, weights = rng.standard_normal((80, 5)), rng.integers(1, 4, size=80)
    y = rng.random(80) < expit(X[:, 0])
    fit = Penalized("binomial", n_folds=3, loss=loss, lambdas=[0.1, 0.01], random_state=0)
    expected = fit.fit(X.repeat(weights, axis=0), y.repeat(weights)).path_scores_
    np.testing.assert_allclose(fit.fit(X, y, sample_weight=weights).path_scores_, expected)


def test_an_offset_is_a_slope_that_is_known(family_case):
    X, y = family_case.data(200, 8)
    free = Penalized(family_case.family, lambdas=[0], tune="aic", tol=1e-10).fit(X, y)
    offset = free.coef_[1] * X[:, 1]
    rest = np.delete(X, 1, axis=1)
    fit = Penalized(**free.get_params()).fit(rest, y, offset=offset)
    np.testing.assert_allclose(fit.coef_, np.delete(free.coef_, 1), atol=1e-6)
    link = fit.predict(rest, "link", offset=offset)
    np.testing.assert_allclose(link, free.predict(X, "link"), atol=1e-6)
    assert fit.score(rest, y, offset=offset) == pytest.approx(free.score(X, y))
    with pytest.warns(UserWarning, match="fitted with offset"):
        fit.score(rest, y)


@pytest.mark.parametrize("make", [Penalized, RelaxedLasso, AdaptiveLasso, SIS, ISIS])
def test_a_column_that_only_lengthens_the_exposure_has_no_effect(make):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((200, 300))
    y = rng.poisson(np.exp(0.5 * X[:, 0] + (offset := 1 + X[:, 1])))
    fit = make("poisson", random_state=0).fit(X, y, offset=offset)
    assert fit.coef_[0] == pytest.approx(0.5, abs=0.12) and abs(fit.coef_[1]) < 0.05
    assert fit.dispersion_ == 1


def survival(seed, n=60):
    """Tied times, with all four keywords."""
    rng = np.random.default_rng(seed)
    X, entry = rng.standard_normal((n, 3)), rng.integers(4, size=n).astype(float)
    time = entry + np.ceil(rng.exponential(3 * np.exp(-X[:, 0])))
    rows = Rows(rng.uniform(0.2, 3, n), rng.standard_normal(n), rng.integers(3, size=n), entry)
    return X, np.column_stack([time, rng.random(n) < 0.7]), rows


def partial_loss(eta, y, rows):
    """Breslow's, one event at a time."""
    eta, weights, loss = eta + rows.offset, rows.sample_weight, 0.0
    for i in np.flatnonzero(y[:, 1]):
        at_risk = (rows.strata == rows.strata[i]) & (rows.entry < y[i, 0]) & (y[i, 0] <= y[:, 0])
        loss += weights[i] * (logsumexp(eta[at_risk], b=weights[at_risk]) - eta[i])
    return loss


@pytest.mark.parametrize("seed", range(3))
def test_cox_fits_minimise_the_plain_formula(seed):
    X, y, rows = survival(seed)
    expected = minimize(lambda coef: partial_loss(X @ coef, y, rows), np.zeros(3)).x
    path = penalized_path(X, y, "cox", lambdas=[0], **vars(rows))
    refit = SIS("cox", keep=[0, 1, 2]).fit(X, y, **vars(rows))
    for coef in (path.coefs[0], refit.coef_):
        np.testing.assert_allclose(coef, expected, atol=1e-4)


def test_risks_that_differ_hugely_lose_no_digits():
    X, y, rows = survival(0)
    etas = np.array([0 * X[:, 0], 60 * X[:, 1]])
    expected = 2 * np.diff([partial_loss(eta, y, rows) for eta in etas])
    assert np.diff(Cox(rows).deviance(y, etas)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("estimator", [ISIS("cox"), Penalized("cox", "scad", "ebic")], ids=repr)
def test_cutting_follow_up_in_two_changes_no_fit(estimator):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((150, 400))
    time = rng.exponential(np.exp(X[:, 1] - X[:, 0]))
    cut, events = time * rng.random(150), rng.random(150) < 0.8
    expected = estimator.fit(X, np.column_stack([time, events])).coef_
    y = np.column_stack([np.append(cut, time), np.append(0 * events, events)])
    estimator.fit(np.vstack([X, X]), y, entry=np.append(0 * cut, cut))
    assert estimator.get_support()[:2].all()
    np.testing.assert_allclose(estimator.coef_, expected, atol=0.02)


def test_matched_pairs_are_a_logistic_regression_on_their_differences():
    rng, pair = np.random.default_rng(0), np.arange(300) // 2
    X = rng.standard_normal((300, 6)) + 3 * rng.standard_normal((150, 6))[pair]
    differences = X[::2] - X[1::2]
    first = rng.random(150) < expit(1.5 * differences[:, 0])
    y = np.column_stack([first, ~first]).ravel()
    oracle = methods.Oracle("binomial", fit_intercept=False)
    expected = oracle.fit(differences, first, np.arange(6) == 0).coef_
    np.testing.assert_allclose(ISIS("binomial").fit(X, y, strata=pair).coef_, expected, atol=1e-4)
    assert Penalized("binomial", random_state=0).fit(X, y, strata=pair).coef_[0] > 1


@pytest.mark.parametrize(
    ("family", "rows", "words"),
    [
        ("gaussian", {"sample_weight": np.arange(20) - 1}, "negative, but row 0 has -1"),
        ("gaussian", {"sample_weight": np.zeros(20)}, "zero in every row"),
        ("binomial", {"sample_weight": np.arange(20) % 2}, "one class only"),
        ("poisson", {"offset": np.r_[0, -np.inf, np.zeros(18)]}, "offset .* infinite in row 1"),
        ("poisson", {"offset": np.zeros(3)}, "one number for each of the 20 rows"),
        ("poisson", {"offset": ["a"] * 20}, "offset must hold numbers"),
        ("cox", {"entry": np.full(20, 3)}, "row 0 enters at 3 and leaves at 1"),
        ("cox", {"strata": [None] + [1] * 19}, "strata has no label for row 0"),
        ("gaussian", {"entry": np.zeros(20)}, 'need family="cox"'),
        ("poisson", {"strata": np.zeros(20)}, 'strata need family="cox"'),
        ("binomial", {"strata": np.arange(20) // 10}, "has 5 cases"),
    ],
)
def test_unusable_rows_are_refused(family, rows, words):
    X, y = np.random.default_rng(0).standard_normal((20, 2)), np.arange(20) % 2
    y = np.column_stack([np.arange(1, 21), y]) if family == "cox" else y
    with pytest.raises(ValueError, match=words):
        ISIS(family).fit(X, y, **rows)
    with pytest.raises(ValueError, match=words):
        penalized_path(X, y, family, **rows)


def test_other_estimators_refuse_them_by_name(main_case):
    X, y = main_case.data(30)
    for name in vars(Rows()):
        assert has_fit_parameter(main_case.make(), name) == (main_case.estimator in TAKERS)
        if main_case.estimator not in TAKERS:
            with pytest.raises(ValueError, match=f"{main_case.estimator} takes no {name}"):
                main_case.make().fit(X, y, **{name: np.ones(30)})


def test_warnings_count_the_rows_of_weight_zero_and_doubt_weights_that_are_no_counts():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((60, 5))
    y, X[7, 2] = X[:, 0] + rng.standard_normal(60), 999
    with warnings.catch_warnings(record=True, action="always") as caught:
        ISIS().fit(X, y, sample_weight=np.r_[0, 0, np.full(58, 40.5)])
    found = {each.message.code: each.message.rows for each in caught}
    assert found == {"outliers": [7], "weights_as_counts": []}


def doubts_the_weights(estimator, X, y, **rows):
    with warnings.catch_warnings(record=True, action="always") as caught:
        estimator.set_params(random_state=0).fit(X, y, **rows)
    return any(getattr(each.message, "code", "") == "weights_as_counts" for each in caught)


@pytest.mark.parametrize("kind", ["survey", "decaying", "small"])
def test_weights_that_miscount_the_rows_are_doubted_until_each_row_is_a_group(family_case, kind):
    X, y = family_case.data(150)
    decay = np.geomspace(1, 400, 150)
    weights = {
        "survey": np.random.default_rng(1).integers(500, 5000, 150),
        "decaying": decay / decay.mean(),
        "small": np.full(150, 0.2),
    }[kind]
    isis, lasso = ISIS(family_case.family), Penalized(family_case.family, n_folds=3)
    assert doubts_the_weights(isis, X, y, sample_weight=weights)
    # Folds split a row only if its weight is whole.
    assert doubts_the_weights(lasso, X, y, sample_weight=weights) == (kind == "survey")
    for estimator in (isis, lasso):
        assert not doubts_the_weights(estimator, X, y, sample_weight=weights, groups=range(150))


def test_frequencies_and_mild_weights_are_not_doubted():
    rng = np.random.default_rng(0)
    X = rng.integers(2, size=(4000, 4))
    y = rng.poisson(np.exp(X[:, 0]))
    table, counts = np.unique(np.column_stack([X, y]), axis=0, return_counts=True)
    assert not doubts_the_weights(ISIS("poisson"), table[:, :4], table[:, 4], sample_weight=counts)
    X, y = X[:100], X[:100, 0] + rng.standard_normal(100)
    assert not doubts_the_weights(ISIS(), X, y, sample_weight=rng.uniform(0.5, 1.5, 100))
    # Predictors that recur make no table of frequencies while the responses all differ.
    assert doubts_the_weights(ISIS(), X, y, sample_weight=rng.integers(100, 900, 100))


TIMES = np.column_stack([np.arange(1.0, 31), np.ones(30)])
PAIRS = np.arange(30) // 2


@pytest.mark.parametrize(
    ("family", "y", "rows"),
    [
        ("cox", TIMES, {"strata": range(30)}),
        ("cox", TIMES, {"strata": range(30), "sample_weight": PAIRS + 0.3, "offset": PAIRS}),
        ("cox", TIMES, {"strata": PAIRS, "sample_weight": np.arange(30) % 2}),
        ("cox", TIMES, {"entry": TIMES[:, 0] - 0.5}),
        ("cox", np.column_stack([TIMES[:, 0], TIMES[:, 0] == 30]), {}),
        ("binomial", np.arange(30) % 2, {"strata": range(30)}),
    ],
)
def test_a_cox_likelihood_with_nothing_to_compare_is_refused(family, y, rows):
    X = np.random.default_rng(0).standard_normal((30, 4))
    with pytest.raises(ValueError, match=r"to compare|be compared"):
        ISIS(family).fit(X, y, **rows)
    with pytest.raises(ValueError, match=r"to compare|be compared"):
        penalized_path(X, y, family, **rows)


def test_a_grid_search_scores_a_cox_model_with_weights():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((80, 5))
    y = np.column_stack([rng.exponential(np.exp(-X[:, 0])), np.ones(80)])
    search = GridSearchCV(Penalized("cox", n_folds=2), {"lambdas": [[5.0], [0.05]]}, cv=2)
    plain = search.fit(X, y).cv_results_["mean_test_score"]
    weighted = search.fit(X, y, sample_weight=np.ones(len(y))).cv_results_["mean_test_score"]
    np.testing.assert_allclose(weighted, plain)
    assert search.best_params_ == {"lambdas": [0.05]}


@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_sampling_weights_in_groups_of_one_have_no_scale(family_case, scale):
    X, y = family_case.data(300, 30)
    weights = scale * np.random.default_rng(1).uniform(1, 5, 300)
    fit = ISIS(family_case.family).fit(X, y, sample_weight=weights, groups=range(300))
    assert tuple(fit.get_support(indices=True)) == family_case.signal
