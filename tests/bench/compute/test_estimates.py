import numpy as np
import pytest

from bench.compute.estimates import (
    estimate,
    paired_estimate,
    quantile,
    quantile_level,
    statistic_of,
)

rng = np.random.default_rng(0)


DRAWS = {
    "normal": lambda rng, *shape: rng.normal(5, 1, shape),
    "skewed": lambda rng, *shape: rng.gamma(2, size=shape),
}


def test_the_mean_of_equal_values_has_no_error():
    assert estimate("mean", np.full(100, 1 - 0.9))[1] == 0


def test_the_medians_error_is_the_bootstraps():
    values = rng.lognormal(size=41)
    resampled = np.median(rng.choice(values, (40_000, 41)), axis=1)
    assert quantile(values, 0.5) == pytest.approx((np.median(values), resampled.std()), rel=0.03)


@pytest.mark.parametrize("draw", DRAWS.values(), ids=DRAWS)
@pytest.mark.parametrize("statistic", ["sd", "q05", "median", "q90", "q975"])
def test_an_error_is_the_spread_of_its_estimate(draw, statistic):
    samples = draw(np.random.default_rng(0), 600, 200)
    estimates, errors = np.array([estimate(statistic, sample) for sample in samples]).T
    # With only five values beyond a quantile, its error is on the large side.
    largest = 1.4 if statistic == "q975" else 1.25
    assert 0.9 < np.sqrt(np.mean(errors**2)) / estimates.std() < largest
    assert np.mean(abs(estimates - estimates.mean()) < 1.96 * errors) > 0.88


@pytest.mark.parametrize("statistic", ["median", "sd", "q90"])
def test_a_paired_difference_of_any_statistic_holds_its_level(statistic):
    rng = np.random.default_rng(0)
    pairs = rng.normal(size=(200, 1, 60)) + rng.normal(size=(200, 2, 60))
    gaps, errors = np.array([paired_estimate(statistic, *pair, np.subtract) for pair in pairs]).T
    assert np.mean(abs(gaps) > 2 * errors) < 0.085


@pytest.mark.parametrize("statistic", ["median", "q05", "q975"])
def test_the_quantiles_of_many_rows_are_numpys(statistic):
    values = rng.lognormal(size=(5, 37))
    expected = np.quantile(values, quantile_level(statistic), axis=1)
    assert statistic_of(statistic, values) == pytest.approx(expected)
