import numpy as np
import pytest
from scipy import stats

from dgps import Binomial, Cox

ETA = np.random.default_rng(1).normal(1, 2, 50_000)


def test_a_probit_link_is_the_normal_distribution_function():
    y = Binomial("probit").draw(np.full(50_000, 0.7), np.random.default_rng(0))
    assert y.mean() == pytest.approx(stats.norm.cdf(0.7), abs=0.006)


@pytest.mark.parametrize("shape", [0.5, 3])
def test_weibull_times_have_a_standard_exponential_cumulative_hazard(shape):
    time, event = Cox(0.2, None, shape=shape).draw(ETA, np.random.default_rng(0)).T
    assert event.all()
    assert stats.kstest(0.2 * time**shape * np.exp(ETA), "expon").statistic < 0.01


@pytest.mark.parametrize("share", [0, 0.3, 0.9])
def test_the_chosen_share_is_censored_independently_of_the_risk(share):
    time, event = Cox(0.2, shape=2, censored=share).draw(ETA, np.random.default_rng(0)).T
    assert 1 - event.mean() == pytest.approx(share, abs=0.007)
    # Under independent censoring, each risk group has as many events as cumulative hazard.
    hazard = 0.2 * time**2 * np.exp(ETA)
    for rows in (ETA < 3, ETA > 3):
        assert event[rows].sum() == pytest.approx(hazard[rows].sum(), rel=0.08)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Cox(censoring_mean=10.0, censored=0.3), "not both"),
        (lambda: Cox(censored=30), "censored must be at least 0 and below 1"),
        (lambda: Cox(shape=0), "shape must be above 0"),
        (lambda: Binomial("cloglog"), "link must be logit or probit"),
    ],
)
def test_bad_arguments_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()
