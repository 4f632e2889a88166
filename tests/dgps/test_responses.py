import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

import dgps
from dgps import AR, Binomial, Cauchy, Contaminated, Cox, HeavyTailed, Heteroscedastic, Simulation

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


def test_responses_have_their_means():
    rng, eta = np.random.default_rng(0), np.full(100_000, 0.7)
    assert dgps.Binomial().draw(eta, rng).mean() == pytest.approx(expit(0.7), rel=0.01)
    assert dgps.Poisson().draw(eta, rng).mean() == pytest.approx(np.exp(0.7), rel=0.01)
    time, event = dgps.Cox(0.5, censoring_mean=2).draw(eta, rng).T
    hazard = 0.5 * np.exp(0.7)
    assert time.mean() == pytest.approx(1 / (hazard + 0.5), rel=0.01)
    assert event.mean() == pytest.approx(hazard / (hazard + 0.5), rel=0.01)
    assert dgps.Cox(censoring_mean=None).draw(eta, rng)[:, 1].all()


def test_case_4_has_the_printed_censoring_rate():
    design, coef = dgps.SharedFactor(5, 0.5, {3: 1, 4: 0}), [4, 4, 4, -6 * 2**0.5, 4 / 3]
    sample = dgps.Simulation(100_000, design, coef, dgps.Cox()).draw(np.random.default_rng(0))
    assert 1 - sample.y[:, 1].mean() == pytest.approx(0.335, abs=0.01)


def test_impossible_responses_are_refused():
    with pytest.raises(ValueError, match="baseline_hazard"):
        dgps.Cox(0)
    with pytest.raises(ValueError, match="too large"):
        dgps.Poisson().draw(np.array([50.0]), np.random.default_rng(0))


def draw(response=None, design=None):
    simulation = Simulation(100_000, design or AR(3, 0.5), [2, 1], response)
    sample = simulation.draw(np.random.default_rng(0))
    return sample, sample.y - sample.X @ sample.truth.coef


@pytest.mark.parametrize("kind", [Contaminated, Heteroscedastic])
def test_the_noise_has_the_variance_that_the_truth_and_the_snr_say(kind):
    sample, noise = draw(kind(snr=2))
    assert sample.truth.noise == pytest.approx(7 / 2) == pytest.approx(noise.var(), rel=0.05)


def test_each_noise_has_its_distribution():
    def mixture(x):
        return 0.8 * stats.norm.cdf(x / 2) + 0.2 * stats.norm.cdf(x / 10)

    assert stats.kstest(draw(Contaminated(0.2, 5, sigma=2))[1], mixture).pvalue > 0.001
    sample, noise = draw(Heteroscedastic(column=2, strength=0.5))
    assert stats.kstest(noise / np.sqrt(0.5 + 0.5 * sample.X[:, 2] ** 2), "norm").pvalue > 0.001
    sample, noise = draw(Cauchy(3))
    assert stats.kstest(noise / 3, "cauchy").pvalue > 0.001 and sample.truth.noise is None


def test_a_heavy_tailed_design_is_multivariate_t_with_the_same_covariance():
    sample, _ = draw(design=HeavyTailed(AR(3, 0.5), df=7))
    weights = np.array([1.0, -2, 1])
    standardised = sample.X @ weights / np.sqrt(sample.truth.design.variance(weights))
    assert stats.kstest(standardised * np.sqrt(7 / 5), "t", (7,)).pvalue > 0.001
