"""The group lasso against grpreg, its optimality conditions, and its limiting cases."""

import numpy as np
import pytest
from scipy.special import expit

from methods import GroupLasso, Penalized

MEANS = {"gaussian": lambda eta: eta, "binomial": expit, "poisson": np.exp}


def sample(family="gaussian", n=80, p=24):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((n, p)) + rng.standard_normal((n, 1))
    eta = X[:, 0] - X[:, 1] + X[:, 5] / 2
    responses = {
        "gaussian": eta + rng.standard_normal(n),
        "binomial": 1.0 * (rng.random(n) < expit(2 * eta)),
        "poisson": 1.0 * rng.poisson(np.exp(eta)),
    }
    return (X + 1) * np.geomspace(0.01, 100, p), responses[family]


def at_lambda(family, lam, X, y, labels):
    return GroupLasso(family, "aic", lambdas=[lam], tol=1e-10).fit(X, y, column_groups=labels)


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
@pytest.mark.parametrize("index", range(3), ids=list(MEANS))
def test_fits_are_those_of_grpreg(reference, index):
    frozen = reference("rivals.json")
    case = frozen["group_lasso"][index]
    X, y = reference("x.csv"), reference("y.csv")[case["family"]]
    for lam, coef, intercept in zip(
        case["lambdas"], case["coefs"], case["intercepts"], strict=True
    ):
        fit = at_lambda(case["family"], lam, X, y, frozen["column_groups"])
        np.testing.assert_allclose(fit.coef_, coef, atol=1e-6)
        np.testing.assert_array_equal(fit.get_support(), np.array(coef) != 0)
        assert fit.intercept_ == pytest.approx(intercept, abs=1e-6)


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
@pytest.mark.parametrize("p", [24, 150])
@pytest.mark.parametrize("family", MEANS)
def test_the_tuned_fit_is_optimal(family, p):
    X, y = sample(family, p=p)
    labels = np.random.default_rng(1).integers(p // 3, size=p)
    fit = GroupLasso(family, n_folds=3, tol=1e-9, random_state=0).fit(X, y, column_groups=labels)
    residuals = y - MEANS[family](fit.predict(X, "link"))
    assert fit.get_support()[0] and abs(residuals.mean()) < 1e-7
    for label in np.unique(labels):
        block = X[:, labels == label] - X[:, labels == label].mean(axis=0)
        projection = block @ np.linalg.lstsq(block, residuals)[0]
        contribution = block @ fit.coef_[labels == label]
        threshold = fit.lambda_ * np.sqrt(block.shape[1])
        if contribution.any():
            expected = threshold * contribution / contribution.std()
            np.testing.assert_allclose(projection, expected, atol=1e-6)
        else:
            assert projection.std() <= threshold + 1e-7


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
@pytest.mark.parametrize("family", MEANS)
def test_groups_of_one_give_the_cross_validated_lasso(family):
    X, y = sample(family)
    options = {
        "lambdas": np.geomspace(0.3, 0.03, 12),
        "n_folds": 4,
        "tol": 1e-10,
        "random_state": 0,
    }
    fit, lasso = (method(family, **options).fit(X, y) for method in (GroupLasso, Penalized))
    np.testing.assert_allclose(fit.path_scores_, lasso.path_scores_, rtol=1e-5)
    np.testing.assert_allclose(fit.coef_, lasso.coef_, atol=1e-6)


def test_the_coding_of_a_factor_changes_nothing():
    X, y = sample(p=6)
    indicators = np.eye(4)[np.digitize(y + X[:, 4] / 10, [-1, 1, 3])]
    predictions = []
    for coding in (indicators[:, 1:], indicators, indicators.cumsum(axis=1)):
        design = np.column_stack([coding, X])
        labels = ["factor"] * coding.shape[1] + list("aabbcc")
        fit = at_lambda("gaussian", 0.1, design, y, labels)
        assert fit.get_support()[:3].all()
        predictions.append(fit.predict(design))
    np.testing.assert_allclose(predictions[1:], [predictions[0]] * 2, atol=1e-7)


def test_a_group_may_have_more_columns_than_there_are_rows():
    X, y = sample(n=20, p=50)
    fit = at_lambda("gaussian", 0.1, X, y, np.zeros(50))
    kept = 1 - 0.1 * np.sqrt(19) / y.std()
    np.testing.assert_allclose(fit.predict(X), y.mean() + kept * (y - y.mean()), atol=1e-8)


def test_cp_is_that_of_yuan_and_lin():
    X, y = sample()
    labels = np.arange(24) // 3
    fit = GroupLasso(tune="cp").fit(X, y, column_groups=labels)
    centered = X - X.mean(axis=0)
    full, [rss], _, _ = np.linalg.lstsq(centered, y - y.mean())

    def lengths(slopes):
        return np.linalg.norm((centered * slopes).reshape(80, 8, 3).sum(axis=2), axis=0)

    shares = lengths(fit.coef_) / lengths(full)
    freedom = 1 + np.sum(shares > 0) + 2 * shares.sum()
    expected = np.sum((y - fit.predict(X)) ** 2) / (rss / 55) - 80 + 2 * freedom
    assert fit.path_scores_.min() == pytest.approx(expected)


def test_the_path_starts_empty_and_ends_at_max_size():
    fit = GroupLasso(tune="aic", max_size=7).fit(*sample(), column_groups=np.arange(24) // 3)
    assert fit.path_sizes_[[0, 1, -1]].tolist() == [0, 3, 6]


@pytest.mark.parametrize(
    ("labels", "words"),
    [([0, 1], "each of the 24 columns"), ([0] * 23 + [None], "no label for column 23")],
)
def test_unusable_labels_are_refused(labels, words):
    with pytest.raises(ValueError, match=words):
        GroupLasso().fit(*sample(), column_groups=labels)
