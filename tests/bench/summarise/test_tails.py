import numpy as np
import pytest
from scipy import stats

from bench.summarise.tails import mean_bounds, unseen_value


@pytest.mark.parametrize("ones", [0, 12, 30])
def test_the_bounds_on_a_rate_are_nearly_clopper_and_pearsons(ones):
    exact = stats.binomtest(ones, 60).proportion_ci(0.95)
    _, high = mean_bounds(1.0 * (np.arange(60) < ones), 0.025)
    assert high == pytest.approx(exact.high, rel=0.02)


def test_the_bound_is_that_of_drawing_from_the_urn():
    rng = np.random.default_rng(0)
    values = rng.gamma(2, size=30)
    urn = np.append(values, unseen_value(values))
    means = rng.multinomial(50, rng.dirichlet(np.ones(31), 50_000)) @ urn / 50
    assert mean_bounds(values, 0.01, 50)[1] == pytest.approx(np.quantile(means, 0.99), rel=0.02)


@pytest.mark.parametrize("factor", [1e-100, 1e100])
def test_units_do_not_matter(factor):
    values = np.random.default_rng(0).lognormal(size=30)
    scaled = np.array(mean_bounds(values * factor, 0.01)) / factor
    assert scaled == pytest.approx(mean_bounds(values, 0.01))
