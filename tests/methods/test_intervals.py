"""The intervals and p-values of OLS and Oracle."""

import numpy as np
import pytest
from scipy import stats

from dgps import AR, Binomial, Cox, Poisson, Simulation
from methods import OLS, Oracle
from methods.core.families import FAMILIES


def draw(response=None, n=80):
    sample = Simulation(n, AR(4, 0.5), [0.8, 0, -0.5], response).draw(np.random.default_rng(0))
    return sample.X * [1, 10, 100, 1] + 3, sample.y, sample.truth.support


def test_least_squares_gives_the_textbook_interval():
    X, y, _ = draw(n=12)
    line = stats.linregress(X[:, 2], y)
    expected = stats.t.interval(0.9, 10, line.slope, line.stderr)
    oracle = Oracle(alpha=0.1).fit(X, y, np.arange(4) == 2)
    assert OLS(alpha=0.1).fit(X[:, [2]], y).intervals_[0] == pytest.approx(expected)
    assert oracle.intervals_[2] == pytest.approx(expected)
    assert oracle.p_values_ == pytest.approx([1, 1, line.pvalue, 1])
    assert not oracle.intervals_[[0, 1, 3]].any()
    assert Oracle().fit(X, y, np.ones(4, bool)).intervals_ == pytest.approx(
        OLS().fit(X, y).intervals_
    )


@pytest.mark.parametrize("response", [Binomial(), Poisson(), Cox()])
def test_wald_intervals_follow_the_curvature_of_the_likelihood(response):
    X, y, support = draw(response)
    if y.ndim == 2:
        y[:, 0] = y[:, 0].round(1)
    fit = Oracle(response.family).fit(X, y, support)
    columns = X[:, support] if y.ndim == 2 else np.column_stack([X[:, support], np.ones(len(X))])
    sizes = 1e-4 / np.abs(columns).mean(axis=0)
    steps = (columns * sizes).T
    eta = X @ fit.coef_ + np.nan_to_num(fit.intercept_)

    def loss(step):
        return FAMILIES[response.family].deviance(y, eta + step) / 2

    hessian = [
        [loss(a + b) - loss(a - b) - loss(b - a) + loss(-a - b) for a in steps] for b in steps
    ]
    errors = np.sqrt(np.linalg.inv(np.array(hessian) / 4).diagonal()) * sizes
    assert np.diff(fit.intervals_[support]).ravel() == pytest.approx(3.92 * errors[:2], rel=1e-3)


@pytest.mark.filterwarnings("ignore")
def test_a_slope_that_the_data_do_not_determine_has_no_interval():
    X, y, support = draw()
    X[:, 2] = X[:, 0]
    assert np.isnan(OLS().fit(X, y).intervals_).all(axis=1).tolist() == [False, False, True, False]
    assert np.isnan(Oracle().fit(X, y, support).intervals_[support]).all()
    assert not Oracle().fit(X, y, np.zeros(4, bool)).intervals_.any()
