"""Screen's scores against energy, SciPy and their definitions."""

import numpy as np
import pytest
from scipy import stats
from sklearn.base import clone
from sklearn.linear_model import Ridge

from methods import IdleOptionWarning, Screen


def tied_data(n=40, p=12):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((n, p))
    X[:, ::2] = X[:, ::2].round()
    return X, (X[:, 0] - X[:, 1] + rng.standard_normal(n)).round()


def plain_distance_correlation(x, y):
    def centered(values):
        d = np.abs(values[:, None] - values)
        return d - d.mean(axis=0) - d.mean(axis=1)[:, None] + d.mean()

    a, b = centered(x), centered(y)
    return np.sqrt(np.mean(a * b) / np.sqrt(np.mean(a * a) * np.mean(b * b)))


def test_distance_correlations_are_those_of_energy(reference):
    fit = Screen().fit(reference("x.csv"), reference("y.csv")["gaussian"])
    expected = reference("rivals.json")["distance_correlation"]
    np.testing.assert_allclose(fit.importances_, expected, atol=1e-8)
    assert fit.get_support().sum() == 26  # 120 / log 120 is 25.07


@pytest.mark.parametrize(
    ("score", "plain"),
    [
        ("pearson", lambda x, y: stats.pearsonr(x, y).statistic),
        ("kendall", lambda x, y: stats.kendalltau(x, y).statistic),
        ("distance", plain_distance_correlation),
    ],
)
def test_correlations_follow_their_definitions_despite_ties(score, plain):
    X, y = tied_data()
    expected = np.abs([plain(x, y) for x in X.T])
    np.testing.assert_allclose(Screen(score).fit(X, y).importances_, expected, atol=1e-12)


@pytest.mark.parametrize("p", [12, 90])
def test_holp_is_ridge_regression_on_standardised_data(p):
    X, y = tied_data(p=p)
    expected = np.abs(Ridge(3.0).fit(stats.zscore(X), stats.zscore(y)).coef_)
    np.testing.assert_allclose(Screen("holp", ridge=3.0).fit(X, y).importances_, expected)


@pytest.mark.parametrize("score", ["pearson", "kendall", "distance", "holp"])
def test_position_does_not_break_a_tie_at_the_cut(score):
    X, _ = tied_data()
    X[:, 9] = -3 * X[:, 1]
    fit = Screen(score, size=1).fit(X, X[:, 1] + X[:, 2] / 10)
    assert fit.get_support(indices=True).tolist() == [1, 9]


def test_score_is_an_argument_and_no_method():
    screen = clone(Screen().set_params(score="kendall", size=3))
    assert repr(screen) == "Screen(score='kendall', size=3)"
    assert not hasattr(screen, "score")


def test_a_ridge_without_holp_is_idle():
    with pytest.warns(IdleOptionWarning, match="unless score is holp"):
        Screen(ridge=1.0).fit(*tied_data())
